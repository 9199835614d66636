//! Stages that are bolted together.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::units::{Length, LinearDamping, LinearStiffness, NotNegative, Positive, Quantity};

/// An XY table, with a Z head above it if it has one. Each drive's `mass` is all that it moves.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StageSpec {
    /// The drive of the lower stage.
    pub x: String,
    /// The drive of the stage that rides on it.
    pub y: String,
    /// The drive of the head.
    pub z: Option<String>,
    /// A wafer on the table, under a fixed laser.
    pub wafer: Option<WaferSpec>,
}

/// A disc that a laser scans.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct WaferSpec {
    /// Its diameter.
    pub diameter: Positive<Length>,
    /// The x and y at which the laser is on its middle.
    #[serde(default)]
    pub centre: [Quantity<Length>; 2],
    /// The diameter of what the laser sees.
    pub spot: Positive<Length>,
}

/// A beam across two parallel stages.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GantrySpec {
    /// The drive of one end.
    pub left: String,
    /// The drive of the other.
    pub right: String,
    /// The distance between them.
    pub span: Positive<Length>,
    /// The force between the ends for each length that one is ahead.
    pub stiffness: Positive<LinearStiffness>,
    /// The force for each difference in speed.
    #[serde(default)]
    pub damping: NotNegative<LinearDamping>,
}

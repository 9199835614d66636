//! What boards and plant report.

use std::{fmt, time::Duration};

use crate::{BoardEvent, PlantEvent};

/// Something that happened in a rig.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When, in virtual time.
    pub time: Duration,
    /// Where, and what.
    pub origin: Origin,
}

/// Where an event happened, and what it was.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Origin {
    /// On the board with this ID.
    Board(u8, BoardEvent),
    /// In the machine.
    Plant(PlantEvent),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.6} s: ", self.time.as_secs_f64())?;
        match &self.origin {
            Origin::Board(id, event) => write!(f, "board {id}: {event}"),
            Origin::Plant(event) => event.fmt(f),
        }
    }
}

//! The machine that a motion controller drives: motors, gears, stages, belts, webs and sensors.
//!
//! The plant sees volts, steps and pin levels, and knows no command. Its force laws are in SI
//! units, and either [`Physics`] integrates them.
//!
//! Use it through `sim73`. Whatever that crate does not export may change in any release.

mod body;
mod build;
mod drive;
mod estop;
mod event;
mod laws;
#[doc(hidden)]
pub mod parts;
mod physics;
mod pins;
mod plant;
mod random;
mod reading;
pub mod scene;
mod sensors;
#[doc(hidden)]
pub mod spec;
mod suggestion;
#[doc(hidden)]
pub mod units;
#[doc(hidden)]
pub mod urdf;
mod world;

pub use event::{Event, EventKind};
pub use physics::Physics;
pub use plant::NonFinite;
#[doc(hidden)]
pub use {
    build::{MachineSpec, PartEntry},
    drive::{Drive, DriveFault, MOST_SPRINTING_DRIVES, Ratings, Side, Sprint},
    estop::EstopSpec,
    laws::{AmplifierLimit, Heat},
    pins::{DriveInputs, EncoderPins, PulseLine, StepPins, SwitchPin},
    plant::Plant,
    random::Draws,
    reading::Reading,
    scene::sketch::{Sketch, coarse, cuboid},
    suggestion::suggestion,
};

//! The machine that a motion controller drives: amplifiers, motors, gears, loads and sensors.
//!
//! The plant sees volts, steps and pin levels, and knows no command. Its force laws are written
//! once, in SI units; either [`Physics`] integrates them.

mod body;
mod drive;
mod event;
mod integrator;
mod laws;
mod pins;
mod plant;
pub mod scene;
mod sensors;
pub mod spec;
pub mod units;

pub use drive::{Drive, Side};
pub use event::{Event, EventKind};
pub use integrator::Physics;
pub use pins::{DriveInputs, EncoderPins, PulseLine, StepPins, SwitchPin};
pub use plant::{NonFinite, Plant};

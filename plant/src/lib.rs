//! The machine that a motion controller drives: motors, gears, stages, belts, webs and sensors.
//!
//! The plant sees volts, steps and pin levels, and knows no command. Its force laws are written
//! once, in SI units; either [`Physics`] integrates them.

mod body;
mod drive;
mod event;
mod gantry;
mod gauge;
mod integrator;
mod laws;
mod line;
mod pins;
mod plant;
mod random;
pub mod scene;
mod sensors;
pub mod spec;
mod stage;
mod suggestion;
pub mod units;

pub use drive::{Drive, DriveFault, Side};
pub use event::{Event, EventKind};
pub use gauge::{Gauge, Reading};
pub use integrator::Physics;
pub use pins::{DriveInputs, EncoderPins, PulseLine, StepPins, SwitchPin};
pub use plant::{NonFinite, Plant};
pub use random::Draws;
pub use suggestion::suggestion;

//! The typed methods of the driver, by subject.

mod buffers;
mod control;
mod following;
mod io;
mod moves;
mod search;
mod setup;
mod status;
mod switches;
mod waits;

pub use buffers::{BufferSetup, BufferStatus};
pub use moves::Arc;
pub use setup::AxisResources;

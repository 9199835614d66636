//! The typed methods of the driver, by subject.

mod acquisition;
mod buffers;
mod control;
mod following;
mod io;
mod memory;
mod moves;
mod programs;
mod search;
mod setup;
mod status;
mod switches;
mod system;
mod triggers;
mod variables;
mod waits;

pub use acquisition::TrajectorySample;
pub use buffers::{BufferSetup, BufferStatus};
pub use memory::{ObjectKind, RegistryEntry};
pub use moves::Arc;
pub use programs::Condition;
pub use setup::AxisResources;
pub use triggers::Breakpoint;
pub(crate) use variables::Detours;
pub use variables::{Math, Variable};

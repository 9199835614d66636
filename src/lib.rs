//! A virtual NI 73xx motion controller bolted to a simulated machine.
//!
//! A [`Rig`] holds the boards, the machine and their clock. A driver talks to a board through its
//! registers, and a test can also see what no card shows, such as where the load really is:
//!
//! ```
//! use std::{f64::consts::TAU, time::Duration};
//! use sim73::{Rig, driver::{Axis, Counts}};
//!
//! let rig = Rig::new("bench-7344")?;
//! let mut card = rig.driver(); // or your own driver on `rig.bus()`
//! card.move_to(Axis::N1, Counts(10_000))?; // five turns of the motor, one of the load
//! card.wait_for_move(Axis::N1, Duration::from_secs(2))?;
//! assert!((rig.get("m1.load")? - TAU).abs() < 0.005);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Time is virtual, and moves only when the host acts. The same inputs give the same run, bit for
//! bit.

mod atomic;
mod builder;
mod bus;
mod daq;
mod error;
mod event;
mod flash;
mod input;
pub mod line;
mod machine;
mod rig;
mod signal;
mod simulation;
mod watch;
mod wiring;

pub use atomic::write_atomically;
pub use builder::RigBuilder;
pub use bus::RigBus;
pub use daq::Acquired;
pub use error::{Error, Result};
pub use event::{Event, Origin};
pub use input::Input;
pub use machine::{FileError, built_in_machines};
pub use rig::Rig;
pub use signal::{Signal, SignalId, SignalKind, Value};
pub use sim73_board::{EventKind as BoardEvent, StopCause};
pub use sim73_driver as driver;
pub use sim73_plant::{Event as PlantEvent, EventKind as PlantEventKind, Physics, scene};
pub use watch::{Journal, Probe, View, Watcher};

/// The one of `names` that `wrong` is most likely a slip for, as the end of a message.
fn suggestion<S: AsRef<str>>(wrong: &str, names: impl IntoIterator<Item = S>) -> String {
    let wrong: String = wrong.to_lowercase().chars().take(80).collect();
    let likeness =
        |name: &S| strsim::normalized_damerau_levenshtein(&wrong, &name.as_ref().to_lowercase());
    (names.into_iter().map(|name| (likeness(&name), name)))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map_or_else(String::new, |(_, name)| format!("; did you mean `{}`?", name.as_ref()))
}

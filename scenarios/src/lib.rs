//! The built-in scenarios of sim73: a machine, a host application that uses only the driver, and
//! checks that are judged on the plant.

mod backlash;
mod check;

pub use check::Check;
use sim73::{Rig, RigBuilder};

/// Why a scenario could not run to its end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The rig could not be built, or failed.
    #[error(transparent)]
    Rig(#[from] sim73::Error),
    /// The host application failed.
    #[error("the host application failed: {0}")]
    Host(#[from] sim73::driver::Error),
}

/// A run that has a verdict.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// Its name.
    pub name: &'static str,
    /// What it shows.
    pub description: &'static str,
    machine: fn() -> RigBuilder,
    run: fn(&Rig) -> Result<Vec<Check>, Error>,
}

impl Scenario {
    /// Every built-in scenario.
    pub const BUILT_IN: &[Self] = &[backlash::SCENARIO];

    /// Its machine, for options to be added to.
    pub fn machine(&self) -> RigBuilder {
        (self.machine)()
    }

    /// Runs it on a rig that was built from [`Scenario::machine`].
    pub fn run(&self, rig: &Rig) -> Result<Vec<Check>, Error> {
        (self.run)(rig)
    }
}

//! Scenarios for sim73: a machine, a host, timed events and checks, with a verdict at the end.
//!
//! ```
//! use sim73_scenarios::Scenario;
//!
//! let outcome = Scenario::open("backlash", &[])?.prepare()?.run();
//! assert!(outcome.passed(), "{outcome}");
//! # Ok::<(), sim73::Error>(())
//! ```

mod applications;
mod built_in;
mod convert;
mod file;
mod junit;
mod outcome;
mod plot;
mod prepare;
mod program;
mod report;
mod run;
mod scenario;
mod steps;
mod suite;
mod sweep;

pub use built_in::{built_in_scenarios, template};
pub use convert::{Parting, diff, export_csv, export_vcd};
pub use file::scenario_schema;
pub use junit::junit;
pub use outcome::Outcome;
pub use report::report;
pub use run::Run;
pub use scenario::Scenario;
pub use suite::{Case, Shard, find_scenarios, in_parallel};
pub use sweep::{Plan, Range, Swept};

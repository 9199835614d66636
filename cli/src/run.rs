//! `sim73 run`.

use sim73_scenarios::Scenario;

use crate::arguments::RunArguments;
use crate::artifacts::{Wanted, place, run_keeping};
use crate::output::say;
use crate::{FAILED, Status};

pub fn run(arguments: &RunArguments) -> Status {
    let RunArguments { scenario: name, report, record, options } = arguments;
    let scenario = Scenario::open(name, &options.overrides())?;
    let report = Some(report.clone().unwrap_or_else(|| place(&options.out, name, "html")));
    let wanted = Wanted { folder: &options.out, report, recording: record.as_deref() };
    let (outcome, written) = run_keeping(scenario.prepare()?, wanted)?;

    say(format!("{name}: {}", outcome.description).trim_end_matches([':', ' ']))?;
    say(&outcome)?;
    if !outcome.passed() {
        say(format!("to repeat: {}", outcome.command))?;
    }
    written?.iter().try_for_each(say)?;
    Ok(if outcome.passed() { 0 } else { FAILED })
}

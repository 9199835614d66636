//! `sim73 run`.

use std::io::{self, Write};
use std::process::ExitCode;

use sim73_scenarios::{Check, Scenario};

use crate::arguments::RunArguments;
use crate::{FAILED, unless_pipe_closed};

pub fn run(arguments: &RunArguments) -> miette::Result<ExitCode> {
    let name = &arguments.scenario;
    let Some(scenario) = Scenario::BUILT_IN.iter().find(|scenario| scenario.name == name) else {
        let names: Vec<_> = Scenario::BUILT_IN.iter().map(|scenario| scenario.name).collect();
        miette::bail!("there is no scenario `{name}`; built in: {}", names.join(", "));
    };
    let rig = arguments.machine.apply(scenario.machine()).build()?;
    let outcome = scenario.run(&rig);
    let passed = outcome.as_ref().is_ok_and(|checks| checks.iter().all(Check::passed));

    let mut lines = vec![format!("{name}: {}", scenario.description)];
    match &outcome {
        Ok(checks) => lines.extend(checks.iter().map(|check| format!("  {check}"))),
        Err(error) => lines.push(format!("  FAIL  {error}")),
    }
    let verdict = if passed { "passed" } else { "failed" };
    lines.push(format!("{name} {verdict} after {:.3} s of virtual time", rig.time().as_secs_f64()));
    unless_pipe_closed(writeln!(io::stdout(), "{}", lines.join("\n")))?;
    Ok(if passed { ExitCode::SUCCESS } else { FAILED.into() })
}

//! `sim73 test`.

use std::time::{Duration, Instant};

use miette::ensure;
use sim73_scenarios::Scenario;
use sim73_scenarios::internal::{Case, find_scenarios, in_parallel, longest_first};

use crate::Status;
use crate::arguments::TestArguments;
use crate::artifacts::{Wanted, run_keeping};
use crate::output::remark;
use crate::results::progress_bar;

pub fn test(arguments: &TestArguments) -> Status {
    let TestArguments { paths, filter, suite, options } = arguments;
    let (began, filter) = (Instant::now(), filter.as_deref().unwrap_or_default());
    let mut names = find_scenarios(paths)?;
    names.retain(|name| name.contains(filter));
    ensure!(!names.is_empty(), "no scenario has `{filter}` in its name");

    // Every file is checked before any runs. One that is broken does not stop the rest.
    let (mut scenarios, mut cases) = (Vec::new(), Vec::new());
    for name in suite.shard.take(names) {
        let opened = options.open(&name);
        match opened.and_then(|scenario| scenario.prepare().map(|_| scenario)) {
            Ok(scenario) => scenarios.push(scenario),
            Err(error) => {
                cases.push(Case { name, outcome: Err(error.to_string()), elapsed: Duration::ZERO });
                remark(format_args!("{:?}", miette::Report::new(error)));
            }
        }
    }

    if suite.jobs().get() > 1 {
        longest_first(&mut scenarios);
    }

    let work = |scenario: &Scenario| {
        let began = Instant::now();
        let wanted = Wanted { folder: &options.out, report: None, recording: None };
        let ran = scenario.prepare().map_err(Into::into).and_then(|run| run_keeping(run, wanted));
        let (outcome, files) = match ran {
            Ok((outcome, files)) => {
                (Ok(outcome), files.unwrap_or_else(|error| vec![error.to_string()]))
            }
            Err(error) => (Err(error.to_string()), Vec::new()),
        };
        (Case { name: scenario.name().into(), outcome, elapsed: began.elapsed() }, files)
    };
    let (bar, mut said) = (progress_bar(scenarios.len()), Ok(()));
    let results = in_parallel(&scenarios, suite.jobs(), work, |scenario, result| {
        let text = result.as_ref().map_or_else(|cause| broken(scenario.name(), cause), told);
        if said.is_ok() {
            said = bar.suspend(|| options.tell(text));
        }
        bar.inc(1);
    });
    bar.finish_and_clear();
    cases.extend(scenarios.iter().zip(results).map(|(scenario, result)| {
        let crashed = |cause| Case {
            name: scenario.name().into(),
            outcome: Err(cause),
            elapsed: Duration::ZERO,
        };
        result.map_or_else(crashed, |result| result.0)
    }));
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    let status = options.conclude(&cases, suite, began)?;
    said.map(|()| status)
}

fn broken(name: &str, cause: &str) -> String {
    format!("ERROR {name}: {cause}")
}

fn told((case, files): &(Case, Vec<String>)) -> String {
    let (name, seconds) = (&case.name, case.elapsed.as_secs_f64());
    match &case.outcome {
        Err(cause) => broken(name, cause),
        Ok(outcome) if outcome.passed() => {
            let note = outcome
                .expected_failure
                .as_ref()
                .map_or(String::new(), |_| format!(", {}", outcome.summary()));
            let warnings: String =
                outcome.warnings.iter().map(|it| format!("\n        warning: {it}")).collect();
            format!("pass  {name} ({seconds:.2} s){note}{warnings}")
        }
        Ok(outcome) => {
            let lines = [&outcome.failure_lines()[..], files].concat().join("\n        ");
            format!("FAIL  {name} ({seconds:.2} s), {}\n        {lines}", outcome.summary())
        }
    }
}

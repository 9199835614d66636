//! From a scenario to its outcome.

use std::fmt;
use std::path::Path;

use sim73::check::{Check, Checks, Verdict};
use sim73::internal::{Scale, suggestion};
use sim73::recording::Recorder;
use sim73::{Error, Result, Rig};

use crate::applications::{Application, Findings, Settings};
use crate::program::ProgramHost;
use crate::steps::Steps;
use crate::{Outcome, Scenario};

/// The name of the check that a program has of itself.
const EXIT_STATUS: &str = "exit-status";

enum Host {
    Application(&'static Application, Settings),
    Steps(Steps),
    Program(ProgramHost),
}

/// A scenario that has been checked from end to end, with its rig at time 0.
pub struct Run {
    scenario: Scenario,
    rig: Rig,
    host: Host,
    checks: Checks,
    /// The checks of the application's measures, each with its measure's name and unit.
    measures: Vec<(Check, (&'static str, &'static str))>,
}

impl Scenario {
    /// Builds its rig, and finds whatever is wrong with it before anything runs.
    pub fn prepare(&self) -> Result<Run> {
        let rig = self.rig()?;
        let host = self.host(&rig)?;
        let offered =
            if let Host::Application(application, _) = &host { application.measures } else { &[] };
        let (mut on_signals, mut measures) = (Vec::new(), Vec::new());
        for (name, file) in &self.file.check.0 {
            let check = file
                .check(name)
                .map_err(|(key, cause)| self.fault(&["check", name, key], cause))?;
            let Some(wanted) = &file.measure else {
                on_signals.push(check);
                continue;
            };
            let measure = *offered.iter().find(|measure| measure.0 == wanted).ok_or_else(|| {
                let hint = suggestion(wanted, offered.iter().map(|measure| measure.0));
                self.fault(
                    &["check", name, "measure"],
                    &format!("the host has no measure `{wanted}`{hint}"),
                )
            })?;
            check
                .judge(Scale { unit: measure.1, per_count: None }, None)
                .map_err(|it| self.locate(it))?;
            measures.push((check, measure));
        }
        let checks = Checks::watch(&rig, on_signals).map_err(|error| self.locate(error))?;
        // Tried on a copy, since they are inputs, which a recording should have too.
        self.schedule_events(&rig.clone())?;

        let mut names: Vec<_> = self.file.check.0.iter().map(|check| check.0.clone()).collect();
        match &host {
            Host::Steps(steps) => names.extend(steps.checks()),
            Host::Program(_) => names.push(EXIT_STATUS.into()),
            Host::Application(..) => {}
        }
        if names.is_empty() {
            let cause = "there is no check, so nothing could fail; add a `[check.NAME]`";
            return Err(self.fault(&["host"], cause));
        }
        if let Some(name) = self.file.expect_failure.as_ref().filter(|name| !names.contains(name)) {
            let cause = format!("there is no check `{name}`{}", suggestion(name, &names));
            return Err(self.fault(&["expect_failure"], &cause));
        }
        Ok(Run { scenario: self.clone(), rig, host, checks, measures })
    }

    fn host(&self, rig: &Rig) -> Result<Host> {
        let file = &self.file.host;
        let host = match (&file.application, &file.steps, &file.program) {
            (.., None) if file.long || file.timeout.is_some() => {
                return Err(self.fault(&["host"], "only a `program` has `long` and `timeout`"));
            }
            (None, None, Some(words)) => Host::Program(ProgramHost::read(self, words)?),
            (Some(name), None, None) => {
                let application = Application::for_rig(name, rig)
                    .map_err(|cause| self.fault(&["host", "application"], &cause))?;
                let settings = application.settings(&self.file.parameters, self.file.seed);
                Host::Application(
                    application,
                    settings.map_err(|(name, cause)| self.fault(&["parameters", name], &cause))?,
                )
            }
            (None, Some(steps), None) => Host::Steps(Steps::read(self, steps, rig)?),
            _ => {
                return Err(
                    self.fault(&["host"], "a host has one of `application`, `steps` and `program`")
                );
            }
        };
        let known = if let Host::Application(application, _) = &host {
            application.parameters
        } else {
            &[]
        };
        let is_used =
            |name: &String| self.used.contains(name) || known.iter().any(|it| it.name == name);
        match self.file.parameters.0.iter().find(|parameter| !is_used(&parameter.0)) {
            Some((name, _)) => {
                let hint = suggestion(
                    name,
                    known.iter().map(|it| it.name).chain(self.used.iter().map(String::as_str)),
                );
                Err(self
                    .fault(&["parameters", name], &format!("nothing uses this parameter{hint}")))
            }
            None => Ok(host),
        }
    }

    fn schedule_events(&self, rig: &Rig) -> Result {
        self.file.event.iter().enumerate().try_for_each(|(place, event)| {
            let scheduled = event.schedule(rig, self.time_limit());
            scheduled
                .map_err(|(key, cause)| self.fault(&["event", &place.to_string(), key], &cause))
        })
    }

    /// Gives the fault of a check its place in the file.
    fn locate(&self, error: Error) -> Error {
        let Error::BadCheck { check, key, cause } = &error else { return error };
        let file = self.file.check.0.iter().find(|it| it.0 == *check);
        self.fault(&["check", check, file.map_or(key, |it| it.1.key_of(key))], cause)
    }
}

impl Run {
    /// Its rig, to watch or to add to before it runs.
    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    /// The signals that its checks are on.
    pub fn checked_signals(&self) -> Vec<&str> {
        self.scenario.file.check.0.iter().filter_map(|check| check.1.signal.as_deref()).collect()
    }

    /// Runs it, and records it in a file.
    pub fn record(self, path: &Path) -> Result<Outcome> {
        let recorder =
            Recorder::start(&self.rig, path, &self.scenario.name, &self.checked_signals())?;
        let outcome = self.run();
        recorder.finish(&outcome.verdicts).map(|()| outcome)
    }

    /// Runs it.
    pub fn run(self) -> Outcome {
        let Self { scenario, rig, host, checks, measures } = self;
        let (mut findings, mut verdicts, mut output) =
            (Findings::default(), Vec::new(), String::new());
        let scheduled = scenario.schedule_events(&rig).map_err(|error| error.to_string());
        let ended = scheduled.and_then(|()| match &host {
            Host::Application(application, settings) => {
                (application.run)(&rig, settings, &mut findings).map_err(|error| error.to_string())
            }
            Host::Steps(steps) => steps.run(&rig, &mut verdicts),
            Host::Program(program) => {
                let status = program.run(&rig, &mut output).map_err(|error| error.to_string())?;
                verdicts.push(Verdict::of(
                    EXIT_STATUS,
                    status == 0,
                    ["0", &status.to_string()],
                    rig.time(),
                ));
                Ok(())
            }
        });

        let time = rig.time();
        let mut judged = checks.verdicts();
        judged.extend(measures.iter().filter_map(|(check, (name, unit))| {
            let found = findings.measure(name).map(|value| (value, time));
            check.judge(Scale { unit, per_count: None }, found).ok()
        }));
        judged.sort_by_key(|verdict| {
            scenario.file.check.0.iter().position(|it| it.0 == verdict.name)
        });
        verdicts.extend(judged);
        if let Err(cause) = &ended {
            verdicts.insert(0, Verdict::of("host", false, ["a run to the end", cause], time));
        }
        Outcome {
            command: scenario.command(),
            name: scenario.name,
            description: scenario.file.description,
            expected_failure: scenario.file.expect_failure,
            ran_to_end: ended.is_ok(),
            verdicts,
            time,
            digest: rig.digest(),
            output,
            plots: findings.plots,
        }
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("scenario", &self.scenario.name).finish_non_exhaustive()
    }
}

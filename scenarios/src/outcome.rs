//! How a scenario came out.

use std::{fmt, time::Duration};

use sim73::{Coverage, Why, check::Verdict, lint::Finding};

use crate::plot::Plot;

/// How a scenario came out. It shows as its verdicts, one on each line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The scenario's name, or its path.
    pub name: String,
    /// What it shows.
    pub description: String,
    /// The shell command that repeats it.
    pub command: String,
    /// Whether its host finished. If not, the first verdict says why.
    pub ran_to_end: bool,
    /// Those of its checks.
    pub verdicts: Vec<Verdict>,
    /// The check that has to fail.
    pub expected_failure: Option<String>,
    /// The virtual time at the end.
    pub time: Duration,
    /// The rig's digest then.
    pub digest: u64,
    /// The end of what its host printed, if that is a program.
    pub output: String,
    /// What the linter found, but for what is allowed, and what is denied and so a verdict.
    pub warnings: Vec<Finding>,
    /// Why each axis that ended in trouble had stopped.
    pub causes: Vec<Why>,
    /// What it met.
    pub coverage: Coverage,
    /// How many commands its host sent.
    pub commands: u64,
    pub(crate) plots: Vec<Plot>,
}

impl Outcome {
    /// Whether it ran to its end and passed every check, or failed the one that it has to fail.
    pub fn passed(&self) -> bool {
        self.ran_to_end
            && match &self.expected_failure {
                Some(name) => self.failures().any(|verdict| verdict.name == *name),
                None => self.failures().next().is_none(),
            }
    }

    /// The verdicts that failed.
    pub fn failures(&self) -> impl Iterator<Item = &Verdict> {
        self.verdicts.iter().filter(|verdict| !verdict.passed)
    }

    /// The result in a few words.
    pub fn summary(&self) -> String {
        match (&self.expected_failure, self.passed()) {
            (None, true) => "passed".into(),
            (Some(name), true) => format!("failed `{name}` as expected"),
            (Some(name), false) if self.ran_to_end => {
                format!("failed: `{name}` should fail, and passed")
            }
            (_, false) => "failed".into(),
        }
    }

    /// Its warnings, and the causes of its stops if a check failed.
    #[doc(hidden)]
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let causes = self
            .causes
            .iter()
            .filter(|_| self.failures().next().is_some())
            .map(|why| format!("why: {why}"));
        causes.chain(self.warnings.iter().map(|finding| format!("warning: {finding}")))
    }

    /// What a person needs to follow a failure up.
    #[doc(hidden)]
    pub fn failure_lines(&self) -> Vec<String> {
        let is_news =
            |it: &&Verdict| !it.passed || Some(&it.name) == self.expected_failure.as_ref();
        let verdicts = self.verdicts.iter().filter(is_news).map(Verdict::to_string);
        let printed = self.output.lines().skip(self.output.lines().count().saturating_sub(20));
        verdicts
            .chain(self.remarks())
            .chain(printed.map(|line| format!("| {line}")))
            .chain([format!("to repeat: {}", self.command)])
            .collect()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.output.lines().try_for_each(|line| writeln!(f, "  | {line}"))?;
        self.verdicts.iter().try_for_each(|verdict| writeln!(f, "  {verdict}"))?;
        self.remarks().try_for_each(|remark| writeln!(f, "  {remark}"))?;
        let (name, seconds) = (&self.name, self.time.as_secs_f64());
        write!(f, "{name} {}, after {seconds:.3} s of virtual time", self.summary())
    }
}

//! The report and the recording that a run leaves.

use std::path::{Component, Path, PathBuf};
use std::{fs::File, io};

use miette::{Result, miette};
use sim73::recording::Recording;
use sim73_scenarios::{Outcome, Run};

use crate::output::{make_folder_for, write_file};

/// What is asked for. A run that fails leaves both in `folder`, unless they have places of their own.
pub struct Wanted<'a> {
    pub folder: &'a Path,
    pub report: Option<PathBuf>,
    pub recording: Option<&'a Path>,
}

/// Where a scenario's file with this extension goes. Its folders are part of its name.
pub fn place(folder: &Path, scenario: &str, extension: &str) -> PathBuf {
    let path = Path::new(scenario.trim_end_matches(".toml"));
    let here = std::env::current_dir().unwrap_or_default();
    let parts = path
        .strip_prefix(here)
        .unwrap_or(path)
        .components()
        .filter(|it| matches!(it, Component::Normal(_)));
    folder.join(parts.collect::<PathBuf>()).with_added_extension(extension)
}

/// Runs it, and gives its outcome and a line for each file that was written, or why one was not.
pub fn run_keeping(run: Run, wanted: Wanted<'_>) -> Result<(Outcome, Result<Vec<String>>)> {
    let scratch = tempfile::tempdir().map_err(|error| miette!("no temporary folder: {error}"))?;
    let path = wanted.recording.map_or(scratch.path().join("run.mcap"), Into::into);
    make_folder_for(&path)?;
    let outcome = run.record(&path)?;
    let written = keep(&outcome, &path, wanted);
    Ok((outcome, written))
}

fn keep(outcome: &Outcome, recorded: &Path, wanted: Wanted<'_>) -> Result<Vec<String>> {
    let if_failed =
        |extension| (!outcome.passed()).then(|| place(wanted.folder, &outcome.name, extension));
    let mut lines = Vec::new();
    if let Some(path) = wanted.report.or(if_failed("html")) {
        let page = sim73_scenarios::internal::report(outcome, &Recording::open(recorded)?)?;
        write_file(&path, |file| file.write_all(page.as_bytes()))?;
        lines.push(format!("report: {}", path.display()));
    }
    if let Some(path) = wanted.recording.map(Into::into).or(if_failed("mcap")) {
        if path != recorded {
            write_file(&path, |file| io::copy(&mut File::open(recorded)?, file).map(drop))?;
        }
        lines.push(format!("recording: {}", path.display()));
    }
    Ok(lines)
}

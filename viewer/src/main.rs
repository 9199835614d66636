//! The `sim73-view` program.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgGroup, Parser};
use sim73::internal::units::{NotNegative, Time};
use sim73_viewer::app::{self, Options, Shots};
use sim73_viewer::source::Source;

/// Watch a sim73 machine run, and scrub back to the moment it went wrong.
#[derive(Parser)]
#[command(name = "sim73-view", version, group = ArgGroup::new("what").required(true))]
#[command(after_help = "Examples:
  sim73-view knife
  sim73-view sim73-out/knife.mcap
  sim73-view --connect rig.sock
  sim73-view knife --screenshot knife.png --at 3.05s")]
struct Arguments {
    /// A built-in scenario, a scenario file, or a recording
    #[arg(value_name = "SCENARIO|RUN.mcap", group = "what")]
    name: Option<String>,
    /// Follow a running `sim73 serve` or `exec`
    #[arg(long, value_name = "ADDRESS", group = "what")]
    connect: Option<String>,
    /// Override a value of the scenario or its machine; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value, conflicts_with = "connect")]
    set: Vec<(String, String)>,
    /// The time to show first, such as 3.05s [default: a recording's first failed check]
    #[arg(long, value_name = "TIME", value_parser = nanoseconds)]
    at: Option<u64>,
    /// Write a PNG of that time, and exit
    #[arg(long, value_name = "FILE", conflicts_with = "frames")]
    screenshot: Option<PathBuf>,
    /// Write a PNG for each frame from that time on, and exit
    #[arg(long, value_name = "DIR")]
    frames: Option<PathBuf>,
    /// How many frames a second of the run gets
    #[arg(long, value_name = "N", default_value = "25", requires = "frames")]
    fps: std::num::NonZeroU16,
    /// The time of the last frame [default: the end of the run]
    #[arg(long, value_name = "TIME", value_parser = nanoseconds, requires = "frames")]
    until: Option<u64>,
    /// Show the machine alone
    #[arg(long)]
    no_panels: bool,
    /// Where the camera is and what it looks at, in metres
    #[arg(long, value_name = "X,Y,Z,X,Y,Z", value_parser = six_numbers, allow_hyphen_values = true)]
    camera: Option<[f32; 6]>,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|it| (it.0.trim().into(), it.1.trim().into()))
        .ok_or("expected KEY=VALUE")
}

fn nanoseconds(text: &str) -> Result<u64, String> {
    text.parse::<NotNegative<Time>>()
        .map(|it| (it.si() * 1e9).round() as u64)
        .map_err(|it| it.to_string())
}

fn six_numbers(text: &str) -> Result<[f32; 6], &'static str> {
    let numbers =
        text.split(',').map(|word| word.trim().parse().ok().filter(|it: &f32| it.is_finite()));
    numbers
        .collect::<Option<Vec<_>>>()
        .and_then(|it| it.try_into().ok())
        .ok_or("expected six numbers")
}

fn main() -> ExitCode {
    let Arguments { name, connect, set, at, screenshot, frames, fps, until, no_panels, camera } =
        Arguments::parse();
    let source = match (name, connect) {
        (Some(name), _) => Source::open(&name, &set),
        (None, address) => Source::connect(&address.unwrap_or_default()),
    };
    let step_ns = 1_000_000_000 / u64::from(fps.get());
    let frames = frames.map(|folder| Shots::Frames { folder, step_ns, until_ns: until });
    let options = Options {
        at_ns: at,
        shots: screenshot.map(Shots::One).or(frames),
        panels: !no_panels,
        camera,
    };
    match source.and_then(|source| app::run(source, options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => app::fail(&cause),
    }
}

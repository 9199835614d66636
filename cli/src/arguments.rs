//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use sim73::Physics;
use sim73_scenarios::Shard;

/// A virtual NI 73xx motion controller bolted to a simulated machine.
///
/// Exit status: 0 passed, 1 a check failed, 2 bad usage or input.
#[derive(Parser)]
#[command(
    name = "sim73",
    version,
    after_help = "Start with:\n  sim73 run knife\n  sim73 new first && sim73 run first.toml"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run one scenario, print its checks and write a report
    #[command(
        after_help = "Examples:\n  sim73 run knife --set cuts=10 --record knife.mcap\n  sim73 run backlash --set drive.m1.gear.play=0.5deg"
    )]
    Run(RunArguments),
    /// Run suites of scenarios; with no path, those that are built in
    #[command(after_help = "Example:\n  sim73 test scenarios/ --shard 1/4 --junit junit.xml")]
    Test(TestArguments),
    /// List the built-in scenarios and machines
    List,
    /// Write a scenario or a machine file to edit
    #[command(
        after_help = "Examples:\n  sim73 new first\n  sim73 new labels --from knife\n  sim73 new lathe --machine bench-7344"
    )]
    New(NewArguments),
    /// Print the JSON Schema of a file format
    Schema {
        /// The format
        format: SchemaOf,
    },
    /// Offer the line protocol
    #[command(after_help = "Example:\n  echo 'call flex_read_pos_rtn 1' | sim73 serve --stdio")]
    Serve(ServeArguments),
    /// Write the signals of a recording as CSV or VCD
    #[command(
        after_help = "Example:\n  sim73 export run.mcap run.csv --signals axis1.position,m1.load"
    )]
    Export(ExportArguments),
    /// Find where two recordings part; exit status 1 if they do
    #[command(after_help = "Example:\n  sim73 diff good.mcap bad.mcap")]
    Diff {
        /// A recording
        a: PathBuf,
        /// Another
        b: PathBuf,
    },
}

#[derive(Args)]
pub struct RunArguments {
    /// A built-in scenario, or a scenario file
    pub scenario: String,
    /// Where the report goes [default: NAME.html in the --out folder]
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Record the run as MCAP [default: only a failed run, as NAME.mcap in the --out folder]
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    #[command(flatten)]
    pub options: ScenarioOptions,
}

#[derive(Args)]
pub struct TestArguments {
    /// Built-in scenarios, scenario files, or folders to search for them
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Run only those whose names contain this
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    #[command(flatten)]
    pub suite: SuiteOptions,
    #[command(flatten)]
    pub options: ScenarioOptions,
}

#[derive(Args)]
pub struct SuiteOptions {
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Run only share I of N, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    pub shard: Shard,
    /// How many to run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl SuiteOptions {
    pub fn jobs(&self) -> NonZeroUsize {
        self.jobs.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }
}

#[derive(Args)]
pub struct ScenarioOptions {
    /// The folder for reports, and for the recordings of failed runs
    #[arg(long, value_name = "DIR", default_value = "sim73-out")]
    pub out: PathBuf,
    /// The integrator [default: the scenario's]
    #[arg(long, value_name = "rapier|direct")]
    physics: Option<Physics>,
    /// Override a parameter, or any value of the scenario or its machine; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

impl ScenarioOptions {
    pub fn overrides(&self) -> Vec<(String, String)> {
        let physics = self.physics.map(|physics| ("physics".into(), physics.to_string()));
        physics.into_iter().chain(self.set.iter().cloned()).collect()
    }
}

#[derive(Args)]
pub struct NewArguments {
    /// The file to write; `.toml` is added if it is missing
    pub name: PathBuf,
    /// Start from this built-in scenario
    #[arg(long, value_name = "BUILT-IN", conflicts_with = "machine")]
    pub from: Option<String>,
    /// Write a machine file, starting from this built-in machine
    #[arg(long, value_name = "BUILT-IN")]
    pub machine: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SchemaOf {
    Scenario,
    Machine,
}

#[derive(Args)]
pub struct ServeArguments {
    /// Read requests from standard input, and reply on standard output
    #[arg(long, required = true)]
    pub stdio: bool,
    #[command(flatten)]
    pub rig: RigOptions,
}

#[derive(Args)]
pub struct RigOptions {
    /// A built-in machine, the machine of a built-in scenario, or a machine file
    #[arg(long, value_name = "NAME|FILE", default_value = "bench")]
    pub machine: String,
    /// The integrator
    #[arg(long, value_name = "rapier|direct", default_value_t)]
    pub physics: Physics,
    /// The ID of the first board [default: the machine's, which is 1 in those built in]
    #[arg(long, value_name = "N")]
    pub board_id: Option<u8>,
    /// Start in the power-up state, not initialised from the machine's settings
    #[arg(long)]
    pub cold: bool,
    /// Keep the boards' flash in this file between runs; it is made if it is missing
    #[arg(long, value_name = "FILE")]
    pub flash: Option<PathBuf>,
    /// Record the run as MCAP
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Override a value of the machine file; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub set: Vec<(String, String)>,
}

#[derive(Args)]
pub struct ExportArguments {
    /// A recording
    pub recording: PathBuf,
    /// The file to write [default: standard output]
    pub output: Option<PathBuf>,
    /// The format [default: vcd for a file that ends so, or else csv]
    #[arg(long)]
    pub format: Option<ExportFormat>,
    /// The signals [default: those that were sampled at every tick]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub signals: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ExportFormat {
    Csv,
    Vcd,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').ok_or("expected KEY=VALUE, such as drive.m1.gear.play=0.5deg")?;
    Ok((key.trim().into(), value.trim().into()))
}

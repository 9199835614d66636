//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use sim73::Physics;
use sim73::internal::units::{Positive, Time};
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
    #[command(
        after_help = "Examples:\n  echo 'call flex_read_pos_rtn 1' | sim73 serve --stdio\n  sim73 serve --listen 7373 --real-time --machine knife"
    )]
    Serve(ServeArguments),
    /// Run a program against the virtual card in virtual time, and exit with its status
    #[command(
        after_help = "Examples:\n  sim73 exec -- ./my_program\n  sim73 exec --machine bench-7330 --cold --trace -- ./my_driver"
    )]
    Exec(ExecArguments),
    /// Write the C library, its headers and a pkg-config file
    #[command(
        after_help = "Example:\n  sim73 sdk sdk && cc main.c -Isdk/include -Lsdk/lib -lFlexMotion32"
    )]
    Sdk {
        /// The folder to write them in
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Make `i32` a `long`, as the vendor's headers do
        #[arg(long)]
        long: bool,
    },
    /// Send one request of the line protocol to SIM73_ADDRESS, and print the values of its reply
    #[command(
        after_help = "Example:\n  sim73 exec -- sh -c './my_program && sim73 ask get m1.load'"
    )]
    Ask {
        /// The request
        #[arg(required = true, allow_hyphen_values = true, trailing_var_arg = true)]
        request: Vec<String>,
    },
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
#[command(group = ArgGroup::new("way").required(true).multiple(true).args(["stdio", "socket", "listen"]))]
pub struct ServeArguments {
    /// Read requests from standard input, and reply on standard output
    #[arg(long)]
    pub stdio: bool,
    #[command(flatten)]
    pub rig: RigOptions,
}

#[derive(Args)]
pub struct ExecArguments {
    /// The program, and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    pub program: Vec<OsString>,
    /// Give it the C library whose `i32` is `long`
    #[arg(long)]
    pub long: bool,
    /// End it after this long by the wall clock, such as 30s, with exit status 124
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub timeout: Option<Duration>,
    /// Start it only once a viewer has connected to --socket or --listen
    #[arg(long, requires = "sockets")]
    pub wait_for_viewer: bool,
    #[command(flatten)]
    pub rig: RigOptions,
}

#[derive(Args)]
#[command(group = ArgGroup::new("sockets").multiple(true).args(["socket", "listen"]))]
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
    /// Use the vendor's command IDs that this file lists
    #[arg(long, value_name = "FILE")]
    pub dialect: Option<PathBuf>,
    /// Keep the rig to the wall clock
    #[arg(long)]
    pub real_time: bool,
    /// Print each command, reply and event on standard error
    #[arg(long)]
    pub trace: bool,
    /// Offer the line protocol on this socket file
    #[arg(long, value_name = "PATH")]
    pub socket: Option<PathBuf>,
    /// Offer it on a loopback PORT, or on HOST:PORT; a host that is not loopback needs SIM73_TOKEN
    #[arg(long, value_name = "ADDRESS")]
    pub listen: Option<String>,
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

/// A bare number is in seconds.
fn duration(text: &str) -> Result<Duration, String> {
    let text = if text.parse::<f64>().is_ok() { format!("{text} s") } else { text.into() };
    let seconds = text.parse::<Positive<Time>>().map_err(|error| error.to_string())?.si();
    Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').ok_or("expected KEY=VALUE, such as drive.m1.gear.play=0.5deg")?;
    Ok((key.trim().into(), value.trim().into()))
}

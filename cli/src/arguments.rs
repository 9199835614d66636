//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use sim73::{Physics, RigBuilder};

/// A virtual NI 73xx motion controller bolted to a simulated machine.
///
/// Exit status: 0 passed, 1 a check failed, 2 bad usage or input.
#[derive(Parser)]
#[command(name = "sim73", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run one scenario and print its checks
    #[command(after_help = "Example:\n  sim73 run backlash --set drive.m1.gear.play=0.5deg")]
    Run(RunArguments),
    /// Offer the line protocol
    #[command(after_help = "Example:\n  echo 'call flex_read_pos_rtn 1' | sim73 serve --stdio")]
    Serve(ServeArguments),
}

#[derive(Args)]
pub struct RunArguments {
    /// The name of a built-in scenario
    pub scenario: String,
    #[command(flatten)]
    pub machine: MachineOptions,
}

#[derive(Args)]
pub struct ServeArguments {
    /// Read requests from standard input, and reply on standard output
    #[arg(long, required = true)]
    pub stdio: bool,
    /// A built-in machine, or a machine file
    #[arg(long, value_name = "NAME|FILE", default_value = "bench")]
    pub machine: String,
    /// The ID of the first board [default: the machine's, which is 1 in those built in]
    #[arg(long, value_name = "N")]
    pub board_id: Option<u8>,
    /// Start in the power-up state, not initialised from the machine's settings
    #[arg(long)]
    pub cold: bool,
    /// Keep the boards' flash in this file between runs; it is made if it is missing
    #[arg(long, value_name = "FILE")]
    pub flash: Option<PathBuf>,
    #[command(flatten)]
    pub options: MachineOptions,
}

#[derive(Args)]
pub struct MachineOptions {
    /// The integrator
    #[arg(long, value_name = "rapier|direct", default_value_t)]
    physics: Physics,
    /// Override a value of the machine file; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

impl MachineOptions {
    pub fn apply(&self, builder: RigBuilder) -> RigBuilder {
        self.set
            .iter()
            .fold(builder.physics(self.physics), |builder, (key, value)| builder.set(key, value))
    }
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').ok_or("expected KEY=VALUE, such as drive.m1.gear.play=0.5deg")?;
    Ok((key.trim().into(), value.trim().into()))
}

//! The `sim73` program.

mod arguments;
mod run;
mod serve;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};

/// A check failed.
const FAILED: u8 = 1;
/// The usage or the input was bad.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    // Lines are left whole, so that editors and logs can find `FILE:LINE:COLUMN` in them.
    let handler = |_: &_| Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build()) as _;
    let _ = miette::set_hook(Box::new(handler));
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Serve(arguments) => serve::serve(&arguments),
    };
    outcome.unwrap_or_else(|report| {
        eprintln!("{report:?}");
        ExitCode::from(BAD_INPUT)
    })
}

/// A reader that has gone has seen all that it wanted to, which is no error.
fn unless_pipe_closed(written: io::Result<()>) -> miette::Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(miette::miette!("standard streams: {error}"))
        }
        _ => Ok(()),
    }
}

//! `sim73 serve`.

use std::io;
use std::process::ExitCode;

use sim73::Rig;
use sim73::line::Session;

use crate::arguments::ServeArguments;
use crate::unless_pipe_closed;

pub fn serve(arguments: &ServeArguments) -> miette::Result<ExitCode> {
    let mut builder = arguments.options.apply(Rig::builder(&arguments.machine));
    if let Some(id) = arguments.board_id {
        builder = builder.board_id(id);
    }
    if arguments.cold {
        builder = builder.cold();
    }
    if let Some(path) = &arguments.flash {
        builder = builder.flash(path);
    }
    let rig = builder.build()?;
    unless_pipe_closed(Session::new(&rig).serve(io::stdin().lock(), io::stdout().lock()))?;
    Ok(ExitCode::SUCCESS)
}

//! `sim73 serve`.

use std::io;

use sim73::line::Session;

use crate::Status;
use crate::arguments::ServeArguments;
use crate::output::unless_pipe_closed;

pub fn serve(arguments: &ServeArguments) -> Status {
    let (rig, recorder) = arguments.rig.build()?;
    unless_pipe_closed(Session::new(&rig).serve(io::stdin().lock(), io::stdout().lock()))?;
    recorder.map_or(Ok(()), |recorder| recorder.finish(&[]))?;
    Ok(0)
}

//! `sim73 view`.

use std::os::unix::process::CommandExt;
use std::{env, ffi::OsString, io, process::Command};

use miette::miette;

use crate::Status;

const VIEWER: &str = "sim73-view";

/// Becomes the viewer that is beside this program, or else the one on the path.
pub fn view(arguments: &[OsString]) -> Status {
    let beside =
        env::current_exe().ok().map(|it| it.with_file_name(VIEWER)).filter(|it| it.is_file());
    let error = Command::new(beside.unwrap_or(VIEWER.into())).args(arguments).exec();
    Err(match error.kind() {
        io::ErrorKind::NotFound => miette!(
            help = "in a checkout of sim73, run `cargo install --locked --path viewer`",
            "the viewer, {VIEWER}, is not installed"
        ),
        _ => miette!("{VIEWER}: {error}"),
    })
}

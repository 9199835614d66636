//! What the tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// The exit status, standard output and standard error.
pub type Ran = (i32, String, String);

/// An empty folder to work in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A shell command, with `sim73` on its path.
    pub fn command(&self, line: &str) -> Command {
        let ours = Path::new(env!("CARGO_BIN_EXE_sim73")).parent().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(self.0.path()).env("NO_COLOR", "1");
        command.env("PATH", format!("{}:{}", ours.display(), env::var("PATH").unwrap()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn shell(&self, line: &str, input: &[u8]) -> Ran {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap_or(-1), text(output.stdout), text(output.stderr))
    }

    /// Runs a shell command, which must succeed, and gives its output.
    #[track_caller]
    pub fn sh(&self, line: &str) -> String {
        let (status, output, errors) = self.shell(line, b"");
        assert_eq!(status, 0, "{line}\n{output}{errors}");
        output
    }

    /// Builds a program of `tests/c` as `./NAME`, against the SDK.
    #[track_caller]
    pub fn build(&self, name: &str, sdk_options: &str, flags: &str) {
        let source = format!("{}/tests/c/{name}.c", env!("CARGO_MANIFEST_DIR"));
        let sdk = "-Isdk/include -Lsdk/lib -lFlexMotion32 -pthread";
        self.sh(&format!("sim73 sdk sdk {sdk_options} && cc -Wall -Wextra -Werror {flags} '{source}' -o {name} {sdk}"));
    }

    pub fn feed(&self, arguments: &str, input: &[u8]) -> Ran {
        self.shell(&format!("sim73 {arguments}"), input)
    }

    /// Runs `sim73`, which must exit with `status`. Gives standard output, and then standard error.
    #[track_caller]
    pub fn sim73(&self, status: i32, arguments: &str) -> String {
        let (found, output, errors) = self.feed(arguments, b"");
        assert_eq!(found, status, "sim73 {arguments}\n{output}{errors}");
        output + &errors
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

/// Waits for something that another process does.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(10));
    assert!((0..6_000).any(|_| holds() || (pause(), false).1), "it has not happened in a minute");
}

/// gcc and clang. Outside CI, only those that are installed.
pub fn compilers() -> impl Iterator<Item = &'static str> {
    let is_there = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    ["gcc", "clang"].into_iter().filter(move |name| env::var_os("CI").is_some() || is_there(name))
}

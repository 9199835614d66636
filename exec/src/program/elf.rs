//! Whether a program can have a library preloaded.

use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::{env, fs::File, io};

/// The file that a program's name stands for.
pub(super) fn find(name: &Path, working_folder: Option<&Path>) -> io::Result<PathBuf> {
    if name.components().count() > 1 || name.is_absolute() {
        let path = working_folder.unwrap_or(Path::new("")).join(name);
        return path.metadata().map(|_| path);
    }
    let is_program = |path: &PathBuf| {
        path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
    };
    let found = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|it| it.join(name))
        .find(is_program);
    found.ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "no such program is on the PATH"))
}

/// What keeps the shim out of it. A script is taken on trust.
pub(super) fn obstacle(path: &Path) -> Option<&'static str> {
    const X86_64: u64 = 62;
    const INTERPRETER: u64 = 3;
    let file = File::open(path).ok()?;
    let number = |offset: u64, bytes: usize| {
        let mut word = [0; 8];
        file.read_exact_at(&mut word[..bytes], offset).ok().map(|()| u64::from_le_bytes(word))
    };
    (number(0, 4)? == u64::from(u32::from_le_bytes(*b"\x7FELF"))).then_some(())?;
    if number(18, 2)? != X86_64 || number(4, 1)? != 2 {
        return Some("is not an x86-64 program");
    }
    let (table, size, count) = (number(32, 8)?, number(54, 2)?, number(56, 2)?);
    let has_loader =
        (0..count).any(|entry| number(table.wrapping_add(entry * size), 4) == Some(INTERPRETER));
    (!has_loader).then_some("is statically linked")
}

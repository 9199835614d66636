//! Replacing a file so that no failure leaves half of it.

use std::io::{self, Write};
use std::{fs, path::Path};

/// Gives the file at `path` these contents. Until that has succeeded, any earlier file is whole.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    replace_atomically(path, |file| file.write_all(contents))
}

/// The same, for contents that `fill` writes bit by bit.
pub fn replace_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |file: &fs::File| {
        let mut buffered = io::BufWriter::new(file);
        fill(&mut buffered).and_then(|()| buffered.flush())
    };
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let earlier = fs::metadata(&path).ok();
    if earlier.as_ref().is_some_and(|it| !it.is_file()) {
        return fill(&fs::File::create(path)?);
    }
    if earlier.as_ref().is_some_and(|it| it.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    // Made this way, it gets the usual permissions of a new file.
    let file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(earlier) = earlier {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    fill(file.as_file())?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

//! Replacing a file so that no failure leaves half of it.

use std::io::{self, Write};
use std::{fs, path::Path};

/// Gives the file at `path` these contents. Until that has succeeded, any earlier file is whole.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let earlier = fs::metadata(&path).ok();
    if earlier.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(path, contents);
    }
    if earlier.as_ref().is_some_and(|it| it.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    // Made this way, it gets the usual permissions of a new file.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(earlier) = earlier {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    file.as_file_mut().write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

//! What can go wrong.

use std::{fmt::Display, io};

/// Why a server could not listen, or a program could not be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, an address or a program is at fault.
    #[error("{subject}: {cause}")]
    Io {
        /// Which.
        subject: String,
        /// What is wrong with it.
        cause: io::Error,
    },
    /// It cannot be done here, or in this way.
    #[error("{0}")]
    Refused(String),
}

/// For `map_err`.
pub(crate) fn about(subject: impl Display) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Io { subject: subject.to_string(), cause }
}

//! Connects other programs to a sim73 rig: a [`Server`] for the line protocol, a [`Program`] that
//! runs against the virtual card in virtual time, and the C library with its headers.
//!
//! This is a part of the `sim73` program, and may change in any release.

#![doc(hidden)]

mod error;
mod program;
mod sdk;
mod server;

pub use error::Error;
pub use program::{Exit, Program, Running};
pub use sdk::write_sdk;
pub use server::Server;

/// The result of this crate's functions.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

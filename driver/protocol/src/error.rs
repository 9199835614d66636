//! Status codes, and the entries of the board's error stack.

use core::fmt;

use crate::{Opcode, error_codes::TABLE};

/// A status as the C library returns it: 0, a negative error or a positive warning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ErrorCode(i32);

const BASE: i32 = -70_000;

impl ErrorCode {
    /// The code with this value, whether or not it has a name.
    pub const fn new(value: i32) -> Self {
        Self(value)
    }

    /// The value that the C library returns.
    pub const fn value(self) -> i32 {
        self.0
    }

    /// Decodes the small positive number that the board sends.
    pub const fn from_word(word: u16) -> Self {
        if word == 0 { Self::NO_ERROR } else { Self(BASE - word as i32) }
    }

    /// The small positive number that the board sends for this code.
    pub const fn to_word(self) -> u16 {
        if self.0 < BASE { (BASE - self.0) as u16 } else { 0 }
    }

    /// Every named code.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// The name in the C headers, such as `NIMC_axisDisabledError`.
    pub fn c_name(self) -> Option<&'static str> {
        TABLE.iter().find(|row| row.0 == self).map(|row| row.1)
    }

    /// What the code means, as a lower-case phrase.
    pub fn description(self) -> &'static str {
        TABLE.iter().find(|row| row.0 == self).map_or("unknown code", |row| row.2)
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.description(), self.0)
    }
}

impl fmt::Debug for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.c_name().unwrap_or("ErrorCode"), self.0)
    }
}

/// An error that the firmware found after the host's call had returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ModalError {
    /// The ID of the command that failed, or 0 if no command caused the error.
    pub command: u16,
    /// The resource ID that the error concerns.
    pub resource: u8,
    /// What went wrong.
    pub code: ErrorCode,
}

impl fmt::Display for ModalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Opcode::from_id(self.command) {
            Some(opcode) => write!(f, "{opcode:?} on ")?,
            None if self.command == 0 => {}
            None => write!(f, "command {} on ", self.command)?,
        }
        write!(f, "resource {:#04x}: {}", self.resource, self.code)
    }
}

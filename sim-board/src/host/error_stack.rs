//! The modal errors, newest first.

use serde::{Deserialize, Serialize};
use sim73_protocol::registers::ERROR_STACK_DEPTH;
use sim73_protocol::{ErrorCode, ModalError};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub error: ModalError,
    /// The onboard program that caused it, and the line of that program; 0 for the host.
    pub program: u8,
    pub line: u16,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ErrorStack {
    entries: Vec<Entry>,
}

impl ErrorStack {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn newest_first(&self) -> impl Iterator<Item = ModalError> {
        self.entries.iter().rev().map(|entry| entry.error)
    }

    /// A full stack keeps its older entries.
    pub fn push(&mut self, error: ModalError, program: u8, line: u16) {
        if self.entries.len() < ERROR_STACK_DEPTH {
            self.entries.push(Entry { error, program, line });
        }
    }

    /// An empty stack gives an entry of zeros.
    pub fn pop(&mut self) -> Entry {
        let error = ModalError { command: 0, resource: 0, code: ErrorCode::NO_ERROR };
        self.entries.pop().unwrap_or(Entry { error, program: 0, line: 0 })
    }
}

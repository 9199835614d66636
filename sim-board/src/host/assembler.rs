//! Collects the host's words into packets.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Packet, TERMINATOR};

/// A header, a command ID and a terminator.
const SHORTEST_PACKET: usize = 3;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Assembler {
    words: Vec<u16>,
    error: bool,
}

pub(super) enum Progress {
    Incomplete,
    Malformed,
    Complete(Packet),
}

impl Assembler {
    pub fn in_progress(&self) -> bool {
        !self.words.is_empty()
    }

    pub fn has_error(&self) -> bool {
        self.error
    }

    pub fn push(&mut self, word: u16) -> Progress {
        if self.error {
            self.error = word & 0xFF != TERMINATOR;
            return Progress::Incomplete;
        }
        // Within a packet the same word is data, so only the count can end one.
        if self.words.is_empty() && word == TERMINATOR {
            return Progress::Incomplete;
        }
        self.words.push(word);
        let count = usize::from(self.words[0] >> 8);
        if count >= SHORTEST_PACKET && self.words.len() < count {
            return Progress::Incomplete;
        }
        let packet = Packet::parse(&self.words);
        self.words.clear();
        self.error = packet.is_none();
        packet.map_or(Progress::Malformed, Progress::Complete)
    }
}

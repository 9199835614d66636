//! Packets in both directions.

use alloc::vec::Vec;
use core::fmt;

use crate::{Command, Field, Opcode, Resource, wire::Reader};

/// The low byte of a packet's last word. As a whole word it clears a packet error.
pub const TERMINATOR: u16 = 0x000A;

/// Where a command's data comes from, or where its result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Vector(pub u8);

impl Vector {
    /// The data is in the packet, and the result goes to the host.
    pub const IMMEDIATE: Self = Self(0xFF);
    /// The result is dropped.
    pub const DISCARD: Self = Self(0);
}

/// A command on its way to the board.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Packet {
    /// The resource ID.
    pub resource: u8,
    /// The command ID.
    pub command: u16,
    /// The data words.
    pub data: Vec<u16>,
    /// The input or return vector.
    pub vector: Vector,
}

impl Packet {
    /// The most data words that the count byte allows.
    pub const MAX_DATA_WORDS: usize = 252;

    /// `command` for `resource`, with immediate data.
    pub fn new(resource: impl Into<Resource>, command: &Command) -> Self {
        Self {
            resource: resource.into().id(),
            command: command.opcode().id(),
            data: command.encode(),
            vector: Vector::IMMEDIATE,
        }
    }

    /// The same packet with another vector.
    #[must_use]
    pub fn with_vector(self, vector: Vector) -> Self {
        Self { vector, ..self }
    }

    /// All its words, in the order in which the host writes them.
    pub fn words(&self) -> impl Iterator<Item = u16> {
        let last = u16::from(self.vector.0) << 8 | TERMINATOR;
        [header(self.data.len() + 3, self.resource), self.command]
            .into_iter()
            .chain(self.data.iter().copied())
            .chain([last])
    }

    /// The packet that `words` make up, if they are one whole and well-formed packet.
    pub fn parse(words: &[u16]) -> Option<Self> {
        let [first, command, data @ .., last] = words else { return None };
        let [count, resource] = first.to_be_bytes();
        let [vector, terminator] = last.to_be_bytes();
        (usize::from(count) == words.len() && u16::from(terminator) == TERMINATOR).then(|| Self {
            resource,
            command: *command,
            data: data.to_vec(),
            vector: Vector(vector),
        })
    }
}

/// The packet decoded, as in `LoadTargetPos 0x01 position=20000`.
impl fmt::Display for Packet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let opcode = Opcode::from_id(self.command);
        let fields = opcode.map(|opcode| opcode.spec().arguments);
        match opcode {
            Some(opcode) => write!(f, "{opcode:?} {:#04x}", self.resource)?,
            None => write!(f, "command {} {:#04x}", self.command, self.resource)?,
        }
        write_fields(f, fields.unwrap_or_default(), &self.data)?;
        if self.vector != Vector::IMMEDIATE {
            write!(f, " vector={:#04x}", self.vector.0)?;
        }
        Ok(())
    }
}

/// The board's answer to a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The resource ID of the request.
    pub resource: u8,
    /// The command ID of the request. The reply to [`Opcode::ReadErrorMsg`] has the ID of the
    /// command that failed here instead.
    pub command: u16,
    /// The data words.
    pub data: Vec<u16>,
}

impl Reply {
    /// The reply to an `opcode` decoded, as in `ReadPos 0x01 -> position=20000`.
    pub fn decoded(&self, opcode: Opcode) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            write!(f, "{opcode:?} {:#04x} ->", self.resource)?;
            let moved = (opcode == Opcode::ReadErrorMsg).then_some(self.command);
            let words: Vec<_> = moved.into_iter().chain(self.data.iter().copied()).collect();
            write_fields(f, opcode.spec().results, &words)
        })
    }

    /// All its words, in the order in which the host reads them.
    pub fn words(&self) -> impl Iterator<Item = u16> {
        [header(self.data.len() + 2, self.resource), self.command]
            .into_iter()
            .chain(self.data.iter().copied())
    }
}

fn header(count: usize, resource: u8) -> u16 {
    u16::from_be_bytes([count as u8, resource])
}

fn write_fields(f: &mut fmt::Formatter<'_>, fields: &[Field], words: &[u16]) -> fmt::Result {
    let mut reader = Reader::new(words);
    let values: Option<Vec<_>> = fields.iter().map(|field| field.kind.take(&mut reader)).collect();
    match values.filter(|_| reader.is_finished()) {
        Some(values) => fields
            .iter()
            .zip(values)
            .try_for_each(|(field, value)| write!(f, " {}={value}", field.name)),
        None => words.iter().try_for_each(|word| write!(f, " {word:04X}")),
    }
}

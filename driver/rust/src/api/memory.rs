//! Programs and buffers as objects in RAM and flash, and what the board powers up with.

use sim73_protocol::wire::Description;
use sim73_protocol::{Command, ObjectOperation, Resource};

use crate::{Bus, Driver, Result};

const REGISTRY_ENTRIES: u8 = 32;

/// What an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectKind {
    /// An onboard program.
    Program,
    /// A buffer.
    Buffer,
}

/// An object in the board's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RegistryEntry {
    /// Its number.
    pub number: u8,
    /// What it is.
    pub kind: ObjectKind,
    /// Where it is. Below the model's `ram_address`, it is only in flash.
    pub address: u32,
    /// Its size in 16-bit words.
    pub size_words: u32,
}

impl<B: Bus> Driver<B> {
    /// Saves an object to flash, deletes it, or frees its RAM.
    pub fn manage_object(&mut self, object: u8, operation: ObjectOperation) -> Result {
        self.send(
            Resource::Number(object),
            Command::ObjectMemManage { operation: operation.code() },
        )
    }

    /// Describes an object in RAM, with the first 32 bytes of `text`.
    pub fn describe_object(&mut self, object: u8, text: &str) -> Result {
        let description = Description::new(text);
        self.send(Resource::Number(object), Command::LoadDescription { description })
    }

    /// Reads that description.
    pub fn object_description(&mut self, object: u8) -> Result<String> {
        let description: Description =
            self.ask(Resource::Number(object), Command::ReadDescription {})?;
        Ok(description.text())
    }

    /// Lists the objects.
    pub fn registry(&mut self) -> Result<Vec<RegistryEntry>> {
        let mut entries = Vec::new();
        for index in 0..REGISTRY_ENTRIES {
            let (number, kind, address, size_words): (u16, u16, _, _) =
                self.ask(Resource::Number(index), Command::ReadRegistry {})?;
            let kind = match kind {
                1 => ObjectKind::Program,
                2 => ObjectKind::Buffer,
                _ => continue,
            };
            entries.push(RegistryEntry { number: number as u8, kind, address, size_words });
        }
        Ok(entries)
    }

    /// Chooses the program in flash that runs after each reset.
    pub fn set_auto_start(&mut self, program: Option<u8>) -> Result {
        let (enable, program) = (program.is_some().into(), program.unwrap_or(0));
        self.send(Resource::Board, Command::EnableAutoStart { enable, program })
    }

    /// Makes the present settings those that the board powers up with.
    pub fn save_defaults(&mut self) -> Result {
        self.send(Resource::Board, Command::SaveDefaults {})
    }
}

//! The numbered objects in RAM.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sim73_protocol::{BufferKind, ErrorCode, Model};

use super::buffer::Buffer;
use crate::{Result, ensure};

const SECTOR_BYTES: usize = 65_536;
/// What an object takes beside its contents. The largest buffer then just fills a sector.
const HEADER_BYTES: usize = 80;
const REGISTRY_ENTRIES: usize = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Object {
    sector: u8,
    buffer: Buffer,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Objects {
    sectors: u8,
    ram: BTreeMap<u8, Object>,
}

impl Objects {
    pub fn new(model: Model) -> Self {
        Self { sectors: model.spec().ram_sectors, ram: BTreeMap::new() }
    }

    pub fn buffer(&mut self, number: u8) -> Result<&mut Buffer> {
        self.ram
            .get_mut(&number)
            .map(|object| &mut object.buffer)
            .ok_or(ErrorCode::OBJECT_REFERENCE)
    }

    /// The buffer of this kind that was last configured for `owner`, and its number.
    pub fn buffer_for(&mut self, owner: u8, kind: BufferKind) -> Result<(u8, &mut Buffer)> {
        (self.ram.iter_mut().map(|(&number, object)| (number, &mut object.buffer)))
            .find(|(_, buffer)| buffer.owner == Some(owner) && buffer.kind == kind)
            .ok_or(ErrorCode::OBJECT_REFERENCE)
    }

    /// Stores `buffer` in the first sector with room, in place of any object of that number.
    pub fn insert(&mut self, number: u8, buffer: Buffer) -> Result {
        let others = || self.ram.iter().filter(|entry| *entry.0 != number).map(|entry| entry.1);
        ensure(others().count() < REGISTRY_ENTRIES, ErrorCode::REGISTRY_FULL)?;
        let bytes = |buffer: &Buffer| HEADER_BYTES + 4 * buffer.size();
        let has_room = |&sector: &u8| {
            let used: usize =
                others().filter(|it| it.sector == sector).map(|it| bytes(&it.buffer)).sum();
            used + bytes(&buffer) <= SECTOR_BYTES
        };
        let sector = (0..self.sectors).find(has_room).ok_or(ErrorCode::NO_MORE_RAM)?;
        self.ram.insert(number, Object { sector, buffer });
        Ok(())
    }

    pub fn remove(&mut self, number: u8) {
        self.ram.remove(&number);
    }
}

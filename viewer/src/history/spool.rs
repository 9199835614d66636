//! The blocks of a live run, in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use sim73::recording::Segment;

pub(super) struct Spool {
    file: File,
    /// The offset and the length of each block that could be written.
    places: Vec<Option<(u64, usize)>>,
}

/// Samples change little from tick to tick, so each is kept as its bits XOR those of the one before.
fn toggle_differences(segment: &mut Segment, restore: bool) {
    let (width, count) = (segment.row(0).len(), segment.samples.len());
    for step in width..count {
        let place = if restore { step } else { count + width - 1 - step };
        segment.samples[place] = f64::from_bits(
            segment.samples[place].to_bits() ^ segment.samples[place - width].to_bits(),
        );
    }
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        // The usual temporary folder may be in memory.
        Ok(Self {
            file: tempfile::tempfile_in("/var/tmp").or_else(|_| tempfile::tempfile())?,
            places: Vec::new(),
        })
    }

    pub fn push(&mut self, mut segment: Segment) -> io::Result<()> {
        let place = self.places.push_mut(None);
        toggle_differences(&mut segment, false);
        let bytes = lz4::block::compress(
            &postcard::to_allocvec(&segment).map_err(io::Error::other)?,
            None,
            true,
        )?;
        let offset = self.file.seek(SeekFrom::End(0))?;
        self.file.write_all(&bytes).map(|()| *place = Some((offset, bytes.len())))
    }

    pub fn get(&mut self, place: usize) -> io::Result<Segment> {
        let (offset, length) =
            self.places.get(place).copied().flatten().ok_or(io::ErrorKind::NotFound)?;
        let mut bytes = vec![0; length];
        self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(&mut bytes))?;
        let mut segment = postcard::from_bytes(&lz4::block::decompress(&bytes, None)?)
            .map_err(io::Error::other)?;
        toggle_differences(&mut segment, true);
        Ok(segment)
    }
}

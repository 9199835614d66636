//! Numbers drawn from a seed. Each depends on its place alone, so no draw disturbs another.

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The draws of one part.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Draws(u64);

impl Draws {
    /// Each part has draws of its own.
    pub fn new(seed: u64, part: &str) -> Self {
        Self(xxh3_64_with_seed(part.as_bytes(), seed))
    }

    /// Evenly spread from -1 to 1.
    pub fn signed(self, place: u64) -> f64 {
        let bits = xxh3_64_with_seed(&place.to_le_bytes(), self.0) >> 11;
        bits as f64 / (1u64 << 52) as f64 - 1.0
    }
}

//! A quadrature counter with its index latch.

use serde::{Deserialize, Serialize};

use crate::EncoderInput;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Encoder {
    /// The host sees the low 32 bits, which wrap as the card's do.
    pub count: i64,
    /// The count at the first index mark since this was cleared.
    pub index: Option<i64>,
    /// Whether it is enabled as a free encoder. An enabled axis enables its own besides.
    pub enabled: bool,
    /// The whole count that the pins showed at the latest sample.
    pins: i64,
}

/// A shaft starts in the middle of a count.
fn whole(path: f64) -> i64 {
    (path + 0.5).floor() as i64
}

impl Encoder {
    pub fn new(input: EncoderInput) -> Self {
        Self { count: 0, index: None, enabled: false, pins: whole(input.path) }
    }

    pub fn sample(&mut self, input: EncoderInput) {
        let count_at = |path| self.count.wrapping_add(whole(path).wrapping_sub(self.pins));
        self.index = self.index.or(input.index_at.map(count_at));
        (self.count, self.pins) = (count_at(input.path), whole(input.path));
    }
}

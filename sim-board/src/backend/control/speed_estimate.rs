//! The speed that the Kv term works against.

use serde::{Deserialize, Serialize};

use crate::counts::Fixed;

/// Counts the travel in a derivative period. Below one count in that time, it goes by the time
/// between counts instead, so that a slow, steady shaft gives a steady term and not kicks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SpeedEstimate {
    /// The travel of the latest sample that had any.
    last_travel: i32,
    samples_since: u32,
    /// The samples between the latest two counts, if they were single and went the same way.
    interval: Option<u32>,
}

impl SpeedEstimate {
    pub fn update(&mut self, travel: i32) {
        self.samples_since = self.samples_since.saturating_add(1);
        if travel != 0 {
            let steady = travel.unsigned_abs() == 1 && travel == self.last_travel;
            self.interval = steady.then_some(self.samples_since);
            (self.last_travel, self.samples_since) = (travel, 0);
        }
    }

    pub fn pass_rest(&mut self, samples: u64) {
        let samples = u32::try_from(samples).unwrap_or(u32::MAX);
        self.samples_since = self.samples_since.saturating_add(samples);
    }

    /// The speed in counts per derivative period of `window` samples.
    pub fn speed(&self, window_travel: i64, window: u32) -> Fixed {
        match self.interval {
            // A count that is overdue shows that the shaft has slowed since.
            Some(interval) if interval > window => {
                Fixed::from_num(window) * i64::from(self.last_travel)
                    / i64::from(interval.max(self.samples_since))
            }
            _ => Fixed::from_num(window_travel),
        }
    }
}

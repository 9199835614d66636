//! The sum of the loop's terms.

use serde::{Deserialize, Serialize};
use sim73_protocol::Gains;

use super::Sample;
use super::speed_estimate::SpeedEstimate;
use crate::dsp::Fixed;

/// The longest derivative period, in samples.
const HISTORY: usize = 64;
/// Far beyond what saturates the DAC, and small enough that no term overflows.
const MAX_INPUT: i32 = 1 << 24;

fn bounded(value: i32) -> i64 {
    if !(-MAX_INPUT..=MAX_INPUT).contains(&value) {
        std::hint::cold_path();
        return (MAX_INPUT * value.signum()).into();
    }
    value.into()
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Pid {
    /// A ring of past samples: the following error, and the Kv feedback's position. It is in
    /// halves because serde stores no longer array.
    history: [[(i32, i32); HISTORY / 2]; 2],
    newest: usize,
    error_sum: i64,
    speed: SpeedEstimate,
}

impl Pid {
    pub fn clear(&mut self) {
        self.history = Default::default();
        self.speed = SpeedEstimate::default();
        self.clear_integral();
    }

    pub fn clear_integral(&mut self) {
        self.error_sum = 0;
    }

    pub fn shift_error(&mut self, change: i32) {
        self.history.iter_mut().flatten().for_each(|past| past.0 = past.0.wrapping_add(change));
    }

    /// The output in DAC counts. Differences are over a window of Td + 1 samples that slides.
    #[inline(always)]
    pub fn update(&mut self, sample: &Sample, gains: &Gains) -> Fixed {
        let window = usize::from(gains.td) % HISTORY + 1;
        let history = self.history.as_flattened_mut();
        let position = history[self.newest % HISTORY].1.wrapping_add(sample.travel);
        self.newest = (self.newest + 1) % HISTORY;
        let (old_error, old_position) = history[(self.newest + HISTORY - window) % HISTORY];
        history[self.newest] = (sample.error, position);

        let error = bounded(sample.error);
        let sum_limit = 256 * i64::from(gains.ilim);
        self.error_sum = (self.error_sum + error).clamp(-sum_limit, sum_limit);
        let change = bounded(sample.error.wrapping_sub(old_error));
        self.speed.update(sample.travel);

        let gain = i64::from;
        let mut output = Fixed::from_num(
            gain(gains.kp) * error
                + gain(gains.ki) * (self.error_sum / 256)
                + gain(gains.kd) * change,
        );
        if gains.kv | gains.vff | gains.aff != 0 {
            let travel = bounded(position.wrapping_sub(old_position));
            let limit = Fixed::from_num(MAX_INPUT);
            output += sample.velocity.clamp(-limit, limit) * gain(gains.vff)
                + sample.acceleration.clamp(-limit, limit) * gain(gains.aff)
                - self.speed.speed(travel, window as u32) * gain(gains.kv);
        }
        output
    }
}

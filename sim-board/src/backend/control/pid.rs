//! The sum of the loop's terms.

use serde::{Deserialize, Serialize};
use sim73_protocol::Gains;

use super::Sample;
use super::speed_estimate::SpeedEstimate;
use crate::counts::Fixed;

/// The longest derivative period, in samples.
pub(super) const HISTORY: usize = 64;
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
    /// Only if the differences are taken once a derivative period.
    held: Option<Held>,
}

/// What the Kd and Kv terms work on: the changes over one derivative period.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Differences {
    error: i32,
    position: i32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Held {
    differences: Differences,
    age_samples: usize,
}

impl Held {
    /// Takes `latest` once in each `window` samples, and gives what it took last.
    fn pass(&mut self, latest: Differences, window: usize) -> Differences {
        self.age_samples += 1;
        if self.age_samples >= window {
            *self = Self { differences: latest, age_samples: 0 };
        }
        self.differences
    }
}

impl Pid {
    pub fn clear(&mut self) {
        self.history = Default::default();
        self.speed = SpeedEstimate::default();
        self.hold_derivative(self.held.is_some());
        self.clear_integral();
    }

    pub fn hold_derivative(&mut self, holds: bool) {
        self.held = holds.then(Held::default);
    }

    pub fn clear_integral(&mut self) {
        self.error_sum = 0;
    }

    pub fn pass_rest(&mut self, samples: u64, gains: &Gains) {
        self.speed.pass_rest(samples);
        // With a Ki, a sum that still grows is no rest.
        if gains.ki == 0 {
            let error = bounded(self.history.as_flattened()[self.newest % HISTORY].0);
            let errors = error.saturating_mul(samples.cast_signed());
            self.set_sum(self.error_sum.saturating_add(errors), gains);
        }
    }

    #[inline(always)]
    fn set_sum(&mut self, sum: i64, gains: &Gains) {
        let limit = 256 * i64::from(gains.ilim);
        self.error_sum = sum.clamp(-limit, limit);
    }

    pub fn shift_error(&mut self, change: i32) {
        self.history.iter_mut().flatten().for_each(|past| past.0 = past.0.wrapping_add(change));
    }

    /// The output in DAC counts. Differences are over a window of Td + 1 samples, which slides
    /// unless they are held.
    #[inline(always)]
    pub fn update(&mut self, sample: &Sample, gains: &Gains) -> Fixed {
        let window = usize::from(gains.td) % HISTORY + 1;
        let history = self.history.as_flattened_mut();
        let position = history[self.newest % HISTORY].1.wrapping_add(sample.travel);
        self.newest = (self.newest + 1) % HISTORY;
        let (old_error, old_position) = history[(self.newest + HISTORY - window) % HISTORY];
        history[self.newest] = (sample.error, position);

        let error = bounded(sample.error);
        self.set_sum(self.error_sum + error, gains);
        let latest = Differences {
            error: sample.error.wrapping_sub(old_error),
            position: position.wrapping_sub(old_position),
        };
        let differences = self.held.as_mut().map_or(latest, |held| held.pass(latest, window));
        self.speed.update(sample.travel);

        let gain = i64::from;
        let mut output = Fixed::from_num(
            gain(gains.kp) * error
                + gain(gains.ki) * (self.error_sum / 256)
                + gain(gains.kd) * bounded(differences.error),
        );
        if gains.kv | gains.vff | gains.aff != 0 {
            let travel = bounded(differences.position);
            let limit = Fixed::from_num(MAX_INPUT);
            output += sample.velocity.clamp(-limit, limit) * gain(gains.vff)
                + sample.acceleration.clamp(-limit, limit) * gain(gains.aff)
                - self.speed.speed(travel, window as u32) * gain(gains.kv);
        }
        output
    }
}

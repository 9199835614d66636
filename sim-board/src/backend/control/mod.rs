//! The servo loop: from the following error to the DAC.

mod biquad;
mod commutation;
mod pid;
mod speed_estimate;

pub(crate) use commutation::{Commutation, CommutationSettings, ImpossibleHallState};
use serde::{Deserialize, Serialize};
use sim73_protocol::{Direction, Gains, SecondGainsWhen};

use crate::backend::fpga::Dac;
use crate::counts::{Fixed, whole};
use crate::period::UpdatePeriod;
use biquad::Biquad;
use pid::Pid;

/// What the axis does at rest, once it is within its dead zone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Stiction {
    Off,
    ZeroDac,
    Kill,
}

/// The torque limits and offset of one DAC. The offset lies between the limits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct OutputSettings {
    pub upper: i16,
    pub lower: i16,
    pub offset: i16,
}

impl OutputSettings {
    pub fn apply(&self, demand: i64) -> Dac {
        let wanted = demand + i64::from(self.offset);
        if (i64::from(self.lower)..=i64::from(self.upper)).contains(&wanted) {
            Dac { value: wanted as i16, at_limit: None }
        } else {
            self.limit(wanted)
        }
    }

    #[cold]
    #[inline(never)]
    fn limit(&self, wanted: i64) -> Dac {
        if wanted > i64::from(self.upper) {
            Dac { value: self.upper, at_limit: Some(Direction::Forward) }
        } else {
            Dac { value: self.lower, at_limit: Some(Direction::Reverse) }
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct LoopSettings {
    /// The first gain set, and the second.
    pub gains: [Gains; 2],
    pub second_gains_when: SecondGainsWhen,
    /// For the primary DAC, and the secondary.
    pub outputs: [OutputSettings; 2],
    pub rate_multiplier: u8,
    pub stiction: Stiction,
    pub inner_dead_zone: u16,
    pub outer_dead_zone: u16,
    /// Forward, then reverse.
    pub breakaway: [u16; 2],
    pub notch_enabled: bool,
    pub notch_hz: u16,
    pub notch_width_hz: u16,
    pub low_pass_enabled: bool,
    pub low_pass_hz: u16,
}

impl LoopSettings {
    /// After how many samples a loop at rest is as it was. With a Kv it never is, since its estimate
    /// of the speed goes on falling.
    pub fn rest_cycle_samples(&self, config: &crate::Config) -> Option<u64> {
        let window = if config.held_derivative { u64::from(self.gains[0].td) + 1 } else { 1 };
        let has_kv = self.gains.iter().any(|gains| gains.kv != 0);
        (!has_kv).then_some(num_integer::lcm(pid::HISTORY as u64, window))
    }
}

impl Default for LoopSettings {
    fn default() -> Self {
        Self {
            gains: [Gains::default(); 2],
            second_gains_when: SecondGainsWhen::Never,
            outputs: [OutputSettings { upper: i16::MAX, lower: i16::MIN, offset: 0 }; 2],
            rate_multiplier: 1,
            stiction: Stiction::Off,
            inner_dead_zone: 0,
            outer_dead_zone: 0,
            breakaway: [0; 2],
            notch_enabled: false,
            notch_hz: 300,
            notch_width_hz: 100,
            low_pass_enabled: false,
            low_pass_hz: 500,
        }
    }
}

/// The samples since the loop last ran, and the feedback's travel in them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Skipped {
    samples: u8,
    travel: i32,
}

/// What the loop is given in one sample.
pub(crate) struct Sample {
    /// The set point less the primary feedback.
    pub error: i32,
    /// The travel of the feedback that the Kv term uses.
    pub travel: i32,
    /// The commanded velocity and acceleration.
    pub velocity: Fixed,
    pub acceleration: Fixed,
    /// Whether no move or master is under way.
    pub at_rest: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ServoLoop {
    pid: Pid,
    notch: Option<Biquad>,
    low_pass: Option<Biquad>,
    skipped: Skipped,
    demand: i64,
    /// Whether the friction compensation is letting the axis be.
    pub parked: bool,
}

impl ServoLoop {
    /// Forgets the past, as after a kill.
    pub fn clear(&mut self) {
        self.pid.clear();
        self.notch.iter_mut().chain(&mut self.low_pass).for_each(Biquad::clear);
        (self.skipped, self.demand, self.parked) = (Skipped::default(), 0, false);
    }

    /// Chooses between a derivative that is held for its period, and one that slides.
    pub fn hold_derivative(&mut self, holds: bool) {
        self.pid.hold_derivative(holds);
    }

    /// Takes the following error to have changed by this much all along, so that it gives no kick.
    pub fn shift_error(&mut self, change: i32) {
        self.pid.shift_error(change);
    }

    /// Counts samples in which the feedback stood still.
    pub fn pass_rest(&mut self, samples: u64, settings: &LoopSettings) {
        self.pid.pass_rest(samples, &settings.gains[0]);
    }

    /// Designs the filters for the rate at which the loop runs.
    pub fn design_filters(&mut self, settings: &LoopSettings, period: UpdatePeriod) {
        let sample_s = period.seconds() * f64::from(settings.rate_multiplier);
        let cycles = |hz: u16| f64::from(hz) * sample_s;
        self.notch = (settings.notch_enabled)
            .then(|| Biquad::notch(cycles(settings.notch_hz), cycles(settings.notch_width_hz)));
        self.low_pass =
            settings.low_pass_enabled.then(|| Biquad::low_pass(cycles(settings.low_pass_hz)));
    }

    /// Whether it runs the first gains in every sample, and nothing else.
    pub fn is_plain(&self, settings: &LoopSettings) -> bool {
        settings.rate_multiplier <= 1
            && settings.second_gains_when == SecondGainsWhen::Never
            && settings.stiction == Stiction::Off
            && self.notch.is_none()
            && self.low_pass.is_none()
            && (self.skipped, self.parked) == (Skipped::default(), false)
    }

    /// The output in DAC counts, before offset and limits. `plain` vouches for [`Self::is_plain`],
    /// so that what is not in use need not be looked at.
    #[inline(always)]
    pub fn update(&mut self, mut sample: Sample, settings: &LoopSettings, plain: bool) -> i64 {
        if !plain {
            self.skipped.samples += 1;
            self.skipped.travel = self.skipped.travel.wrapping_add(sample.travel);
            if self.skipped.samples < settings.rate_multiplier {
                return self.demand;
            }
            sample.travel = std::mem::take(&mut self.skipped).travel;
        }

        let second = match settings.second_gains_when {
            _ if plain => false,
            SecondGainsWhen::Never => false,
            SecondGainsWhen::FeedbackChanging => sample.travel != 0,
            // An s-curve or a line rounds a steady velocity by one unit now and then.
            SecondGainsWhen::Accelerating => sample.acceleration.abs() > Fixed::DELTA,
            SecondGainsWhen::Moving => sample.velocity != 0,
            SecondGainsWhen::MovingInReverse => sample.velocity < 0,
        };
        let mut output = self.pid.update(&sample, &settings.gains[usize::from(second)]);
        if !plain {
            if settings.stiction == Stiction::Off {
                self.parked = false;
            } else {
                output += self.compensate_friction(&sample, settings);
            }
            output = self.notch.as_mut().map_or(output, |notch| notch.apply(output));
            output = self.low_pass.as_mut().map_or(output, |low_pass| low_pass.apply(output));
        }
        self.demand = whole(output);
        self.demand
    }

    fn compensate_friction(&mut self, sample: &Sample, settings: &LoopSettings) -> Fixed {
        let zone =
            settings.inner_dead_zone.max(if self.parked { settings.outer_dead_zone } else { 0 });
        self.parked = sample.at_rest && sample.error.unsigned_abs() <= u32::from(zone);
        if self.parked {
            self.pid.clear_integral();
        }
        match Direction::of(sample.velocity.to_bits()) {
            Some(direction) => {
                Fixed::from_num(settings.breakaway[direction as usize]) * direction.sign()
            }
            None => Fixed::ZERO,
        }
    }
}

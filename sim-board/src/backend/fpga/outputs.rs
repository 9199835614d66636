//! DACs, step generators and inhibit outputs.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Direction, PinDrive, Polarity, StepMode};

use crate::{Inhibit, PulseLine, StepOutput};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Dac {
    pub value: i16,
    /// The torque limit that it is at, or was at when its axis tripped.
    pub at_limit: Option<Direction>,
}

/// What a DAC puts out for this value.
#[inline]
pub(crate) fn dac_volts(value: i16) -> f64 {
    f64::from(value) * (20.0 / 65_536.0)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StepGenerator {
    pub mode: StepMode,
    pub polarity: Polarity,
    pub drive: PinDrive,
    pub duty_percent: u8,
    /// The net steps so far, those of this period included.
    pub issued: i64,
    this_period: i32,
    direction: Direction,
}

impl Default for StepGenerator {
    fn default() -> Self {
        Self {
            mode: StepMode::StepDirection,
            polarity: Polarity::ActiveLow,
            drive: PinDrive::OpenCollector,
            duty_percent: 25,
            issued: 0,
            this_period: 0,
            direction: Direction::Forward,
        }
    }
}

impl StepGenerator {
    /// Sets the steps of the period that begins now.
    pub fn issue(&mut self, steps: i32) {
        self.this_period = steps;
        self.issued = self.issued.wrapping_add(steps.into());
        self.direction = Direction::of(steps.into()).unwrap_or(self.direction);
    }

    pub fn output(&self) -> StepOutput {
        let pulsed = |pulses: i32| PulseLine {
            pulses: pulses.max(0).unsigned_abs(),
            level: self.polarity.apply(false),
        };
        let steps = self.this_period;
        let lines = match self.mode {
            StepMode::CwCcw => [pulsed(steps), pulsed(-steps)],
            StepMode::StepDirection => {
                [pulsed(steps.abs()), PulseLine { pulses: 0, level: self.direction.sign() > 0 }]
            }
        };
        StepOutput { steps, lines, duty_percent: self.duty_percent, drive: self.drive }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct InhibitOutput {
    /// Whether the axis drives the pin. If not, it is a free output.
    pub enabled: bool,
    pub polarity: Polarity,
    pub drive: PinDrive,
    /// Its state as a free output.
    pub free_state: bool,
}

impl Default for InhibitOutput {
    fn default() -> Self {
        Self {
            enabled: true,
            polarity: Polarity::ActiveLow,
            drive: PinDrive::OpenCollector,
            free_state: false,
        }
    }
}

impl InhibitOutput {
    pub fn output(&self, motor_off: bool) -> Inhibit {
        let asserted = if self.enabled { motor_off } else { self.free_state };
        Inhibit { asserted, level: self.polarity.apply(asserted), drive: self.drive }
    }
}

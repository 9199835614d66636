//! The one converter that scans the enabled analog inputs in turn.

use serde::{Deserialize, Serialize};
use sim73_protocol::{AdcRange, Axis, AxisMap, MAX_AXES, Model};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Adc {
    pub enabled: AxisMap,
    pub ranges: [AdcRange; MAX_AXES],
    /// Each input as it was at its latest turn.
    held_volts: [f64; MAX_AXES],
    model: Model,
}

impl Adc {
    pub fn new(model: Model, volts: [f64; MAX_AXES]) -> Self {
        Self {
            enabled: AxisMap::first(model.spec().adcs),
            ranges: [AdcRange::Bipolar10; MAX_AXES],
            held_volts: volts,
            model,
        }
    }

    /// Converts each channel whose turn ended after `from_ns` and by `to_ns`.
    pub fn scan(&mut self, volts: &[f64; MAX_AXES], from_ns: u64, to_ns: u64) {
        if !self.is_settled(volts) {
            self.convert(volts, from_ns, to_ns);
        }
    }

    /// Whether it holds these already.
    pub fn is_settled(&self, volts: &[f64; MAX_AXES]) -> bool {
        let changes = volts.iter().zip(self.held_volts).map(|(a, b)| a.to_bits() ^ b.to_bits());
        changes.fold(0, |all, one| all | one) == 0
    }

    #[inline(never)]
    fn convert(&mut self, volts: &[f64; MAX_AXES], from_ns: u64, to_ns: u64) {
        let channel_ns = u64::from(self.model.spec().adc_channel_ns);
        let channels = self.enabled.iter().count() as u64;
        let (first_turn, turns) = (from_ns / channel_ns, to_ns / channel_ns - from_ns / channel_ns);
        for (place, channel) in (0..).zip(self.enabled.iter()) {
            if (place + channels - first_turn % channels) % channels < turns {
                self.held_volts[channel.index()] = volts[channel.index()];
            }
        }
    }

    pub fn code(&self, channel: Axis) -> i32 {
        let codes = f64::from(1u32 << self.model.spec().adc_bits);
        let (span_volts, lowest) = match self.ranges[channel.index()] {
            AdcRange::Unipolar5 => (5.0, 0.0),
            AdcRange::Unipolar10 => (10.0, 0.0),
            AdcRange::Bipolar5 => (10.0, -codes / 2.0),
            AdcRange::Bipolar10 => (20.0, -codes / 2.0),
        };
        let code = (self.held_volts[channel.index()] / span_volts * codes).round();
        code.clamp(lowest, lowest + codes - 1.0) as i32
    }
}

//! The FPGA and the converters: whatever touches a pin.

mod adc;
mod encoder;
mod outputs;
mod ports;
mod switches;

pub(crate) use adc::Adc;
pub(crate) use encoder::Encoder;
pub(crate) use outputs::{Dac, InhibitOutput, StepGenerator};
pub(crate) use ports::Port;
use serde::{Deserialize, Serialize};
use sim73_protocol::{MAX_AXES, Model};
pub(crate) use switches::{Switch, Switches};

use crate::Inputs;
use crate::pins::MAX_PORTS;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fpga {
    pub encoders: [Encoder; MAX_AXES],
    pub switches: [Switches; MAX_AXES],
    pub adc: Adc,
    pub dacs: [Dac; MAX_AXES],
    pub step_generators: [StepGenerator; MAX_AXES],
    pub inhibits: [InhibitOutput; MAX_AXES],
    pub ports: [Port; MAX_PORTS],
    channels: usize,
    sampled_ns: u64,
}

impl Fpga {
    pub fn new(model: Model, inputs: &Inputs, now_ns: u64) -> Self {
        Self {
            encoders: inputs.encoders.map(Encoder::new),
            switches: inputs.switches.map(Switches::new),
            adc: Adc::new(model, inputs.adc_volts),
            dacs: Default::default(),
            step_generators: Default::default(),
            inhibits: Default::default(),
            ports: Default::default(),
            channels: model.spec().axes.into(),
            sampled_ns: now_ns,
        }
    }

    pub fn keep_counts(&mut self, old: &Self) {
        for channel in 0..MAX_AXES {
            self.encoders[channel].count = old.encoders[channel].count;
            self.step_generators[channel].issued = old.step_generators[channel].issued;
        }
    }

    pub fn sample(&mut self, inputs: &Inputs, now_ns: u64) {
        for channel in 0..self.channels.min(MAX_AXES) {
            self.encoders[channel].sample(inputs.encoders[channel]);
            self.switches[channel].sample(inputs.switches[channel], now_ns);
        }
        self.adc.scan(&inputs.adc_volts, self.sampled_ns, now_ns);
        self.sampled_ns = now_ns;
    }
}

//! The FPGA and the converters: whatever touches a pin.

mod adc;
mod breakpoint;
mod capture;
mod encoder;
mod outputs;
mod ports;
mod pwm;
mod rtsi;

pub(crate) use adc::Adc;
pub(crate) use breakpoint::{BreakpointSettings, Outcome};
pub(crate) use encoder::{Encoder, NO_FILTER};
pub(crate) use outputs::{Dac, InhibitOutput, StepGenerator, dac_volts};
pub(crate) use ports::Port;
use serde::{Deserialize, Serialize};
use sim73_protocol::{Feature, MAX_AXES, Model};

use super::Switches;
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
    pub breakpoints: [breakpoint::Breakpoint; MAX_AXES],
    pub captures: [capture::Capture; MAX_AXES],
    pub pwms: [pwm::Pwm; 2],
    pub rtsi: rtsi::Rtsi,
    pub shutdown_armed: bool,
    pub channels: u8,
    /// The latest tick.
    pub tick: Tick,
}

/// When a tick began and ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tick {
    pub from_ns: u64,
    pub to_ns: u64,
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
            ports: std::array::from_fn(|index| {
                let output = model.spec().has(Feature::FixedPorts) && index == 1;
                Port { inputs: if output { 0 } else { 0xFF }, ..Port::default() }
            }),
            breakpoints: Default::default(),
            captures: Default::default(),
            pwms: Default::default(),
            rtsi: Default::default(),
            shutdown_armed: false,
            channels: model.spec().axes,
            tick: Tick { from_ns: now_ns, to_ns: now_ns },
        }
    }

    /// Sets a DAC, if there is one. That of a tripped axis remembers the limit that it was at.
    #[inline(always)]
    pub fn set_dac(&mut self, channel: Option<sim73_protocol::Axis>, output: Dac, tripped: bool) {
        if let Some(channel) = channel {
            let dac = &mut self.dacs[channel.index()];
            *dac = Dac { at_limit: if tripped { dac.at_limit } else { output.at_limit }, ..output };
        }
    }

    pub fn keep_counts(&mut self, old: &Self) {
        (self.tick, self.shutdown_armed) = (old.tick, old.shutdown_armed);
        for channel in 0..MAX_AXES {
            self.encoders[channel].count = old.encoders[channel].count;
            self.breakpoints[channel].fired = old.breakpoints[channel].fired;
            self.step_generators[channel].issued = old.step_generators[channel].issued;
        }
    }

    /// Zeroes the DACs, stops the ADC, and makes the digital outputs what they are in `other`.
    pub fn take_outputs_of(&mut self, other: &Self) {
        (self.dacs, self.adc.enabled) = (Default::default(), sim73_protocol::AxisMap::NONE);
        (self.ports, self.pwms, self.rtsi) = (other.ports, other.pwms, other.rtsi.clone());
        self.encoders.iter_mut().for_each(|encoder| encoder.enabled = false);
    }

    pub fn sample(&mut self, inputs: &Inputs, now_ns: u64) {
        self.tick = Tick { from_ns: self.tick.to_ns, to_ns: now_ns };
        let tick_ns = (now_ns - self.tick.from_ns).cast_signed() as f64;
        for channel in 0..usize::from(self.channels).min(MAX_AXES) {
            self.encoders[channel].sample(&inputs.encoders[channel], tick_ns);
            self.switches[channel].sample(inputs.switches[channel], now_ns);
        }
        self.adc.scan(&inputs.adc_volts, self.tick.from_ns, now_ns);
        self.rtsi.sample();
    }

    /// Whether [`Self::sample`] would do nothing but count, while no input changes but the encoders'
    /// paths.
    pub fn only_counts(&self, inputs: &Inputs) -> bool {
        let channels = usize::from(self.channels).min(MAX_AXES);
        self.encoders[..channels].iter().all(Encoder::latches_only_marks)
            && self.switches[..channels].iter().all(Switches::is_settled)
            && self.adc.is_settled(&inputs.adc_volts)
            && self.rtsi.is_settled()
    }

    /// Stands for [`Self::sample`] while it [`Self::only_counts`], but leaves its `tick` behind.
    #[inline(always)]
    pub fn count_to(&mut self, paths: &[f64; MAX_AXES], tick_ns: u64) {
        for (encoder, &path) in self.encoders.iter_mut().zip(paths).take(self.channels.into()) {
            encoder.sample_between_marks(path, tick_ns.cast_signed() as f64);
        }
    }

    /// Follows [`Self::sample`]. Tells whether a breakpoint has something for the firmware.
    pub fn sample_breakpoints(&mut self) -> bool {
        let mut has_outcome = false;
        for (breakpoint, encoder) in self.breakpoints.iter_mut().zip(&self.encoders) {
            if !breakpoint.is_idle() {
                breakpoint.sample(&encoder.sweep(self.tick));
                has_outcome |= breakpoint.outcome.is_some();
            }
        }
        has_outcome
    }
}

//! The board as a whole: its clock, its reset and its pins.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Axis, AxisMap, ErrorCode, ModalError, Period, Stop};

use crate::cpu::Cpu;
use crate::dsp::Dsp;
use crate::fpga::Fpga;
use crate::host::{Bridge, HostPort};
use crate::{Config, Event, EventKind, Inhibit, Inputs, StepOutput, StopCause};

/// A motion controller.
///
/// Its owner moves it through time: [`Board::tick`] at every multiple of [`Board::period`], or
/// more often, and [`Board::advance`] up to each bus access in between.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Board {
    pub(crate) config: Config,
    pub(crate) now_ns: u64,
    pub(crate) inputs: Inputs,
    pub(crate) bridge: Bridge,
    pub(crate) host: HostPort,
    pub(crate) cpu: Cpu,
    pub(crate) dsp: Dsp,
    pub(crate) fpga: Fpga,
    #[serde(skip)]
    events: Vec<Event>,
}

impl Board {
    /// A board in the power-up state, at time 0, with `inputs` on its pins.
    pub fn new(config: Config, inputs: Inputs) -> Self {
        Self {
            config,
            now_ns: 0,
            bridge: Bridge::open(),
            host: HostPort::default(),
            cpu: Cpu::new(&config),
            dsp: Dsp::new(config.model),
            fpga: Fpga::new(config.model, &inputs, 0),
            inputs,
            events: Vec::new(),
        }
    }

    /// Its model and fixed settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The present update period.
    pub fn period(&self) -> Period {
        self.dsp.period
    }

    /// The input pins, to be set before a tick.
    pub fn inputs_mut(&mut self) -> &mut Inputs {
        &mut self.inputs
    }

    /// The input pins.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// Samples the input pins at `now_ns`, and runs the DSP if an update is due then. Tells
    /// whether one was, and so whether the outputs are new.
    pub fn tick(&mut self, now_ns: u64) -> bool {
        self.advance(now_ns);
        self.fpga.sample(&self.inputs, self.now_ns);
        let due = self.now_ns.is_multiple_of(self.dsp.period.nanos());
        if due {
            self.supervise();
            self.update_dsp();
        }
        due
    }

    /// Returns to the power-up state.
    pub fn reset(&mut self) {
        self.restart(StopCause::Reset);
        self.emit(EventKind::Reset);
    }

    /// Turns the power off and on: a reset that takes the bridge with it.
    pub fn power_cycle(&mut self) {
        self.bridge = Bridge::open();
        self.reset();
    }

    pub(crate) fn restart(&mut self, cause: StopCause) {
        for axis in self.axes().iter() {
            if !self.dsp[axis].motor_off {
                self.emit(EventKind::AxisStopped(axis, Stop::Kill, cause));
            }
        }
        self.host = HostPort::default();
        self.cpu = Cpu::new(&self.config);
        self.dsp = Dsp::new(self.config.model);
        self.fpga = Fpga::new(self.config.model, &self.inputs, self.now_ns);
    }

    /// The output of a DAC, in volts.
    pub fn dac_volts(&self, channel: Axis) -> f64 {
        f64::from(self.fpga.dacs[channel.index()].value) * 20.0 / 65_536.0
    }

    /// What a step output does in this update period.
    pub fn step_output(&self, channel: Axis) -> StepOutput {
        self.fpga.step_generators[channel.index()].output()
    }

    /// The inhibit output of an axis.
    pub fn inhibit(&self, axis: Axis) -> Inhibit {
        self.fpga.inhibits[axis.index()].output(!self.dsp[axis].is_driving())
    }

    /// The levels that a digital port, counted from 0, puts on its lines. Inputs are left high.
    pub fn port_levels(&self, port: usize) -> u8 {
        self.fpga.ports.get(port).map_or(0xFF, |port| port.levels(0xFF))
    }

    /// Takes the events since the last call.
    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    pub(crate) fn axes(&self) -> AxisMap {
        AxisMap::first(self.config.model.spec().axes)
    }

    pub(crate) fn emit(&mut self, kind: EventKind) {
        self.events.push(Event { time_ns: self.now_ns, kind });
    }

    /// Raises an error that no command caused.
    pub(crate) fn raise(&mut self, resource: u8, code: ErrorCode) {
        self.raise_for(ModalError { command: 0, resource, code });
    }

    pub(crate) fn raise_for(&mut self, error: ModalError) {
        self.host.errors.push(error);
        self.emit(EventKind::Error(error));
    }
}

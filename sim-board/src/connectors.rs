//! Reading and driving a board's pins. Those of a SoftMotion controller are on its drives, and a
//! pin that neither has is idle.

use sim73_protocol::{Axis, PinDrive};

use crate::backend::fpga::{Tick, dac_volts};
use crate::{Board, EncoderInput, Inhibit, Inputs, PinTrace, PwmWave, StepOutput};

impl Board {
    /// All the input pins of a 73xx, to be set before a tick.
    pub fn card_inputs_mut(&mut self) -> Option<&mut Inputs> {
        Some(&mut self.card_mut()?.inputs)
    }

    /// All the input pins of a 73xx.
    pub fn card_inputs(&self) -> Option<&Inputs> {
        Some(&self.card()?.inputs)
    }

    /// Sets an encoder input.
    #[inline]
    pub fn set_encoder(&mut self, channel: Axis, input: EncoderInput) {
        if let Some(card) = self.card_mut() {
            card.inputs.encoders[channel.index()] = input;
        } else if let Some(drive) = self.drive_mut(channel) {
            // A drive may sample less often than the rig ticks.
            (drive.pins.path, drive.pins.index_at) =
                (input.path, drive.pins.index_at.or(input.index_at));
        }
    }

    /// Sets an axis's forward limit (0), reverse limit (1) or home (2) input.
    pub fn set_switch(&mut self, axis: Axis, which: usize, level: bool) {
        if let Some(card) = self.card_mut() {
            card.inputs.switches[axis.index()][which] = level;
        } else if let Some(drive) = self.drive_mut(axis) {
            drive.pins.switches[which] = level;
        }
    }

    /// Sets what the outside puts on a line of a port, both counted from 0.
    pub fn set_port_line(&mut self, port: usize, line: u8, level: bool) {
        let set = |levels: &mut u8| *levels = *levels & !(1 << line) | u8::from(level) << line;
        if let Some(card) = self.card_mut() {
            set(&mut card.inputs.ports[port]);
        } else if let Some(drive) = axis_of_port(port).and_then(|axis| self.drive_mut(axis)) {
            set(&mut drive.pins.lines);
        }
    }

    /// The input of an encoder's first (0) or second (1) capture. Each tick takes its edges.
    pub fn trigger_mut(&mut self, channel: Axis, which: usize) -> Option<&mut PinTrace> {
        match &mut self.drives {
            Some(drives) => Some(&mut drives.triggers[channel.index()][which]),
            None => Some(
                &mut self.firmware.supervisor.backend.card_mut().ok()?.inputs.triggers
                    [channel.index()],
            ),
        }
    }

    /// The level of that input.
    pub fn trigger_level(&self, channel: Axis, which: usize) -> bool {
        match &self.drives {
            Some(drives) => drives.triggers[channel.index()][which].level,
            None => self.card().is_some_and(|card| card.inputs.triggers[channel.index()].level),
        }
    }

    #[inline]
    pub(crate) fn dac(&self, channel: Axis) -> i16 {
        match self.card() {
            Some(card) => card.fpga.dacs[channel.index()].value,
            None => self.drive(channel).map_or(0, |drive| drive.output()),
        }
    }

    /// The output of a DAC, or a drive's command to its amplifier, in volts.
    #[inline]
    pub fn dac_volts(&self, channel: Axis) -> f64 {
        dac_volts(self.dac(channel))
    }

    /// What a step output does in this update period.
    pub fn step_output(&self, channel: Axis) -> Option<StepOutput> {
        Some(self.card()?.fpga.step_generators[channel.index()].output())
    }

    /// The inhibit output of an axis.
    #[inline]
    pub fn inhibit(&self, axis: Axis) -> Inhibit {
        let Some(card) = self.card() else {
            let drive = self.drive(axis);
            let asserted = !drive.is_some_and(|drive| drive.is_on());
            let level = drive.is_some_and(|drive| drive.setup().inhibit_polarity.apply(asserted));
            return Inhibit { asserted, level, drive: PinDrive::OpenCollector };
        };
        card.fpga.inhibits[axis.index()].output(!self.firmware.supervisor.axes[axis].is_driving())
    }

    /// The levels that a digital port, counted from 0, puts on its lines. Inputs are left high.
    pub fn port_levels(&self, port: usize) -> u8 {
        let levels = match self.card() {
            Some(card) => card.fpga.ports.get(port).map(|port| port.levels(0xFF)),
            None => axis_of_port(port).and_then(|axis| Some(self.drive(axis)?.line_outputs())),
        };
        levels.unwrap_or(0xFF)
    }

    /// The levels on the pins of that port, whichever side drives each.
    pub fn port_pins(&self, port: usize) -> u8 {
        let levels = match self.card() {
            Some(card) => card.fpga.ports.get(port).map(|it| it.levels(card.inputs.ports[port])),
            None => axis_of_port(port).and_then(|axis| Some(self.drive(axis)?.line_levels())),
        };
        levels.unwrap_or(0xFF)
    }

    /// Whether it drives any RTSI line.
    #[inline]
    pub fn drives_rtsi(&self) -> bool {
        !self.firmware.supervisor.shortcuts.unused.rtsi
            && self.card().is_some_and(|card| card.fpga.rtsi.routes.iter().any(Option::is_some))
    }

    /// What a breakpoint pin did in the latest tick.
    pub fn breakpoint_output(&self, channel: Axis) -> PinTrace {
        self.card().map(|card| card.fpga.breakpoints[channel.index()].pin()).unwrap_or_default()
    }

    /// What the board put on an RTSI line in the latest tick, if it drives that line.
    pub fn rtsi_output(&self, line: usize) -> Option<PinTrace> {
        self.card()?.fpga.rtsi_output(line)
    }

    /// The wave of PWM output 0 or 1; zeros while it has no clock.
    pub fn pwm(&self, output: usize) -> PwmWave {
        let Some(card) = self.card() else { return PwmWave { frequency_hz: 0.0, duty: 0.0 } };
        let (pwm, clock_hz) = (card.fpga.pwms[output % 2], self.config().model.spec().pwm_clock_hz);
        let frequency_hz = pwm.frequency_hz(clock_hz.into(), card.inputs.pwm_clock_hz);
        let duty = if frequency_hz > 0.0 { f64::from(pwm.duty) / 256.0 } else { 0.0 };
        PwmWave { frequency_hz, duty }
    }

    /// What that output did in the latest tick.
    pub fn pwm_output(&self, output: usize) -> PinTrace {
        let PwmWave { frequency_hz, duty } = self.pwm(output);
        let Tick { from_ns, to_ns } = self.card().map(|card| card.fpga.tick).unwrap_or_default();
        let (from_ns, to_ns) = (from_ns as f64, to_ns as f64);
        PinTrace::square_wave(
            (from_ns * frequency_hz / 1e9, to_ns * frequency_hz / 1e9),
            duty,
            (from_ns, to_ns),
        )
    }
}

fn axis_of_port(port: usize) -> Option<Axis> {
    Axis::of_any_controller(u8::try_from(port + 1).ok()?)
}

//! The wires between boards and plant, and what they carry at each tick.

mod edges;
mod pins;
mod rtsi;
mod sprint;

pub(crate) use pins::{PinNames, Sink, Source, ports_of, rtsi_name, trigger_names};
pub(crate) use rtsi::RtsiBus;
use sim73_board::EncoderInput;
use sim73_driver::{Axis, Polarity};
use sim73_plant::spec::Level;
use sim73_plant::{EncoderPins, PulseLine, Side, StepPins};

use crate::core::state::State;

/// The high level of a PWM output.
const LOGIC_VOLTS: f64 = 5.0;

type Wire = (Source, Sink);

/// From the encoder on one side of a drive to a channel of a board.
#[derive(Debug)]
struct EncoderWire {
    drive: usize,
    side: Side,
    board: usize,
    channel: Axis,
}

/// From a DAC to one phase of a drive's amplifier.
#[derive(Debug)]
struct CommandWire {
    board: usize,
    channel: Axis,
    drive: usize,
    phase: usize,
}

/// From the inhibit output of an axis to a drive.
#[derive(Debug)]
struct InhibitWire {
    board: usize,
    axis: Axis,
    drive: usize,
}

/// The wires of a machine, sorted by when they are carried.
#[derive(Debug, Default)]
pub(crate) struct Wiring {
    all: Vec<Wire>,
    /// Nearly every axis has these three, so they are kept ready to copy.
    encoders: Vec<EncoderWire>,
    commands: Vec<CommandWire>,
    inhibits: Vec<InhibitWire>,
    /// From the drives' switches, which seldom have anything new to carry.
    switches: Vec<Wire>,
    into_boards: Vec<Wire>,
    /// Into the inputs that act on the time of an edge. Those onto the RTSI bus come first.
    timed: Vec<Wire>,
    /// Steps come last, since whether a driver hears them depends on its inhibit input.
    into_plant: Vec<Wire>,
}

pub(crate) fn polarity(level: Level) -> Polarity {
    Polarity::from_bit(level == Level::ActiveLow)
}

impl Wiring {
    /// Joins two pins of the same kind, in place of any wire that `sink` has.
    pub fn connect(&mut self, source: Source, sink: Sink) {
        self.all.retain(|wire| wire.1 != sink);
        self.all.push((source, sink));
    }

    /// Makes it ready to carry, once all its wires are connected.
    pub fn finish(mut self) -> Self {
        self.all.sort_by_key(|wire| {
            (matches!(wire.1, Sink::Steps(_)), !matches!(wire.1, Sink::Rtsi(_)))
        });
        for &wire in &self.all {
            match wire {
                (Source::Encoder(drive, side), Sink::Encoder(board, channel)) => {
                    self.encoders.push(EncoderWire { drive, side, board, channel })
                }
                (Source::Dac(board, channel), Sink::Command(drive, phase)) => {
                    self.commands.push(CommandWire { board, channel, drive, phase })
                }
                (Source::Inhibit(board, axis), Sink::Inhibit(drive)) => {
                    self.inhibits.push(InhibitWire { board, axis, drive })
                }
                (
                    _,
                    Sink::Command(..)
                    | Sink::Steps(_)
                    | Sink::Inhibit(_)
                    | Sink::Brake(_)
                    | Sink::PartLevel(_)
                    | Sink::PartVolts(_),
                ) => self.into_plant.push(wire),
                (_, Sink::Trigger(..) | Sink::Shutdown(_) | Sink::Rtsi(_) | Sink::Daq(_)) => {
                    self.timed.push(wire)
                }
                (Source::Switch(..), _) => self.switches.push(wire),
                _ => self.into_boards.push(wire),
            }
        }
        self
    }

    /// Whether a wire goes to `sink`.
    pub fn drives(&self, sink: Sink) -> bool {
        self.source_of(sink).is_some()
    }

    /// Whether a wire comes from `source`.
    pub fn takes(&self, source: Source) -> bool {
        self.all.iter().any(|wire| wire.0 == source)
    }

    /// Where the wire to `sink` comes from.
    pub fn source_of(&self, sink: Sink) -> Option<Source> {
        self.all.iter().find(|wire| wire.1 == sink).map(|wire| wire.0)
    }

    /// Puts the machine's sensors, and the boards' own outputs, on the inputs that boards sample.
    pub fn drive_boards(&self, state: &mut State) {
        let (boards, drives) = (&mut state.boards[..], state.plant.drives());
        for &EncoderWire { drive, side, board, channel } in &self.encoders {
            if let Some(pins) = drives[drive].encoder(side) {
                boards[board].set_encoder(channel, encoder_input(pins));
            }
        }
        self.into_boards.iter().for_each(|&wire| carry(wire, state, 0));
        if state.plant.switches_stirred() {
            self.switches.iter().for_each(|&wire| carry(wire, state, 0));
        }
    }

    /// Puts the boards' outputs on the machine's inputs. Bit n of `updated` is set if board n has
    /// just begun an update period.
    pub fn drive_plant(&self, state: &mut State, updated: u32) {
        let (boards, drives) = (&state.boards[..], state.plant.drives_mut());
        for &CommandWire { board, channel, drive, phase } in &self.commands {
            drives[drive].inputs_mut().volts[phase] = boards[board].dac_volts(channel);
        }
        for &InhibitWire { board, axis, drive } in &self.inhibits {
            let (inhibit, inputs) = (boards[board].inhibit(axis), drives[drive].inputs_mut());
            (inputs.inhibit_level, inputs.inhibit_asserted) = (inhibit.level, inhibit.asserted);
        }
        self.into_plant.iter().for_each(|&wire| carry(wire, state, updated));
    }
}

/// Carries a wire whose input is sampled.
#[inline(never)]
fn carry((source, sink): Wire, state: &mut State, updated: u32) {
    match (source, sink) {
        (Source::PartEncoder(pin), Sink::Encoder(board, channel)) => {
            state.boards[board]
                .set_encoder(channel, encoder_input(state.plant.encoder_output(pin)));
        }
        (_, Sink::Adc(board, channel)) => {
            let volts = source.volts(state);
            if let Some(pins) = state.boards[board].card_inputs_mut() {
                pins.adc_volts[channel.index()] = volts;
            }
        }
        (_, Sink::Switch(board, axis, which)) => {
            let level = source.level(state);
            state.boards[board].set_switch(axis, which, level);
        }
        (_, Sink::DriveSignal(board, axis, which)) => {
            let level = source.level(state);
            if let Some(pins) = state.boards[board].card_inputs_mut() {
                pins.drive_signals[axis.index()][which] = level;
            }
        }
        (_, Sink::Port(board, port, line)) => {
            let level = source.level(state);
            state.boards[board].set_port_line(port, line, level);
        }
        (_, Sink::Command(drive, phase)) => {
            let volts = source.volts(state);
            state.plant.drives_mut()[drive].inputs_mut().volts[phase] = volts;
        }
        (_, Sink::PartLevel(pin)) => {
            let level = source.level(state);
            state.plant.set_level_input(pin, level);
        }
        (_, Sink::PartVolts(pin)) => {
            let volts = source.volts(state);
            state.plant.set_voltage_input(pin, volts);
        }
        (_, Sink::Brake(drive)) => {
            let level = source.level(state);
            state.plant.drives_mut()[drive].set_brake_input(level);
        }
        (_, Sink::Inhibit(drive)) => {
            let level = source.level(state);
            let inputs = state.plant.drives_mut()[drive].inputs_mut();
            (inputs.inhibit_level, inputs.inhibit_asserted) = (level, !level);
        }
        (Source::Steps(board, channel), Sink::Steps(drive)) if updated >> board & 1 != 0 => {
            let Some(output) = state.boards[board].step_output(channel) else { return };
            state.plant.drives_mut()[drive].receive_steps(StepPins {
                lines: output
                    .lines
                    .map(|line| PulseLine { pulses: line.pulses, level: line.level }),
                steps: output.steps,
                period_s: state.boards[board].tick_ns() as f64 / 1e9,
            });
        }
        _ => {}
    }
}

fn encoder_input(pins: EncoderPins) -> EncoderInput {
    EncoderInput {
        path: pins.path,
        index_at: pins.index_at,
        index_polarity: pins.index_level.map(polarity),
        index_phases: Some(pins.index_phases),
    }
}

impl Source {
    fn volts(self, State { boards, plant, logic, .. }: &State) -> f64 {
        match self {
            Self::Dac(board, channel) => boards[board].dac_volts(channel),
            Self::FilteredPwm(board, output) => LOGIC_VOLTS * boards[board].pwm(output).duty,
            Self::ForceSensor(drive) => {
                plant.drives()[drive].force_sensor_volts().unwrap_or_default()
            }
            Self::PartVolts(pin) => plant.voltage_output(pin),
            // It can be NaN only before the first tick, which then ends the run.
            Self::LogicVolts(place) if !logic.values[place].is_nan() => logic.values[place],
            _ => 0.0,
        }
    }

    pub fn level(self, state: &State) -> bool {
        let State { boards, plant, .. } = state;
        match self {
            Self::Inhibit(board, axis) => boards[board].inhibit(axis).level,
            Self::Port(board, port, line) => boards[board].port_levels(port) >> line & 1 != 0,
            Self::Hall(drive, which) => {
                plant.drives()[drive].hall_levels().is_none_or(|levels| levels[which])
            }
            Self::Estop => {
                plant.estop_level().unwrap_or(Level::ActiveHigh).apply(state.faults.estop)
            }
            Self::AmplifierFault(drive) => plant.drives()[drive].fault_output(),
            Self::Switch(drive, which) => {
                plant.drives()[drive].switch(which).is_none_or(|pin| pin.level)
            }
            Self::PartLevel(pin) => plant.level_output(pin).level,
            Self::LogicLevel(place) => state.logic.values[place] == 1.0,
            _ => self.trace(state).is_none_or(|trace| trace.level),
        }
    }
}

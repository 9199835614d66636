//! The wires between boards and plant, and what they carry at each tick.

mod edges;
mod pins;
mod rtsi;

pub(crate) use pins::{PinNames, Sink, Source, rtsi_name};
pub(crate) use rtsi::RtsiBus;
use sim73_board::{Board, EncoderInput};
use sim73_driver::Polarity;
use sim73_plant::spec::Level;
use sim73_plant::{PulseLine, StepPins};

use crate::simulation::State;

/// The high level of a PWM output.
const LOGIC_VOLTS: f64 = 5.0;

type Wire = (Source, Sink);

#[derive(Debug, Default)]
pub(crate) struct Wiring {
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
        let wires = match sink {
            Sink::Command(..) | Sink::Steps(_) | Sink::Inhibit(_) | Sink::Arc(_) => {
                &mut self.into_plant
            }
            Sink::Trigger(..) | Sink::Shutdown(_) | Sink::Rtsi(_) | Sink::Daq(_) => &mut self.timed,
            _ => &mut self.into_boards,
        };
        wires.retain(|wire| wire.1 != sink);
        wires.push((source, sink));
        wires.sort_by_key(|wire| {
            (matches!(wire.1, Sink::Steps(_)), !matches!(wire.1, Sink::Rtsi(_)))
        });
    }

    /// Whether a wire goes to `sink`.
    pub fn drives(&self, sink: Sink) -> bool {
        let mut wires = self.into_boards.iter().chain(&self.timed).chain(&self.into_plant);
        wires.any(|wire| wire.1 == sink)
    }

    /// Puts the machine's sensors, and the boards' own outputs, on the inputs that boards sample.
    pub fn drive_boards(&self, state: &mut State) {
        for &(source, sink) in &self.into_boards {
            match sink {
                Sink::Encoder(board, channel) => {
                    if let Some(input) = source.encoder(state) {
                        state.boards[board].inputs_mut().encoders[channel.index()] = input;
                    }
                }
                Sink::Adc(board, channel) => {
                    let volts = source.volts(state);
                    state.boards[board].inputs_mut().adc_volts[channel.index()] = volts;
                }
                Sink::Switch(board, axis, which) => {
                    let level = source.level(state);
                    state.boards[board].inputs_mut().switches[axis.index()][which] = level;
                }
                Sink::Port(board, port, line) => {
                    let level = source.level(state);
                    set_port_line(&mut state.boards[board], port, line, level);
                }
                _ => {}
            }
        }
    }

    /// Puts the boards' outputs on the machine's inputs. Bit n of `updated` is set if board n has
    /// just begun an update period.
    pub fn drive_plant(&self, state: &mut State, updated: u32) {
        for &(source, sink) in &self.into_plant {
            match (source, sink) {
                (_, Sink::Command(drive, phase)) => {
                    let volts = source.volts(state);
                    state.plant.drives_mut()[drive].inputs_mut().volts[phase] = volts;
                }
                (_, Sink::Arc(torch)) => {
                    let burning = source.level(state);
                    state.plant.set_arc(torch, burning);
                }
                (_, Sink::Inhibit(drive)) => {
                    let level = source.level(state);
                    let inputs = state.plant.drives_mut()[drive].inputs_mut();
                    inputs.inhibit_level = level;
                    inputs.inhibit_asserted = match source {
                        Source::Inhibit(board, axis) => state.boards[board].inhibit(axis).asserted,
                        _ => !level,
                    };
                }
                (Source::Steps(board, channel), Sink::Steps(drive))
                    if updated >> board & 1 != 0 =>
                {
                    let output = state.boards[board].step_output(channel);
                    state.plant.drives_mut()[drive].receive_steps(StepPins {
                        lines: output
                            .lines
                            .map(|line| PulseLine { pulses: line.pulses, level: line.level }),
                        steps: output.steps,
                        period_s: state.boards[board].period().seconds(),
                    });
                }
                _ => {}
            }
        }
    }
}

pub(crate) fn set_port_line(board: &mut Board, port: usize, line: u8, level: bool) {
    let levels = &mut board.inputs_mut().ports[port];
    *levels = *levels & !(1 << line) | u8::from(level) << line;
}

impl Source {
    fn encoder(self, state: &State) -> Option<EncoderInput> {
        let pins = match self {
            Self::Encoder(drive, side) => state.plant.drives()[drive].encoder(side)?,
            Self::Wheel(wheel) => state.plant.wheel(wheel),
            _ => return None,
        };
        let index_polarity = pins.index_level.map(polarity);
        Some(EncoderInput { path: pins.path, index_at: pins.index_at, index_polarity })
    }

    fn volts(self, State { boards, plant, .. }: &State) -> f64 {
        match self {
            Self::Dac(board, channel) => boards[board].dac_volts(channel),
            Self::FilteredPwm(board, output) => LOGIC_VOLTS * boards[board].pwm(output).1,
            Self::ForceSensor(drive) => {
                plant.drives()[drive].force_sensor_volts().unwrap_or_default()
            }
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
            Self::Switch(drive, which) => {
                plant.drives()[drive].switch(which).is_none_or(|pin| pin.level)
            }
            _ => self.line(state).is_none_or(|line| line.level),
        }
    }
}

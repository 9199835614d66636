//! The wires between boards and plant, and what they carry at each tick.

mod pins;

pub(crate) use pins::{PinNames, Sink, Source};
use sim73_board::{Board, EncoderInput};
use sim73_plant::{Plant, PulseLine, StepPins};

#[derive(Debug, Default)]
pub(crate) struct Wiring {
    into_boards: Vec<(Source, Sink)>,
    /// Steps come last, since whether a driver hears them depends on its inhibit input.
    into_plant: Vec<(Source, Sink)>,
}

impl Wiring {
    /// Joins two pins of the same kind, in place of any wire that `sink` has.
    pub fn connect(&mut self, source: Source, sink: Sink) {
        let wires = if sink.is_of_a_drive() { &mut self.into_plant } else { &mut self.into_boards };
        wires.retain(|wire| wire.1 != sink);
        wires.push((source, sink));
        wires.sort_by_key(|wire| matches!(wire.1, Sink::Steps(_)));
    }

    /// Whether a wire goes to `sink`.
    pub fn drives(&self, sink: Sink) -> bool {
        self.into_boards.iter().chain(&self.into_plant).any(|wire| wire.1 == sink)
    }

    /// Puts the machine's sensors, and the boards' own outputs, on the boards' inputs.
    pub fn drive_boards(&self, plant: &Plant, boards: &mut [Board]) {
        for &(source, sink) in &self.into_boards {
            match sink {
                Sink::Encoder(board, channel) => {
                    if let Source::Encoder(drive, side) = source
                        && let Some(pins) = plant.drives()[drive].encoder(side)
                    {
                        let input = EncoderInput { path: pins.path, index_at: pins.index_at };
                        boards[board].inputs_mut().encoders[channel.index()] = input;
                    }
                }
                Sink::Adc(board, channel) => {
                    let volts = volts(source, boards, plant);
                    boards[board].inputs_mut().adc_volts[channel.index()] = volts;
                }
                Sink::Switch(board, axis, which) => {
                    let level = level(source, boards, plant);
                    boards[board].inputs_mut().switches[axis.index()][which] = level;
                }
                Sink::Port(board, port, line) => {
                    let level = u8::from(level(source, boards, plant));
                    let levels = &mut boards[board].inputs_mut().ports[port];
                    *levels = *levels & !(1 << line) | level << line;
                }
                Sink::Command(..) | Sink::Steps(_) | Sink::Inhibit(_) => {}
            }
        }
    }

    /// Puts the boards' outputs on the machine's inputs. Bit n of `updated` is set if board n has
    /// just begun an update period.
    pub fn drive_plant(&self, boards: &[Board], plant: &mut Plant, updated: u32) {
        for &(source, sink) in &self.into_plant {
            match (source, sink) {
                (_, Sink::Command(drive, phase)) => {
                    let volts = volts(source, boards, plant);
                    plant.drives_mut()[drive].inputs_mut().volts[phase] = volts;
                }
                (_, Sink::Inhibit(drive)) => {
                    let level = level(source, boards, plant);
                    let inputs = plant.drives_mut()[drive].inputs_mut();
                    inputs.inhibit_level = level;
                    inputs.inhibit_asserted = match source {
                        Source::Inhibit(board, axis) => boards[board].inhibit(axis).asserted,
                        _ => !level,
                    };
                }
                (Source::Steps(board, channel), Sink::Steps(drive))
                    if updated >> board & 1 != 0 =>
                {
                    let output = boards[board].step_output(channel);
                    plant.drives_mut()[drive].receive_steps(StepPins {
                        lines: output
                            .lines
                            .map(|line| PulseLine { pulses: line.pulses, level: line.level }),
                        steps: output.steps,
                        period_s: boards[board].period().seconds(),
                    });
                }
                _ => {}
            }
        }
    }
}

fn volts(source: Source, boards: &[Board], plant: &Plant) -> f64 {
    match source {
        Source::Dac(board, channel) => boards[board].dac_volts(channel),
        Source::ForceSensor(drive) => {
            plant.drives()[drive].force_sensor_volts().unwrap_or_default()
        }
        _ => 0.0,
    }
}

fn level(source: Source, boards: &[Board], plant: &Plant) -> bool {
    match source {
        Source::Inhibit(board, axis) => boards[board].inhibit(axis).level,
        Source::Port(board, port, line) => boards[board].port_levels(port) >> line & 1 != 0,
        Source::Switch(drive, which) => {
            plant.drives()[drive].switch(which).is_none_or(|pin| pin.level)
        }
        Source::Hall(drive, which) => {
            plant.drives()[drive].hall_levels().is_none_or(|levels| levels[which])
        }
        _ => true,
    }
}

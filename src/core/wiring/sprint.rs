//! What the wires carry in a sprint.

use sim73_board::SprintPins;
use sim73_plant::{MOST_SPRINTING_DRIVES, Sprint};

use super::{EncoderWire, Wiring};

impl Wiring {
    /// Whether it has no wires but a servo's: encoders, commands, inhibits and switches.
    pub fn joins_only_axes(&self) -> bool {
        self.into_boards.is_empty() && self.timed.is_empty() && self.into_plant.is_empty()
    }

    /// What takes the drives through a tick under the only board's DACs, unless they refuse it.
    pub fn carry_sprint(&self, drives: &mut Sprint) -> impl FnMut(&mut SprintPins) -> bool {
        let mut dacs = [usize::MAX; MOST_SPRINTING_DRIVES];
        for wire in self.commands.iter().filter(|wire| wire.phase == 0) {
            dacs[wire.drive] = wire.channel.index();
        }
        move |pins| {
            // An amplifier with no wire has no volts.
            if !drives.advance(|drive| *pins.dac_volts.get(dacs[drive]).unwrap_or(&0.0)) {
                return false;
            }
            for &EncoderWire { drive, side, channel, .. } in &self.encoders {
                pins.encoder_paths[channel.index()] = drives.encoder_path(drive, side);
            }
            true
        }
    }
}

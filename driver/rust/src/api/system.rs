//! What watches over the board as a whole.

use sim73_protocol::registers::Csr;
use sim73_protocol::{AxisMap, Command, Resource};

use crate::{Bus, Driver, Result};

impl<B: Bus> Driver<B> {
    /// Arms the shutdown input, whose rising edge then kills every axis until a reset.
    pub fn enable_shutdown(&mut self) -> Result {
        self.send(Resource::Board, Command::EnableShutdown {})
    }

    /// Interrupts the host while any of these CSR bits is set, or any of these moves is complete.
    pub fn set_interrupts(&mut self, status: Csr, move_complete: AxisMap) -> Result {
        let mask = status.0 & 0xFF | move_complete.0 >> 1 << 8;
        self.send(Resource::Board, Command::SetIrqMask { mask })
    }

    /// Reads the board's temperature.
    pub fn temperature_celsius(&mut self) -> Result<f64> {
        self.ask(Resource::Board, Command::ReadTemperature {})
    }
}

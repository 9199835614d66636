//! The PCI bridge in BAR0, of which only the window onto BAR1 is known.

use serde::{Deserialize, Serialize};
use sim73_protocol::registers::{BRIDGE_WINDOW, WINDOW_ENABLE};

use crate::Board;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Bridge {
    window: u32,
}

impl Bridge {
    /// As an earlier driver left it, so that a test of the registers need not open it.
    pub fn open() -> Self {
        Self { window: Board::BAR1_ADDRESS | WINDOW_ENABLE }
    }

    pub fn is_open(&self) -> bool {
        self.window == Self::open().window
    }
}

impl Board {
    /// The bus address of BAR1. The board answers only while the bridge's window is open on it.
    pub const BAR1_ADDRESS: u32 = 0xFF8F_E000;

    /// Reads a 32-bit register of BAR0.
    pub fn read_bridge(&self, offset: u32) -> u32 {
        if offset == BRIDGE_WINDOW { self.bridge.window } else { 0 }
    }

    /// Writes a 32-bit register of BAR0.
    pub fn write_bridge(&mut self, offset: u32, value: u32) {
        if offset == BRIDGE_WINDOW {
            self.bridge.window = value;
        }
    }
}

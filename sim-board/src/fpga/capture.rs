//! The latch that takes an encoder's count when a trigger comes.

use serde::{Deserialize, Serialize};
use sim73_protocol::CaptureMode;

use super::encoder::Sweep;
use crate::Line;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Capture {
    pub mode: CaptureMode,
    pub buffered: bool,
    /// The RTSI line that triggers it in place of its own pin.
    pub rtsi_line: Option<u8>,
    /// From when it has been armed.
    pub armed_ns: Option<f64>,
    /// Whether it has captured since it was last enabled. As a plain input, whether that is active.
    pub occurred: bool,
    pub position: i32,
    /// When it last captured since it was enabled.
    pub captured_ns: Option<f64>,
}

impl Default for Capture {
    fn default() -> Self {
        Self {
            mode: CaptureMode::RisingEdge,
            buffered: false,
            rtsi_line: None,
            armed_ns: None,
            occurred: false,
            position: 0,
            captured_ns: None,
        }
    }
}

impl Capture {
    pub fn is_plain_input(&self) -> bool {
        self.mode >= CaptureMode::Input
    }

    /// Whether a tick leaves it as it is.
    pub fn is_idle(&self) -> bool {
        self.armed_ns.is_none() && !self.is_plain_input()
    }

    /// Looks for the first trigger since it was armed. If there is one, it is no longer armed,
    /// and this gives the time.
    pub fn sample(&mut self, trigger: &Line, sweep: &Sweep) -> Option<f64> {
        // The codes alternate between high and low.
        let active = self.mode.code().is_multiple_of(2);
        if self.is_plain_input() {
            self.occurred = trigger.level == active;
            return None;
        }
        let armed_ns = self.armed_ns?;
        let by_level = self.mode <= CaptureMode::LowLevel;
        let time_ns = if by_level && trigger.level_at(armed_ns) == active {
            armed_ns
        } else {
            trigger.edges_to(active).from(armed_ns).times().next()?
        };
        self.position = sweep.origin.wrapping_add(sweep.travel_at(time_ns)) as i32;
        (self.armed_ns, self.occurred) = (None, true);
        Some(time_ns)
    }
}

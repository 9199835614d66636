//! What the board puts on the RTSI bus.

use serde::{Deserialize, Serialize};
use sim73_protocol::RtsiSource;

use super::Fpga;
use super::breakpoint::SHORT_PULSE_NS;
use crate::{Edges, PinTrace, RTSI_LINES};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Rtsi {
    pub routes: [Option<RtsiSource>; RTSI_LINES],
    /// The software port, with the edges of the latest tick and those that the host has made since.
    software: [PinTrace; 8],
    pending: [PinTrace; 8],
    /// Whether those two may differ.
    stirred: bool,
}

impl Rtsi {
    pub fn sample(&mut self) {
        if self.stirred {
            self.take_pending();
        }
    }

    pub fn is_settled(&self) -> bool {
        !self.stirred
    }

    #[cold]
    fn take_pending(&mut self) {
        self.software = self.pending;
        self.pending = self.pending.map(|line| PinTrace::steady(line.level));
        self.stirred = self.software != self.pending;
    }

    /// The software port, for the host to write.
    pub fn port_mut(&mut self) -> &mut [PinTrace; 8] {
        self.stirred = true;
        &mut self.pending
    }
}

fn pulses(starts: Edges) -> PinTrace {
    PinTrace { level: false, rising: starts, falling: starts.delayed(SHORT_PULSE_NS) }
}

impl Fpga {
    /// What it drives a line with in the latest tick, if it drives it.
    pub fn rtsi_output(&self, line: usize) -> Option<PinTrace> {
        Some(match (*self.rtsi.routes.get(line)?)? {
            RtsiSource::Breakpoint(channel) => pulses(self.breakpoints[channel.index()].firings),
            RtsiSource::PhaseA(channel) => self.encoders[channel.index()].phase(false, self.tick),
            RtsiSource::PhaseB(channel) => self.encoders[channel.index()].phase(true, self.tick),
            RtsiSource::Index(channel) => {
                pulses(self.encoders[channel.index()].index_edges(self.tick))
            }
            // The star trigger shares the last bit of the port.
            _ => self.rtsi.software[line.min(7)],
        })
    }
}

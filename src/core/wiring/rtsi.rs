//! The RTSI cable that all the boards of a rig share.

use sim73_board::{Board, PinTrace, RTSI_LINES};

use super::{Sink, Source, Wire};

#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct RtsiBus {
    /// What each line did in the latest tick.
    pub lines: [PinTrace; RTSI_LINES],
    /// What wires and signals have put on them since.
    outside: [PinTrace; RTSI_LINES],
    /// Whether any of those may be other than low, so that an unused bus costs next to nothing.
    in_use: bool,
}

fn has_edges(line: &PinTrace) -> bool {
    line.rising.count > 0 || line.falling.count > 0
}

/// A line is high while anything drives it high. Of two that change in one tick, the first counts.
fn joined(first: PinTrace, second: PinTrace) -> PinTrace {
    let holds_high = second.level && !has_edges(&second);
    if holds_high || !(first.level || has_edges(&first)) { second } else { first }
}

impl RtsiBus {
    pub fn outside(&mut self, line: usize) -> &mut PinTrace {
        self.in_use = true;
        &mut self.outside[line]
    }

    pub fn is_in_use(&self) -> bool {
        self.in_use
    }

    /// The level of a line, with what has been set since the latest tick.
    pub fn level(&self, line: usize) -> bool {
        let outside = &self.outside[line];
        if has_edges(outside) { outside.level } else { self.lines[line].level }
    }

    /// Joins what everything drives, and shows that to every board. Those of `wires` that go from
    /// one of its lines to another are carried here, so that their edges stay in their own tick.
    pub(super) fn resolve(&mut self, boards: &mut [Board], wires: &[Wire]) {
        if self.in_use || boards.iter().any(Board::drives_rtsi) {
            self.join(boards, wires);
        }
    }

    #[inline(never)]
    fn join(&mut self, boards: &mut [Board], wires: &[Wire]) {
        for (place, (line, outside)) in self.lines.iter_mut().zip(&mut self.outside).enumerate() {
            let outside = std::mem::replace(outside, PinTrace::steady(outside.level));
            *line =
                boards.iter().filter_map(|board| board.rtsi_output(place)).fold(outside, joined);
        }
        let links = wires.iter().filter_map(|wire| match *wire {
            (Source::Rtsi(from), Sink::Rtsi(to)) => Some((from, to)),
            _ => None,
        });
        // A chain of links may be in any order, so each pass takes it one link farther.
        let driven = self.lines;
        for _ in links.clone() {
            for (from, to) in links.clone() {
                self.lines[to] = joined(driven[to], self.lines[from]);
            }
        }
        self.in_use = self.lines.iter().any(|line| line.level || has_edges(line));
        boards
            .iter_mut()
            .filter_map(Board::card_inputs_mut)
            .for_each(|pins| pins.rtsi = self.lines);
    }
}

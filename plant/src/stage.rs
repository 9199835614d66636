//! An XY or XYZ stage, and the wafer that it carries under a laser.

use std::collections::VecDeque;

use serde::Serialize;

use crate::spec::{MachineSpec, SpecError, StageSpec, WaferSpec};
use crate::{Drive, Side};

/// A wafer is this many cells across, one bit each.
const CELLS: usize = u128::BITS as usize;
/// The trace is kept in pieces of this many points.
pub(crate) const PIECE: usize = 64;
const KEPT_PIECES: usize = 128;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Stage {
    pub name: String,
    pub x: usize,
    pub y: usize,
    pub z: Option<usize>,
    pub wafer: Option<Wafer>,
}

impl Stage {
    pub fn new(name: &str, spec: &StageSpec, machine: &MachineSpec<'_>) -> Result<Self, SpecError> {
        Ok(Self {
            name: name.into(),
            x: machine.sliding_drive("x", &spec.x)?,
            y: machine.sliding_drive("y", &spec.y)?,
            z: spec.z.as_ref().map(|z| machine.sliding_drive("z", z)).transpose()?,
            wafer: spec.wafer.as_ref().map(Wafer::new),
        })
    }

    pub fn advance(&mut self, drives: &[Drive]) {
        if let Some(wafer) = &mut self.wafer {
            wafer.follow([self.x, self.y].map(|drive| drives[drive].position(Side::Load)));
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Wafer {
    pub diameter_m: f64,
    pub centre_m: [f64; 2],
    spot_m: f64,
    /// For each row: the cells that are on the wafer, and those of them that have been seen.
    rows: Vec<(u128, u128)>,
    pub covered: f64,
    /// The laser's path from the wafer's middle, and how many earlier pieces have been dropped.
    pub trace: VecDeque<[f64; 2]>,
    pub dropped_pieces: u64,
}

impl Wafer {
    fn new(spec: &WaferSpec) -> Self {
        let radius = 0.5 * CELLS as f64;
        Self {
            diameter_m: spec.diameter.si(),
            centre_m: spec.centre.map(|it| it.si()),
            spot_m: spec.spot.si(),
            rows: (0..CELLS).map(|row| (cells_of_disc(row, [radius; 2], radius), 0)).collect(),
            covered: 0.0,
            trace: VecDeque::with_capacity(PIECE * KEPT_PIECES),
            dropped_pieces: 0,
        }
    }

    fn follow(&mut self, stage_m: [f64; 2]) {
        // The wafer moves, so the laser goes the other way on it.
        let to = [0, 1].map(|axis| self.centre_m[axis] - stage_m[axis]);
        let from = self.trace.back().copied().unwrap_or(to);
        let cell_m = self.diameter_m / CELLS as f64;
        let [across, up] = [0, 1].map(|axis| (to[axis] - from[axis]) / cell_m);
        let cells = (across * across + up * up).sqrt();
        if cells < 1.0 && !self.trace.is_empty() {
            return;
        }
        let steps = (cells as usize + 1).min(2 * CELLS);
        for step in 1..=steps {
            let share = step as f64 / steps as f64;
            let middle = [0, 1].map(|axis| {
                (from[axis] + share * (to[axis] - from[axis])) / cell_m + 0.5 * CELLS as f64
            });
            for (row, (wafer, seen)) in self.rows.iter_mut().enumerate() {
                *seen |= *wafer & cells_of_disc(row, middle, 0.5 * self.spot_m / cell_m);
            }
        }
        let count = |pick: fn(&(u128, u128)) -> u128| {
            f64::from(self.rows.iter().map(|row| pick(row).count_ones()).sum::<u32>())
        };
        self.covered = count(|row| row.1) / count(|row| row.0);
        if self.trace.len() == PIECE * KEPT_PIECES {
            self.trace.drain(..PIECE);
            self.dropped_pieces += 1;
        }
        self.trace.push_back(to);
    }
}

/// The cells of a row whose middles are within a disc. Lengths are in cells.
fn cells_of_disc(row: usize, [x, y]: [f64; 2], radius: f64) -> u128 {
    let above = row as f64 + 0.5 - y;
    if above.abs() > radius {
        return 0;
    }
    let half_chord = (radius * radius - above * above).sqrt();
    let from = |edge: f64| u128::MAX.checked_shl((edge - 0.5).ceil() as u32).unwrap_or(0);
    from(x - half_chord) & !from(x + half_chord)
}

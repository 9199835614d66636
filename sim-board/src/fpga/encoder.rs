//! A quadrature counter with its filter and its index latch, and where it was between samples.

use serde::{Deserialize, Serialize};
use sim73_protocol::Polarity;

use crate::{Edges, EncoderInput, Line};

/// The count rate that filter code 0 passes. Each further code halves it.
const FASTEST_FILTER_HZ: f64 = 25.6e6;
/// What the counter can follow with no filter.
const COUNTER_HZ: f64 = 20e6;
const DEFAULT_FILTER: u8 = 4;
pub(crate) const NO_FILTER: u8 = 11;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Encoder {
    /// The host sees the low 32 bits, which wrap as the card's do.
    pub count: i64,
    /// The count at the first index mark since this was cleared.
    pub index: Option<i64>,
    /// Whether it is enabled as a free encoder. An enabled axis enables its own besides.
    pub enabled: bool,
    pub filter: u8,
    /// Of the index, phase A and phase B.
    pub polarities: [Polarity; 3],
    /// What the pins showed at the latest sample, and the one before.
    input: EncoderInput,
    earlier_path: f64,
    /// How the count moved between those two samples.
    pub sweep: Sweep,
}

/// A count that moves steadily through a tick.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sweep {
    /// The whole count at the start.
    pub origin: i64,
    /// The unrounded counts from `origin`, at the start and at the end.
    from: f64,
    to: f64,
    from_ns: f64,
    pub to_ns: f64,
}

/// A shaft starts in the middle of a count.
fn whole(path: f64) -> i64 {
    // `floor` is a call into the C library on the plainest x86-64, and this is on every tick.
    let toward_zero = (path + 0.5) as i64;
    toward_zero.saturating_sub((toward_zero as f64 > path + 0.5).into())
}

impl Sweep {
    /// The whole counts gone from `origin` by `time_ns`.
    pub fn travel_at(&self, time_ns: f64) -> i64 {
        let share = ((time_ns - self.from_ns) / (self.to_ns - self.from_ns)).clamp(0.0, 1.0);
        if share < 1.0 { whole(self.from + (self.to - self.from) * share) } else { self.travel() }
    }

    pub fn travel(&self) -> i64 {
        whole(self.to)
    }

    /// When the counter enters `count` of the counts `first`, `first + every` and so on from `origin`.
    pub fn entries(&self, first: i64, every: i64, count: u32) -> Edges {
        let ns_per_count = (self.to_ns - self.from_ns) / (self.to - self.from);
        let edge = first as f64 - 0.5f64.copysign(ns_per_count);
        Edges {
            first_ns: self.from_ns + (edge - self.from) * ns_per_count,
            spacing_ns: every as f64 * ns_per_count,
            count,
        }
    }

    /// What is left of it from `time_ns` on.
    pub fn since(&self, time_ns: f64) -> Self {
        if time_ns <= self.from_ns {
            return *self;
        }
        let share = ((time_ns - self.from_ns) / (self.to_ns - self.from_ns)).min(1.0);
        let (from, gone) = (self.from + (self.to - self.from) * share, self.travel_at(time_ns));
        let origin = self.origin.wrapping_add(gone);
        Self {
            origin,
            from: from - gone as f64,
            to: self.to - gone as f64,
            from_ns: time_ns,
            to_ns: self.to_ns,
        }
    }
}

impl Encoder {
    pub fn new(input: EncoderInput) -> Self {
        Self {
            count: 0,
            index: None,
            enabled: false,
            filter: DEFAULT_FILTER,
            polarities: [Polarity::ActiveHigh; 3],
            input,
            earlier_path: input.path,
            sweep: Sweep::default(),
        }
    }

    pub fn sample(&mut self, input: EncoderInput, from_ns: u64, to_ns: u64) {
        self.earlier_path = std::mem::replace(&mut self.input, input).path;
        let [index_polarity, a, b] = self.polarities;
        // Inverting one phase swaps which of the two leads.
        let sign = if a == b { 1.0 } else { -1.0 };
        let base = whole(sign * self.earlier_path) as f64;
        let rate_hz = if self.filter < NO_FILTER {
            FASTEST_FILTER_HZ / f64::from(1u16 << self.filter)
        } else {
            COUNTER_HZ
        };
        let most = rate_hz * (to_ns - from_ns) as f64 * 1e-9 + 1.0;
        let along = |path: f64| (sign * path - base).max(-most).min(most);
        let (from_ns, to_ns) = (from_ns as f64, to_ns as f64);
        self.sweep = Sweep {
            origin: self.count,
            from: along(self.earlier_path),
            to: along(input.path),
            from_ns,
            to_ns,
        };

        // Read with the wrong polarity, the index seems to be everywhere but at its mark.
        let misread = input.index_polarity.is_some_and(|polarity| polarity != index_polarity);
        let index_at = if misread { Some(self.earlier_path) } else { input.index_at };
        self.index =
            self.index.or(index_at.map(|path| self.count.wrapping_add(whole(along(path)))));
        self.count = self.count.wrapping_add(self.sweep.travel());
    }

    /// Phase A or B as it comes in. A leads when the count rises, and both are low on every fourth count.
    pub fn phase(&self, b: bool) -> Line {
        let cycles = |path: f64| (path - if b { 1.5 } else { 0.5 }) / 4.0;
        let times = (self.sweep.from_ns, self.sweep.to_ns);
        Line::square_wave((cycles(self.earlier_path), cycles(self.input.path)), 0.5, times)
    }

    /// When the index mark was met in this tick.
    pub fn index_edges(&self) -> Edges {
        let travel = self.input.path - self.earlier_path;
        self.input.index_at.map_or(Edges::default(), |mark| {
            let share =
                ((mark - 0.5f64.copysign(travel) - self.earlier_path) / travel).clamp(0.0, 1.0);
            Edges::at(self.sweep.from_ns + share * (self.sweep.to_ns - self.sweep.from_ns))
        })
    }
}

//! A quadrature counter with its filter and its index latch, and where it was between samples.

use serde::{Deserialize, Serialize};
use sim73_protocol::Polarity;

use super::Tick;
use crate::{Edges, EncoderInput, PinTrace};

/// The least time between counts that each filter code passes, from 25.6 MHz down. The last is for
/// no filter, where the counter itself follows 20 MHz.
const NS_PER_COUNT: [f64; NO_FILTER as usize + 1] =
    [39.0625, 78.125, 156.25, 312.5, 625.0, 1_250.0, 2_500.0, 5e3, 10e3, 20e3, 40e3, 50.0];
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
    polarities: [Polarity; 3],
    /// -1 if just one phase is inverted, which swaps which of the two leads.
    sign: f64,
    /// What the pins showed at the latest sample, and the one before.
    input: EncoderInput,
    earlier_path: f64,
    /// The whole counts of the latest path, as the phases' polarities have it.
    reading: f64,
    /// The count at the earlier sample.
    earlier_count: i64,
}

/// A count that moves steadily through a tick.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweep {
    /// The whole count at the start.
    pub origin: i64,
    /// The unrounded counts from `origin`, at the start and at the end.
    from: f64,
    to: f64,
    from_ns: f64,
    pub to_ns: f64,
}

/// A sum this large has no room for a fraction. `round` is a call on the plainest x86-64.
const LARGE: f64 = (3u64 << 51) as f64;

/// A shaft starts in the middle of a count.
fn nearest(path: f64) -> f64 {
    let even = path + LARGE - LARGE;
    if path - even == 0.5 {
        std::hint::cold_path();
        return even + 1.0;
    }
    even
}

/// The same as a cast, for a whole number below 2⁵¹, but with no checks of its range.
fn small_whole(counts: f64) -> i64 {
    (counts + LARGE).to_bits().wrapping_sub(LARGE.to_bits()) as i64
}

fn whole(path: f64) -> i64 {
    nearest(path) as i64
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
            sign: 1.0,
            input,
            earlier_path: input.path,
            reading: nearest(input.path),
            earlier_count: 0,
        }
    }

    pub fn polarities(&self) -> [Polarity; 3] {
        self.polarities
    }

    pub fn set_polarities(&mut self, polarities @ [_, a, b]: [Polarity; 3]) {
        (self.polarities, self.sign) = (polarities, if a == b { 1.0 } else { -1.0 });
        self.reading = nearest(self.sign * self.input.path);
    }

    #[inline(always)]
    pub fn sample(&mut self, input: &EncoderInput, tick_ns: f64) {
        self.earlier_path = std::mem::replace(&mut self.input, *input).path;
        let has_index = input.index_at.is_some() || input.index_polarity.is_some();
        if has_index && self.index.is_none() {
            self.latch_index(tick_ns);
        }
        self.count_travel(tick_ns);
    }

    /// Whether only a mark would make it latch the index.
    pub fn latches_only_marks(&self) -> bool {
        self.index.is_some() || !self.misreads_index()
    }

    /// The same as [`Self::sample`], if it meets no mark and [`Self::latches_only_marks`].
    #[inline(always)]
    pub fn sample_between_marks(&mut self, path: f64, tick_ns: f64) {
        self.earlier_path = std::mem::replace(&mut self.input.path, path);
        self.input.index_at = None;
        self.count_travel(tick_ns);
    }

    #[inline(always)]
    fn count_travel(&mut self, tick_ns: f64) {
        let path = self.input.path;
        self.earlier_count = self.count;
        let before = std::mem::replace(&mut self.reading, nearest(self.sign * path));
        let travel = self.reading - before;
        let counts = if travel.abs() * self.ns_per_count() <= tick_ns {
            small_whole(travel)
        } else {
            std::hint::cold_path();
            whole(self.along(path, tick_ns))
        };
        self.count = self.count.wrapping_add(counts);
    }

    #[inline(never)]
    fn latch_index(&mut self, tick_ns: f64) {
        let path =
            if self.misreads_index() { Some(self.earlier_path) } else { self.input.index_at };
        self.index = path.map(|path| self.count.wrapping_add(whole(self.along(path, tick_ns))));
    }

    /// Read with the wrong polarity, the index seems to be everywhere but at its mark.
    fn misreads_index(&self) -> bool {
        self.input.index_polarity.is_some_and(|it| it != self.polarities[0])
    }

    /// The latched index, if it comes with phases A and B in these states, after their polarity.
    pub fn index_with(&self, wanted: [bool; 2]) -> Option<i64> {
        let [a_level, b_level] = self.input.index_phases.unwrap_or_default();
        let [_, a, b] = self.polarities;
        self.index
            .filter(|_| self.misreads_index() || [a.apply(a_level), b.apply(b_level)] == wanted)
    }

    fn ns_per_count(&self) -> f64 {
        NS_PER_COUNT[usize::from(self.filter.min(NO_FILTER))]
    }

    /// The unrounded counts from the start of the latest tick to `path`, as far as the filter passes.
    #[inline(never)]
    fn along(&self, path: f64, tick_ns: f64) -> f64 {
        let most = tick_ns / self.ns_per_count() + 1.0;
        (self.sign * path - nearest(self.sign * self.earlier_path)).max(-most).min(most)
    }

    /// How the count moved in the latest tick.
    pub fn sweep(&self, Tick { from_ns, to_ns }: Tick) -> Sweep {
        let [from, to] =
            [self.earlier_path, self.input.path].map(|it| self.along(it, (to_ns - from_ns) as f64));
        Sweep { origin: self.earlier_count, from, to, from_ns: from_ns as f64, to_ns: to_ns as f64 }
    }

    /// Phase A or B as it comes in. A leads when the count rises, and both are low on every fourth count.
    pub fn phase(&self, b: bool, Tick { from_ns, to_ns }: Tick) -> PinTrace {
        let cycles = |path: f64| (path - if b { 1.5 } else { 0.5 }) / 4.0;
        let times = (from_ns as f64, to_ns as f64);
        PinTrace::square_wave((cycles(self.earlier_path), cycles(self.input.path)), 0.5, times)
    }

    /// When the index mark was met in this tick.
    pub fn index_edges(&self, Tick { from_ns, to_ns }: Tick) -> Edges {
        let travel = self.input.path - self.earlier_path;
        self.input.index_at.map_or(Edges::default(), |mark| {
            let share =
                ((mark - 0.5f64.copysign(travel) - self.earlier_path) / travel).clamp(0.0, 1.0);
            Edges::at(from_ns as f64 + share * (to_ns - from_ns) as f64)
        })
    }
}

//! The least and the most of every signal in each fiftieth of a second of a block.

use sim73::recording::{Frame, Header, Segment};

const BIN_NS: u64 = 20_000_000;

/// What a zoomed-out scope draws of a block.
#[derive(Clone, Debug)]
pub struct Outline {
    span_ns: [u64; 2],
    /// Of each signal that is not 0 throughout. One that does not change has one bin.
    bins: Vec<(usize, Box<[[f32; 2]]>)>,
}

/// Each time at which a signal is known, and its value. One that is not sampled holds between frames.
pub(super) fn samples<'a>(
    block: &'a Segment,
    header: &Header,
    signal: usize,
) -> Box<dyn Iterator<Item = (u64, f64)> + 'a> {
    if let Some(column) = header.column(signal) {
        let value = move |tick| block.row(tick).get(column).copied().unwrap_or(0.0);
        return Box::new(
            block.times_ns.iter().enumerate().map(move |(tick, &time_ns)| (time_ns, value(tick))),
        );
    }
    let changed = move |frame: &Frame| frame.values.iter().find(|it| it.0 == signal).map(|it| it.1);
    let ends = block
        .frames
        .iter()
        .skip(1)
        .map(|frame| frame.time_ns)
        .chain(block.times_ns.last().copied());
    let held = block.frames.iter().zip(ends).scan(0.0, move |value, (frame, end_ns)| {
        *value = changed(frame).unwrap_or(if frame.whole { 0.0 } else { *value });
        Some([(frame.time_ns, *value), (end_ns, *value)])
    });
    Box::new(held.flatten())
}

impl Outline {
    /// Of a block.
    pub fn of(block: &Segment, header: &Header) -> Self {
        let span_ns = block.span().map_or([0; 2], |span| span.map(|it| it.as_nanos() as u64));
        let count = (span_ns[1].saturating_sub(span_ns[0]) / BIN_NS).min(99) as usize + 1;
        let mut signals: Vec<_> = block
            .frames
            .iter()
            .flat_map(|it| &it.values)
            .map(|it| it.0)
            .chain(header.sampled.clone())
            .collect();
        signals.sort_unstable();
        signals.dedup();
        let outlined = |signal| {
            let mut bins = vec![[f32::MAX, f32::MIN]; count];
            for (time_ns, value) in samples(block, header, signal) {
                let bin = &mut bins
                    [((time_ns.saturating_sub(span_ns[0]) / BIN_NS) as usize).min(count - 1)];
                *bin = [bin[0].min(value as f32), bin[1].max(value as f32)];
            }
            for place in 1..count {
                bins[place] =
                    if bins[place][0] > bins[place][1] { bins[place - 1] } else { bins[place] };
            }
            bins.truncate(if bins.iter().all(|bin| *bin == bins[0]) { 1 } else { count });
            (signal, bins.into())
        };
        Self { span_ns, bins: signals.into_iter().map(outlined).collect() }
    }

    pub(super) fn points(&self, signal: usize) -> impl Iterator<Item = [f64; 2]> {
        let found = self.bins.binary_search_by_key(&signal, |it| it.0);
        let bins = found.map_or(&[[0.0; 2]][..], |place| &self.bins[place].1);
        let [from_s, to_s] = self.span_ns.map(|ns| ns as f64 / 1e9);
        let bin_s = (to_s - from_s) / bins.len() as f64;
        bins.iter().enumerate().flat_map(move |(place, &[least, most])| {
            // A falling curve has its most first, or it would be drawn as a saw.
            let falls = bins
                .get(place + 1)
                .map_or(bins[place.saturating_sub(1)][1] > most, |next| next[0] < least);
            let ends = if falls { [most, least] } else { [least, most] };
            [0, 1].map(|end| [from_s + bin_s * (place + end) as f64, ends[end].into()])
        })
    }
}

//! The plots that come from a recording, in the same memory however long the run is.

use std::collections::BTreeMap;

use sim73::recording::{Header, Segment};

use crate::Outcome;
use crate::plot::{Plot, Style};

/// A curve keeps its least and its most in each of this many spans of time.
const SPANS: f64 = 500.0;
const MOST_POINTS: usize = 4_000;
/// A report plots this many axes at most.
const MOST_AXES: usize = 16;

type Point = (f64, f64);

/// Pairs of two signals. When there are too many, every second is dropped.
struct Track {
    /// The columns of x and of y. It takes a point when x, or with `or_y` either, has changed.
    columns: [usize; 2],
    or_y: bool,
    latest: [f64; 2],
    points: Vec<Point>,
    seen: usize,
    stride: usize,
    plot: Plot,
}

pub(super) struct Curves<'a> {
    header: &'a Header,
    span_s: f64,
    /// For each column: the least and the most of each span.
    envelopes: Vec<BTreeMap<u64, [Point; 2]>>,
    tracks: Vec<Track>,
    checked: Vec<usize>,
}

impl<'a> Curves<'a> {
    pub fn new(header: &'a Header, outcome: &Outcome) -> Self {
        let span_s = outcome.time.as_secs_f64().max(1e-3) / SPANS;
        let envelopes = vec![BTreeMap::new(); header.sampled.len()];
        let mut curves =
            Self { header, span_s, envelopes, tracks: Vec::new(), checked: Vec::new() };
        for &signal in &header.sampled {
            let Some((part, name)) = header.signals[signal].name.rsplit_once('.') else { continue };
            let tracks: &[_] = match name {
                "cuts" => {
                    &[("error", "cut", "Cut error"), ("speed_error", "cut", "Blade speed error")]
                }
                "seams" => &[("mean_error", "seam", "Mean error of each seam")],
                "x" => &[("y", "", "Path")],
                _ => &[],
            };
            tracks.iter().for_each(|&track| curves.track(part, name, track));
        }
        // Whatever is checked is worth a plot, unless it has one already.
        for column in
            outcome.verdicts.iter().filter_map(|it| curves.column(&it.signal)).collect::<Vec<_>>()
        {
            let is_tracked = curves.tracks.iter().any(|track| track.columns.contains(&column));
            let is_of_axis = curves.name(column).contains("axis");
            if !(is_tracked || is_of_axis || curves.checked.contains(&column)) {
                curves.checked.push(column);
            }
        }
        curves
    }

    fn track(&mut self, part: &str, x: &str, (y, counted, title): (&str, &str, &str)) {
        let [Some(x), Some(y)] = [x, y].map(|name| self.column(&format!("{part}.{name}"))) else {
            return;
        };
        let (or_y, title) = (counted.is_empty(), format!("{title} of {part}"));
        let plot = match or_y {
            true => Plot::new(title, [self.shown(x).0, self.shown(y).0], Style::Map),
            false => Plot::new(title, [counted, self.shown(y).0], Style::Dots),
        };
        let (columns, points) = ([x, y], Vec::new());
        self.tracks.push(Track {
            columns,
            or_y,
            latest: [0.0; 2],
            points,
            seen: 0,
            stride: 1,
            plot,
        });
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.header.column(self.header.signal(name)?)
    }

    fn name(&self, column: usize) -> &str {
        &self.header.signals[self.header.sampled[column]].name
    }

    /// The unit that a column is drawn in, and how much of its own unit that is.
    fn shown(&self, column: usize) -> (&'a str, f64) {
        self.header.signals[self.header.sampled[column]].shown()
    }

    pub fn add(&mut self, segment: &Segment) {
        let span_of = |time_ns: &u64| (*time_ns as f64 / 1e9 / self.span_s) as u64;
        let mut first = 0;
        for times_ns in segment.times_ns.chunk_by(|a, b| span_of(a) == span_of(b)) {
            for (column, envelope) in self.envelopes.iter_mut().enumerate() {
                let point = |(tick, time_ns): (usize, &u64)| {
                    (*time_ns as f64 / 1e9, segment.row(tick)[column])
                };
                let ends = envelope
                    .entry(span_of(&times_ns[0]))
                    .or_insert([point((first, &times_ns[0])); 2]);
                for point in (first..).zip(times_ns).map(point) {
                    ends[0] = if point.1 < ends[0].1 { point } else { ends[0] };
                    ends[1] = if point.1 >= ends[1].1 { point } else { ends[1] };
                }
            }
            first += times_ns.len();
        }
        for track in &mut self.tracks {
            (0..segment.times_ns.len()).for_each(|tick| track.add(segment.row(tick)));
        }
    }

    fn curve(&self, column: usize) -> impl Iterator<Item = Point> {
        let size = self.shown(column).1;
        let in_order = |&[a, b]: &[Point; 2]| if a.0 <= b.0 { [a, b] } else { [b, a] };
        self.envelopes[column]
            .values()
            .flat_map(in_order)
            .map(move |(time, value)| (time, value / size))
    }

    fn against_time(&self, title: &str, columns: &[usize]) -> Plot {
        let plot = Plot::new(title, ["s", self.shown(columns[0]).0], Style::Lines);
        columns.iter().fold(plot, |plot, &column| plot.with(self.name(column), self.curve(column)))
    }

    pub fn process_plots(&self) -> impl Iterator<Item = Plot> {
        let tracks = self.tracks.iter().map(|track| {
            let [x, y] = track.columns.map(|column| self.shown(column).1);
            let last = (track.seen > 0).then_some((track.latest[0], track.latest[1]));
            track
                .plot
                .clone()
                .with("", track.points.iter().copied().chain(last).map(|it| (it.0 / x, it.1 / y)))
        });
        tracks.chain(
            self.checked.iter().map(|&column| self.against_time(self.name(column), &[column])),
        )
    }

    /// A heading and the plots for each axis that did anything, or for the first if none did.
    pub fn axis_plots(&self) -> Vec<(String, Vec<Plot>)> {
        let mut sections: Vec<_> = (self.header.axes.iter().filter(|axis| axis.drive.is_some()))
            .map(|axis| {
                let columns = |names: &[&str]| -> Vec<_> {
                    names
                        .iter()
                        .filter_map(|name| self.column(&format!("{}.{name}", axis.name)))
                        .collect()
                };
                let plots = [
                    ("Command and position", columns(&["command", "position"])),
                    ("Following error", columns(&["following_error"])),
                    ("DAC", columns(&["dac"])),
                ];
                let plots = plots.iter().filter(|plot| !plot.1.is_empty());
                let plots: Vec<_> =
                    plots.map(|(title, columns)| self.against_time(title, columns)).collect();
                let drive = axis.drive.as_deref().unwrap_or_default();
                (format!("Axis {} of board {}: {drive}", axis.number, axis.board), plots)
            })
            .collect();
        let moves = |plots: &[Plot]| {
            plots.iter().flat_map(|it| &it.series).any(|it| it.1.iter().any(|it| it.1 != 0.0))
        };
        if sections.iter().any(|section| moves(&section.1)) {
            sections.retain(|section| moves(&section.1));
            sections.truncate(MOST_AXES);
        } else {
            sections.truncate(1);
        }
        sections
    }
}

impl Track {
    fn add(&mut self, row: &[f64]) {
        let now = self.columns.map(|column| row[column]);
        let before = std::mem::replace(&mut self.latest, now);
        // A count's point is what the other signal was just before the next count.
        let changed = if self.or_y { before != now } else { before[0] != now[0] };
        if changed && (self.or_y || before[0] > 0.0) && self.seen.is_multiple_of(self.stride) {
            self.points.push((before[0], before[1]));
        }
        self.seen += usize::from(changed);
        if self.points.len() == MOST_POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
    }
}

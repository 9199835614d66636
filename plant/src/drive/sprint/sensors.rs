//! The sensors on two bodies, while each is clear of its switches and index marks.

use super::lanes::{Lanes, Mask, Spans, Two};
use crate::drive::Member;

pub(super) struct CalmSensors {
    clear_of_switches: Spans,
    /// In counts.
    clear_of_marks: Spans,
    counts_per_unit: Lanes,
    start_counts: Lanes,
    sign: Lanes,
    origin: Lanes,
}

impl CalmSensors {
    pub fn new(members: &Two<'_, Member>) -> Self {
        let encoders = members.parts(|it| it.sensors.encoder.as_ref());
        Self {
            clear_of_switches: Spans {
                from: members.numbers(f64::NEG_INFINITY, |it| it.sensors.calm.from),
                to: members.numbers(f64::INFINITY, |it| it.sensors.calm.to),
            },
            clear_of_marks: Spans {
                from: encoders.numbers(f64::NEG_INFINITY, |it| it.calm.from),
                to: encoders.numbers(f64::INFINITY, |it| it.calm.to),
            },
            counts_per_unit: encoders.numbers(0.0, |it| it.counts_per_unit),
            start_counts: encoders.numbers(0.0, |it| it.start_counts),
            sign: encoders.numbers(0.0, |it| it.sign),
            origin: encoders.numbers(0.0, |it| it.origin),
        }
    }

    /// The encoders' paths, as `Sensors::follow` has them.
    #[inline(always)]
    pub fn paths(&self, position: Lanes, usual: &mut Mask) -> Lanes {
        let counts = position * self.counts_per_unit + self.start_counts;
        *usual &= self.clear_of_switches.hold(position) & self.clear_of_marks.hold(counts);
        self.origin + self.sign * counts
    }
}

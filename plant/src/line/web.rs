//! A web with marks, and the labels that have been cut from it.
//!
//! Whatever is printed on it is kept at the place where it would have been at time 0. Adding the
//! feed's travel gives where it is.

use std::collections::VecDeque;

use serde::Serialize;

use super::{Feed, Target, nearest};
use crate::Drive;
use crate::random::Draws;
use crate::spec::{MachineSpec, SpecError, WebSpec};

/// More marks than the longest web holds, so that no step is endless.
const MOST_MARKS_IN_A_STEP: u32 = 4_000;
const MOST_LABELS: usize = 1_000;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Mark {
    /// From 1.
    pub number: u64,
    /// Its front edge.
    pub place_m: f64,
    pub printed: bool,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Label {
    pub number: u64,
    pub back_m: f64,
    pub front_m: f64,
    /// The error of the cut that freed it, as a share of the knife's tolerance.
    pub grade: f64,
    /// The feed's travel at that cut.
    pub cut_at_m: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Web {
    pub feed: Feed,
    label_m: f64,
    variation: f64,
    pub stretch: f64,
    pub mark_m: f64,
    /// Whether marks that come in now are left blank.
    pub marks_missing: bool,
    /// The oldest first. The last has yet to come in.
    pub marks: VecDeque<Mark>,
    /// Its front end.
    pub end_m: f64,
    pub labels: VecDeque<Label>,
    cuts: u64,
    draws: Draws,
}

impl Web {
    pub fn new(name: &str, spec: &WebSpec, machine: &MachineSpec<'_>) -> Result<Self, SpecError> {
        spec.check()?;
        let mut web = Self {
            feed: Feed::new(name, spec.length.si(), &spec.feed, machine)?,
            label_m: spec.label.si(),
            variation: spec.variation.si(),
            stretch: spec.stretch.si(),
            mark_m: spec.mark.si(),
            marks_missing: false,
            marks: [Mark { number: 1, place_m: spec.first_mark.si(), printed: true }].into(),
            end_m: spec.first_mark.si() + spec.leader.si(),
            labels: VecDeque::new(),
            cuts: 0,
            draws: Draws::new(machine.seed, name),
        };
        web.unwind();
        Ok(web)
    }

    pub fn advance(&mut self, step_s: f64, drives: &[Drive]) {
        self.feed.advance(step_s, drives);
        self.unwind();
        let gone_m = self.feed.length_m - self.feed.travel_m;
        while self.labels.pop_front_if(|label| label.back_m > gone_m).is_some() {}
    }

    /// Fixes the length of each label as the mark at its front comes in.
    fn unwind(&mut self) {
        let gone_m = self.feed.length_m + self.label_m - self.feed.travel_m;
        for _ in 0..MOST_MARKS_IN_A_STEP {
            let Some(mark) = self.marks.back_mut() else { return };
            if mark.place_m + self.feed.travel_m < 0.0 {
                return;
            }
            mark.printed = !self.marks_missing;
            let strain = self.stretch + self.variation * self.draws.signed(mark.number);
            let place_m = mark.place_m - self.label_m * (1.0 + strain);
            let next = Mark { number: mark.number + 1, place_m, printed: true };
            self.marks.push_back(next);
            self.marks
                .pop_front_if(|oldest| oldest.place_m > gone_m && oldest.number < next.number);
        }
    }

    pub fn nearest_target(&self, at_m: f64) -> Option<Target> {
        let middle_m = |mark: &&Mark| mark.place_m + self.feed.travel_m - 0.5 * self.mark_m;
        let mark = nearest(self.marks.iter().filter(|mark| mark.printed), at_m, middle_m)?;
        Some(Target {
            middle_m: middle_m(&mark),
            half_length_m: 0.5 * self.mark_m,
            speed_m_per_s: self.feed.speed,
        })
    }

    /// Cuts at `place_m`, if the web reaches past it. Gives how far ahead of its mark the cut is.
    pub fn cut(&mut self, place_m: f64, tolerance_m: f64) -> Option<f64> {
        // A blade that trembles in its own cut makes no other.
        if self.end_m - place_m < 0.5 * self.mark_m {
            return None;
        }
        let error_m = place_m - nearest(self.marks.iter(), place_m, |it| it.place_m)?.place_m;
        self.cuts += 1;
        if self.labels.len() == MOST_LABELS {
            self.labels.pop_front();
        }
        self.labels.push_back(Label {
            number: self.cuts,
            back_m: place_m,
            front_m: std::mem::replace(&mut self.end_m, place_m),
            grade: error_m.abs() / tolerance_m,
            cut_at_m: self.feed.travel_m,
        });
        Some(error_m)
    }
}

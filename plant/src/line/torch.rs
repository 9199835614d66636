//! A welding torch, and the seams that it lays.

use serde::Serialize;

use super::conveyor::Seam;
use super::{Conveyor, DEFAULT_TOLERANCE_M};
use crate::spec::{MachineSpec, SpecError, TorchSpec};
use crate::{Drive, Event, EventKind, Side};

/// A weld in progress.
#[derive(Clone, Copy, Debug, Default, Serialize)]
struct Weld {
    began_at_m: f64,
    lasted_s: f64,
    /// Of the errors while it was on a part: how many, their sum and the sum of their squares.
    samples: f64,
    sum_m: f64,
    squares: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Torch {
    pub name: String,
    pub conveyor: usize,
    pub drive: usize,
    pub at_m: f64,
    point_m: f64,
    tolerance_m: f64,
    /// Its input.
    pub arc: bool,
    weld: Option<Weld>,
    /// How far it is ahead of the nearest weld point, and how long the arc has burnt. Both are as
    /// of the latest moment when the parts' poses were fresh, and 0 while the arc is off.
    pub error_m: f64,
    pub arc_time_s: f64,
    pub seams: u64,
    /// The mean errors of the first and the latest seam, and the belt's travel during the latest.
    pub first_mean_m: f64,
    pub mean_m: f64,
    pub seam_travel_m: f64,
}

impl Torch {
    pub fn new(
        name: &str,
        spec: &TorchSpec,
        conveyor: usize,
        machine: &MachineSpec<'_>,
    ) -> Result<Self, SpecError> {
        Ok(Self {
            name: name.into(),
            conveyor,
            drive: machine.sliding_drive("drive", &spec.drive)?,
            at_m: spec.at.si(),
            point_m: spec.point.si(),
            tolerance_m: spec.tolerance.map_or(DEFAULT_TOLERANCE_M, |it| it.si()),
            arc: false,
            weld: None,
            error_m: 0.0,
            arc_time_s: 0.0,
            seams: 0,
            first_mean_m: 0.0,
            mean_m: 0.0,
            seam_travel_m: 0.0,
        })
    }

    pub fn advance(
        &mut self,
        step_s: f64,
        drives: &[Drive],
        conveyor: &mut Conveyor,
        events: &mut Vec<Event>,
    ) {
        let belt_m = conveyor.feed.travel_m - conveyor.feed.moved_m;
        if !self.arc {
            return self.finish(belt_m, events);
        }
        let weld = self.weld.get_or_insert(Weld { began_at_m: belt_m, ..Weld::default() });
        weld.lasted_s += step_s;
        if !conveyor.is_fresh() {
            return;
        }
        let tip_m = self.at_m + drives[self.drive].position(Side::Load);
        let half_length_m = 0.5 * conveyor.part_size_m()[0];
        self.arc_time_s = weld.lasted_s;
        let Some(place) = conveyor.nearest_part(tip_m) else {
            self.error_m = conveyor.feed.length_m;
            return;
        };
        let part = &mut conveyor.parts[place];
        let error_m = tip_m - part.translation[0] - self.point_m;
        self.error_m = error_m;
        if (error_m + self.point_m).abs() <= half_length_m {
            weld.samples += 1.0;
            weld.sum_m += error_m;
            weld.squares += error_m * error_m;
            part.seam = Some(Seam {
                point_m: self.point_m,
                least_m: part.seam.map_or(error_m, |seam| seam.least_m.min(error_m)),
                most_m: part.seam.map_or(error_m, |seam| seam.most_m.max(error_m)),
                grade: (weld.squares / weld.samples).sqrt() / self.tolerance_m,
            });
        }
    }

    fn finish(&mut self, belt_m: f64, events: &mut Vec<Event>) {
        (self.error_m, self.arc_time_s) = (0.0, 0.0);
        let Some(weld) = self.weld.take().filter(|weld| weld.samples > 0.0) else { return };
        self.seams += 1;
        self.mean_m = weld.sum_m / weld.samples;
        self.seam_travel_m = belt_m - weld.began_at_m;
        if self.seams == 1 {
            self.first_mean_m = self.mean_m;
        }
        events.push(Event::new(&self.name, EventKind::Welded(self.mean_m)));
    }
}

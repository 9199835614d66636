//! A rotary knife.

use std::f64::consts::TAU;

use serde::Serialize;

use super::{DEFAULT_TOLERANCE_M, Web};
use crate::spec::{KnifeSpec, MachineSpec, SpecError, require};
use crate::{Drive, Event, EventKind, Side};

/// The speed error of a blade that goes through a web at rest.
const MOST_SPEED_ERROR: f64 = 1_000.0;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Knife {
    pub name: String,
    pub web: usize,
    pub drive: usize,
    pub at_m: f64,
    pub circumference_m: f64,
    pub phase_rad: f64,
    contact_m: f64,
    tolerance_m: f64,
    /// The blade's travel, which is a whole number of turns at each cut.
    blade_m: f64,
    /// The blade's and the web's travel when the blade went in, and whether it has cut since.
    entry: Option<(f64, f64, bool)>,
    pub cuts: u64,
    /// How far ahead of its mark the latest cut was.
    pub error_m: f64,
    /// How much faster than the web the blade then went, as a share of the web's speed.
    pub speed_error: f64,
}

impl Knife {
    pub fn new(
        name: &str,
        spec: &KnifeSpec,
        web: usize,
        machine: &MachineSpec<'_>,
    ) -> Result<Self, SpecError> {
        let circumference_m = spec.circumference.si();
        let brief = spec.contact.si() < 0.5 * circumference_m;
        require(brief, "contact", "it must be less than half of the circumference")?;
        Ok(Self {
            name: name.into(),
            web,
            drive: machine.turning_drive("drive", &spec.drive)?,
            at_m: spec.at.si(),
            circumference_m,
            phase_rad: spec.phase.si(),
            contact_m: spec.contact.si(),
            tolerance_m: spec.tolerance.map_or(DEFAULT_TOLERANCE_M, |it| it.si()),
            blade_m: -spec.phase.si() / TAU * circumference_m,
            entry: None,
            cuts: 0,
            error_m: 0.0,
            speed_error: 0.0,
        })
    }

    pub fn advance(&mut self, drives: &[Drive], web: &mut Web, events: &mut Vec<Event>) {
        let turns = (drives[self.drive].position(Side::Load) - self.phase_rad) / TAU;
        let to_m = turns * self.circumference_m;
        let from_m = std::mem::replace(&mut self.blade_m, to_m);
        let cut_m = turns.round() * self.circumference_m;
        let (travel_m, moved_m) = (web.feed.travel_m, web.feed.moved_m);
        // The web's travel when the blade passed a point, if it did in this step.
        let web_at = |point_m: f64| {
            ((from_m < point_m) != (to_m < point_m))
                .then(|| travel_m - moved_m * (to_m - point_m) / (to_m - from_m))
        };
        let half_m = (0.5 * self.contact_m).copysign(to_m - from_m);
        if let Some(web_m) = web_at(cut_m - half_m) {
            self.entry = Some((cut_m - half_m, web_m, false));
        }
        if let Some(web_m) = web_at(cut_m)
            && let Some(error_m) = web.cut(self.at_m - web_m, self.tolerance_m)
        {
            (self.cuts, self.error_m) = (self.cuts + 1, error_m);
            self.entry.iter_mut().for_each(|entry| entry.2 = true);
            events.push(Event::new(&self.name, EventKind::Cut(error_m)));
        }
        if let Some(web_m) = web_at(cut_m + half_m)
            && let Some((blade_in_m, web_in_m, true)) = self.entry.take()
        {
            let error = (cut_m + half_m - blade_in_m) / (web_m - web_in_m) - 1.0;
            self.speed_error =
                if error.abs() < MOST_SPEED_ERROR { error } else { MOST_SPEED_ERROR };
        }
    }
}

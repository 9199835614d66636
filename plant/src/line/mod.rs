//! Production lines: belts and webs, the sensors on them and the tools above them.

mod contacts;
mod conveyor;
mod feed;
mod knife;
mod sensors;
mod torch;
mod web;

pub(crate) use conveyor::{Conveyor, Part};
pub(crate) use feed::Feed;
pub(crate) use knife::Knife;
pub(crate) use sensors::{Eye, Wheel};
use serde::Serialize;
pub(crate) use torch::Torch;
pub(crate) use web::Web;

use crate::spec::{MachineSpec, SpecError, require};
use crate::{Drive, Event, Physics};

/// The error that is drawn red, unless the machine file says.
const DEFAULT_TOLERANCE_M: f64 = 1e-3;

/// A conveyor or a web, by its place among its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum Carrier {
    Conveyor(usize),
    Web(usize),
}

/// A part or a mark, as a photo-eye meets it.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub middle_m: f64,
    pub half_length_m: f64,
    pub speed_m_per_s: f64,
}

/// All the lines of a machine.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Lines {
    pub conveyors: Vec<Conveyor>,
    pub webs: Vec<Web>,
    pub wheels: Vec<Wheel>,
    pub eyes: Vec<Eye>,
    pub knives: Vec<Knife>,
    pub torches: Vec<Torch>,
}

impl Lines {
    pub fn new(spec: &MachineSpec<'_>, physics: Physics) -> Result<Self, SpecError> {
        use crate::spec::build_each as each;
        let mut lines = Self {
            conveyors: each("conveyor", spec.conveyors, |name, conveyor| {
                let cause = "its parts need contacts, which only `rapier` physics has";
                require(physics == Physics::Rapier, "", cause)?;
                Conveyor::new(name, conveyor, spec)
            })?,
            webs: each("web", spec.webs, |name, web| Web::new(name, web, spec))?,
            ..Self::default()
        };
        lines.wheels = each("wheel", spec.wheels, |name, wheel| {
            Ok(Wheel::new(name, wheel, lines.place(&wheel.on, wheel.at.si())?))
        })?;
        lines.eyes = each("eye", spec.eyes, |name, eye| {
            let mut eye = Eye::new(name, eye, lines.place(&eye.on, eye.at.si())?);
            eye.settle(lines.nearest(eye.on, eye.at_m));
            Ok(eye)
        })?;
        lines.knives =
            each("knife", spec.knives, |name, it| match lines.place(&it.on, it.at.si())? {
                Carrier::Web(web) => Knife::new(name, it, web, spec),
                Carrier::Conveyor(_) => Err(SpecError::new("on", "a knife cuts a web")),
            })?;
        lines.torches =
            each("torch", spec.torches, |name, it| match lines.place(&it.on, it.at.si())? {
                Carrier::Conveyor(conveyor) => Torch::new(name, it, conveyor, spec),
                Carrier::Web(_) => Err(SpecError::new("on", "a torch works on a conveyor")),
            })?;
        Ok(lines)
    }

    /// The carrier of this name, which must reach as far as `at_m`.
    fn place(&self, name: &str, at_m: f64) -> Result<Carrier, SpecError> {
        let conveyors = (0..self.conveyors.len()).map(Carrier::Conveyor);
        let all = conveyors.chain((0..self.webs.len()).map(Carrier::Web));
        let names = all.clone().map(|carrier| &self.feed(carrier).name);
        let carrier = (all.clone().find(|&carrier| self.feed(carrier).name == name))
            .ok_or_else(|| SpecError::unknown("on", "conveyor or web", name, names))?;
        let cause = format!("this is beyond the end of `{name}`");
        require(at_m <= self.feed(carrier).length_m, "at", &cause).map(|()| carrier)
    }

    pub fn feed(&self, carrier: Carrier) -> &Feed {
        match carrier {
            Carrier::Conveyor(index) => &self.conveyors[index].feed,
            Carrier::Web(index) => &self.webs[index].feed,
        }
    }

    fn nearest(&self, carrier: Carrier, at_m: f64) -> Option<Target> {
        match carrier {
            Carrier::Conveyor(index) => self.conveyors[index].nearest_target(at_m),
            Carrier::Web(index) => self.webs[index].nearest_target(at_m),
        }
    }

    /// The travel for one count of the first wheel on `carrier`.
    pub fn metres_per_count(&self, carrier: Carrier) -> Option<f64> {
        self.wheels.iter().find(|wheel| wheel.on == carrier).map(Wheel::metres_per_count)
    }

    /// Whether there is no belt or web, and so nothing that could be on one.
    pub fn is_empty(&self) -> bool {
        self.conveyors.is_empty() && self.webs.is_empty()
    }

    /// Follows the drives through a step. Gives the name of a line that is no longer finite.
    #[inline(never)]
    pub fn advance(
        &mut self,
        step_s: f64,
        drives: &[Drive],
        events: &mut Vec<Event>,
    ) -> Result<(), &str> {
        for conveyor in &mut self.conveyors {
            conveyor.advance(step_s, drives, events);
        }
        self.webs.iter_mut().for_each(|web| web.advance(step_s, drives));
        for index in 0..self.wheels.len() {
            let moved_m = self.feed(self.wheels[index].on).moved_m;
            self.wheels[index].roll(moved_m);
        }
        for index in 0..self.eyes.len() {
            let target = self.nearest(self.eyes[index].on, self.eyes[index].at_m);
            self.eyes[index].look(target, step_s);
        }
        for knife in &mut self.knives {
            knife.advance(drives, &mut self.webs[knife.web], events);
        }
        for torch in &mut self.torches {
            torch.advance(step_s, drives, &mut self.conveyors[torch.conveyor], events);
        }
        let belts = self.conveyors.iter().filter(|it| !it.is_finite()).map(|it| &it.feed);
        let webs = self.webs.iter().map(|web| &web.feed).filter(|it| !it.travel_m.is_finite());
        belts.chain(webs).next().map_or(Ok(()), |feed| Err(&feed.name))
    }
}

/// The one of `items` whose `position` is nearest to `at_m`.
fn nearest<T>(
    items: impl Iterator<Item = T>,
    at_m: f64,
    position: impl Fn(&T) -> f64,
) -> Option<T> {
    items.min_by(|a, b| (position(a) - at_m).abs().total_cmp(&(position(b) - at_m).abs()))
}

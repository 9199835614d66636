//! A belt, its feeder and the parts on it.

use rapier3d_f64::prelude::RigidBodyHandle;
use serde::Serialize;

use super::contacts::Contacts;
use super::{Feed, Target, nearest};
use crate::random::Draws;
use crate::spec::{ConveyorSpec, MachineSpec, PartsSpec, SpecError};
use crate::{Drive, Event, EventKind};

/// Contacts cost many times what a drive does, and parts change slowly.
const CONTACT_STEP_S: f64 = 2e-3 - 1e-9;
const DEFAULT_FRICTION: f64 = 0.8;
/// A part has fallen off when its top is this far below the belt.
const FALL_M: f64 = 0.05;

/// Where a torch has been on a part, as errors from the weld point.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Seam {
    /// The weld point, from the part's middle.
    pub point_m: f64,
    pub least_m: f64,
    pub most_m: f64,
    /// Its RMS error as a share of the torch's tolerance.
    pub grade: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Part {
    /// From 1.
    pub number: u64,
    #[serde(skip)]
    body: RigidBodyHandle,
    /// As of the latest step of the contacts.
    pub translation: [f64; 3],
    pub rotation: [f64; 4],
    speed: f64,
    pub seam: Option<Seam>,
}

#[derive(Clone, Serialize)]
pub(crate) struct Conveyor {
    pub feed: Feed,
    pub friction: f64,
    pub gate_m: Option<f64>,
    pub gate_closed: bool,
    /// The oldest first.
    pub parts: Vec<Part>,
    /// How many places of the feeder have gone by, and how many parts have fallen off.
    places: u64,
    pub fallen: u64,
    /// The time and the belt's travel since the contacts were stepped.
    age_s: f64,
    unstepped_m: f64,
    #[serde(skip)]
    feeder: PartsSpec,
    draws: Draws,
    #[serde(skip)]
    contacts: Contacts,
}

impl Conveyor {
    pub fn new(
        name: &str,
        spec: &ConveyorSpec,
        machine: &MachineSpec<'_>,
    ) -> Result<Self, SpecError> {
        spec.check()?;
        let (length_m, gate_m) = (spec.length.si(), spec.gate.map(|gate| gate.si()));
        let size_m = spec.parts.size.map(|edge| edge.si());
        let mut conveyor = Self {
            feed: Feed::new(name, length_m, &spec.feed, machine)?,
            friction: spec.friction.map_or(DEFAULT_FRICTION, |it| it.si()),
            gate_m,
            gate_closed: false,
            parts: Vec::new(),
            places: 0,
            fallen: 0,
            age_s: 0.0,
            unstepped_m: 0.0,
            feeder: spec.parts.clone(),
            draws: Draws::new(machine.seed, name),
            contacts: Contacts::new(length_m, Self::width_for(size_m), gate_m, size_m),
        };
        conveyor.load_parts();
        Ok(conveyor)
    }

    pub fn part_size_m(&self) -> [f64; 3] {
        self.feeder.size.map(|edge| edge.si())
    }

    pub fn width_for(part_m: [f64; 3]) -> f64 {
        1.6 * part_m[1]
    }

    /// Whether the parts' poses are those of this moment.
    pub fn is_fresh(&self) -> bool {
        self.age_s == 0.0
    }

    pub fn is_finite(&self) -> bool {
        self.feed.travel_m.is_finite()
            && (!self.is_fresh() || self.parts.iter().all(|part| part.speed.is_finite()))
    }

    /// Where a part is along the belt now, which may be between steps of the contacts.
    pub fn position_m(&self, part: &Part) -> f64 {
        part.translation[0] + part.speed * self.age_s
    }

    /// How fast the part that slips most is sliding on the belt.
    pub fn sliding_speed(&self) -> f64 {
        let on_belt = self.parts.iter().filter(|part| self.is_on_belt(part));
        on_belt.map(|part| (part.speed - self.feed.speed).abs()).fold(0.0, f64::max)
    }

    fn is_on_belt(&self, part: &Part) -> bool {
        (0.0..self.feed.length_m).contains(&part.translation[0]) && part.translation[2] > 0.0
    }

    /// The place in `parts` of the one on the belt that is nearest to `at_m`.
    pub fn nearest_part(&self, at_m: f64) -> Option<usize> {
        let on_belt = (0..self.parts.len()).filter(|&place| self.is_on_belt(&self.parts[place]));
        nearest(on_belt, at_m, |&place| self.position_m(&self.parts[place]))
    }

    pub fn nearest_target(&self, at_m: f64) -> Option<Target> {
        let part = &self.parts[self.nearest_part(at_m)?];
        Some(Target {
            middle_m: self.position_m(part),
            half_length_m: 0.5 * self.part_size_m()[0],
            speed_m_per_s: part.speed,
        })
    }

    pub fn advance(&mut self, step_s: f64, drives: &[Drive], events: &mut Vec<Event>) {
        self.feed.advance(step_s, drives);
        self.age_s += step_s;
        self.unstepped_m += self.feed.moved_m;
        if self.age_s < CONTACT_STEP_S || !self.unstepped_m.is_finite() {
            return;
        }
        let age_s = std::mem::take(&mut self.age_s);
        let speed = std::mem::take(&mut self.unstepped_m) / age_s;
        self.contacts.step(age_s, speed, self.friction, self.gate_closed);
        let lowest_m = -FALL_M - self.part_size_m().into_iter().fold(0.0, f64::max);
        self.parts.retain_mut(|part| {
            let body = self.contacts.body(part.body);
            part.translation = body.translation().to_array();
            part.rotation = body.rotation().to_array();
            // Rapier silently disables a body whose state is no longer finite.
            part.speed = if body.is_enabled() { body.linvel().x } else { f64::NAN };
            let has_fallen = part.translation[2] < lowest_m;
            if has_fallen {
                self.contacts.remove(part.body);
                self.fallen += 1;
                events.push(Event::new(&self.feed.name, EventKind::PartFell(part.number)));
            }
            !has_fallen
        });
        self.load_parts();
    }

    /// Puts down each part whose place has come onto the belt, unless another is in the way.
    fn load_parts(&mut self) {
        let (size_m, feeder) = (self.part_size_m(), &self.feeder);
        let front_m = feeder.first.si() + self.feed.travel_m;
        // Places that have passed the whole belt within one step are missed.
        let missed = (front_m - self.feed.length_m) / feeder.pitch.si();
        self.places = self.places.max(missed.ceil() as u64);
        for _ in 0..=(self.feed.length_m / feeder.pitch.si()) as u32 {
            let at_m = front_m - self.places as f64 * feeder.pitch.si()
                + feeder.scatter.si() * self.draws.signed(self.places);
            if at_m < 0.5 * size_m[0] || feeder.count.is_some_and(|it| self.places >= it.into()) {
                return;
            }
            self.places = self.places.saturating_add(1);
            if self.parts.iter().all(|part| (part.translation[0] - at_m).abs() >= size_m[0]) {
                let speed = if feeder.dropped { 0.0 } else { self.feed.speed };
                self.parts.push(Part {
                    number: self.fallen + self.parts.len() as u64 + 1,
                    body: self.contacts.add(at_m, speed, size_m, feeder.mass.si()),
                    translation: [at_m, 0.0, 0.5 * size_m[2]],
                    rotation: [0.0, 0.0, 0.0, 1.0],
                    speed,
                    seam: None,
                });
            }
        }
    }
}

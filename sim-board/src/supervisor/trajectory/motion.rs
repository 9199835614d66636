//! The two trajectory generators of an axis, and the blend that waits for one of them.

use serde::{Deserialize, Serialize};
use sim73_protocol::wire::Override;
use sim73_protocol::{Axis, AxisMap};

use super::{Aim, Generator, Limits, Profile, Shape, Source, Spline};
use crate::counts::{Fixed, whole};
use crate::supervisor::Mover;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Blend {
    generator: Generator,
    /// The samples to wait once the earlier move has ended, or `None` to overlap its braking.
    delay_samples: Option<u64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Motion {
    /// Where the moves alone have taken the axis. Gearing comes on top.
    pub position: Fixed,
    /// Their travel in the latest sample.
    pub velocity: Fixed,
    /// The goal of the running or latest move.
    pub target: i32,
    /// The later move, and the earlier one if it is still braking beneath it.
    generators: [Option<Generator>; 2],
    waiting: Option<Blend>,
    /// Whether the two generators overlap because of a blend.
    overlapping: bool,
}

impl Motion {
    #[inline(always)]
    pub fn step(&mut self) {
        let [Some(later), earlier] = &mut self.generators else {
            self.velocity = Fixed::ZERO;
            return;
        };
        self.velocity = later.step();
        self.position = self.position.wrapping_add(self.velocity);
        if earlier.is_some() || later.is_finished() {
            self.finish_step();
        }
    }

    /// Adds the travel of the earlier move, and drops what has ended.
    #[inline(never)]
    fn finish_step(&mut self) {
        let travel = self.generators[1].as_mut().map_or(Fixed::ZERO, Generator::step);
        self.velocity += travel;
        self.position = self.position.wrapping_add(travel);
        for slot in &mut self.generators {
            slot.take_if(|generator| generator.is_finished());
        }
        if self.generators[0].is_none() {
            self.generators.swap(0, 1);
        }
        self.overlapping &= self.generators[1].is_some();
        if self.is_idle() {
            self.halt();
        }
    }

    pub fn is_idle(&self) -> bool {
        self.generators[0].is_none() && self.waiting.is_none()
    }

    pub fn is_blending(&self) -> bool {
        self.waiting.is_some() || self.overlapping
    }

    pub fn running(&self) -> impl Iterator<Item = &Generator> {
        self.generators.iter().flatten()
    }

    fn all(&self) -> impl Iterator<Item = &Generator> {
        self.running().chain(self.waiting.iter().map(|blend| &blend.generator))
    }

    /// Every axis that shares a running or waiting move with this one.
    pub fn group(&self) -> AxisMap {
        self.all().fold(AxisMap::NONE, |group, generator| group | generator.group)
    }

    /// Where the running and waiting moves will end, if they have a known end.
    pub fn goal(&self) -> Option<Fixed> {
        self.all()
            .try_fold(self.position, |goal, next| Some(goal.wrapping_add(next.source.remaining()?)))
    }

    pub fn spline_mut(&mut self) -> Option<&mut Spline> {
        match &mut self.generators[0].as_mut()?.source {
            Source::Contour(spline) => Some(spline),
            Source::Path { .. } => None,
        }
    }

    /// The spline of a contour, if that is all that moves the axis.
    pub fn contour(&self) -> Option<&Spline> {
        match &self.generators {
            [Some(Generator { source: Source::Contour(spline), .. }), None] => Some(spline),
            _ => None,
        }
    }

    pub fn is_contouring(&self) -> bool {
        self.running().any(|generator| generator.profile().is_none())
    }

    /// Pre-empts whatever runs with a move of `axis` alone, which takes over at its velocity.
    pub fn steer(&mut self, axis: Axis, limits: Limits, aim: Aim) {
        let owner = Mover::Axis(axis);
        let profile = match std::mem::take(&mut self.generators) {
            [
                Some(Generator {
                    source: Source::Path { mut profile, shape: Shape::Single, .. },
                    ..
                }),
                None,
            ] => {
                profile.redirect(limits, aim);
                profile
            }
            _ => Profile::new(limits, self.velocity, aim),
        };
        let source = Source::path(profile, Shape::Single);
        self.start(Generator { owner, group: axis.into(), source }, None);
    }

    /// Pre-empts whatever runs. `beneath` takes the old velocity down to rest.
    pub fn start(&mut self, generator: Generator, beneath: Option<Generator>) {
        self.generators = [Some(generator), beneath];
        (self.waiting, self.overlapping) = (None, false);
        self.note_target();
    }

    pub fn queue(&mut self, generator: Generator, delay_samples: Option<u64>) {
        self.waiting = Some(Blend { generator, delay_samples });
    }

    /// The axes that must all be ready for the waiting move, if one waits.
    pub fn waiting_group(&self) -> Option<AxisMap> {
        self.waiting.as_ref().map(|blend| blend.generator.group)
    }

    /// Tells whether the waiting move could begin in this sample, and counts down its delay.
    pub fn poll_waiting(&mut self) -> bool {
        let Some(blend) = &mut self.waiting else { return false };
        match (&self.generators, &mut blend.delay_samples) {
            ([None, _], None | Some(0)) => true,
            ([None, _], Some(left)) => {
                *left -= 1;
                false
            }
            ([Some(earlier), None], None) => earlier.profile().is_some_and(Profile::is_braking),
            ([Some(_), _], _) => false,
        }
    }

    pub fn begin_waiting(&mut self) {
        if let Some(blend) = self.waiting.take() {
            let earlier = self.generators[0].take();
            self.start(blend.generator, earlier);
            self.overlapping = self.generators[1].is_some();
        }
    }

    fn note_target(&mut self) {
        if let Some(goal) = self.goal() {
            self.target = whole(goal) as i32;
        }
    }

    /// Brakes each running move along its own path. A contour has no such path, and runs on.
    pub fn brake(&mut self) {
        self.waiting = None;
        self.generators
            .iter_mut()
            .flatten()
            .filter_map(Generator::profile_mut)
            .for_each(Profile::brake);
    }

    /// Comes to rest at once, on the count that the set point already rounds to.
    pub fn halt(&mut self) {
        let position = Fixed::wrapping_from_num(whole(self.position));
        *self = Self { position, target: self.target, ..Self::default() };
    }

    pub fn set_scale(&mut self, owner: Mover, scale: Override) {
        let waiting = self.waiting.iter_mut().map(|blend| &mut blend.generator);
        (self.generators.iter_mut().flatten().chain(waiting))
            .filter(|generator| generator.owner == owner)
            .filter_map(Generator::profile_mut)
            .for_each(|profile| profile.set_scale(scale));
    }
}

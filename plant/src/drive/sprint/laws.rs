//! The usual cases of the force laws, for two drives at once.
//!
//! Each does the arithmetic of the law that it names, in the same order, so that the result is the
//! same bit for bit. It clears the lanes of `usual` in which that law would take another way.

use super::lanes::{Lanes, Mask, Spans, Two};
use crate::body::{AT_REST, Body, Step};
use crate::drive::{Member, RUNAWAY_SPEED};
use crate::laws::{Mesh, Servo};

/// A [`Step`] in each lane.
pub(super) struct Steps {
    pub seconds: Lanes,
    half_s: Lanes,
    per_s: Lanes,
}

impl Steps {
    pub fn of(Step { seconds, half_s, per_s }: Step) -> Self {
        Self { seconds: seconds.into(), half_s: half_s.into(), per_s: per_s.into() }
    }
}

/// What changes in a [`Body`].
#[derive(Clone, Copy)]
pub(super) struct Bodies {
    pub position: Lanes,
    velocity: Lanes,
    acceleration: Lanes,
    effort: Lanes,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Midpoints {
    position: Lanes,
    velocity: Lanes,
}

impl Bodies {
    pub fn new(members: &Two<'_, Member>) -> Self {
        Self {
            position: members.numbers(0.0, |it| it.body.position),
            velocity: members.numbers(0.0, |it| it.body.velocity),
            acceleration: members.numbers(0.0, |it| it.body.acceleration),
            effort: Lanes::ZERO,
        }
    }

    pub fn hand_back(&self, lane: usize, body: &mut Body) {
        body.position = self.position.as_array()[lane];
        body.velocity = self.velocity.as_array()[lane];
        body.acceleration = self.acceleration.as_array()[lane];
        body.effort = self.effort.as_array()[lane];
    }

    /// As [`Body::midpoint`].
    #[inline(always)]
    pub fn midpoints(&self, step: &Steps) -> Midpoints {
        let moving = self.velocity.simd_ne(Lanes::ZERO);
        Midpoints {
            position: self.position + step.half_s * self.velocity,
            velocity: (self.velocity + step.half_s * self.acceleration) & moving,
        }
    }
}

/// The bodies' inertia and frames. A lane with no body is stuck for good.
pub(super) struct Frames {
    /// The velocity that one unit of effort adds in a step.
    velocity_per_effort: Lanes,
    viscous: Lanes,
    coulomb: Lanes,
    breakaway: Lanes,
    between_stops: Spans,
}

impl Frames {
    pub fn new(members: &Two<'_, Member>, step: &Steps) -> Self {
        Self {
            velocity_per_effort: step.seconds * members.numbers(0.0, |it| it.body.mobility),
            viscous: members.numbers(0.0, |it| it.frame.viscous),
            coulomb: members.numbers(0.0, |it| it.frame.dry_friction(1.0).abs()),
            breakaway: members.numbers(f64::INFINITY, |it| it.frame.dry_friction(0.0)),
            between_stops: Spans {
                from: members.numbers(0.0, |it| it.frame.reverse_stop),
                to: members.numbers(0.0, |it| it.frame.forward_stop),
            },
        }
    }

    /// As `Frame::net_effort` and then [`Body::finish_step`], for a body that slides on or stays stuck.
    #[inline(always)]
    pub fn step(
        &self,
        from: &Bodies,
        at: Midpoints,
        applied: Lanes,
        step: &Steps,
        usual: &mut Mask,
    ) -> Bodies {
        let at_rest = from.velocity.simd_eq(Lanes::ZERO);
        let stuck = at_rest & applied.abs().simd_le(self.breakaway);
        let friction = self.coulomb.flipsign(from.velocity) + self.viscous * at.velocity;
        // A body that breaks away is not usual, so none that is at rest needs an effort.
        let effort = (applied - friction) & !at_rest;
        let velocity = from.velocity + self.velocity_per_effort * effort;
        let (travel, change) = (step.seconds * velocity, velocity - from.velocity);
        let speed_onward = velocity.flipsign(from.velocity);
        let slides_on = speed_onward.simd_ge(AT_REST)
            & speed_onward.simd_le(RUNAWAY_SPEED)
            & self.between_stops.hold(at.position + travel);
        *usual &= slides_on | stuck;
        Bodies {
            position: from.position + (travel - step.half_s * change),
            velocity,
            acceleration: change * step.per_s,
            effort,
        }
    }
}

/// Amplifiers in current mode, and their windings.
pub(super) struct Servos {
    energised: Mask,
    a_per_v: Lanes,
    pub effort_per_a: Lanes,
    resistance: Lanes,
    limit_a: Lanes,
    supply_v: Lanes,
}

impl Servos {
    pub fn new(servos: &Two<'_, Servo>, energised: Mask) -> Self {
        Self {
            energised,
            a_per_v: servos.numbers(0.0, |it| it.a_per_v),
            effort_per_a: servos.numbers(0.0, |it| it.effort_per_a),
            resistance: servos.numbers(0.0, |it| it.spec().resistance.si()),
            limit_a: servos.numbers(0.0, |it| it.spec().current_limit.si()),
            supply_v: servos.numbers(0.0, |it| it.spec().supply.si()),
        }
    }

    /// The current of [`Servo::torque`], while it meets no limit.
    #[inline(always)]
    pub fn current_a(&self, volts: Lanes, rotor: Midpoints, usual: &mut Mask) -> Lanes {
        let demand_a = (self.a_per_v * volts) & self.energised;
        let needed_v = demand_a * self.resistance + self.effort_per_a * rotor.velocity;
        *usual &= demand_a.abs().simd_le(self.limit_a) & needed_v.abs().simd_le(self.supply_v);
        demand_a
    }
}

/// A lane with no mesh has a play without end.
pub(super) struct Meshes {
    half_play: Lanes,
    stiffness: Lanes,
    damping: Lanes,
}

impl Meshes {
    pub fn new(meshes: &Two<'_, Mesh>) -> Self {
        Self {
            half_play: meshes.numbers(f64::INFINITY, |it| it.half_play),
            stiffness: meshes.numbers(0.0, |it| it.stiffness),
            damping: meshes.numbers(0.0, |it| it.damping),
        }
    }

    /// As [`Mesh::effort`]. It has no branch, since nothing predicts a gear that rattles.
    #[inline(always)]
    pub fn effort(&self, motor: Midpoints, scale: Lanes, load: Midpoints, step: &Steps) -> Lanes {
        let twist = motor.position * scale - load.position;
        let rate = motor.velocity * scale - load.velocity;
        let (depth, closing_speed) = (twist.abs() - self.half_play, rate.flipsign(twist));
        let push = self.stiffness * depth + self.damping * closing_speed;
        let push = push & push.simd_gt(Lanes::ZERO);
        let opening = closing_speed * -step.seconds;
        let share = depth.simd_lt(opening).select(0.5 + 0.5 * depth / opening, Lanes::ONE);
        let with_play = (push * share).flipsign(twist) & twist.abs().simd_gt(self.half_play);
        let without_play = self.stiffness * twist + self.damping * rate;
        self.half_play.simd_eq(Lanes::ZERO).select(without_play, with_play)
    }
}

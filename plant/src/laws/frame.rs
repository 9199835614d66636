//! What the machine's frame and surroundings do to a body: friction, end stops, gravity, springs.

use serde::Serialize;

use super::share_in_contact;
use crate::body::{Body, Midpoint, Step};
use crate::spec::{BodySpec, Kinematics};

pub(crate) const GRAVITY_M_PER_S2: f64 = 9.806_65;

/// The laws that can hold a body still, and so need the sum of every other effort.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Frame {
    pub viscous: f64,
    coulomb: f64,
    breakaway: f64,
    /// Adds to both of those.
    pub extra_friction: f64,
    pub reverse_stop: f64,
    pub forward_stop: f64,
    pub jammed: bool,
    /// If an end stop has held it since this was last taken, the velocity with which it came.
    pub blow: Option<f64>,
}

impl Frame {
    /// No friction and no end stops.
    pub const FREE: Self = Self {
        viscous: 0.0,
        coulomb: 0.0,
        breakaway: 0.0,
        extra_friction: 0.0,
        reverse_stop: f64::NEG_INFINITY,
        forward_stop: f64::INFINITY,
        jammed: false,
        blow: None,
    };

    pub fn new<K: Kinematics>(spec: &BodySpec<K>) -> Self {
        let friction = spec.friction.as_ref();
        let stops = spec.end_stops.as_ref();
        Self {
            viscous: friction.map_or(0.0, |friction| friction.viscous.si()),
            coulomb: friction.map_or(0.0, |friction| friction.coulomb.si()),
            breakaway: friction
                .map_or(0.0, |friction| friction.r#static.unwrap_or(friction.coulomb).si()),
            reverse_stop: stops.map_or(f64::NEG_INFINITY, |stops| stops.reverse.si()),
            forward_stop: stops.map_or(f64::INFINITY, |stops| stops.forward.si()),
            ..Self::FREE
        }
    }

    /// Adds the frame of a load that is rigidly joined through `reduction`.
    pub fn absorb(&mut self, load: &Self, reduction: f64) {
        self.viscous += load.viscous / (reduction * reduction);
        self.coulomb += load.coulomb / reduction.abs();
        self.breakaway += load.breakaway / reduction.abs();
        let ends = [load.reverse_stop * reduction, load.forward_stop * reduction];
        self.reverse_stop = self.reverse_stop.max(ends[0].min(ends[1]));
        self.forward_stop = self.forward_stop.min(ends[0].max(ends[1]));
    }

    /// The most that dry friction holds or drags a body with, at this velocity.
    pub fn dry_friction(&self, velocity: f64) -> f64 {
        self.extra_friction + if velocity == 0.0 { self.breakaway } else { self.coulomb }
    }

    /// Against a body that slides the way of `heading`'s sign.
    fn sliding_friction(&self, heading: f64, at: Midpoint, drag: f64) -> f64 {
        (self.coulomb + self.extra_friction + drag).copysign(heading) + self.viscous * at.velocity
    }

    /// The net effort on `body` through a step, given the sum of the others. `drag` is more dry
    /// friction, which may be infinite.
    #[inline(always)]
    pub fn net_effort(
        &mut self,
        body: &Body,
        at: Midpoint,
        applied: f64,
        drag: f64,
        step: Step,
    ) -> f64 {
        let friction = self.sliding_friction(body.velocity, at, drag);
        let velocity = body.velocity_after(applied - friction, step);
        let next = at.position + step.seconds * velocity;
        let slides_on = velocity * body.velocity > 0.0;
        if slides_on && self.reverse_stop < next && next < self.forward_stop && !self.jammed {
            return applied - friction;
        }
        (self.held_velocity(body, at, applied, drag, step) - body.velocity)
            * (body.inertia * step.per_s)
    }

    /// The velocity after a step in which the body may stick, break away, turn round or be stopped.
    #[cold]
    fn held_velocity(
        &mut self,
        body: &Body,
        at: Midpoint,
        applied: f64,
        drag: f64,
        step: Step,
    ) -> f64 {
        let sticks = applied.abs() <= self.breakaway + self.extra_friction + drag;
        let coulomb = self.coulomb + self.extra_friction + drag;
        let free = if self.jammed || (body.velocity == 0.0 && sticks) {
            0.0
        } else {
            let direction = if body.velocity == 0.0 { applied } else { body.velocity }.signum();
            let velocity =
                body.velocity_after(applied - self.sliding_friction(direction, at, drag), step);
            match velocity * direction < 0.0 {
                false => velocity,
                true if sticks => 0.0,
                // It turned round within the step, and friction opposed the rest of it too.
                true => {
                    let pull = applied.abs();
                    velocity * (pull - coulomb) / (pull + coulomb)
                }
            }
        };
        let slowest = ((self.reverse_stop - at.position) * step.per_s).min(0.0);
        let fastest = ((self.forward_stop - at.position) * step.per_s).max(0.0);
        if free < slowest || free > fastest {
            self.blow.get_or_insert(body.velocity);
        }
        if free < slowest {
            slowest
        } else if free > fastest {
            fastest
        } else {
            free
        }
    }
}

/// The efforts on a body that depend only on where it is.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Surroundings {
    pub constant_load: f64,
    /// The sum of what the machine's parts push it with.
    pub from_parts: f64,
    weight: f64,
    unbalance_torque: f64,
    spring: Option<Spring>,
    /// Whether it has either of those.
    pub varies: bool,
}

#[derive(Clone, Debug, Serialize)]
struct Spring {
    at: f64,
    stiffness: f64,
    damping: f64,
    volts_per_effort: f64,
}

impl Surroundings {
    pub fn new<K: Kinematics>(spec: &BodySpec<K>) -> Self {
        let lift = spec.incline.map_or(0.0, |incline| libm::sin(incline.si()));
        Self {
            constant_load: spec.constant_load.si(),
            from_parts: 0.0,
            varies: spec.spring.is_some() || spec.unbalance.is_some(),
            weight: spec.inertia.si() * GRAVITY_M_PER_S2 * lift,
            unbalance_torque: spec.unbalance.unwrap_or_default().si() * GRAVITY_M_PER_S2,
            spring: spec.spring.as_ref().map(|spring| Spring {
                at: spring.at.si(),
                stiffness: spring.stiffness.si(),
                damping: spring.damping.si(),
                volts_per_effort: spring.sensor.si(),
            }),
        }
    }

    /// The effort that is the same wherever the body is.
    pub fn steady_effort(&self) -> f64 {
        self.constant_load + self.from_parts - self.weight
    }

    pub fn effort(&self, at: Midpoint, step: Step) -> f64 {
        let steady = self.steady_effort();
        if self.varies { steady - self.varying_effort(at, step) } else { steady }
    }

    #[cold]
    fn varying_effort(&self, at: Midpoint, step: Step) -> f64 {
        let unbalance = if self.unbalance_torque == 0.0 {
            0.0
        } else {
            self.unbalance_torque * libm::cos(at.position)
        };
        let depth = self.spring_at().map(|rest| at.position - rest).filter(|&depth| depth > 0.0);
        let share = depth.map_or(0.0, |depth| share_in_contact(depth, -at.velocity, step));
        share * self.spring_effort(at).unwrap_or(0.0) + unbalance
    }

    /// How hard the body presses on its spring, if it has one.
    pub fn spring_effort(&self, at: Midpoint) -> Option<f64> {
        let spring = self.spring.as_ref()?;
        let squeeze = at.position - spring.at;
        let effort = spring.stiffness * squeeze + spring.damping * at.velocity;
        Some(if squeeze > 0.0 { effort.max(0.0) } else { 0.0 })
    }

    pub fn spring_at(&self) -> Option<f64> {
        Some(self.spring.as_ref()?.at)
    }

    pub fn sensor_volts(&self, at: Midpoint) -> Option<f64> {
        Some(self.spring_effort(at)? * self.spring.as_ref()?.volts_per_effort)
    }

    pub fn stiffness(&self) -> f64 {
        self.spring.as_ref().map_or(0.0, |spring| spring.stiffness) + self.unbalance_torque.abs()
    }

    pub fn damping(&self) -> f64 {
        self.spring.as_ref().map_or(0.0, |spring| spring.damping)
    }
}

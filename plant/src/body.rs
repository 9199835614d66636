//! A body with one degree of freedom, as both integrators see it.

use serde::Serialize;

/// Speeds below this are rounding error, and count as rest.
pub(crate) const AT_REST: f64 = 1e-11;

/// The length of a step, in the forms that spare the force laws a division.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub seconds: f64,
    pub half_s: f64,
    pub per_s: f64,
}

impl Step {
    pub fn new(seconds: f64) -> Self {
        Self { seconds, half_s: 0.5 * seconds, per_s: 1.0 / seconds }
    }
}

/// A tick, cut into equal steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub duration_s: f64,
    pub steps: u64,
    pub step: Step,
}

impl Split {
    pub fn new(duration_s: f64, longest_step_s: f64) -> Self {
        let steps = (duration_s / longest_step_s).ceil().max(1.0);
        Self { duration_s, steps: steps as u64, step: Step::new(duration_s / steps) }
    }
}

/// Radians and newton metres if it turns; metres and newtons if it slides.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Body {
    pub linear: bool,
    pub inertia: f64,
    /// One over its inertia.
    pub mobility: f64,
    pub position: f64,
    pub velocity: f64,
    /// The sum of all efforts on it, held through the next step.
    pub effort: f64,
    /// Its change of velocity per second in the latest step.
    pub acceleration: f64,
}

/// Where a body is halfway through a step. Efforts taken there make the step second-order, so that
/// the integrator adds no phase lead that would flatter a loop's stability.
#[derive(Clone, Copy, Debug)]
pub struct Midpoint {
    pub position: f64,
    pub velocity: f64,
}

impl Body {
    pub fn new(linear: bool, inertia: f64) -> Self {
        let mobility = 1.0 / inertia;
        Self {
            linear,
            inertia,
            mobility,
            position: 0.0,
            velocity: 0.0,
            effort: 0.0,
            acceleration: 0.0,
        }
    }

    /// Where it is now.
    pub fn state(&self) -> Midpoint {
        Midpoint { position: self.position, velocity: self.velocity }
    }

    pub fn midpoint(&self, step: Step) -> Midpoint {
        let moving = self.velocity != 0.0;
        Midpoint {
            position: self.position + step.half_s * self.velocity,
            velocity: if moving { self.velocity + step.half_s * self.acceleration } else { 0.0 },
        }
    }

    /// Its velocity after a step under this net effort.
    pub fn velocity_after(&self, effort: f64, step: Step) -> f64 {
        self.velocity + step.seconds * self.mobility * effort
    }

    /// Takes over the result of a semi-implicit Euler step, whose `travel` is at the new velocity
    /// throughout. The true travel is at the mean of the old and the new.
    pub fn finish_step(&mut self, mut travel: f64, mut velocity: f64, step: Step) {
        if velocity.abs() < AT_REST {
            std::hint::cold_path();
            (travel, velocity) = (0.0, 0.0);
        }
        let change = velocity - self.velocity;
        self.position += travel - step.half_s * change;
        self.velocity = velocity;
        self.acceleration = change * step.per_s;
    }
}

impl Midpoint {
    /// The same motion seen through a transmission.
    pub fn scaled(self, scale: f64) -> Self {
        Self { position: self.position * scale, velocity: self.velocity * scale }
    }
}

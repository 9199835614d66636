//! The force laws, in SI units.

mod frame;
mod mesh;
mod servo;
mod stepper;

pub(crate) use frame::{Frame, GRAVITY_M_PER_S2, Surroundings};
pub(crate) use mesh::Mesh;
pub(crate) use servo::Servo;
pub(crate) use stepper::Stepper;

/// The most that a natural frequency, in rad/s, times the step may be. The frequency is then 1.5 %
/// high at worst.
const MAX_PHASE_PER_STEP: f64 = 0.6;
/// The most that a damping rate, in 1/s, times the step may be.
const MAX_DECAY_PER_STEP: f64 = 0.4;

/// The longest step that resolves a spring and damper acting on `inertia`.
pub(crate) fn longest_step_s(stiffness: f64, damping: f64, inertia: f64) -> f64 {
    (MAX_PHASE_PER_STEP * (inertia / stiffness).sqrt()).min(MAX_DECAY_PER_STEP * inertia / damping)
}

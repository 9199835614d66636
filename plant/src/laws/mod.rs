//! The force laws, in SI units.
//!
//! `drive/sprint/laws.rs` has the usual cases of some of them in vectors, and has to change with them.

mod brake;
mod efficiency;
mod frame;
mod heat;
mod mesh;
mod servo;
mod stepper;

pub(crate) use brake::Brake;
pub(crate) use efficiency::{Efficiency, HeldLoads, RestingPair, RigidPair};
pub(crate) use frame::{Frame, GRAVITY_M_PER_S2, Surroundings};
pub use heat::Heat;
pub(crate) use mesh::Mesh;
pub use servo::AmplifierLimit;
pub(crate) use servo::Servo;
pub(crate) use stepper::Stepper;

use crate::body::Step;

/// The most that a natural frequency, in rad/s, times the step may be. The frequency is then 1.5 %
/// high at worst.
const MAX_PHASE_PER_STEP: f64 = 0.6;
/// The most that a damping rate, in 1/s, times the step may be.
const MAX_DECAY_PER_STEP: f64 = 0.4;

/// The longest step that resolves a spring and damper acting on `inertia`.
pub(crate) fn longest_step_s(stiffness: f64, damping: f64, inertia: f64) -> f64 {
    (MAX_PHASE_PER_STEP * (inertia / stiffness).sqrt()).min(MAX_DECAY_PER_STEP * inertia / damping)
}

/// The stiffest spring that a step resolves on `inertia`.
pub(crate) fn greatest_stiffness(inertia: f64, step: Step) -> f64 {
    let rad_per_s = MAX_PHASE_PER_STEP * step.per_s;
    inertia * rad_per_s * rad_per_s
}

/// The share of a step in which a contact pushes, if it is squeezed by `depth` halfway through
/// and opens at `parting_speed`. Were the last push a whole one, it would make energy.
pub(crate) fn share_in_contact(depth: f64, parting_speed: f64, step: Step) -> f64 {
    let opening = parting_speed * step.seconds;
    if depth < opening { 0.5 + 0.5 * depth / opening } else { 1.0 }
}

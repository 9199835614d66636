//! A beam that ties two stages together.

use serde::Serialize;

use crate::body::Midpoint;
use crate::laws::longest_step_s;
use crate::spec::{GantrySpec, MachineSpec, SpecError};
use crate::{Drive, Side};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Gantry {
    pub name: String,
    /// The left drive and the right.
    pub ends: [usize; 2],
    pub span_m: f64,
    stiffness: f64,
    damping: f64,
}

impl Gantry {
    pub fn new(
        name: &str,
        spec: &GantrySpec,
        machine: &MachineSpec<'_>,
    ) -> Result<Self, SpecError> {
        let left = machine.sliding_drive("left", &spec.left)?;
        let ends = [left, machine.sliding_drive("right", &spec.right)?];
        let (stiffness, damping) = (spec.stiffness.si(), spec.damping.si());
        Ok(Self { name: name.into(), ends, span_m: spec.span.si(), stiffness, damping })
    }

    pub fn longest_step_s(&self, drives: &[Drive]) -> f64 {
        let mobility: f64 = self.ends.iter().map(|&end| 1.0 / drives[end].load_inertia()).sum();
        longest_step_s(self.stiffness, self.damping, 1.0 / mobility)
    }

    /// The force that holds the left end back, and pulls the right on.
    pub fn force(&self, [left, right]: [Midpoint; 2]) -> f64 {
        self.stiffness * (left.position - right.position)
            + self.damping * (left.velocity - right.velocity)
    }

    /// Where its ends are now.
    pub fn state(&self, drives: &[Drive]) -> [Midpoint; 2] {
        self.ends.map(|end| Midpoint {
            position: drives[end].position(Side::Load),
            velocity: drives[end].velocity(Side::Load),
        })
    }

    /// How far the left end is ahead.
    pub fn racking_m(&self, drives: &[Drive]) -> f64 {
        let [left, right] = self.state(drives);
        left.position - right.position
    }
}

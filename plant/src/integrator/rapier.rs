//! Rotors, loads and stages as rapier bodies with all but one axis locked.
//!
//! Joints would cost three to ten times as much, and rapier has none with backlash, so the force
//! laws couple the bodies.

use rapier3d_f64::prelude::{
    LockedAxes, MassProperties, PhysicsWorld, Pose, RigidBodyBuilder, RigidBodyHandle, Vector,
};

use crate::Drive;
use crate::body::{Body, Step};

pub(crate) struct World {
    world: PhysicsWorld,
    /// Each body, and its pose before the latest step.
    handles: Vec<(RigidBodyHandle, Pose)>,
}

impl World {
    pub fn new(drives: &mut [Drive]) -> Self {
        let mut world = PhysicsWorld::new();
        // Gravity is one of the force laws, since friction has to know of it.
        world.gravity = Vector::ZERO;
        world.integration_parameters.num_solver_iterations = 1;
        world.integration_parameters.max_ccd_substeps = 0;
        let mut handles = Vec::new();
        for drive in drives {
            drive
                .each_body(|body| handles.push((world.insert_body(builder(body)), Pose::IDENTITY)));
        }
        Self { world, handles }
    }

    #[inline(never)]
    pub fn step(&mut self, drives: &mut [Drive], step: Step) {
        pair(drives, &mut self.handles, |body, (handle, start)| {
            let rigid = &mut self.world.bodies[*handle];
            *start = *rigid.position();
            if body.linear {
                rigid.reset_forces(false);
                rigid.add_force(Vector::X * body.effort, false);
            } else {
                rigid.reset_torques(false);
                rigid.add_torque(Vector::Z * body.effort, false);
            }
        });

        self.world.integration_parameters.dt = step.seconds;
        self.world.step();

        pair(drives, &mut self.handles, |body, (handle, start)| {
            let rigid = &self.world.bodies[*handle];
            let (travel, velocity) = if !rigid.is_enabled() {
                // Rapier silently disables a body whose state is no longer finite.
                (f64::NAN, f64::NAN)
            } else if body.linear {
                (rigid.translation().x - start.translation.x, rigid.linvel().x)
            } else {
                // Rapier turns a body by 2·atan(ωh/2). Twice the tangent of half of that is ωh
                // exactly, and summing it counts whole turns too.
                let turn = *rigid.rotation() * start.rotation.conjugate();
                (2.0 * turn.z / turn.w, rigid.angvel().z)
            };
            body.finish_step(travel, velocity, step);
        });
    }
}

/// Visits the bodies of `drives`, each with the next of `items`.
fn pair<T>(drives: &mut [Drive], items: &mut [T], mut visit: impl FnMut(&mut Body, &mut T)) {
    let mut items = items.iter_mut();
    for drive in drives {
        drive.each_body(|body| items.next().into_iter().for_each(|item| visit(body, item)));
    }
}

fn builder(body: &Body) -> RigidBodyBuilder {
    let (free, mass, inertia) = if body.linear {
        (LockedAxes::TRANSLATION_LOCKED_X, body.inertia, 1.0)
    } else {
        (LockedAxes::ROTATION_LOCKED_Z, 1.0, body.inertia)
    };
    RigidBodyBuilder::dynamic()
        .locked_axes(LockedAxes::all() - free)
        .additional_mass_properties(MassProperties::new(Vector::ZERO, mass, Vector::splat(inertia)))
        .gyroscopic_forces_enabled(false)
        .allow_fast_rotation(true)
        .can_sleep(false)
}

impl Clone for World {
    fn clone(&self) -> Self {
        Self { world: copy_world(&self.world), handles: self.handles.clone() }
    }
}

/// The pipelines hold only scratch space, so a copy with fresh ones runs on exactly as `from` would.
pub(crate) fn copy_world(from: &PhysicsWorld) -> PhysicsWorld {
    PhysicsWorld {
        gravity: from.gravity,
        integration_parameters: from.integration_parameters,
        islands: from.islands.clone(),
        broad_phase: from.broad_phase.clone(),
        narrow_phase: from.narrow_phase.clone(),
        bodies: from.bodies.clone(),
        colliders: from.colliders.clone(),
        impulse_joints: from.impulse_joints.clone(),
        multibody_joints: from.multibody_joints.clone(),
        soft_bodies: from.soft_bodies.clone(),
        ..PhysicsWorld::new()
    }
}

//! The whole machine, and its step.

use std::ops::Range;

use serde::Serialize;

use crate::body::Body;
use crate::drive::SHORTEST_STEP_S;
use crate::gantry::Gantry;
use crate::integrator::Integrator;
use crate::line::Lines;
use crate::spec::{MachineSpec, SpecError, build_each, require};
use crate::stage::Stage;
use crate::{Drive, DriveFault, EncoderPins, Event, EventKind, Physics, SwitchPin};

/// The state of a part is no longer a finite number, so the run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the state of `{part}` is no longer finite; check its inertia and its loads")]
#[non_exhaustive]
pub struct NonFinite {
    /// The part's name.
    pub part: String,
}

/// A machine. Serialising it gives its whole state, for a digest.
#[derive(Clone, Serialize)]
pub struct Plant {
    drives: Vec<Drive>,
    pub(crate) lines: Lines,
    pub(crate) stages: Vec<Stage>,
    pub(crate) gantries: Vec<Gantry>,
    bodies: Vec<Body>,
    /// Which of `bodies` belong to each drive.
    #[serde(skip)]
    spans: Vec<Range<usize>>,
    #[serde(skip)]
    integrator: Integrator,
    longest_step_s: f64,
    #[serde(skip)]
    pub(crate) events: Vec<Event>,
}

impl Plant {
    /// The machine that `spec` describes, at rest.
    pub fn new(spec: &MachineSpec<'_>, physics: Physics) -> Result<Self, SpecError> {
        let drives = build_each("drive", spec.drives, Drive::new)?;
        let gantries = build_each("gantry", spec.gantries, |name, gantry| {
            let gantry = Gantry::new(name, gantry, spec)?;
            let cause = "its stiffness or damping is so large that it needs steps below 0.5 µs";
            require(gantry.longest_step_s(&drives) >= SHORTEST_STEP_S, "", cause).map(|()| gantry)
        })?;
        let beams = gantries.iter().map(|gantry| gantry.longest_step_s(&drives));
        let longest_step_s =
            drives.iter().map(Drive::longest_step_s).chain(beams).fold(f64::MAX, f64::min);
        let mut bodies = Vec::new();
        let spans = (drives.iter())
            .map(|drive| {
                let start = bodies.len();
                bodies.extend(drive.bodies());
                start..bodies.len()
            })
            .collect();
        Ok(Self {
            lines: Lines::new(spec, physics)?,
            stages: build_each("stage", spec.stages, |name, it| Stage::new(name, it, spec))?,
            gantries,
            integrator: Integrator::new(physics, bodies.iter()),
            longest_step_s,
            drives,
            bodies,
            spans,
            events: Vec::new(),
        })
    }

    /// Moves the machine on with its inputs held, in as many equal steps as its stiffest part
    /// needs, and then reads its sensors.
    pub fn advance(&mut self, duration_s: f64) -> Result<(), NonFinite> {
        let steps = (duration_s / self.longest_step_s).ceil().max(1.0);
        let step_s = duration_s / steps;
        for _ in 0..steps as u64 {
            for gantry in &self.gantries {
                let force = gantry.force(gantry.ends.map(|end| {
                    self.drives[end].load_midpoint(&self.bodies[self.spans[end].clone()], step_s)
                }));
                self.drives[gantry.ends[0]].set_tie(-force);
                self.drives[gantry.ends[1]].set_tie(force);
            }
            for (drive, span) in self.drives.iter_mut().zip(&self.spans) {
                drive.apply_laws(&mut self.bodies[span.clone()], step_s);
            }
            self.integrator.step(&mut self.bodies, step_s);
        }
        for (drive, span) in self.drives.iter_mut().zip(&self.spans) {
            let bodies = &self.bodies[span.clone()];
            if bodies.iter().any(|body| !(body.position + body.velocity).is_finite()) {
                return Err(NonFinite { part: drive.name().into() });
            }
            drive.sense(bodies, duration_s, |name, kind| self.events.push(Event::new(name, kind)));
        }
        self.stages.iter_mut().for_each(|stage| stage.advance(&self.drives));
        let advanced = self.lines.advance(duration_s, &self.drives, &mut self.events);
        advanced.map_err(|part| NonFinite { part: part.into() })
    }

    /// The pins of a measuring wheel. Parts of a kind go by the order of their names.
    pub fn wheel(&self, index: usize) -> EncoderPins {
        self.lines.wheels[index].pins()
    }

    /// The pin of a photo-eye.
    pub fn eye(&self, index: usize) -> SwitchPin {
        self.lines.eyes[index].pin
    }

    /// Strikes or puts out the arc of a torch.
    pub fn set_arc(&mut self, index: usize, burning: bool) {
        self.lines.torches[index].arc = burning;
    }

    /// Its drives.
    pub fn drives(&self) -> &[Drive] {
        &self.drives
    }

    /// Its drives, for their inputs to be set.
    pub fn drives_mut(&mut self) -> &mut [Drive] {
        &mut self.drives
    }

    /// Locks the motor of a drive where it is, or frees it.
    pub fn set_jammed(&mut self, drive: usize, jammed: bool) {
        self.change(drive, EventKind::Jammed(jammed), |drive| drive.set_jammed(jammed));
    }

    /// Swaps the phases of a drive's first encoder, or puts them right.
    pub fn set_encoder_reversed(&mut self, drive: usize, reversed: bool) {
        let kind = EventKind::EncoderReversed(reversed);
        self.change(drive, kind, |drive| drive.set_encoder_reversed(reversed));
    }

    /// Sets the steady torque or force on a drive's load.
    pub fn set_constant_load(&mut self, drive: usize, effort: f64) {
        self.change(drive, EventKind::LoadChanged(effort), |it| it.set_constant_load(effort));
    }

    /// Gives a drive this much of a fault, or says why not.
    pub fn set_fault(
        &mut self,
        drive: usize,
        (fault, name): (DriveFault, &'static str),
        value: f64,
    ) -> Result<(), &'static str> {
        fault.check(value)?;
        self.change(drive, EventKind::Set(name, value), |drive| drive.set_fault(fault, value));
        Ok(())
    }

    /// Cuts the supply of every drive, or brings it back.
    pub fn set_unpowered(&mut self, unpowered: bool) {
        self.drives.iter_mut().for_each(|drive| drive.unpowered = unpowered);
    }

    fn change(&mut self, drive: usize, kind: EventKind, apply: impl FnOnce(&mut Drive)) {
        if let Some(drive) = self.drives.get_mut(drive) {
            apply(drive);
            self.events.push(Event::new(drive.name(), kind));
        }
    }

    /// Takes the events since the last call.
    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }
}

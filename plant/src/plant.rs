//! The whole machine, and its step.

use std::sync::Arc;

use serde::Serialize;

use crate::body::{Split, Step};
use crate::build::{Built, MachineSpec};
use crate::estop::Estop;
use crate::parts::{Drawing, Looking, Output, Overlay, Parts, Stepping, Terminals, Ticking};
use crate::physics::step_directly;
use crate::scene::Scene;
use crate::spec::{Level, SpecError};
use crate::world::World;
use crate::{Drive, DriveFault, EncoderPins, Event, EventKind, Physics, Sprint, SwitchPin};

/// How far ahead to look, at most, to see whether a body at rest will stay so.
const TRIAL_STEP_S: f64 = 250e-6;

/// The state of a part is no longer a finite number, or soon would not be, so the run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the state of `{part}` is no longer finite, or its speed has passed 10,000,000; check its inertia and its loads"
)]
#[non_exhaustive]
pub struct NonFinite {
    /// The part's name.
    pub part: String,
}

/// A machine. Serialising it gives its whole state, for a digest.
#[derive(Clone, Serialize)]
pub struct Plant {
    drives: Vec<Drive>,
    parts: Parts,
    #[serde(skip_serializing_if = "Option::is_none")]
    estop: Option<Box<Estop>>,
    #[serde(skip)]
    terminals: Arc<Terminals>,
    #[serde(skip)]
    physics: Physics,
    #[serde(skip_serializing_if = "World::is_bare")]
    world: Box<World>,
    longest_step_s: f64,
    /// That of the latest tick.
    #[serde(skip)]
    split: Split,
    #[serde(skip)]
    switches_stirred: bool,
    #[serde(skip)]
    events: Vec<Event>,
    #[serde(skip)]
    warnings: Arc<[String]>,
}

impl Plant {
    /// The machine that `spec` describes, at rest.
    pub fn new(spec: &MachineSpec<'_>, physics: Physics) -> Result<Self, SpecError> {
        let Built { drives, parts, world, longest_step_s, warnings } = Built::new(spec, physics)?;
        let machine = Looking { drives: &drives, parts: &parts, world: &world };
        Ok(Self {
            estop: spec.estop.map(|estop| Estop::new(estop, &drives)).transpose()?.map(Box::new),
            terminals: Arc::new(Terminals::of(machine)),
            parts,
            physics,
            world: Box::new(world),
            longest_step_s,
            split: Split::new(0.0, longest_step_s),
            switches_stirred: true,
            drives,
            events: Vec::new(),
            warnings: warnings.into(),
        })
    }

    /// Moves the machine on with its inputs held, in as many equal steps as its stiffest part
    /// needs, and then reads its sensors.
    pub fn advance(&mut self, duration_s: f64) -> Result<(), NonFinite> {
        if duration_s != self.split.duration_s {
            self.split = Split::new(duration_s, self.longest_step_s);
        }
        if let Some(estop) = &mut self.estop {
            estop.switch(&mut self.drives, duration_s);
        }
        let Split { steps, step, .. } = self.split;
        for _ in 0..steps {
            if !self.parts.is_empty() {
                self.step_parts(step);
            }
            match self.physics {
                Physics::Rapier => self.world.step(&mut self.drives, step, &mut self.events),
                Physics::Direct => step_directly(&mut self.drives, step),
            }
        }
        self.switches_stirred = false;
        for drive in &mut self.drives {
            let Some(stirred) = drive.sense(duration_s, &mut self.events) else {
                let part = drive.name().into();
                self.drives.iter_mut().for_each(Drive::abandon_tick);
                return Err(NonFinite { part });
            };
            self.switches_stirred |= stirred;
        }
        if self.parts.is_empty() { Ok(()) } else { self.tick_parts(duration_s) }
    }

    /// Has `run` take ticks like the latest, if there are only plain servo drives on `direct`.
    pub fn sprint<T>(&mut self, run: impl FnOnce(&mut Sprint) -> T) -> Option<T> {
        let has_only_drives = self.parts.is_empty() && self.estop.is_none();
        (self.physics == Physics::Direct && has_only_drives && Sprint::can_take(&self.drives))
            .then(|| Sprint::lend(&mut self.drives, self.split, run))
    }

    #[inline(never)]
    fn step_parts(&mut self, step: Step) {
        let (drives, world) = (&mut self.drives[..], &mut *self.world);
        drives.iter_mut().for_each(Drive::release_load);
        self.parts
            .each_mut(|part, _, others| part.step(&mut Stepping { step, drives, others, world }));
    }

    #[inline(never)]
    fn tick_parts(&mut self, duration_s: f64) -> Result<(), NonFinite> {
        if let Some(part) = self.world.runaway.clone() {
            return Err(NonFinite { part });
        }
        let (drives, events, world) = (&mut self.drives[..], &mut self.events, &mut *self.world);
        self.parts.each_mut(|part, name, others| {
            part.tick(&mut Ticking { name, duration_s, drives, others, events, world })
        });
        match self.parts.iter().find(|(_, part)| !part.is_finite()) {
            Some((id, _)) => Err(NonFinite { part: self.parts.name(id).into() }),
            None => Ok(()),
        }
    }

    /// The name of a drive that moves, or is about to, while its motor is off, or of a body that
    /// moves with no motor.
    #[doc(hidden)]
    pub fn coasting(&self) -> Option<&str> {
        self.coasting_among(|drive| !drive.is_energised())
    }

    /// The same, taking those drives to be off that `is_off` picks.
    #[doc(hidden)]
    pub fn coasting_among(&self, is_off: impl Fn(&Drive) -> bool) -> Option<&str> {
        let step = Step::new(self.longest_step_s.min(TRIAL_STEP_S));
        self.drives
            .iter()
            .find(|drive| is_off(drive) && drive.moves_unbidden(step))
            .map(Drive::name)
            .or_else(|| self.world.coasting())
    }

    /// Whether its world has no links, solids or workpieces, whose state only the engine knows.
    #[doc(hidden)]
    pub fn has_only_drive_bodies(&self) -> bool {
        self.world.is_bare()
    }

    /// The poses and speeds that the engine has for its drives' bodies, bit for bit.
    #[doc(hidden)]
    pub fn drive_body_bits(&self) -> Vec<u64> {
        self.world.drive_body_bits()
    }

    /// Whether any drive's switch may have changed in the latest step. Most steps are far from all.
    pub fn switches_stirred(&self) -> bool {
        self.switches_stirred
    }

    /// What its parts warned of while they were built.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Its parts.
    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    /// The gauges and the pins of its parts. The functions below take a place in one of these lists.
    pub fn terminals(&self) -> &Terminals {
        &self.terminals
    }

    /// The value of a gauge.
    pub fn gauge(&self, gauge: usize) -> f64 {
        self.read(&self.terminals.gauges[gauge].output)
    }

    /// Sets a gauge, or says why not.
    pub fn set_gauge(&mut self, gauge: usize, value: f64) -> Result<(), &'static str> {
        self.events.push(self.terminals.gauges[gauge].set(&mut self.parts, value)?);
        Ok(())
    }

    /// What a level output did in the latest tick.
    pub fn level_output(&self, pin: usize) -> SwitchPin {
        self.read(&self.terminals.level_outputs[pin])
    }

    /// The volts of a voltage output.
    pub fn voltage_output(&self, pin: usize) -> f64 {
        self.read(&self.terminals.voltage_outputs[pin])
    }

    /// The pins of a part's encoder.
    pub fn encoder_output(&self, pin: usize) -> EncoderPins {
        self.read(&self.terminals.encoders[pin])
    }

    /// Puts a level on a level input.
    pub fn set_level_input(&mut self, pin: usize, level: bool) {
        self.terminals.level_inputs[pin].write(&mut self.parts, level);
    }

    /// Puts a voltage on a voltage input.
    pub fn set_voltage_input(&mut self, pin: usize, volts: f64) {
        self.terminals.voltage_inputs[pin].write(&mut self.parts, volts);
    }

    fn read<T>(&self, output: &Output<T>) -> T {
        output.read(self.looking())
    }

    fn looking(&self) -> Looking<'_> {
        Looking { drives: &self.drives, parts: &self.parts, world: &self.world }
    }

    /// The machine as it stands now, drawn in the memory of a scene that is done with.
    pub fn scene(&self, spare: Scene, overlay: Overlay<'_>) -> Scene {
        Drawing::scene(self.looking(), spare, overlay)
    }

    /// Its drives.
    pub fn drives(&self) -> &[Drive] {
        &self.drives
    }

    /// The drives that a part ties to this one.
    pub fn tied_to(&self, drive: usize) -> impl Iterator<Item = &Drive> {
        let ties = self.parts.iter().map(|(_, part)| part.tied_drives());
        let ends = ties.filter(move |ends| ends.contains(&drive)).flatten();
        ends.filter(move |&&end| end != drive).map(|&end| &self.drives[end])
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

    /// Sets the heat of a drive's motor, or says why not.
    pub fn set_heat(&mut self, drive: usize, level: f64) -> Result<(), &'static str> {
        if !(0.0..=100.0).contains(&level) {
            return Err("takes 0 to 100");
        }
        self.change(drive, EventKind::Set("heat", level), |drive| drive.set_heat(level));
        Ok(())
    }

    /// Presses the emergency stop, or releases it. One that is not described cuts every drive at once.
    pub fn press_estop(&mut self, is_pressed: bool) {
        match &mut self.estop {
            Some(estop) => estop.press(is_pressed),
            None => self.drives.iter_mut().for_each(|drive| drive.unpowered = is_pressed),
        }
    }

    /// Whether the emergency stop cuts this drive's supply.
    pub fn estop_cuts(&self, drive: usize) -> bool {
        self.estop.as_ref().is_none_or(|estop| estop.cuts(drive))
    }

    /// The level of the emergency stop's output while it is pressed, if the stop is described.
    pub fn estop_level(&self) -> Option<Level> {
        self.estop.as_ref().map(|estop| estop.level)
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

    /// Whether there are any to take.
    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }
}

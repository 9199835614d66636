//! One drive train: an actuator, its rotor, and perhaps a transmission and a load.

mod faults;

pub use faults::DriveFault;
use serde::Serialize;

use crate::body::{Body, Midpoint, Step};
use crate::laws::{Frame, Mesh, Servo, Stepper, Surroundings, longest_step_s};
use crate::sensors::Sensors;
use crate::spec::{BodySpec, DriveSpec, Kinematics, Level, SpecError, TransmissionSpec, require};
use crate::{DriveInputs, EncoderPins, Event, EventKind, StepPins, SwitchPin};

/// A drive that needs shorter steps than this would run too slowly to be of use.
pub(crate) const SHORTEST_STEP_S: f64 = 0.5e-6;
/// How far a stage is drawn to reach each way, if nothing says.
const USUAL_REACH_M: f64 = 0.1;

/// One end of a drive train. Without a load, both are the motor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The motor's shaft.
    Motor,
    /// The load or stage.
    Load,
}

#[derive(Clone, Debug, Serialize)]
enum Actuator {
    Servo(Servo),
    Stepper(Stepper),
}

/// A body with everything that acts on it or watches it.
#[derive(Clone, Debug, Serialize)]
struct Member {
    body: Body,
    frame: Frame,
    surroundings: Surroundings,
    sensors: Sensors,
}

impl Member {
    fn new<K: Kinematics>(spec: &BodySpec<K>) -> Self {
        Self {
            body: Body::new(K::LINEAR, spec.inertia.si()),
            frame: Frame::new(spec),
            surroundings: Surroundings::new(spec),
            sensors: Sensors::new(spec),
        }
    }

    /// Sets the net effort on its body, given all but that of its frame.
    #[inline(always)]
    fn push(&mut self, at: Midpoint, applied: f64, step: Step) {
        self.body.effort = self.frame.net_effort(&self.body, at, applied, step);
    }
}

#[derive(Clone, Debug, Serialize)]
struct Load {
    member: Member,
    /// Radians of the motor per radian or metre of the load.
    reduction: f64,
    /// One over that.
    scale: f64,
    /// Without one, the load is rigidly joined, and the motor's body stands for both.
    mesh: Option<Mesh>,
}

impl Load {
    fn new<K: Kinematics>(body: &BodySpec<K>, transmission: Option<&TransmissionSpec<K>>) -> Self {
        let reduction = transmission.map_or(1.0, TransmissionSpec::reduction);
        Self {
            member: Member::new(body),
            reduction,
            scale: 1.0 / reduction,
            mesh: transmission.and_then(Mesh::new),
        }
    }
}

/// One motor with its amplifier, and whatever it moves.
#[derive(Clone, Debug, Serialize)]
pub struct Drive {
    name: String,
    actuator: Actuator,
    #[serde(skip)]
    inhibit: Option<Level>,
    inputs: DriveInputs,
    motor: Member,
    load: Option<Load>,
    /// Whether it was on an end stop, and whether it was slipping, at the latest report.
    reported: (bool, bool),
    tripped: bool,
    /// Whether an emergency stop has cut its supply.
    pub(crate) unpowered: bool,
}

impl Drive {
    pub(crate) fn new(name: &str, spec: &DriveSpec) -> Result<Self, SpecError> {
        spec.check()?;
        let servo = spec.servo.map(|servo| Actuator::Servo(Servo::new(servo)));
        let stepper = spec.stepper.map(|stepper| Actuator::Stepper(Stepper::new(stepper)));
        let Some(actuator) = servo.or(stepper) else { unreachable!("the check wants one") };
        let turning = spec.load.as_ref().map(|load| Load::new(load, spec.gear.as_ref()));
        let load = turning.or(spec.stage.as_ref().map(|it| Load::new(it, spec.screw.as_ref())));
        let mut motor = Member::new(&spec.motor);
        if let Some(Load { member, reduction, mesh: None, .. }) = &load {
            motor.body = Body::new(
                false,
                motor.body.inertia + member.body.inertia / (reduction * reduction),
            );
            motor.frame.absorb(&member.frame, *reduction);
        }
        let drive = Self {
            name: name.into(),
            actuator,
            inhibit: spec.inhibit,
            inputs: DriveInputs::default(),
            motor,
            load,
            reported: (false, false),
            tripped: false,
            unpowered: false,
        };
        require(
            drive.longest_step_s() >= SHORTEST_STEP_S,
            "",
            "a stiffness or damping is so large for its inertia that it needs steps below 0.5 µs; \
             a transmission with no `stiffness` is rigid and costs nothing",
        )?;
        Ok(drive)
    }

    /// The bodies that an integrator moves: the rotor, and a load that is not rigidly joined.
    #[inline(always)]
    pub(crate) fn each_body(&mut self, mut visit: impl FnMut(&mut Body)) {
        visit(&mut self.motor.body);
        if let Some(Load { member, mesh: Some(_), .. }) = &mut self.load {
            visit(&mut member.body);
        }
    }

    pub(crate) fn longest_step_s(&self) -> f64 {
        let (mut stiffness, mut damping) = match &self.actuator {
            Actuator::Servo(servo) => (servo.stiffness(), servo.damping()),
            Actuator::Stepper(stepper) => (stepper.stiffness(), stepper.damping()),
        };
        stiffness += self.motor.surroundings.stiffness();
        damping += self.motor.surroundings.damping() + self.motor.frame.viscous;
        let mut step_s = f64::INFINITY;
        if let Some(Load { member, reduction, mesh, .. }) = &self.load {
            let squared = reduction * reduction;
            let around = &member.surroundings;
            if let Some(mesh) = mesh {
                let between =
                    1.0 / (1.0 / member.body.inertia + 1.0 / (self.motor.body.inertia * squared));
                step_s = longest_step_s(
                    mesh.stiffness + around.stiffness(),
                    mesh.damping + around.damping() + member.frame.viscous,
                    between,
                );
            } else {
                stiffness += around.stiffness() / squared;
                damping += around.damping() / squared;
            }
        }
        step_s.min(longest_step_s(stiffness, damping, self.motor.body.inertia))
    }

    /// Sets the efforts on its bodies for the next step, and hands each on as soon as it has its own.
    #[inline(always)]
    pub(crate) fn apply_laws(&mut self, step: Step, pushed: impl Fn(&mut Body)) {
        let at = self.motor.body.midpoint(step);
        let energised = self.is_energised();
        let mut torque = self.motor.surroundings.effort(at)
            + match &mut self.actuator {
                Actuator::Servo(servo) => {
                    servo.torque(energised.then_some(&self.inputs.volts), at, step.seconds)
                }
                Actuator::Stepper(stepper) => stepper.torque(energised, at, step.seconds),
            };
        if let Some(Load { member, scale, mesh, .. }) = &mut self.load {
            let driven = at.scaled(*scale);
            if let Some(mesh) = mesh {
                let at = member.body.midpoint(step);
                let through_mesh = mesh.effort(driven, at);
                member.push(at, through_mesh + member.surroundings.effort(at), step);
                pushed(&mut member.body);
                torque -= through_mesh * *scale;
            } else {
                torque += member.surroundings.effort(driven) * *scale;
            }
        }
        self.motor.push(at, torque, step);
        pushed(&mut self.motor.body);
    }

    /// Where its load is halfway through the next step.
    pub(crate) fn load_midpoint(&self, step: Step) -> Midpoint {
        match &self.load {
            Some(Load { member, mesh: Some(_), .. }) => member.body.midpoint(step),
            Some(load) => self.motor.body.midpoint(step).scaled(load.scale),
            None => self.motor.body.midpoint(step),
        }
    }

    /// What a force on its load has to move at once.
    pub(crate) fn load_inertia(&self) -> f64 {
        match &self.load {
            Some(Load { member, mesh: Some(_), .. }) => member.body.inertia,
            _ => self.motor.body.inertia * self.reduction().map_or(1.0, |it| it * it),
        }
    }

    pub(crate) fn set_tie(&mut self, effort: f64) {
        self.member_mut(Side::Load).surroundings.tie = effort;
    }

    /// Where a switch of its stage is.
    pub(crate) fn stage_switch_at(&self, which: usize) -> Option<f64> {
        let switch = self.member(Side::Load).sensors.switch(which);
        switch.filter(|_| self.has_stage()).map(|switch| switch.place())
    }

    pub(crate) fn spring_at(&self) -> Option<f64> {
        self.member(Side::Load).surroundings.spring_at()
    }

    /// The least and the most that its stage's position can be, as far as a picture needs.
    pub(crate) fn reach(&self) -> [f64; 2] {
        let frame = &self.member(Side::Load).frame;
        let end = |stop: f64, limit: usize, usual: f64| match self.stage_switch_at(limit) {
            _ if stop.is_finite() => stop,
            Some(at) if at * usual >= 0.0 => at + 0.05 * usual,
            _ => usual,
        };
        [end(frame.reverse_stop, 1, -USUAL_REACH_M), end(frame.forward_stop, 0, USUAL_REACH_M)]
    }

    /// Reads its sensors where its bodies have arrived, and reports what has begun to happen. Tells
    /// whether a switch may have changed, or gives `None` if its state is no longer finite.
    #[inline(always)]
    pub(crate) fn sense(&mut self, duration_s: f64, events: &mut Vec<Event>) -> Option<bool> {
        let rotor = self.motor.body.state();
        let (mut sum, mut on_end_stop) =
            (rotor.position + rotor.velocity, self.motor.frame.on_end_stop);
        let mut stirred = self.motor.sensors.follow(rotor.position, duration_s);
        if let Some(Load { member, scale, mesh, .. }) = &mut self.load {
            let body = &mut member.body;
            match mesh {
                Some(mesh) => mesh.half_play += 0.5 * duration_s * mesh.wear_per_s,
                None => {
                    (body.position, body.velocity) =
                        (rotor.position * *scale, rotor.velocity * *scale)
                }
            }
            sum += body.position + body.velocity;
            on_end_stop |= member.frame.on_end_stop;
            stirred |= member.sensors.follow(body.position, duration_s);
        }
        let slipping = matches!(&self.actuator, Actuator::Stepper(stepper) if stepper.slipping);
        if (on_end_stop, slipping) != self.reported {
            self.report(on_end_stop, slipping, events);
        }
        (sum.abs() <= f64::MAX).then_some(stirred)
    }

    #[cold]
    fn report(&mut self, on_end_stop: bool, slipping: bool, events: &mut Vec<Event>) {
        if on_end_stop && !self.reported.0 {
            events.push(Event::new(&self.name, EventKind::HitEndStop));
        }
        if slipping && !self.reported.1 {
            events.push(Event::new(&self.name, EventKind::LostStep));
        }
        self.reported = (on_end_stop, slipping);
    }

    fn member(&self, side: Side) -> &Member {
        match (side, &self.load) {
            (Side::Load, Some(load)) => &load.member,
            _ => &self.motor,
        }
    }

    fn member_mut(&mut self, side: Side) -> &mut Member {
        match (side, &mut self.load) {
            (Side::Load, Some(load)) => &mut load.member,
            _ => &mut self.motor,
        }
    }

    fn is_energised(&self) -> bool {
        let by_level = self.inhibit.map(|level| level.apply(self.inputs.inhibit_level));
        !(self.tripped || self.unpowered || by_level.unwrap_or(self.inputs.inhibit_asserted))
    }

    /// Its inputs, to be changed between steps.
    pub fn inputs_mut(&mut self) -> &mut DriveInputs {
        &mut self.inputs
    }

    /// Gives a stepper driver the steps of the period that begins now. An inhibited one is deaf.
    pub fn receive_steps(&mut self, pins: StepPins) {
        let listens = self.is_energised();
        if let Actuator::Stepper(stepper) = &mut self.actuator {
            stepper.receive(pins, listens);
        }
    }

    pub(crate) fn set_jammed(&mut self, jammed: bool) {
        self.motor.frame.jammed = jammed;
    }

    pub(crate) fn set_encoder_reversed(&mut self, reversed: bool) {
        if reversed != self.is_encoder_reversed() {
            self.member_mut(self.encoder_side()).sensors.reverse_encoder();
        }
    }

    pub(crate) fn set_constant_load(&mut self, effort: f64) {
        self.member_mut(Side::Load).surroundings.constant_load = effort;
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The true angle in radians, or the true position of a stage in metres.
    pub fn position(&self, side: Side) -> f64 {
        self.member(side).body.position
    }

    /// The true speed, in rad/s or m/s.
    pub fn velocity(&self, side: Side) -> f64 {
        self.member(side).body.velocity
    }

    /// Whether its load slides.
    pub fn has_stage(&self) -> bool {
        self.member(Side::Load).body.linear
    }

    /// Radians of the motor per radian or metre of the load, if it has one.
    pub fn reduction(&self) -> Option<f64> {
        self.load.as_ref().map(|load| load.reduction)
    }

    /// The current in a servo's winding.
    pub fn current_a(&self) -> Option<f64> {
        let Actuator::Servo(servo) = &self.actuator else { return None };
        Some(servo.current_a)
    }

    /// The steps that a stepper has lost, net of those that it has gained.
    pub fn lost_steps(&self) -> Option<f64> {
        let Actuator::Stepper(stepper) = &self.actuator else { return None };
        Some(stepper.lost_steps())
    }

    /// The true force, or torque, on its spring.
    pub fn force(&self) -> Option<f64> {
        self.on_either_side(|member| member.surroundings.spring_effort(member.body.state()))
    }

    /// The steady load on its load.
    pub fn constant_load(&self) -> f64 {
        self.member(Side::Load).surroundings.constant_load
    }

    /// Whether its motor is locked.
    pub fn is_jammed(&self) -> bool {
        self.motor.frame.jammed
    }

    /// Where its first encoder is: on the motor, or else on the load.
    pub fn encoder_side(&self) -> Side {
        if self.motor.sensors.encoder.is_some() { Side::Motor } else { Side::Load }
    }

    /// Whether the phases of its first encoder are swapped.
    pub fn is_encoder_reversed(&self) -> bool {
        self.member(self.encoder_side()).sensors.encoder.as_ref().is_some_and(|it| it.sign < 0.0)
    }

    /// The counts of the encoder on `side` in one turn of the motor.
    pub fn counts_per_motor_rev(&self, side: Side) -> Option<f64> {
        let reduction = self.reduction().filter(|_| side == Side::Load).unwrap_or(1.0);
        let encoder = self.member(side).sensors.encoder.as_ref()?;
        Some(encoder.counts_per_unit * std::f64::consts::TAU / reduction.abs())
    }

    /// The radians or metres of `side` for one count of its first encoder, or else for one step.
    pub fn travel_per_count(&self, side: Side) -> Option<f64> {
        let steps = match &self.actuator {
            Actuator::Stepper(stepper) => Some(stepper.steps_per_rev()),
            Actuator::Servo(_) => None,
        };
        let per_rev = self.counts_per_motor_rev(self.encoder_side()).or(steps)?;
        let reduction = self.reduction().filter(|_| side == Side::Load).unwrap_or(1.0);
        Some(std::f64::consts::TAU / per_rev / reduction.abs())
    }

    /// The pins of the encoder on `side`.
    pub fn encoder(&self, side: Side) -> Option<EncoderPins> {
        self.member(side).sensors.encoder.as_ref().map(|encoder| encoder.pins)
    }

    /// The pin of switch 0, 1 or 2: its forward limit, its reverse limit or its home.
    pub fn switch(&self, which: usize) -> Option<SwitchPin> {
        self.on_either_side(|member| Some(member.sensors.switch(which)?.pin))
    }

    /// Whether each of those switches is closed.
    pub fn switches_closed(&self) -> [Option<bool>; 3] {
        [0, 1, 2].map(|which| self.on_either_side(|it| Some(it.sensors.switch(which)?.closed)))
    }

    /// The levels of a brushless motor's Hall sensors.
    pub fn hall_levels(&self) -> Option<[bool; 3]> {
        let Actuator::Servo(servo) = &self.actuator else { return None };
        servo.hall_levels(self.motor.body.position)
    }

    /// The output of its force sensor.
    pub fn force_sensor_volts(&self) -> Option<f64> {
        self.on_either_side(|member| member.surroundings.sensor_volts(member.body.state()))
    }

    fn on_either_side<T>(&self, read: impl Fn(&Member) -> Option<T>) -> Option<T> {
        read(self.member(Side::Load)).or_else(|| read(&self.motor))
    }
}

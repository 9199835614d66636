//! One drive train: an actuator, its rotor, and perhaps a transmission and a load.

mod efforts;
mod faults;
mod mount;
#[cfg(test)]
mod mount_tests;
mod pull;
mod ratings;
mod readings;
mod sensing;
mod sprint;
mod thermal;

pub use faults::DriveFault;
use mount::Mounting;
pub(crate) use mount::{Exertion, Mount};
pub use ratings::Ratings;
use sensing::Mishaps;
pub(crate) use sensing::{CRASH_M_PER_S, RUNAWAY_SPEED, is_a_crash};
use serde::Serialize;
pub use sprint::{MOST_SPRINTING_DRIVES, Sprint};
use thermal::Thermal;

use crate::body::{AT_REST, Body, Midpoint, Step};
use crate::laws::{
    Brake, Efficiency, Frame, Heat, Mesh, Servo, Stepper, Surroundings, longest_step_s,
};
use crate::sensors::Sensors;
use crate::spec::{
    BodySpec, DriveSpec, Kinematics, Level, Linear, SensorSpecs, SpecError, TransmissionSpec,
    require,
};
use crate::{AmplifierLimit, DriveInputs, StepPins};

/// A drive that needs shorter steps than this would run too slowly to be of use.
pub(crate) const SHORTEST_STEP_S: f64 = 0.5e-6;

/// One end of a drive train. Without a load, both are the motor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The motor's shaft, or the forcer of a linear motor.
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
    /// Where its body was at the latest tick.
    #[serde(skip)]
    sensed_at: f64,
}

impl Member {
    fn new<K: Kinematics>(spec: &BodySpec<K>) -> Self {
        Self {
            body: Body::new(K::LINEAR, spec.inertia.si()),
            frame: Frame::new(spec),
            surroundings: Surroundings::new(spec),
            sensors: Sensors::new(&spec.sensors()),
            sensed_at: 0.0,
        }
    }

    /// One with no inertia or friction of its own, such as the output of a joint's gear.
    fn bare<K: Kinematics>(sensors: &SensorSpecs<'_, K>) -> Self {
        Self {
            body: Body::new(K::LINEAR, 0.0),
            frame: Frame::FREE,
            surroundings: Surroundings::default(),
            sensors: Sensors::new(sensors),
            sensed_at: 0.0,
        }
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
    /// `None` if there is neither.
    fn new<K: Kinematics>(
        body: Option<&BodySpec<K>>,
        transmission: Option<&TransmissionSpec<K>>,
    ) -> Option<Self> {
        let reduction = transmission.map_or(1.0, TransmissionSpec::reduction);
        Some(Self {
            member: body
                .map(Member::new)
                .or_else(|| Some(Member::bare(&transmission?.sensors())))?,
            reduction,
            scale: 1.0 / reduction,
            mesh: transmission.and_then(Mesh::new),
        })
    }
}

/// One motor with its amplifier, and whatever it moves.
#[derive(Clone, Debug, Serialize)]
pub struct Drive {
    name: String,
    actuator: Actuator,
    #[serde(skip)]
    inhibit: Option<Level>,
    #[serde(skip)]
    fault_level: Level,
    inputs: DriveInputs,
    motor: Member,
    load: Option<Load>,
    /// These three are as of the latest tick.
    mishaps: Mishaps,
    #[serde(skip)]
    amplifier_limit: Option<AmplifierLimit>,
    #[serde(skip)]
    was_energised: bool,
    tripped: bool,
    /// Whether an emergency stop has cut its supply.
    pub(crate) unpowered: bool,
    /// Whether it has none of what follows, and no inductance.
    #[serde(skip)]
    is_plain: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    brake: Option<Box<Brake>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thermal: Option<Box<Thermal>>,
    #[serde(skip)]
    efficiency: Option<Efficiency>,
    /// Present if the world moves its output.
    #[serde(skip_serializing_if = "Option::is_none")]
    mounting: Option<Box<Mounting>>,
}

impl Drive {
    pub(crate) fn new(name: &str, spec: &DriveSpec) -> Result<Self, SpecError> {
        spec.check()?;
        let servo = spec.servo.map(|servo| Actuator::Servo(Servo::new(servo)));
        let stepper = spec.stepper.map(|stepper| Actuator::Stepper(Stepper::new(stepper)));
        let Some(actuator) = servo.or(stepper) else { unreachable!("the check wants one") };
        let turning = Load::new(spec.load.as_ref(), spec.gear.as_ref());
        let load = turning.or_else(|| Load::new(spec.stage.as_ref(), spec.screw.as_ref()));
        let motor = spec.motor.as_ref().map(Member::new).or(spec.forcer.as_ref().map(Member::new));
        let mut motor = motor.unwrap_or_else(|| Member::bare(&SensorSpecs::<Linear>::NONE));
        let efficiency = Efficiency::new(spec.efficiency(), motor.body.inertia);
        let brake = spec.brake.as_ref().map(Brake::new).map(Box::new);
        let thermal = spec.servo.as_ref().and_then(Heat::new).map(Thermal::new).map(Box::new);
        let has_inductance = matches!(&actuator, Actuator::Servo(it) if it.has_inductance());
        if let Some(Load { member, reduction, mesh: None, .. }) = &load {
            motor.body = Body::new(
                motor.body.linear,
                motor.body.inertia + member.body.inertia / (reduction * reduction),
            );
            motor.frame.absorb(&member.frame, *reduction);
        }
        let drive = Self {
            name: name.into(),
            actuator,
            inhibit: spec.inhibit,
            fault_level: spec.fault.unwrap_or(Level::ActiveHigh),
            inputs: DriveInputs::default(),
            motor,
            load,
            mishaps: Mishaps::default(),
            amplifier_limit: None,
            was_energised: true,
            tripped: false,
            unpowered: false,
            is_plain: brake.is_none()
                && thermal.is_none()
                && efficiency.is_none()
                && !has_inductance,
            brake,
            thermal,
            efficiency,
            mounting: None,
        };
        // Without a load, the step is not known until it is mounted.
        if !drive.lacks_load() {
            drive.check_step()?;
        }
        Ok(drive)
    }

    fn check_step(&self) -> Result<(), SpecError> {
        require(
            self.longest_step_s() >= SHORTEST_STEP_S,
            "",
            "a stiffness or damping is so large for its inertia that it needs steps below 0.5 µs; \
             a transmission with no `stiffness` is rigid and costs nothing",
        )
    }

    /// The bodies that an integrator moves: the rotor, and a load that is not rigidly joined. The
    /// output of a mounted drive is not among them.
    #[inline(always)]
    pub(crate) fn each_body(&mut self, mut visit: impl FnMut(&mut Body)) {
        if self.is_mounted() {
            if !self.is_rigid() {
                visit(&mut self.motor.body);
            }
            return;
        }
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
                // The rotor feels the mesh's effort once more through the friction that it makes.
                let felt = 1.0 + self.efficiency.map_or(0.0, |efficiency| efficiency.loss);
                let between =
                    1.0 / (1.0 / member.body.inertia + felt / (self.motor.body.inertia * squared));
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

    /// Whether any of its bodies moves, or would in the next step with no command to its amplifier.
    pub(crate) fn moves_unbidden(&self, step: Step) -> bool {
        let mut trial = self.clone();
        trial.inputs.volts = [0.0; 2];
        trial.apply_laws(step, |_| {});
        let mut moves = self.output_may_move_as(&trial);
        trial.each_body(|body| {
            moves |= body.velocity != 0.0 || body.velocity_after(body.effort, step).abs() >= AT_REST
        });
        moves
    }

    /// Where its load is halfway through the next step.
    pub(crate) fn load_midpoint(&self, step: Step) -> Midpoint {
        match &self.load {
            Some(Load { member, mesh: Some(_), .. }) => member.body.midpoint(step),
            Some(load) => self.motor.body.midpoint(step).scaled(load.scale),
            None => self.motor.body.midpoint(step),
        }
    }

    /// That of its load after the latest step, which may be within a tick.
    pub(crate) fn load_velocity(&self) -> f64 {
        match &self.load {
            Some(Load { member, mesh: Some(_), .. }) => member.body.velocity,
            Some(load) => self.motor.body.velocity * load.scale,
            None => self.motor.body.velocity,
        }
    }

    /// What a force on its load has to move at once.
    pub(crate) fn load_inertia(&self) -> f64 {
        match &self.load {
            Some(Load { member, mesh: Some(_), .. }) => member.body.inertia,
            _ => self.motor.body.inertia * self.reduction().map_or(1.0, |it| it * it),
        }
    }

    /// Adds a part's force or torque to those on its load in the next step.
    pub fn push_load(&mut self, effort: f64) {
        self.member_mut(Side::Load).surroundings.from_parts += effort;
    }

    /// Takes away what parts pushed its load with in the latest step.
    pub(crate) fn release_load(&mut self) {
        self.member_mut(Side::Load).surroundings.from_parts = 0.0;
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

    /// Whether its amplifier is on: not inhibited, tripped or without its supply.
    pub fn is_energised(&self) -> bool {
        !(self.tripped || self.unpowered || self.is_inhibited())
    }

    fn is_inhibited(&self) -> bool {
        let by_level = self.inhibit.map(|level| level.apply(self.inputs.inhibit_level));
        by_level.unwrap_or(self.inputs.inhibit_asserted)
    }

    /// Puts a level on its brake's input. From then on the brake no longer follows the amplifier.
    pub fn set_brake_input(&mut self, level: bool) {
        if let Some(brake) = &mut self.brake {
            brake.set_input(level);
        }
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
}

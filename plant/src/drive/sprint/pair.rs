//! Two drives in the lanes of vectors.

use super::lanes::{ALL, LANES, Lanes, Mask, Two};
use super::laws::{Bodies, Frames, Meshes, Midpoints, Servos, Steps};
use super::sensors::CalmSensors;
use crate::drive::{Actuator, Drive, Load, Member};
use crate::laws::Servo;

/// What changes from tick to tick.
#[derive(Clone, Copy)]
struct State {
    motors: Bodies,
    /// Only those behind a mesh. The motor's body stands for a load that is rigidly joined.
    loads: Bodies,
    current_a: Lanes,
}

/// What the next step needs that does not depend on the volts. Its long chain of arithmetic is
/// worked out early, so that it runs beside the board's.
#[derive(Default)]
struct Outlook {
    rotors: Midpoints,
    loads: Midpoints,
    through_mesh: Lanes,
}

pub(super) struct Pair {
    pub volts: Lanes,
    outlook: Outlook,
    states: [State; 2],
    servos: Servos,
    motor_frames: Frames,
    load_frames: Frames,
    meshes: Meshes,
    has_mesh: Mask,
    /// The load's travel per radian of the motor.
    scale: Lanes,
    /// The steady efforts of the surroundings: on the motor, on a rigid load as the motor feels it,
    /// and on a load behind a mesh.
    on_motors: Lanes,
    on_rigid_loads: Lanes,
    on_loads: Lanes,
    motor_sensors: CalmSensors,
    /// Most loads have none.
    load_sensors: Option<CalmSensors>,
}

fn servo(drive: &Drive) -> Option<&Servo> {
    if let Actuator::Servo(servo) = &drive.actuator { Some(servo) } else { None }
}

fn steady_effort(member: &Member) -> f64 {
    member.surroundings.steady_effort()
}

impl Pair {
    /// Whether the vectors have every law that acts on this drive.
    pub fn can_hold(drive: &Drive) -> bool {
        let is_free = |member: &Member| !(member.frame.jammed || member.surroundings.varies);
        let wears = |load: &Load| load.mesh.as_ref().is_some_and(|mesh| mesh.wear_per_s != 0.0);
        drive.is_plain
            && servo(drive).is_some_and(Servo::follows_one_voltage)
            && is_free(&drive.motor)
            && drive.load.as_ref().is_none_or(|load| is_free(&load.member) && !wears(load))
    }

    pub fn new(drives: &[Drive], step: &Steps) -> Self {
        let drives = Two::of(drives);
        let motors = drives.parts(|drive| Some(&drive.motor));
        let loads = drives.parts(|drive| drive.load.as_ref());
        let meshed = loads.parts(|load| load.mesh.is_some().then_some(&load.member));
        let rigid = loads.parts(|load| load.mesh.is_none().then_some(load));
        let sensed = loads.parts(|load| load.member.sensors.has_any().then_some(&load.member));
        let state = State {
            motors: Bodies::new(&motors),
            loads: Bodies::new(&meshed),
            current_a: Lanes::ZERO,
        };
        let mut pair = Self {
            volts: Lanes::ZERO,
            outlook: Outlook::default(),
            states: [state; 2],
            servos: Servos::new(&drives.parts(servo), drives.mask(Drive::is_energised)),
            motor_frames: Frames::new(&motors, step),
            load_frames: Frames::new(&meshed, step),
            meshes: Meshes::new(&loads.parts(|load| load.mesh.as_ref())),
            has_mesh: loads.mask(|load| load.mesh.is_some()),
            scale: loads.numbers(0.0, |load| load.scale),
            on_motors: motors.numbers(0.0, steady_effort),
            // Adding -0 changes no number.
            on_rigid_loads: rigid.numbers(-0.0, |load| steady_effort(&load.member) * load.scale),
            on_loads: meshed.numbers(0.0, steady_effort),
            motor_sensors: CalmSensors::new(&motors),
            load_sensors: (!sensed.is_empty()).then(|| CalmSensors::new(&sensed)),
        };
        pair.look_ahead(0, step);
        pair
    }

    /// Renews its outlook, from one of its states.
    #[inline(never)]
    pub fn look_ahead(&mut self, state: usize, step: &Steps) {
        let State { motors, loads, .. } = &self.states[state];
        let (rotors, loads) = (motors.midpoints(step), loads.midpoints(step));
        let through_mesh = self.meshes.effort(rotors, self.scale, loads, step);
        self.outlook = Outlook { rotors, loads, through_mesh };
    }

    /// Steps from one of its states into one, as [`Drive::apply_laws`] does. Gives the lanes that
    /// can be trusted.
    #[inline(always)]
    pub fn step(&mut self, from: usize, to: usize, step: &Steps) -> Mask {
        let (from, mut usual) = (&self.states[from], ALL);
        let Outlook { rotors, loads, through_mesh } = self.outlook;
        let current_a = self.servos.current_a(self.volts, rotors, &mut usual);
        let on_rotor = self.on_motors + self.servos.effort_per_a * current_a + self.on_rigid_loads
            - through_mesh * self.scale;
        let on_load = through_mesh + self.on_loads;
        self.states[to] = State {
            motors: self.motor_frames.step(&from.motors, rotors, on_rotor, step, &mut usual),
            loads: self.load_frames.step(&from.loads, loads, on_load, step, &mut usual),
            current_a,
        };
        usual
    }

    /// Puts out the paths of the encoders, and gives the lanes that are clear of switches and marks.
    #[inline(always)]
    pub fn sense(
        &self,
        state: usize,
        on_motors: &mut [f64; LANES],
        on_loads: &mut [f64; LANES],
    ) -> Mask {
        let (State { motors, loads, .. }, mut usual) = (&self.states[state], ALL);
        *on_motors = self.motor_sensors.paths(motors.position, &mut usual).to_array();
        if let Some(sensors) = &self.load_sensors {
            let position = self.has_mesh.select(loads.position, motors.position * self.scale);
            *on_loads = sensors.paths(position, &mut usual).to_array();
        }
        usual
    }

    pub fn hand_back(&self, state: usize, drives: &mut [Drive], duration_s: f64) {
        let state = &self.states[state];
        for (lane, drive) in drives.iter_mut().enumerate() {
            state.motors.hand_back(lane, &mut drive.motor.body);
            if let Some(Load { member, mesh: Some(_), .. }) = &mut drive.load {
                state.loads.hand_back(lane, &mut member.body);
            }
            if let Actuator::Servo(servo) = &mut drive.actuator {
                servo.current_a = state.current_a.as_array()[lane];
            }
            drive.was_energised = drive.is_energised();
            // It has met nothing that its sensors would report.
            drive.sense(duration_s, &mut Vec::new());
        }
    }
}

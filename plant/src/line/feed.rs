//! The surface of a belt or a web, and what moves it.

use std::f64::consts::TAU;

use serde::Serialize;

use crate::spec::{FeedSpec, MachineSpec, SpecError};
use crate::{Drive, Side};

#[derive(Clone, Debug, Serialize)]
enum Motor {
    Own { acceleration: f64, wait_s: f64, speed: f64 },
    Drive { index: usize, radius_m: f64, angle: f64 },
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Feed {
    /// That of its conveyor or web.
    pub name: String,
    pub length_m: f64,
    motor: Motor,
    /// The speed that a motor of its own goes toward.
    pub set_speed: f64,
    /// The share of the drum's travel that the surface loses.
    pub slip: f64,
    pub travel_m: f64,
    /// Its travel in the latest step.
    pub moved_m: f64,
    /// Its mean speed then.
    pub speed: f64,
}

impl Feed {
    pub fn new(
        name: &str,
        length_m: f64,
        spec: &FeedSpec,
        machine: &MachineSpec<'_>,
    ) -> Result<Self, SpecError> {
        let motor = match spec.drive.as_ref().zip(spec.circumference) {
            Some((drive, circumference)) => Motor::Drive {
                index: machine.turning_drive("feed.drive", drive)?,
                radius_m: circumference.si() / TAU,
                angle: 0.0,
            },
            None => Motor::Own {
                acceleration: spec.acceleration.map_or(1.0, |it| it.si()),
                wait_s: spec.start.unwrap_or_default().si(),
                speed: 0.0,
            },
        };
        Ok(Self {
            name: name.into(),
            length_m,
            motor,
            set_speed: spec.speed.unwrap_or_default().si(),
            slip: 0.0,
            travel_m: 0.0,
            moved_m: 0.0,
            speed: 0.0,
        })
    }

    /// The drive that turns its drum, if one does.
    pub fn drive(&self) -> Option<usize> {
        if let Motor::Drive { index, .. } = self.motor { Some(index) } else { None }
    }

    pub fn advance(&mut self, step_s: f64, drives: &[Drive]) {
        let drum_m = match &mut self.motor {
            Motor::Own { acceleration, wait_s, speed } => {
                let running_s = (step_s - *wait_s).max(0.0);
                *wait_s = (*wait_s - step_s).max(0.0);
                let most = *acceleration * running_s;
                let change = (self.set_speed - *speed).clamp(-most, most);
                *speed += change;
                (*speed - 0.5 * change) * running_s
            }
            Motor::Drive { index, radius_m, angle } => {
                let now = drives[*index].position(Side::Load);
                *radius_m * (now - std::mem::replace(angle, now))
            }
        };
        self.moved_m = drum_m * (1.0 - self.slip);
        self.travel_m += self.moved_m;
        self.speed = self.moved_m / step_s;
    }
}

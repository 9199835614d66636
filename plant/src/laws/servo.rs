//! A servo amplifier and the winding that it feeds.

use std::{f64::consts::TAU, fmt};

use serde::Serialize;

use crate::body::Midpoint;
use crate::spec::ServoSpec;

const PHASE_SPACING_RAD: f64 = TAU / 3.0;

/// What keeps an amplifier from giving the current that is asked of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AmplifierLimit {
    /// It gives all that it can.
    Current,
    /// Its supply cannot drive more against the motor's back-EMF.
    Voltage,
}

impl fmt::Display for AmplifierLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Current => "current limit",
            Self::Voltage => "voltage limit",
        })
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Servo {
    #[serde(skip)]
    spec: ServoSpec,
    #[serde(skip)]
    pub a_per_v: f64,
    /// Its torque constant, or the force constant of a linear motor.
    #[serde(skip)]
    pub effort_per_a: f64,
    /// The integral term of a velocity-mode amplifier.
    integral_a: f64,
    /// The current that makes torque.
    pub current_a: f64,
    /// The limit that it has met since this was last taken.
    #[serde(skip)]
    pub limit: Option<AmplifierLimit>,
}

impl Servo {
    pub fn new(spec: ServoSpec) -> Self {
        let a_per_v = spec.gain.unwrap_or_default().si();
        let effort_per_a = spec.effort_per_a();
        Self { spec, a_per_v, effort_per_a, integral_a: 0.0, current_a: 0.0, limit: None }
    }

    pub fn spec(&self) -> &ServoSpec {
        &self.spec
    }

    pub fn has_inductance(&self) -> bool {
        self.spec.inductance.is_some()
    }

    /// Whether its current is in proportion to its command, with no velocity loop and no phases.
    #[inline(always)]
    pub fn follows_one_voltage(&self) -> bool {
        self.spec.velocity_loop.is_none() && self.spec.pole_pairs.is_none()
    }

    /// Whether a positive command turns its motor in reverse.
    pub fn is_wired_backward(&self) -> bool {
        self.spec.velocity_loop.map_or(self.a_per_v, |gains| gains.gain.si()) < 0.0
    }

    /// `volts` is `None` while the amplifier is inhibited, which leaves the winding open. This
    /// neglects the winding's inductance.
    #[inline(always)]
    pub fn torque(&mut self, volts: Option<&[f64; 2]>, rotor: Midpoint, step_s: f64) -> f64 {
        let Some(volts) = volts else {
            (self.integral_a, self.current_a) = (0.0, 0.0);
            return 0.0;
        };
        let limit_a = self.spec.current_limit.si();
        let demand_a = if self.follows_one_voltage() {
            self.a_per_v * volts[0]
        } else {
            self.demand_a(*volts, rotor, step_s)
        };
        let torque_constant = self.effort_per_a;
        let back_emf_v = torque_constant * rotor.velocity;
        let needed_v = demand_a * self.spec.resistance.si() + back_emf_v;
        let is_limited = demand_a.abs() > limit_a || needed_v.abs() > self.spec.supply.si();
        self.current_a = if is_limited { self.limited_a(demand_a, back_emf_v) } else { demand_a };
        torque_constant * self.current_a
    }

    /// The mean current through a step, with the winding's inductance if it has one. The amplifier
    /// puts its whole supply across the winding until the current is what it wants.
    pub fn mean_current_a(
        &mut self,
        volts: Option<&[f64; 2]>,
        rotor: Midpoint,
        step_s: f64,
    ) -> f64 {
        let Some((&volts, inductance)) = volts.zip(self.spec.inductance) else {
            self.torque(volts, rotor, step_s);
            return self.current_a;
        };
        // Every change of command meets the supply for a moment, so only the latest step counts.
        self.limit = None;
        let (limit_a, resistance) = (self.spec.current_limit.si(), self.spec.resistance.si());
        let demand_a = self.demand_a(volts, rotor, step_s);
        let (from_a, wanted_a) = (self.current_a, demand_a.clamp(-limit_a, limit_a));
        let back_emf_v = self.effort_per_a * rotor.velocity;
        let lag_s = inductance.si() / resistance;
        let settled_a = |supply_v: f64| (supply_v - back_emf_v) / resistance;
        let reach_a = |to_a: f64| from_a - (to_a - from_a) * libm::expm1(-step_s / lag_s);
        let [least_a, most_a] = [-1.0, 1.0].map(|sign| settled_a(sign * self.spec.supply.si()));
        self.current_a = wanted_a.max(reach_a(least_a)).min(reach_a(most_a));
        if self.current_a != wanted_a {
            self.limit = Some(AmplifierLimit::Voltage);
            let toward_a = if self.current_a < wanted_a { most_a } else { least_a };
            return toward_a + (from_a - self.current_a) * lag_s / step_s;
        }
        if wanted_a != demand_a {
            self.limit = Some(AmplifierLimit::Current);
        }
        let toward_a = if from_a < wanted_a { most_a } else { least_a };
        // Where the supply only just suffices, the logarithm may be no number: `min` passes over that.
        let rise_s = (lag_s * libm::log((toward_a - from_a) / (toward_a - wanted_a))).min(step_s);
        wanted_a + ((toward_a - wanted_a) * rise_s + (from_a - wanted_a) * lag_s) / step_s
    }

    /// The current of a brushless motor that makes heat but no torque, as it is out of phase.
    pub fn idle_current_a(&self, volts: [f64; 2], rotor: Midpoint) -> f64 {
        let angle = self.electrical_angle(rotor.position);
        angle.map_or(0.0, |angle| self.current_along(volts, angle + 0.25 * TAU))
    }

    /// The current that the amplifier's limit and then its supply allow.
    #[cold]
    fn limited_a(&mut self, demand_a: f64, back_emf_v: f64) -> f64 {
        let limit_a = self.spec.current_limit.si();
        let wanted_a = if demand_a.abs() > limit_a { limit_a.copysign(demand_a) } else { demand_a };
        let (supply_v, resistance) = (self.spec.supply.si(), self.spec.resistance.si());
        let needed_v = wanted_a * resistance + back_emf_v;
        if needed_v.abs() > supply_v {
            self.limit = Some(AmplifierLimit::Voltage);
            (supply_v.copysign(needed_v) - back_emf_v) / resistance
        } else {
            self.limit = Some(AmplifierLimit::Current);
            wanted_a
        }
    }

    #[cold]
    fn demand_a(&mut self, volts: [f64; 2], rotor: Midpoint, step_s: f64) -> f64 {
        let limit_a = self.spec.current_limit.si();
        if let Some(velocity_loop) = self.spec.velocity_loop {
            let error = velocity_loop.gain.si() * volts[0] - rotor.velocity;
            let proportional_a = velocity_loop.proportional.si() * error;
            self.integral_a += proportional_a * step_s / velocity_loop.integral_time.si();
            self.integral_a = self.integral_a.clamp(-limit_a, limit_a);
            return proportional_a + self.integral_a;
        }
        let gain = self.a_per_v;
        let Some(angle) = self.electrical_angle(rotor.position) else { return gain * volts[0] };
        if volts.iter().any(|volts| (gain * volts).abs() > limit_a) {
            self.limit = Some(AmplifierLimit::Current);
        }
        self.current_along(volts, angle)
    }

    /// What of a brushless motor's three currents makes torque at this electrical angle.
    fn current_along(&self, volts: [f64; 2], angle: f64) -> f64 {
        let limit_a = self.spec.current_limit.si();
        let [a, b] = volts.map(|volts| (self.a_per_v * volts).clamp(-limit_a, limit_a));
        let torque_per_phase =
            |phase: u8| libm::sin(angle - f64::from(phase) * PHASE_SPACING_RAD) * 2.0 / 3.0;
        a * torque_per_phase(0) + b * torque_per_phase(1) - (a + b) * torque_per_phase(2)
    }

    fn electrical_angle(&self, rotor_rad: f64) -> Option<f64> {
        Some(f64::from(self.spec.pole_pairs?.get()) * rotor_rad + self.spec.phase.si())
    }

    /// Each sensor is high while forward current in its phase would give forward torque.
    pub fn hall_levels(&self, rotor_rad: f64) -> Option<[bool; 3]> {
        let angle = self.electrical_angle(rotor_rad)?;
        Some([0.0, 1.0, 2.0].map(|phase| libm::sin(angle - phase * PHASE_SPACING_RAD) >= 0.0))
    }

    /// The most torque per radian that the amplifier can put between the rotor and its command.
    pub fn stiffness(&self) -> f64 {
        let torque_constant = self.effort_per_a;
        let per_radian_a = match (self.spec.velocity_loop, self.spec.pole_pairs) {
            (Some(gains), _) => gains.proportional.si() / gains.integral_time.si(),
            (_, Some(pairs)) => f64::from(pairs.get()) * self.spec.current_limit.si(),
            _ => 0.0,
        };
        torque_constant * per_radian_a
    }

    /// The most torque per rad/s: from the velocity loop, or from back-EMF at the voltage limit.
    pub fn damping(&self) -> f64 {
        let torque_constant = self.effort_per_a;
        let from_loop = self.spec.velocity_loop.map_or(0.0, |gains| gains.proportional.si());
        torque_constant * from_loop.max(torque_constant / self.spec.resistance.si())
    }
}

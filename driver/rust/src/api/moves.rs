//! Loading, starting and stopping moves. What is loaded takes effect at the next start or blend.

use std::time::Duration;

use sim73_protocol::wire::{Angle, Override};
use sim73_protocol::{Axis, Command, MoveConstraint, OperationMode, Ramp, Space, Stop};

use crate::error::argument;
use crate::{Acceleration, Bus, Counts, Driver, Mover, Result, Selection, Velocity};

/// An arc that begins at the present position. Angles are in degrees, counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    /// Its radius in counts.
    pub radius: u32,
    /// Where on its circle the present position is: at 0 the centre lies toward -x.
    pub start_deg: f64,
    /// How far round it goes.
    pub travel_deg: f64,
}

fn angle(degrees: f64) -> Result<Angle> {
    argument(Angle::from_degrees(degrees))
}

impl<B: Bus> Driver<B> {
    /// Chooses how targets are read. A target is read when it is loaded, so this comes first.
    pub fn set_mode(&mut self, mover: impl Into<Mover>, mode: OperationMode) -> Result {
        self.send(mover.into(), Command::SetOpMode { mode: mode.code() })
    }

    /// Loads the velocity. Its sign counts only in velocity mode.
    pub fn load_velocity(
        &mut self,
        mover: impl Into<Mover>,
        velocity: impl Into<Velocity>,
    ) -> Result {
        let command = match velocity.into() {
            Velocity::Counts(velocity) => Command::LoadVelocity { velocity: velocity.0 },
            Velocity::Revolutions(rpm) => Command::LoadRpm { rpm: rpm.0 },
        };
        self.send(mover.into(), command)
    }

    /// Loads the acceleration, the deceleration or both.
    pub fn load_acceleration(
        &mut self,
        mover: impl Into<Mover>,
        ramp: Ramp,
        rate: impl Into<Acceleration>,
    ) -> Result {
        let ramp = ramp.code();
        let command = match rate.into() {
            Acceleration::Counts(rate) => Command::LoadAcceleration { ramp, acceleration: rate.0 },
            Acceleration::Revolutions(rate) => Command::LoadRpsps { ramp, rpsps: rate.0 },
        };
        self.send(mover.into(), command)
    }

    /// Loads a constraint as a float. A jerk sets the s-curve for the ramp that is loaded now.
    pub fn load_constraint(
        &mut self,
        mover: impl Into<Mover>,
        constraint: MoveConstraint,
        value: f64,
    ) -> Result {
        self.send(
            mover.into(),
            Command::LoadMoveConstraint { constraint: constraint.code(), value },
        )
    }

    /// Loads how many update periods the acceleration takes to build up; 1 is a trapezoid.
    pub fn load_s_curve(&mut self, mover: impl Into<Mover>, samples: u16) -> Result {
        self.send(mover.into(), Command::LoadScurveTime { samples })
    }

    /// Scales the velocity at once, by 0 to 150 %.
    pub fn load_override(&mut self, mover: impl Into<Mover>, percent: f64) -> Result {
        self.send(
            mover.into(),
            Command::LoadVelocityOverride { scale: argument(Override::from_percent(percent))? },
        )
    }

    /// Loads the step rate that a stepper starts and stops at.
    pub fn load_base_velocity(&mut self, axis: Axis, steps_per_sec: u16) -> Result {
        self.send(axis, Command::LoadBaseVel { velocity: steps_per_sec })
    }

    /// Loads the modulus of modulus mode.
    pub fn load_modulus(&mut self, axis: Axis, counts: u32) -> Result {
        self.send(axis, Command::LoadPosModulus { modulus: counts })
    }

    /// Loads the target of an axis.
    pub fn load_target(&mut self, axis: Axis, target: Counts) -> Result {
        self.send(axis, Command::LoadTargetPos { position: target.0 })
    }

    /// Loads the targets along x, y and z. Those of absent members are ignored.
    pub fn load_space_target(&mut self, space: Space, target: [Counts; 3]) -> Result {
        let [x, y, z] = target.map(|counts| counts.0);
        self.send(space, Command::LoadVsPos { x, y, z })
    }

    /// Loads an arc in the xy plane.
    pub fn load_circular_arc(&mut self, space: Space, arc: Arc) -> Result {
        self.load_spherical_arc(space, arc, 0.0, 0.0)
    }

    /// Loads an arc whose plane is pitched about y, and then yawed about z.
    pub fn load_spherical_arc(
        &mut self,
        space: Space,
        arc: Arc,
        pitch_deg: f64,
        yaw_deg: f64,
    ) -> Result {
        let (pitch, yaw) = (angle(pitch_deg)?, angle(yaw_deg)?);
        let (start, travel) = (angle(arc.start_deg)?, angle(arc.travel_deg)?);
        self.send(
            space,
            Command::LoadSphericalArc { radius: arc.radius, pitch, yaw, start, travel },
        )
    }

    /// Loads an arc in the xy plane that goes `rise` along z.
    pub fn load_helical_arc(&mut self, space: Space, arc: Arc, rise: Counts) -> Result {
        let (start, travel) = (angle(arc.start_deg)?, angle(arc.travel_deg)?);
        self.send(
            space,
            Command::LoadHelicalArc { radius: arc.radius, start, travel, rise: rise.0 },
        )
    }

    /// Makes a blended move begin this long after the earlier one ends, or with `None` as soon as
    /// that begins to brake.
    pub fn load_blend_delay(&mut self, mover: impl Into<Mover>, delay: Option<Duration>) -> Result {
        let factor = argument(delay.map_or(Some(-1), |delay| delay.as_millis().try_into().ok()))?;
        self.send(mover.into(), Command::LoadBlendFact { factor })
    }

    /// Starts the loaded moves at once, pre-empting any that run.
    pub fn start(&mut self, which: impl Into<Selection>) -> Result {
        let (selector, map) = which.into().split();
        self.send(selector, Command::Start { map })
    }

    /// Starts the loaded moves when the running ones let them. Only one blend can be outstanding.
    pub fn blend(&mut self, which: impl Into<Selection>) -> Result {
        let (selector, map) = which.into().split();
        self.send(selector, Command::Blend { map })
    }

    /// Decelerates, halts or kills.
    pub fn stop(&mut self, which: impl Into<Selection>, stop: Stop) -> Result {
        let (selector, map) = which.into().split();
        self.send(selector, Command::StopMotion { stop: stop.code(), map })
    }

    /// Sets absolute mode, loads `target` and starts.
    pub fn move_to(&mut self, axis: Axis, target: Counts) -> Result {
        self.move_in_mode(axis, OperationMode::Absolute, target)
    }

    /// Sets relative mode, loads `distance` and starts.
    pub fn move_by(&mut self, axis: Axis, distance: Counts) -> Result {
        self.move_in_mode(axis, OperationMode::Relative, distance)
    }

    fn move_in_mode(&mut self, axis: Axis, mode: OperationMode, target: Counts) -> Result {
        self.set_mode(axis, mode)?;
        self.load_target(axis, target)?;
        self.start(axis)
    }

    /// Sets velocity mode, loads `velocity` and starts.
    pub fn jog(&mut self, axis: Axis, velocity: impl Into<Velocity>) -> Result {
        self.set_mode(axis, OperationMode::Velocity)?;
        self.load_velocity(axis, velocity)?;
        self.start(axis)
    }

    /// Sets the position of the primary and secondary feedback, without motion.
    pub fn reset_position(&mut self, axis: Axis, primary: Counts, secondary: Counts) -> Result {
        self.send(axis, Command::ResetPos { primary: primary.0, secondary: secondary.0 })
    }
}

//! Velocity, acceleration and the rest of what shapes a move.

use sim73_protocol::wire::Override;
use sim73_protocol::{Axis, ErrorCode, MoveConstraint, Ramp};

use crate::dsp::Mover;
use crate::dsp::settings::max_acceleration;
use crate::{Board, EventKind, Result, within};

/// A value that came from revolutions may be over a limit by this share, through rounding alone.
const ROUNDING: f64 = 1e-12;

impl Board {
    /// The counts or steps per revolution of an axis, or of a space's first axis.
    pub(super) fn units_per_rev(&self, mover: Mover) -> Result<f64> {
        self.members(mover)?;
        Ok(self
            .dsp
            .members(mover)
            .next()
            .map_or(1.0, |axis| self.dsp[axis].settings.units_per_rev()))
    }

    pub(in crate::cpu) fn load_constraint(
        &mut self,
        mover: Mover,
        constraint: MoveConstraint,
        value: f64,
    ) -> Result {
        let settings = *self.dsp.move_settings(mover);
        let ramp = match constraint {
            MoveConstraint::Velocity => {
                within(value.abs(), ..=self.top_velocity(mover) * (1.0 + ROUNDING))?;
                self.dsp.move_settings_mut(mover).velocity = value;
                self.note_rounding(value, self.dsp.period.seconds());
                return Ok(());
            }
            MoveConstraint::Acceleration => {
                return self.load_ramp(mover, Ramp::Acceleration, value);
            }
            MoveConstraint::Deceleration => {
                return self.load_ramp(mover, Ramp::Deceleration, value);
            }
            MoveConstraint::AccelerationJerk => settings.acceleration,
            MoveConstraint::DecelerationJerk => settings.deceleration,
            _ => return Err(ErrorCode::INVALID_FUNCTION_DATA),
        };
        let samples = ramp / within(value, f64::MIN_POSITIVE..)? / self.dsp.period.seconds();
        self.load_s_curve(mover, samples.round().max(1.0) as u16)
    }

    pub(in crate::cpu) fn load_rpm(&mut self, mover: Mover, rpm: f64) -> Result {
        self.load_constraint(
            mover,
            MoveConstraint::Velocity,
            rpm * self.units_per_rev(mover)? / 60.0,
        )
    }

    pub(in crate::cpu) fn load_ramp(&mut self, mover: Mover, ramp: Ramp, per_s2: f64) -> Result {
        within(per_s2, f64::MIN_POSITIVE..=max_acceleration(self.dsp.period) * (1.0 + ROUNDING))?;
        let settings = self.dsp.move_settings_mut(mover);
        if ramp != Ramp::Deceleration {
            settings.acceleration = per_s2;
        }
        if ramp != Ramp::Acceleration {
            settings.deceleration = per_s2;
        }
        self.note_rounding(per_s2, self.dsp.period.seconds() * self.dsp.period.seconds());
        Ok(())
    }

    /// `scale` turns the value into counts per sample, or per sample squared.
    fn note_rounding(&mut self, asked: f64, scale: f64) {
        let unit = 1.0 / (65_536.0 * scale);
        let used = ((asked.abs() / unit).round().max(1.0) * unit).copysign(asked);
        if asked != 0.0 && (used / asked - 1.0).abs() > 0.01 {
            self.emit(EventKind::Rounded { asked, used });
        }
    }

    pub(in crate::cpu) fn load_rpsps(&mut self, mover: Mover, ramp: Ramp, rpsps: f64) -> Result {
        self.load_ramp(mover, ramp, rpsps * self.units_per_rev(mover)?)
    }

    pub(in crate::cpu) fn load_s_curve(&mut self, mover: Mover, samples: u16) -> Result {
        self.dsp.move_settings_mut(mover).s_curve_samples = within(samples, 1..=32_767)?;
        Ok(())
    }

    pub(in crate::cpu) fn load_override(&mut self, mover: Mover, scale: Override) -> Result {
        within(scale.0, ..=Override::MAX.0)?;
        self.dsp.move_settings_mut(mover).scale = scale;
        self.dsp.members(mover).for_each(|axis| self.dsp[axis].motion.set_scale(mover, scale));
        Ok(())
    }

    pub(in crate::cpu) fn load_base_velocity(&mut self, axis: Axis, velocity: u16) -> Result {
        self.dsp[axis].settings.stepper.base_velocity = velocity;
        Ok(())
    }

    pub(in crate::cpu) fn load_blend_factor(&mut self, mover: Mover, factor: i16) -> Result {
        within(factor, -1..)?;
        self.members(mover)?.iter().for_each(|axis| self.dsp[axis].settings.blend_factor = factor);
        Ok(())
    }
}

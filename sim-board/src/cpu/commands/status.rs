//! Reading how the axes are doing, and setting the thresholds for that.

use sim73_protocol::registers::{AxisStatus, MoveCriteria};
use sim73_protocol::{Axis, ErrorCode, Resource, Space, TrajectoryStatus};

use crate::dsp::Mover;
use crate::dsp::settings::CompletionSettings;
use crate::{AxisView, Board, Result, ensure, within};

impl Board {
    /// A signed quantity of an axis, or its Euclidean length over a space.
    fn combined(&self, mover: Mover, read: impl Fn(AxisView<'_>) -> f64) -> Result<f64> {
        if let Mover::Axis(axis) = mover {
            return Ok(read(self.axis(axis)));
        }
        let parts = self.members(mover)?.iter().map(|axis| read(self.axis(axis)));
        Ok(parts.map(|part| part * part).sum::<f64>().sqrt())
    }

    pub(in crate::cpu) fn read_velocity(&self, mover: Mover) -> Result<f64> {
        self.combined(mover, |axis| axis.velocity())
    }

    pub(in crate::cpu) fn read_rpm(&self, mover: Mover) -> Result<f64> {
        Ok(self.read_velocity(mover)? * 60.0 / self.units_per_rev(mover)?)
    }

    pub(in crate::cpu) fn read_following_error(&self, mover: Mover) -> Result<i16> {
        Ok(self.combined(mover, |axis| axis.following_error().into())?.round() as i16)
    }

    pub(in crate::cpu) fn read_space_position(&self, space: Space) -> Result<[i32; 3]> {
        self.members(Mover::Space(space))?;
        let coordinates = self.dsp.coordinates(Mover::Space(space));
        Ok(coordinates.map(|axis| axis.map_or(0, |axis| self.axis(axis).position())))
    }

    pub(in crate::cpu) fn read_steps(&self, resource: Resource) -> Result<i32> {
        Ok(self.fpga.step_generators[self.step_output_of(resource)?.index()].issued as i32)
    }

    pub(in crate::cpu) fn read_trajectory_status(
        &self,
        selector: Resource,
        status: TrajectoryStatus,
    ) -> Result<u16> {
        let of_axes_only = status != TrajectoryStatus::MoveComplete;
        ensure(
            !(of_axes_only && selector == Resource::Spaces),
            ErrorCode::BAD_RESOURCE_ID_OR_AXIS,
        )?;
        let bit = match status {
            TrajectoryStatus::Running => AxisStatus::RUNNING,
            TrajectoryStatus::MotorOff => AxisStatus::MOTOR_OFF,
            TrajectoryStatus::AboveVelocityThreshold => AxisStatus::ABOVE_VELOCITY_THRESHOLD,
            TrajectoryStatus::MoveComplete => AxisStatus::MOVE_COMPLETE,
        };
        Ok(self.bitmap(selector, |axis| self.axis(axis).status().has(bit)))
    }

    pub(in crate::cpu) fn read_blend_status(&self, selector: Resource) -> Result<u16> {
        Ok(self.bitmap(selector, |axis| !self.dsp[axis].motion.is_blending()))
    }

    pub(in crate::cpu) fn config_completion(
        &mut self,
        axis: Axis,
        criteria: u16,
        deadband: u16,
        delay_ms: u8,
        min_pulse_ms: u8,
    ) -> Result {
        self.dsp[axis].settings.completion = CompletionSettings {
            criteria: within(criteria, ..0x20)? | MoveCriteria::PROFILE_COMPLETE.0,
            deadband: within(deadband, ..=32_767)?,
            delay_ms,
            min_pulse_ms,
        };
        Ok(())
    }

    pub(in crate::cpu) fn load_velocity_filter(
        &mut self,
        axis: Axis,
        distance: u16,
        time_ms: u16,
    ) -> Result {
        let settings = &mut self.dsp[axis].settings;
        (settings.filter_distance, settings.filter_time_ms) =
            (within(distance, ..=1_000)?, within(time_ms, 1..=2_500)?);
        Ok(())
    }

    pub(in crate::cpu) fn load_run_stop_threshold(&mut self, axis: Axis, threshold: u16) -> Result {
        self.dsp[axis].settings.run_stop_threshold = within(threshold, 1..=32_767)?;
        Ok(())
    }

    pub(in crate::cpu) fn load_velocity_threshold(
        &mut self,
        axis: Axis,
        per_second: f64,
    ) -> Result {
        let settings = &mut self.dsp[axis].settings;
        settings.velocity_threshold =
            Some(within(per_second, f64::MIN_POSITIVE..=settings.max_velocity_threshold())?);
        Ok(())
    }

    pub(in crate::cpu) fn load_rpm_threshold(&mut self, axis: Axis, rpm: f64) -> Result {
        self.load_velocity_threshold(axis, rpm * self.dsp[axis].settings.units_per_rev() / 60.0)
    }
}

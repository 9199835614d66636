//! Reading how the axes are doing, and setting the thresholds for that.

use sim73_protocol::registers::{AxisStatus, Mcs, MoveCriteria};
use sim73_protocol::{Axis, AxisMap, Command, Resource, Space, TrajectoryStatus};

use crate::error::argument;
use crate::{Bus, Counts, CountsPerSec, Driver, Mover, Result, Rpm, Velocity};

impl<B: Bus> Driver<B> {
    /// Reads the position of an axis.
    pub fn position(&mut self, axis: Axis) -> Result<Counts> {
        self.ask(axis, Command::ReadPos {}).map(Counts)
    }

    /// Reads the positions along x, y and z, all from one instant.
    pub fn space_position(&mut self, space: Space) -> Result<[Counts; 3]> {
        self.ask(space, Command::ReadVsPos {}).map(|position: [i32; 3]| position.map(Counts))
    }

    /// Reads the goal of the running or latest move.
    pub fn target(&mut self, axis: Axis) -> Result<Counts> {
        self.ask(axis, Command::ReadTargetPos {}).map(Counts)
    }

    /// Reads the filtered velocity of an axis, or the speed of a space.
    pub fn velocity(&mut self, mover: impl Into<Mover>) -> Result<CountsPerSec> {
        self.ask(mover.into(), Command::ReadVelocity {}).map(CountsPerSec)
    }

    /// Reads the same in revolutions per minute.
    pub fn rpm(&mut self, mover: impl Into<Mover>) -> Result<Rpm> {
        self.ask(mover.into(), Command::ReadRpm {}).map(Rpm)
    }

    /// Reads the following error.
    pub fn following_error(&mut self, mover: impl Into<Mover>) -> Result<Counts> {
        self.ask(mover.into(), Command::ReadFollowErr {}).map(|error: i16| Counts(error.into()))
    }

    /// Reads the steps issued, pull-in steps included, of an axis or a [`Resource::StepOutput`].
    pub fn steps_issued(&mut self, of: impl Into<Resource>) -> Result<Counts> {
        self.ask(of, Command::ReadStepsGen {}).map(Counts)
    }

    /// Reads the status word of an axis.
    pub fn axis_status(&mut self, axis: Axis) -> Result<AxisStatus> {
        self.ask(axis, Command::ReadAxisStatus {}).map(AxisStatus)
    }

    /// Reads which axes have `status`.
    pub fn axes_with(&mut self, status: TrajectoryStatus) -> Result<AxisMap> {
        self.ask(Resource::Board, Command::ReadTrajectoryStatus { status: status.code() })
            .map(AxisMap)
    }

    /// Reads which axes have no blend outstanding.
    pub fn axes_done_blending(&mut self) -> Result<AxisMap> {
        self.ask(Resource::Board, Command::ReadBlendStatus {}).map(AxisMap)
    }

    /// Chooses when a move counts as complete, and for how long at least it then shows as such.
    pub fn config_move_complete(
        &mut self,
        axis: Axis,
        criteria: MoveCriteria,
        deadband: u16,
        delay_ms: u8,
        min_pulse_ms: u8,
    ) -> Result {
        self.send(
            axis,
            Command::ConfigMcCriteria { criteria: criteria.0, deadband, delay_ms, min_pulse_ms },
        )
    }

    /// Averages the velocity over this many counts or milliseconds, whichever end first.
    pub fn load_velocity_filter(&mut self, axis: Axis, distance: u16, time_ms: u16) -> Result {
        self.send(axis, Command::LoadVelocityFilter { distance, time_ms })
    }

    /// Sets the speed above which the axis counts as running.
    pub fn load_run_stop_threshold(&mut self, axis: Axis, counts_per_sample: u16) -> Result {
        self.send(axis, Command::LoadRunStopThreshold { threshold: counts_per_sample })
    }

    /// Sets the velocity threshold.
    pub fn load_velocity_threshold(
        &mut self,
        axis: Axis,
        threshold: impl Into<Velocity>,
    ) -> Result {
        let command = match threshold.into() {
            Velocity::Counts(velocity) => {
                Command::LoadVelocityThreshold { threshold: argument(velocity.0.try_into().ok())? }
            }
            Velocity::Revolutions(rpm) => Command::LoadRpmThresh { rpm: rpm.0 },
        };
        self.send(axis, command)
    }

    /// Sets and clears user bits of the MCS register.
    pub fn set_user_status(&mut self, set: Mcs, clear: Mcs) -> Result {
        self.send(
            Resource::Board,
            Command::SetStatusMomo { must_on: (set.0 >> 8) as u8, must_off: (clear.0 >> 8) as u8 },
        )
    }
}

//! The control loop.

use std::ops::RangeInclusive;

use sim73_protocol::{
    Axis, AxisMap, Command, CommutationParameter, ControlParameter, Gain, Gains, Resource,
};

use crate::{Bus, Driver, Result};

impl<B: Bus> Driver<B> {
    /// Loads all the gains of an axis, or of its [`Resource::SecondGains`].
    pub fn load_gains(&mut self, set: impl Into<Resource>, gains: Gains) -> Result {
        let Gains { kp, ki, ilim, kd, td, kv, aff, vff } = gains;
        self.send(set, Command::LoadPidParameters { kp, ki, ilim, kd, td, kv, aff, vff })
    }

    /// Loads one of those gains.
    pub fn load_gain(&mut self, set: impl Into<Resource>, gain: Gain, value: u16) -> Result {
        self.send(set, Command::LoadSinglePidParameter { gain: gain.code(), value })
    }

    /// Loads a setting of the filters, the friction compensation or the second gain set.
    pub fn load_control_parameter(
        &mut self,
        axis: Axis,
        parameter: ControlParameter,
        value: u32,
    ) -> Result {
        self.send(
            axis,
            Command::LoadAdvancedControlParameter { parameter: parameter.code(), value },
        )
    }

    /// Loads a setting of commutation. The axis must be disabled.
    pub fn load_commutation(
        &mut self,
        axis: Axis,
        parameter: CommutationParameter,
        value: f64,
    ) -> Result {
        self.send(axis, Command::LoadCommutationParameter { attribute: parameter.code(), value })
    }

    /// Sets the following error, in counts, above which the axis is killed. 0 turns that off.
    pub fn load_following_error_limit(&mut self, axis: Axis, limit: u16) -> Result {
        self.send(axis, Command::LoadFollowErr { limit })
    }

    /// Limits the axis's primary and secondary DACs; ±32,767 is ±10 V.
    pub fn load_torque_limits(
        &mut self,
        axis: Axis,
        primary: RangeInclusive<i16>,
        secondary: RangeInclusive<i16>,
    ) -> Result {
        let ((primary_lower, primary_upper), (secondary_lower, secondary_upper)) =
            (primary.into_inner(), secondary.into_inner());
        self.send(
            axis,
            Command::LoadTorqueLim {
                primary_upper,
                primary_lower,
                secondary_upper,
                secondary_lower,
            },
        )
    }

    /// Adds offsets to the axis's primary and secondary DACs.
    pub fn load_torque_offsets(&mut self, axis: Axis, primary: i16, secondary: i16) -> Result {
        self.send(axis, Command::LoadTorqueOffset { primary, secondary })
    }

    /// Reads the primary DAC of an axis, or a [`Resource::Dac`].
    pub fn dac(&mut self, of: impl Into<Resource>) -> Result<i16> {
        self.ask(of, Command::ReadDac {})
    }

    /// The DACs at their upper limits, and those at their lower limits.
    pub fn saturated_dacs(&mut self) -> Result<(AxisMap, AxisMap)> {
        let (lower, upper) = self.ask(Resource::Board, Command::ReadDacLimitStatus {})?;
        Ok((AxisMap(upper), AxisMap(lower)))
    }
}

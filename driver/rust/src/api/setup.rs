//! Mapping and enabling axes.

use sim73_protocol::wire::Crumb;
use sim73_protocol::{
    Attribute, Axis, AxisMap, BoardInfo, Command, LoopMode, Period, PinDrive, Polarity, Resource,
    Space, StepMode, Unit,
};

use crate::error::argument;
use crate::{Bus, Driver, Result};

/// The feedback and outputs of an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AxisResources {
    /// An encoder or an ADC channel, for the position.
    pub feedback: Option<Resource>,
    /// An encoder, for the Kv term.
    pub secondary_feedback: Option<Resource>,
    /// A DAC for a servo, or a step output for a stepper.
    pub output: Option<Resource>,
    /// A second DAC.
    pub secondary_output: Option<Resource>,
}

impl AxisResources {
    /// The encoder and the DAC of the axis's own number.
    pub fn servo(axis: Axis) -> Self {
        Self {
            feedback: Some(Resource::Encoder(axis)),
            output: Some(Resource::Dac(axis)),
            ..Self::default()
        }
    }

    /// The encoder and the step output of the axis's own number.
    pub fn stepper(axis: Axis) -> Self {
        Self { output: Some(Resource::StepOutput(axis)), ..Self::servo(axis) }
    }
}

impl<B: Bus> Driver<B> {
    /// Reads one fact about the board.
    pub fn board_info(&mut self, item: BoardInfo) -> Result<u32> {
        self.ask(Resource::Board, Command::ReadBoardInfo { item: item.code().into() })
    }

    /// Maps feedback and outputs to an axis. Its outputs can change only while it is disabled.
    pub fn config_axis(&mut self, axis: Axis, resources: AxisResources) -> Result {
        let id = |resource: Option<Resource>| resource.map_or(0, Resource::id);
        let command = Command::ConfigAxis {
            primary_feedback: id(resources.feedback),
            secondary_feedback: id(resources.secondary_feedback),
            primary_output: id(resources.output),
            secondary_output: id(resources.secondary_output),
        };
        self.send(axis, command)
    }

    /// Enables `axes` and disables the rest. An axis stays off until it is halted or started.
    /// The period can change only from, or to, no axis enabled.
    pub fn enable_axes(&mut self, axes: impl Into<AxisMap>, period: Period) -> Result {
        self.send(
            Resource::Board,
            Command::EnableAxis { axis_map: axes.into().0, rate: period.code() },
        )
    }

    /// Enables or disables one axis.
    pub fn enable_axis(&mut self, axis: Axis, enable: bool) -> Result {
        self.send(axis, Command::EnableSingleAxis { enable: enable.into() })
    }

    /// Loads the counts or steps in one revolution.
    pub fn load_per_rev(&mut self, axis: Axis, unit: Unit, count: u32) -> Result {
        self.send(axis, Command::LoadCountsStepsRev { unit: unit.code(), count })
    }

    /// Sets up the step output of an axis, or a [`Resource::StepOutput`].
    pub fn configure_step_output(
        &mut self,
        output: impl Into<Resource>,
        mode: StepMode,
        polarity: Polarity,
        drive: PinDrive,
    ) -> Result {
        let [mode, polarity, drive] = [mode as u8, polarity as u8, drive as u8].map(Crumb);
        self.send(output, Command::ConfigureStepperOutput { mode, polarity, drive })
    }

    /// Chooses what a stepper does with its feedback.
    pub fn set_loop_mode(&mut self, axis: Axis, mode: LoopMode) -> Result {
        self.send(axis, Command::SetStepperLoopMode { mode: mode.code() })
    }

    /// Makes up to three `axes` the x, y and z of a vector space. None dissolves it.
    pub fn config_space(&mut self, space: Space, axes: &[Axis]) -> Result {
        argument((axes.len() <= 3).then_some(()))?;
        let [x, y, z] = [0, 1, 2].map(|place| axes.get(place).map_or(0, |axis| axis.number()));
        self.spaces[space.index()] = axes.iter().copied().collect();
        self.send(space, Command::ConfigVectSpc { x, y, z })
    }

    /// Sets an attribute.
    pub fn set_attribute(
        &mut self,
        of: impl Into<Resource>,
        attribute: Attribute,
        value: u32,
    ) -> Result {
        self.send(of, Command::SetU32 { attribute: attribute.code(), value })
    }

    /// Reads an attribute.
    pub fn attribute(&mut self, of: impl Into<Resource>, attribute: Attribute) -> Result<u32> {
        self.ask(of, Command::GetU32 { attribute: attribute.code() })
    }

    /// Makes the factory values the present settings, which disables every axis.
    pub fn reset_defaults(&mut self) -> Result {
        self.send(Resource::Board, Command::ResetDefaults {})
    }
}

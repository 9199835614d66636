//! Limits, home inputs and inhibit outputs. A bitmap sets every axis, in it or not.

use std::ops::RangeInclusive;

use sim73_protocol::wire::Crumb;
use sim73_protocol::{
    Axis, AxisMap, Command, DriveSignal, LimitKind, MotionIo, MotionIoParameter, PinDrive,
    Polarity, Resource,
};

use crate::{Bus, Counts, Driver, Result};

impl<B: Bus> Driver<B> {
    /// Chooses the axes whose forward limits, and whose reverse limits, stop a move.
    pub fn enable_limits(&mut self, kind: LimitKind, forward: AxisMap, reverse: AxisMap) -> Result {
        self.send(
            Resource::Board,
            Command::EnableAxisLimit {
                kind: kind.code(),
                forward_map: forward.0,
                reverse_map: reverse.0,
            },
        )
    }

    /// Chooses the axes whose home inputs stop a move.
    pub fn enable_home_inputs(&mut self, axes: impl Into<AxisMap>) -> Result {
        self.send(Resource::Board, Command::EnableHomeInputs { axis_map: axes.into().0 })
    }

    /// Chooses the limit inputs that are active low.
    pub fn set_limit_polarity(&mut self, forward_low: AxisMap, reverse_low: AxisMap) -> Result {
        self.send(
            Resource::Board,
            Command::SetLimitInputPolarity {
                forward_map: forward_low.0,
                reverse_map: reverse_low.0,
            },
        )
    }

    /// Chooses the home inputs that are active low.
    pub fn set_home_polarity(&mut self, active_low: impl Into<AxisMap>) -> Result {
        self.send(Resource::Board, Command::SetHomePolarity { axis_map: active_low.into().0 })
    }

    /// Loads the software limits. An axis begins to brake at one, and so ends beyond it.
    pub fn load_software_limits(&mut self, axis: Axis, travel: RangeInclusive<Counts>) -> Result {
        self.send(
            axis,
            Command::LoadSwLimPos { forward: travel.end().0, reverse: travel.start().0 },
        )
    }

    /// The axes that are at their forward limits, and those at their reverse limits.
    pub fn active_limits(&mut self, kind: LimitKind) -> Result<(AxisMap, AxisMap)> {
        let (forward, reverse) =
            self.ask(Resource::Board, Command::ReadAxisLimitStatus { kind: kind.code() })?;
        Ok((AxisMap(forward), AxisMap(reverse)))
    }

    /// The axes whose home inputs are active.
    pub fn active_homes(&mut self) -> Result<AxisMap> {
        self.ask(Resource::Board, Command::ReadHomeInputStatus {}).map(AxisMap)
    }

    /// Loads one setting of one axis's switches or drive signals.
    pub fn load_motion_io(
        &mut self,
        axis: Axis,
        parameter: MotionIoParameter,
        value: i32,
    ) -> Result {
        self.send(axis, Command::LoadMotionIoParameter { attribute: parameter.code(), value })
    }

    /// Reads whether one of them is active.
    pub fn is_active(&mut self, axis: Axis, input: MotionIo) -> Result<bool> {
        self.ask(axis, Command::ReadMotionIoStatus { attribute: input.code() })
            .map(|active: u16| active != 0)
    }

    /// Sets up an inhibit output. If it is not `enabled`, it is a free output.
    pub fn config_inhibit(
        &mut self,
        axis: Axis,
        enabled: bool,
        polarity: Polarity,
        drive: PinDrive,
    ) -> Result {
        let [enable, polarity, drive] = [enabled.into(), polarity as u8, drive as u8].map(Crumb);
        self.send(axis, Command::ConfigInhibitOutput { enable, polarity, drive })
    }

    /// Sets and clears the inhibit outputs that are free, and leaves the others.
    pub fn set_inhibits(&mut self, set: AxisMap, clear: AxisMap) -> Result {
        self.send(
            Resource::Board,
            Command::SetInhibitOutputMomo { must_on: set.0, must_off: clear.0 },
        )
    }

    /// Takes a drive's signal from a port and a line of it, and enables it. Port 10 is the triggers.
    pub fn map_drive_signal(
        &mut self,
        axis: Axis,
        signal: DriveSignal,
        (port, line): (u8, u8),
        polarity: Polarity,
    ) -> Result {
        let (port, pin, mode, polarity) =
            (port.into(), line.into(), signal.code(), polarity.code());
        self.send(axis, Command::ConfigureDriveSignal { port, pin, mode, polarity })
    }

    /// Frees the lines of both of a drive's signals.
    pub fn clear_drive_signals(&mut self, axis: Axis) -> Result {
        self.send(axis, Command::ConfigureDriveSignal { port: 0, pin: 0, mode: 0, polarity: 0 })
    }

    /// Reads whether a drive's signal is active.
    pub fn drive_signal(&mut self, axis: Axis, signal: DriveSignal) -> Result<bool> {
        self.ask(axis, Command::ReadDriveSignalStatus {}).map(|bits: u16| bits & signal.code() != 0)
    }
}

//! Gearing and camming.

use sim73_protocol::{Axis, AxisMap, CamParameter, Command, GearKind, Resource};

use crate::{Bus, Driver, Result};

impl<B: Bus> Driver<B> {
    /// Chooses the axis, encoder or ADC channel that `slave` is geared to.
    pub fn config_gear_master(&mut self, slave: Axis, master: Option<Resource>) -> Result {
        self.send(slave, Command::ConfigGearMaster { master: master.map_or(0, Resource::id) })
    }

    /// Makes `slave` go `numerator` counts for every `denominator` of its master.
    pub fn load_gear_ratio(
        &mut self,
        slave: Axis,
        kind: GearKind,
        numerator: i16,
        denominator: u16,
    ) -> Result {
        self.send(slave, Command::LoadGearRatio { kind: kind.code(), numerator, denominator })
    }

    /// Enables or disables the gearing of one axis.
    pub fn enable_gearing(&mut self, slave: Axis, enable: bool) -> Result {
        self.send(slave, Command::EnableGearingSingleAxis { enable: enable.into() })
    }

    /// Enables gearing on `slaves`, all in one instant, and disables it on the other axes.
    pub fn gear_only(&mut self, slaves: impl Into<AxisMap>) -> Result {
        self.send(Resource::Board, Command::EnableGearing { axis_map: slaves.into().0 })
    }

    /// Chooses the master of the cam of `slave`, and the master's travel in one cycle.
    pub fn config_cam_master(
        &mut self,
        slave: Axis,
        master: Option<Resource>,
        cycle: f64,
    ) -> Result {
        self.send(
            slave,
            Command::ConfigureCammingMaster { master: master.map_or(0, Resource::id), cycle },
        )
    }

    /// Loads the cycle or an offset of a cam.
    pub fn load_cam_parameter(
        &mut self,
        slave: Axis,
        parameter: CamParameter,
        counts: f64,
    ) -> Result {
        self.send(
            slave,
            Command::LoadCammingParameter { parameter: parameter.code(), value: counts },
        )
    }

    /// Engages the cam when its master is this far into a cycle, or with `None` at once.
    pub fn enable_camming(&mut self, slave: Axis, at_phase: Option<f64>) -> Result {
        self.send(slave, Command::EnableCamming { enable: 1, position: at_phase.unwrap_or(-1.0) })
    }

    /// Disengages the cam.
    pub fn disable_camming(&mut self, slave: Axis) -> Result {
        self.send(slave, Command::EnableCamming { enable: 0, position: -1.0 })
    }
}

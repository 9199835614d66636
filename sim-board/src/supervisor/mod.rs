//! The supervisor: axes, vector spaces, searches, gearing and stops, over a back end.

mod active_switches;
mod axes;
mod axis;
mod completion;
mod constraints;
pub(crate) mod contour;
mod guard;
mod links;
mod outputs;
mod per_axis;
pub(crate) mod search;
mod selection;
pub(crate) mod settings;
pub(crate) mod shortcuts;
pub(crate) mod slave;
pub(crate) mod sprint;
mod status;
mod stepper;
mod stop;
pub(crate) mod trajectory;
mod update;
mod velocity_filter;

use serde::Serialize;
use sim73_protocol::ErrorCode;

use crate::backend::Backend;
use crate::backend::card::Card;
use crate::cpu::{Objects, Programs};
use crate::log::Log;
use crate::supervisor::shortcuts::Shortcuts;
use crate::{Config, Inputs};
use active_switches::ActiveSwitches;
pub(crate) use axes::{Axes, Mover};
pub(crate) use axis::{AxisState, Target};
use contour::Contour;
use per_axis::PerAxis;
use search::Search;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Supervisor {
    pub config: Config,
    pub log: Log,
    pub axes: Axes,
    pub backend: Backend,
    pub searches: PerAxis<Search>,
    /// The programs and buffers in RAM.
    pub ram: Objects,
    pub contours: Vec<Contour>,
    /// A stop can overrule them, and they may then not start that axis.
    pub programs: Programs,
    #[serde(skip)]
    pub shortcuts: Shortcuts,
}

impl Supervisor {
    pub fn new(config: Config, inputs: Inputs) -> Self {
        Self::over(Backend::Ni73xx(Card::new(&config, inputs, 0)), config, Log::default())
    }

    pub fn over(backend: Backend, config: Config, log: Log) -> Self {
        Self {
            config,
            log,
            axes: Axes::new(config.model, &backend),
            searches: PerAxis::new(backend.axes(), |_| Search::default()),
            backend,
            ram: Objects::new(config.model.spec().ram_sectors, ErrorCode::NO_MORE_RAM),
            contours: Vec::new(),
            programs: Programs::default(),
            shortcuts: Shortcuts::default(),
        }
    }

    /// Gives the axes and the back end the factory's settings. What the pins have counted stays.
    pub fn restore_factory_settings(&mut self) {
        self.axes = Axes::new(self.config.model, &self.backend);
        self.searches.fill_with(Search::default);
        self.backend.restore_factory_settings(&self.config, self.log.now_ns);
    }

    /// Returns to the power-up state. The time, the events and the input pins stay.
    pub fn power_up(&mut self) {
        let mut log = std::mem::take(&mut self.log);
        log.errors = Default::default();
        *self = Self::over(self.backend.powered_up(&self.config), self.config, log);
    }
}

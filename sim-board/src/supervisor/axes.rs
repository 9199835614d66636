//! The axes and vector spaces, as the supervisor keeps them.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};
use sim73_protocol::{Axis, AxisMap, MAX_SPACES, Model, Period, Space};

use super::settings::{AxisSettings, MoveSettings};
use super::trajectory::ArcPath;
use super::{AxisState, PerAxis};
use crate::backend::Backend;
use crate::period::UpdatePeriod;

/// What a move belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Mover {
    Axis(Axis),
    Space(Space),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SpaceState {
    /// The axes along x, y and z.
    pub members: [Option<Axis>; 3],
    pub settings: MoveSettings,
    /// The next move, if an arc was loaded after the latest target.
    pub arc: Option<ArcPath>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Axes {
    pub model: Model,
    pub period: UpdatePeriod,
    pub enabled: AxisMap,
    axes: PerAxis<AxisState>,
    #[serde(serialize_with = "super::per_axis::serialize_places")]
    pub spaces: Vec<SpaceState>,
    /// The axes that follow a master, each after any master that is itself among them.
    pub slaves: Vec<Axis>,
}

impl Axes {
    /// As the factory has them over this back end.
    pub fn new(model: Model, backend: &Backend) -> Self {
        let (spec, present) = (model.spec(), backend.axes());
        let state = |axis: Axis| {
            let own = present.contains(axis).then_some(axis);
            AxisState::new(axis, AxisSettings::factory(own, spec.drives_servos()))
        };
        Self {
            model,
            period: backend.softmotion().map_or(Period::Us250.into(), |it| it.period()),
            enabled: AxisMap::NONE,
            axes: PerAxis::new(present, state),
            spaces: vec![SpaceState::default(); MAX_SPACES.max(spec.spaces.into())],
            slaves: Vec::new(),
        }
    }

    /// Those that the back end has.
    pub fn present(&self) -> AxisMap {
        self.axes.present()
    }

    /// Every place of its table, in order.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut AxisState> {
        self.axes.iter_mut()
    }

    /// The axes of `mover` along x, y and z.
    pub fn coordinates(&self, mover: Mover) -> [Option<Axis>; 3] {
        match mover {
            Mover::Axis(axis) => [Some(axis), None, None],
            Mover::Space(space) => self.spaces[space.index()].members,
        }
    }

    /// The axes of `mover`, in the order of their coordinates.
    pub fn members(&self, mover: Mover) -> impl Iterator<Item = Axis> + Clone + use<> {
        self.coordinates(mover).into_iter().flatten()
    }

    pub fn move_settings(&self, mover: Mover) -> &MoveSettings {
        match mover {
            Mover::Axis(axis) => &self[axis].settings.moves,
            Mover::Space(space) => &self.spaces[space.index()].settings,
        }
    }

    pub fn move_settings_mut(&mut self, mover: Mover) -> &mut MoveSettings {
        match mover {
            Mover::Axis(axis) => &mut self[axis].settings.moves,
            Mover::Space(space) => &mut self.spaces[space.index()].settings,
        }
    }
}

impl Index<Axis> for Axes {
    type Output = AxisState;

    fn index(&self, axis: Axis) -> &AxisState {
        &self.axes[axis.index()]
    }
}

impl IndexMut<Axis> for Axes {
    fn index_mut(&mut self, axis: Axis) -> &mut AxisState {
        &mut self.axes[axis.index()]
    }
}

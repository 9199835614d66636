//! All the parts of a machine, and the names by which they refer to each other.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::{
    ConveyorSpec, DriveSpec, EyeSpec, GantrySpec, KnifeSpec, SpecError, StageSpec, TorchSpec,
    WebSpec, WheelSpec, require,
};

/// The parts of each kind by their names, as a machine file has them.
#[derive(Debug)]
#[expect(missing_docs, reason = "each field is the file's table of that name")]
pub struct MachineSpec<'a> {
    pub seed: u64,
    pub drives: &'a BTreeMap<String, DriveSpec>,
    pub conveyors: &'a BTreeMap<String, ConveyorSpec>,
    pub webs: &'a BTreeMap<String, WebSpec>,
    pub wheels: &'a BTreeMap<String, WheelSpec>,
    pub eyes: &'a BTreeMap<String, EyeSpec>,
    pub knives: &'a BTreeMap<String, KnifeSpec>,
    pub torches: &'a BTreeMap<String, TorchSpec>,
    pub stages: &'a BTreeMap<String, StageSpec>,
    pub gantries: &'a BTreeMap<String, GantrySpec>,
    /// The drives that a part has taken, of which there are none at first.
    pub taken: RefCell<BTreeSet<usize>>,
}

impl MachineSpec<'_> {
    /// Takes the drive that `key` names, which must move a stage.
    pub(crate) fn sliding_drive(&self, key: &str, name: &str) -> Result<usize, SpecError> {
        let (index, drive) = self.take_drive(key, name)?;
        require(drive.stage.is_some(), key, &format!("`{name}` has no `stage`")).map(|()| index)
    }

    /// Takes the drive that `key` names, whose load must turn.
    pub(crate) fn turning_drive(&self, key: &str, name: &str) -> Result<usize, SpecError> {
        let (index, drive) = self.take_drive(key, name)?;
        let cause = format!("`{name}` moves a `stage`, and a drum has to turn");
        require(drive.stage.is_none(), key, &cause).map(|()| index)
    }

    fn take_drive(&self, key: &str, name: &str) -> Result<(usize, &DriveSpec), SpecError> {
        let (index, (_, drive)) = (self.drives.iter().enumerate().find(|it| it.1.0 == name))
            .ok_or_else(|| SpecError::unknown(key, "drive", name, self.drives.keys()))?;
        let is_free = self.taken.borrow_mut().insert(index);
        require(is_free, key, &format!("`{name}` already moves another part"))?;
        Ok((index, drive))
    }
}

/// Builds each part of a kind, and puts the part's key before that of any error.
pub(crate) fn build_each<Spec, Part>(
    kind: &str,
    specs: &BTreeMap<String, Spec>,
    build: impl Fn(&str, &Spec) -> Result<Part, SpecError>,
) -> Result<Vec<Part>, SpecError> {
    let located = |name: &str, error: SpecError| SpecError {
        key: format!("{kind}.{name}.{}", error.key).trim_end_matches('.').into(),
        ..error
    };
    specs.iter().map(|(name, spec)| build(name, spec).map_err(|it| located(name, it))).collect()
}

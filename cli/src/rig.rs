//! The rig that `serve` and `exec` offer.

use miette::Result;
use sim73::recording::Recorder;
use sim73::{Rig, built_in_machines};
use sim73_scenarios::{Scenario, built_in_scenarios};

use crate::arguments::RigOptions;
use crate::output::make_folder_for;

impl RigOptions {
    pub fn build(&self) -> Result<(Rig, Option<Recorder>)> {
        let name = self.machine.as_str();
        let is_scenario = built_in_scenarios().any(|it| it.0 == name)
            && !built_in_machines().any(|it| it.0 == name);
        let builder =
            if is_scenario { Scenario::open(name, &[])?.machine() } else { Rig::builder(name) };
        let mut builder = builder.physics(self.physics);
        builder = self.set.iter().fold(builder, |builder, (key, value)| builder.set(key, value));
        builder = self.board_id.into_iter().fold(builder, |builder, id| builder.board_id(id));
        builder = self.flash.iter().fold(builder, |builder, path| builder.flash(path));
        let rig = if self.cold { builder.cold() } else { builder }.build()?;
        self.record.iter().try_for_each(|path| make_folder_for(path))?;
        let recorder = self.record.as_ref().map(|path| Recorder::start(&rig, path, name, &[]));
        Ok((rig, recorder.transpose()?))
    }
}

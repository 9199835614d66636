//! The rig that `serve` and `exec` offer.

use std::env;

use miette::{IntoDiagnostic, Result};
use sim73::recording::Recorder;
use sim73::{Event, Pacer, Rig, Watcher, built_in_machines};
use sim73_exec::Server;
use sim73_scenarios::{Scenario, built_in_scenarios};

use crate::arguments::RigOptions;
use crate::output::{make_folder_for, remark};

/// A rig, and whatever the options have attached to it.
pub struct Offered {
    pub rig: Rig,
    recorder: Option<Recorder>,
    pacer: Option<Pacer>,
}

struct Tracer;

impl Watcher for Tracer {
    fn event(&mut self, event: &Event) {
        remark(event);
    }
}

impl RigOptions {
    pub fn build(&self) -> Result<Offered> {
        let name = self.machine.as_str();
        let is_scenario = built_in_scenarios().any(|it| it.0 == name)
            && !built_in_machines().any(|it| it.0 == name);
        let builder =
            if is_scenario { Scenario::open(name, &[])?.machine() } else { Rig::builder(name) };
        let mut builder = builder.physics(self.physics);
        builder = self.set.iter().fold(builder, |builder, (key, value)| builder.set(key, value));
        builder = self.board_id.into_iter().fold(builder, |builder, id| builder.board_id(id));
        builder = self.flash.iter().fold(builder, |builder, path| builder.flash(path));
        builder = self.dialect.iter().fold(builder, |builder, path| builder.dialect(path));
        let rig = if self.cold { builder.cold() } else { builder }.build()?;
        if self.trace {
            rig.watch(Tracer);
        }
        Ok(Offered { rig, recorder: None, pacer: None })
    }

    /// Has `server` listen where the options say.
    pub fn listen(&self, server: &mut Server) -> Result<()> {
        if let Some(address) = &self.listen {
            let bound = server
                .listen_on(address, env::var("SIM73_TOKEN").ok().as_deref())
                .into_diagnostic()?;
            remark(format_args!("listening on {bound}"));
        }
        if let Some(path) = &self.socket {
            server.listen_at(path).into_diagnostic()?;
            remark(format_args!("listening on {}", path.display()));
        }
        Ok(())
    }
}

impl Offered {
    /// Begins the recording, before anyone can reach the rig.
    pub fn record(&mut self, options: &RigOptions) -> Result<()> {
        let Some(path) = &options.record else { return Ok(()) };
        make_folder_for(path)?;
        self.recorder = Some(Recorder::start(&self.rig, path, &options.machine, &[])?);
        Ok(())
    }

    pub fn pace(&mut self, options: &RigOptions) {
        self.pacer = options.real_time.then(|| self.rig.real_time());
    }

    pub fn finish(self) -> Result<()> {
        self.pacer
            .into_iter()
            .for_each(|pacer| remark(format_args!("real time: {}", pacer.lateness())));
        Ok(self.recorder.map_or(Ok(()), |recorder| recorder.finish(&[]))?)
    }
}

//! The rig that `serve` and `exec` offer.

use std::{env, time::Duration};

use miette::{IntoDiagnostic, Result};
use sim73::lint::Linter;
use sim73::recording::Recorder;
use sim73::{
    CoverageMeter, Event, Pacer, RanOn, Rig, RigBuilder, View, Watcher, built_in_machines,
};
use sim73_scenarios::{Scenario, built_in_scenarios};
use sim73_server::Server;

use crate::FAILED;
use crate::options::RigOptions;
use crate::output::{make_folder_for, remark, warn};

/// A rig, and whatever the options have attached to it.
pub struct Offered {
    pub rig: Rig,
    recorder: Option<Recorder>,
    pacer: Option<Pacer>,
    linter: Linter,
    meter: Option<CoverageMeter>,
}

struct Tracer;

impl Watcher for Tracer {
    fn skips_rest_until(&self, _: View<'_>) -> Duration {
        Duration::MAX
    }

    fn lets_sprint(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) {
        remark(event);
    }
}

/// What clients over TCP have to give first.
pub fn token() -> Option<String> {
    env::var("SIM73_TOKEN").ok()
}

/// A built-in machine, the machine of a built-in scenario, or a machine file.
pub fn machine_named(name: &str) -> Result<RigBuilder> {
    let is_scenario = built_in_scenarios().any(|(scenario, _)| scenario == name)
        && !built_in_machines().any(|(machine, _)| machine == name);
    Ok(if is_scenario { Scenario::open(name, &[])?.machine() } else { Rig::builder(name) })
}

impl RigOptions {
    pub fn builder(&self) -> Result<RigBuilder> {
        let mut builder = machine_named(&self.machine)?.physics(self.physics);
        builder = self.set.iter().fold(builder, |builder, (key, value)| builder.set(key, value));
        builder = self.board_id.into_iter().fold(builder, |builder, id| builder.board_id(id));
        builder = self.flash.iter().fold(builder, |builder, path| builder.flash(path));
        builder = self.dialect.iter().fold(builder, |builder, path| builder.dialect(path));
        Ok(if self.cold { builder.cold() } else { builder })
    }

    pub fn build(&self) -> Result<Offered> {
        let rig = self.builder()?.build()?;
        warn(rig.warnings());
        if self.trace {
            rig.watch(Tracer);
        }
        let (linter, meter) =
            (Linter::watch(&rig), self.conduct.coverage.then(|| CoverageMeter::watch(&rig)));
        Ok(Offered { rig, recorder: None, pacer: None, linter, meter })
    }

    /// Has `server` listen where the options say.
    pub fn listen(&self, server: &mut Server) -> Result<()> {
        if let Some(address) = &self.listen {
            let bound = server.listen_on(address, token().as_deref()).into_diagnostic()?;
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
    /// Begins the recording and puts the faults in, before anyone can reach the rig.
    pub fn begin(&mut self, options: &RigOptions) -> Result<()> {
        let inject =
            |rig: &Rig| options.conduct.fault.iter().try_for_each(|fault| rig.inject(fault));
        // Tried on a copy, so that a bad one does not cost an earlier recording.
        inject(&self.rig.clone())?;
        if let Some(path) = &options.record {
            make_folder_for(path)?;
            self.recorder = Some(Recorder::start(
                &self.rig,
                path,
                &options.machine,
                &options.sampling.entries(),
            )?);
        }
        Ok(inject(&self.rig)?)
    }

    pub fn pace(&mut self, is_real_time: bool) {
        self.pacer = is_real_time.then(|| self.rig.real_time());
    }

    /// Reports on the run, whose host has ended with `status`, and gives the exit status.
    pub fn finish(self, options: &RigOptions, status: u8) -> Result<u8> {
        // The pacer goes first, since nobody waits for the machine to run on in real time.
        let lateness = self.pacer.map(|pacer| pacer.lateness());
        self.linter.host_ended();
        let failure = self.rig.stopped();
        let ran_on = if failure.is_some() { Ok(RanOn::default()) } else { self.rig.run_on() };
        if let Some(ran_on) = ran_on.as_ref().ok().filter(|it| !it.duration.is_zero()) {
            remark(format_args!("note: {ran_on}"));
        }
        if options.trace && failure.is_none() {
            // The last commands may still be in the FIFO. A copy runs them, as a trace changes nothing.
            let copy = self.rig.clone();
            copy.watch(Tracer);
            copy.run_queued_commands();
        }
        let (conduct, mut findings) = (&options.conduct, self.linter.findings());
        findings.retain(|finding| !conduct.allow.contains(&finding.lint));
        let level = if conduct.deny_lints { "error" } else { "warning" };
        findings.iter().for_each(|finding| remark(format_args!("{level}: {finding}")));
        self.rig
            .troubles()
            .iter()
            .filter(|_| status != 0)
            .for_each(|why| remark(format_args!("why: {why}")));
        self.meter.iter().for_each(|meter| remark(meter.coverage()));
        lateness.iter().for_each(|lateness| remark(format_args!("real time: {lateness}")));
        self.recorder.map_or(Ok(()), |recorder| recorder.finish(&[]))?;
        let failure = failure.or(ran_on.err());
        failure.iter().for_each(|failure| remark(format_args!("error: {failure}")));
        let has_failed = failure.is_some() || (conduct.deny_lints && !findings.is_empty());
        Ok(if status == 0 && has_failed { FAILED } else { status })
    }
}

//! The processor: it runs commands one at a time, supervises the DSP, and can hang.

mod buffer;
mod commands;
mod contour;
mod dispatch;
mod execute;
mod objects;
mod search;
mod stop;

use serde::{Deserialize, Serialize};
use sim73_protocol::{ErrorCode, MAX_AXES, Opcode, Stop};

use crate::dsp::trajectory::Generator;
use crate::{Board, Config, EventKind, NS_PER_MS, StopCause};
use contour::Contour;
use objects::Objects;
use search::Search;

/// How long each of the commands takes that the watchdog excuses.
const SLOW_COMMAND_NS: u64 = 80 * NS_PER_MS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    PowerUp,
    Running,
    /// Reset by the watchdog, and mute until the host resets it.
    WatchdogFired,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Stall {
    since_ns: u64,
    until_ns: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Cpu {
    pub phase: Phase,
    /// The work that is left on the command at the head of the FIFO.
    host_work_ns: Option<u64>,
    stall: Option<Stall>,
    pub searches: [Search; MAX_AXES],
    objects: Objects,
    contours: Vec<Contour>,
}

impl Cpu {
    pub fn new(config: &Config) -> Self {
        Self {
            phase: Phase::PowerUp,
            host_work_ns: None,
            stall: None,
            searches: Default::default(),
            objects: Objects::new(config.model),
            contours: Vec::new(),
        }
    }
}

impl Board {
    /// Runs the firmware up to `now_ns`, which must not be past the next tick.
    pub fn advance(&mut self, now_ns: u64) {
        while let Some(due_ns) = self.next_change_ns().filter(|&due_ns| due_ns <= now_ns) {
            self.work_until(due_ns);
            match self.cpu.stall.take() {
                Some(stall) if stall.until_ns > due_ns => self.fire_watchdog(),
                Some(_) => {}
                None => self.run_host_command(),
            }
        }
        self.work_until(now_ns);
    }

    /// When the firmware will next finish something, if it is busy.
    pub fn next_change_ns(&self) -> Option<u64> {
        match self.cpu.stall {
            Some(stall) => Some(stall.until_ns.min(stall.since_ns + self.config.watchdog_ns())),
            None => Some(self.now_ns.saturating_add(self.cpu.host_work_ns?)),
        }
    }

    fn work_until(&mut self, now_ns: u64) {
        let elapsed_ns = now_ns.saturating_sub(self.now_ns);
        self.now_ns += elapsed_ns;
        if let (Some(left_ns), None) = (&mut self.cpu.host_work_ns, self.cpu.stall) {
            *left_ns = left_ns.saturating_sub(elapsed_ns);
        }
    }

    /// Runs every queued command now, and ends any gap in a reply, all in no time. This is for
    /// setting a board up before a run.
    pub fn run_queued_commands(&mut self) {
        self.host.replies.end_gap();
        while !self.host.commands.is_empty() {
            self.run_host_command();
        }
    }

    /// Hangs the firmware from now on for this long. The DSP runs on.
    pub fn stall(&mut self, duration_ns: u64) {
        if self.cpu.phase == Phase::WatchdogFired {
            return;
        }
        if self.cpu.stall.is_none() && duration_ns > 0 {
            self.emit(EventKind::Stalled);
        }
        let since_ns = self.cpu.stall.map_or(self.now_ns, |stall| stall.since_ns);
        self.cpu.stall =
            Some(Stall { since_ns, until_ns: self.now_ns.saturating_add(duration_ns) });
    }

    /// How much longer the firmware will hang.
    pub fn stall_left_ns(&self) -> u64 {
        self.cpu.stall.map_or(0, |stall| stall.until_ns - self.now_ns)
    }

    fn fire_watchdog(&mut self) {
        self.emit(EventKind::WatchdogFired);
        self.restart(StopCause::Watchdog);
        self.cpu.phase = Phase::WatchdogFired;
    }

    /// Begins work on the head of the FIFO, unless it has begun.
    pub(crate) fn schedule_host_command(&mut self) {
        if self.cpu.host_work_ns.is_none() {
            let head = self.host.commands.front();
            self.cpu.host_work_ns = head.map(|packet| self.command_time_ns(packet.command));
        }
    }

    fn command_time_ns(&self, command: u16) -> u64 {
        let slow = Opcode::from_id(command).is_some_and(|opcode| opcode.spec().slow);
        if slow { SLOW_COMMAND_NS } else { self.config.command_time_ns }
    }

    fn run_host_command(&mut self) {
        if let Some(packet) = self.host.commands.pop_front() {
            self.dispatch_from_host(packet);
        }
        self.cpu.host_work_ns = None;
        self.schedule_host_command();
    }

    /// What the firmware does for the DSP before each update.
    pub(crate) fn supervise(&mut self) {
        // The DSP holds two coarse points ahead.
        let starved_ns = 2 * self.config.arc_interval_ns();
        if self.cpu.stall.is_some_and(|stall| self.now_ns - stall.since_ns > starved_ns) {
            self.starve_splines();
        }
        self.feed_contours();
        for axis in self.dsp.enabled.iter() {
            if self.dsp[axis].searching {
                self.advance_search(axis);
            }
        }
    }

    fn starve_splines(&mut self) {
        let starved = self.axes_where(|axis| {
            !self.dsp[axis].stopping && self.dsp[axis].motion.running().any(Generator::is_splined)
        });
        self.stop_axes(starved, Stop::Decelerate, StopCause::SplineStarved);
        starved.iter().for_each(|axis| self.raise(axis.number(), ErrorCode::SPLINE_UNDERFLOW));
    }
}

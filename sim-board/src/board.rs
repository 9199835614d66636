//! The board as a whole: its clock and its reset.

use serde::Serialize;
use sim73_protocol::{Dialect, Stop};

use crate::backend::card::Card;
use crate::backend::fpga::Tick;
use crate::cpu::{Cpu, Firmware, Phase};
use crate::host::{Bridge, HostPort};
use crate::network::Drives;
use crate::supervisor::Supervisor;
use crate::{Config, Event, EventKind, Inputs, SprintPins, StopCause};

/// A controller behind its registers, with its pins: a 73xx, or SoftMotion and its drives.
///
/// Its owner moves it through time: [`Board::sample`] and then [`Board::update`] at every multiple
/// of [`Board::tick_ns`], or more often, and [`Board::advance`] up to each bus access in between.
#[derive(Clone, Debug, Serialize)]
pub struct Board {
    pub(crate) bridge: Bridge,
    pub(crate) firmware: Firmware,
    /// Those of a SoftMotion controller. They are no part of the firmware, which cannot reach them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) drives: Option<Box<Drives>>,
}

impl Board {
    /// A 73xx in the power-up state, at time 0, with `inputs` on its pins.
    pub fn new(config: Config, inputs: Inputs) -> Self {
        let firmware = Firmware::new(Supervisor::new(config, inputs));
        Self { bridge: Bridge::open(), firmware, drives: None }
    }

    /// Has a board that has yet to run power up with the levels that are now on its pins.
    pub fn power_up_on_its_inputs(&mut self) {
        if let Some(drives) = &mut self.drives {
            drives.network.power_up();
        } else if let Some(card) = self.card() {
            *self = Self::new(*self.config(), card.inputs.clone());
        }
    }

    /// Has it take and give the command IDs of `dialect`.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.firmware.dialect = dialect;
    }

    /// Its model and fixed settings.
    pub fn config(&self) -> &Config {
        &self.firmware.supervisor.config
    }

    /// How often its outputs can change: its present update period, or that of its drives' loops.
    pub fn tick_ns(&self) -> u64 {
        let own_ns = || self.firmware.supervisor.axes.period.nanos();
        self.drives.as_ref().map_or_else(own_ns, |drives| drives.network.tick_ns())
    }

    /// The first half of a tick: samples the encoders and the other plain inputs at `now_ns`, and
    /// so settles what the breakpoint pins and the RTSI outputs did since the last one.
    pub fn sample(&mut self, now_ns: u64) {
        self.advance(now_ns);
        let supervisor = &mut self.firmware.supervisor;
        debug_assert!(supervisor.shortcuts_hold());
        let Ok(card) = supervisor.backend.card_mut() else { return };
        card.fpga.sample(&card.inputs, supervisor.log.now_ns);
        if !supervisor.shortcuts.unused.breakpoints
            && let Ok(mut triggers) = supervisor.triggers()
        {
            triggers.sample_breakpoints();
        }
    }

    /// The second half: acts on the edges of the trigger, RTSI and shutdown inputs, and runs the
    /// loops if an update is due. Tells whether one was, and so whether the outputs are new.
    pub fn update(&mut self) -> bool {
        if self.drives.is_some() {
            return self.update_drives();
        }
        if !self.firmware.supervisor.shortcuts.unused.captures
            && let Ok(mut triggers) = self.firmware.supervisor.triggers()
        {
            triggers.sample_captures();
        }
        let is_told_to_shut_down = self.card().is_some_and(Card::is_told_to_shut_down);
        if is_told_to_shut_down && self.firmware.cpu.phase == Phase::Running {
            self.firmware.shut_down();
        }
        self.card_mut().into_iter().for_each(Card::take_edges);
        let supervisor = &self.firmware.supervisor;
        let due = supervisor.log.now_ns.is_multiple_of(supervisor.axes.period.nanos());
        if due {
            self.firmware.run_period();
            self.renew_reflection();
        }
        due
    }

    /// Straight after a tick: the latest time that a [`Self::sprint`] may reach, if one can begin.
    pub fn sprints_until_ns(&self) -> Option<u64> {
        let supervisor = &self.firmware.supervisor;
        let can_sprint = !self.firmware.waits_for_a_time()
            && supervisor.can_sprint()
            && supervisor.log.now_ns.is_multiple_of(supervisor.axes.period.nanos());
        can_sprint.then(|| self.reflection_due_ns().map_or(u64::MAX, |due_ns| due_ns - 1))
    }

    /// Runs up to this many ticks of its own period, and tells how many. `machine` takes the pins
    /// through each, or refuses it. No other input may change.
    pub fn sprint(&mut self, ticks: u64, machine: &mut dyn FnMut(&mut SprintPins) -> bool) -> u64 {
        self.firmware.supervisor.sprint(ticks, machine)
    }

    /// Moves the clock of a board that has yet to run, as if its latest tick had been at `tick_ns`.
    pub fn skip_to(&mut self, tick_ns: u64, now_ns: u64) {
        if let Some(card) = self.card_mut() {
            card.fpga.tick = Tick { from_ns: tick_ns, to_ns: tick_ns };
        }
        self.advance(now_ns);
    }

    /// Returns to the power-up state.
    pub fn reset(&mut self) {
        self.firmware.restart(StopCause::Reset);
        self.firmware.supervisor.log.emit(EventKind::Reset);
    }

    /// Turns the power off and on: a reset that takes the bridge with it.
    pub fn power_cycle(&mut self) {
        self.bridge = Bridge::open();
        self.reset();
    }

    #[inline]
    pub(crate) fn card(&self) -> Option<&Card> {
        self.firmware.supervisor.backend.card().ok()
    }

    #[inline]
    pub(crate) fn card_mut(&mut self) -> Option<&mut Card> {
        self.firmware.supervisor.backend.card_mut().ok()
    }

    /// Takes the events since the last call.
    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.firmware.supervisor.log.drain_events()
    }

    /// Whether there are any to take.
    pub fn has_events(&self) -> bool {
        !self.firmware.supervisor.log.is_quiet()
    }
}

impl Firmware {
    /// Runs one update period, over any back end.
    #[inline(always)]
    pub(crate) fn run_period(&mut self) {
        self.supervise();
        self.supervisor.update().run_period();
        self.sample_trajectories();
    }

    pub(crate) fn restart(&mut self, cause: StopCause) {
        for axis in self.supervisor.axes.present().iter() {
            if !self.supervisor.axes[axis].motor_off {
                self.supervisor.log.emit(EventKind::AxisStopped(axis, Stop::Kill, cause));
            }
        }

        self.host = HostPort::default();
        self.cpu = Cpu::new();
        self.supervisor.power_up();
        self.apply_defaults();
        self.schedule_auto_start();
    }

    /// This board as a reset would leave it.
    pub(crate) fn powered_up_copy(&self) -> Self {
        let mut copy = self.clone();
        copy.restart(StopCause::Reset);
        copy
    }
}

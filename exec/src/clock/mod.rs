//! The one clock of a program that may have several threads and processes.
//!
//! Each timed wait sets an alarm. Once no thread can run, the clock goes to the earliest alarm, and
//! that rings. A request that moves the clock by itself takes turns with the threads that it wakes.
//! So what a thread sees of the clock does not depend on how long it waits for a processor.

mod alarm;
mod rest;
#[cfg(unix)]
mod threads;

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use sim73::internal::locked;
use sim73::{Rig, line};
use sim73_server::Stream;

use crate::activity::Activity;
#[cfg(windows)]
use crate::win32::threads;
use crate::wine;
use alarm::Kind;
pub(crate) use alarm::{Alarm, FOR_EVER};
use threads::Observer;

/// The most that is skipped before the program is looked at again.
const LEAP: Duration = Duration::from_millis(50);
/// The same while the machine is at rest. It keeps a sleep of weeks open to signals and timeouts.
const LEAP_AT_REST: Duration = Duration::from_secs(60);
/// The longest sleep that a program with one thread is given at one go, deaf to signals.
const LONGEST_LONE_SLEEP: Duration = Duration::from_millis(250);
/// As the kernel's timer slack does, this keeps a loop of tiny sleeps from starving a longer one.
pub(crate) const SHORTEST_SHARED_SLEEP: Duration = Duration::from_micros(50);
/// By the wall clock: how long threads may keep stirring before the clock goes on in spite of them.
const PATIENCE: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_micros(30);

/// The threads that a request gives way to. Each includes those before it.
#[derive(Clone, Copy)]
pub(crate) enum Others {
    Due,
    Woken,
    All,
}

/// A thread of the program that has set an alarm.
struct WaitingThread {
    process: u32,
    thread: u32,
}

#[derive(Default)]
struct State {
    /// `None` until there is a program in virtual time.
    first_process: Option<u32>,
    has_stopped: bool,
    alarms: Vec<Alarm>,
    /// The thread of each alarm that was set since the last look.
    new_waits: Vec<WaitingThread>,
    /// The tickets of the requests that wait for their turn.
    turns: VecDeque<u64>,
    /// Whether a thread has been woken that may not have had its turn.
    has_woken: bool,
    /// Our threads that listen for the program and serve it, and wine's server.
    servers: Vec<u32>,
    /// Wine detaches the processes that it starts, so no process is known to be alone.
    has_wine: bool,
    /// How many of our threads are starting, or are in a request and not waiting for their turn.
    working: usize,
    /// Counts each start and end of such work, any of which voids a look at the program.
    changes: u64,
}

impl State {
    /// The place of the alarm that rings next.
    fn next_alarm(&self) -> Option<usize> {
        let alarms = self.alarms.iter().enumerate().filter(|(_, alarm)| alarm.ever_rings());
        alarms.min_by_key(|(_, alarm)| (alarm.end, alarm.kind)).map(|(place, _)| place)
    }

    fn is_due(&self, now: Duration) -> bool {
        self.alarms.iter().any(|alarm| alarm.end <= now)
    }

    /// The process that has the clock to itself, if one has. It needs no turns.
    fn lone_process(&self) -> Option<u32> {
        threads::lone_process(
            self.first_process.filter(|_| self.alarms.is_empty() && !self.has_wine)?,
        )
    }
}

#[derive(Default)]
pub(crate) struct Clock {
    state: Mutex<State>,
    /// Tells `run` that there is something to do.
    asked: Condvar,
    /// Tells requests that one of them has its turn.
    granted: Condvar,
}

impl Clock {
    /// Until [`Clock::end_work`], the program is not idle.
    pub fn begin_work(&self) {
        let mut state = locked(&self.state);
        state.working += 1;
        state.changes += 1;
    }

    pub fn end_work(&self) {
        let mut state = locked(&self.state);
        state.working -= 1;
        state.changes += 1;
    }

    /// Counts the calling thread among those of ours that work for the program.
    pub fn add_server_thread(&self) {
        let own_id = threads::own_id();
        locked(&self.state).servers.extend(own_id);
    }

    pub fn remove_server_thread(&self) {
        let own_id = threads::own_id();
        locked(&self.state).servers.retain(|&id| Some(id) != own_id);
    }

    /// Counts wine's processes among the program's. Its server hands on what wakes a thread, so the
    /// program is not idle while that can run.
    pub fn follow_wine(&self, processes: wine::Processes) {
        let mut state = locked(&self.state);
        state.has_wine = true;
        state.servers.retain(|id| !processes.servers.contains(id));
        state.servers.extend(processes.servers);
        let programs = processes.programs.into_iter();
        state.new_waits.extend(programs.map(|process| WaitingThread { process, thread: process }));
    }

    pub fn set(&self, rig: &Rig, mut alarm: Alarm) {
        let (now, mut state) = (rig.time(), locked(&self.state));
        let length = alarm.end.saturating_sub(now);
        let is_lone_sleep = alarm.kind == Kind::Sleep
            && length <= LONGEST_LONE_SLEEP
            && state.lone_process() == Some(alarm.process);
        if length.is_zero() || is_lone_sleep {
            drop(state);
            // A rig that can go no further ends the program.
            let _ = rig.step(length);
            return alarm.ring();
        }
        if alarm.kind == Kind::Sleep && !state.alarms.is_empty() {
            alarm.end = alarm.end.max(now + SHORTEST_SHARED_SLEEP);
        }
        state.new_waits.push(WaitingThread { process: alarm.process, thread: alarm.thread });
        state.alarms.push(alarm);
        self.asked.notify_one();
    }

    /// Takes back a client's alarm, and gives its time unless it has rung.
    pub fn cancel(&self, client: &Arc<Stream>) -> Option<Duration> {
        let alarms = &mut locked(&self.state).alarms;
        let place = alarms.iter().position(|alarm| alarm.is_of(client))?;
        Some(alarms.remove(place).end)
    }

    /// A thread has read a clock, and may be about to wait.
    pub fn note_look(&self) {
        locked(&self.state).has_woken = true;
    }

    /// For a request that is about to move the clock on: if there are such others, first lets the
    /// program get as far as it can. The caller must have called [`Clock::begin_work`].
    pub fn give_way(&self, rig: &Rig, others: Others) {
        let mut state = locked(&self.state);
        let is_asked_for = match others {
            Others::Due => false,
            Others::Woken => state.has_woken,
            Others::All => true,
        };
        let is_due = !state.alarms.is_empty() && state.is_due(rig.time());
        if !(is_asked_for || is_due) || state.first_process.is_none() {
            return;
        }
        if state.lone_process().is_some() {
            state.has_woken = false;
            return;
        }
        state.working -= 1;
        state.changes += 1;
        let ticket = state.changes;
        state.turns.push_back(ticket);
        self.asked.notify_one();
        let is_waiting = |state: &mut State| state.turns.contains(&ticket);
        drop(self.granted.wait_while(state, is_waiting));
    }

    /// Makes ready for [`Clock::run`].
    pub fn follow(&self, first_process: u32) {
        locked(&self.state).first_process = Some(first_process);
    }

    /// Ends [`Clock::run`], and lets every request go on.
    pub fn stop(&self) {
        let mut state = locked(&self.state);
        (state.first_process, state.has_stopped) = (None, true);
        state.working += std::mem::take(&mut state.turns).len();
        self.asked.notify_one();
        self.granted.notify_all();
    }

    /// Keeps the time for the program whose first process this is.
    pub fn run(&self, rig: &Rig, first_process: u32) {
        let mut observer = Observer::new(first_process);
        // By the wall clock: for how long threads have been stirring, and what is owed to the clock.
        let (mut stirred, mut owed) = (Duration::ZERO, Duration::ZERO);
        while let Some(mut state) = self.when_asked() {
            let began = Instant::now();
            for waiting in state.new_waits.drain(..) {
                observer.note_wait(waiting.process, waiting.thread);
            }
            let (changes, working, servers) = (state.changes, state.working, state.servers.clone());
            #[cfg(windows)]
            observer
                .note_held(state.alarms.iter().map(|it| it.thread), state.turns.len() + working);
            drop(state);
            // A request that waits for a board can go on only when its holder has.
            let blocked = line::clients_waiting_for_a_board(rig);
            let seen = if working > blocked { Activity::Stirring } else { observer.look(&servers) };
            let state = locked(&self.state);
            let activity = if state.changes == changes { seen } else { Activity::Stirring };
            let has_acted = match activity {
                Activity::Idle => self.act(rig, state, LEAP_AT_REST, blocked),
                _ if activity == Activity::Computing || stirred >= PATIENCE => {
                    self.act(rig, state, std::mem::take(&mut owed).min(LEAP), blocked)
                }
                _ => {
                    drop(state);
                    false
                }
            };
            if !has_acted {
                thread::sleep(PAUSE.max(began.elapsed()));
            }
            owed = if activity == Activity::Idle { Duration::ZERO } else { owed + began.elapsed() };
            stirred = match activity {
                Activity::Stirring => stirred + began.elapsed(),
                _ => Duration::ZERO,
            };
        }
    }

    /// Waits until there is an alarm to ring or a turn to give. Gives `None` at the end.
    fn when_asked(&self) -> Option<MutexGuard<'_, State>> {
        let has_nothing = |state: &mut State| {
            state.next_alarm().is_none() && state.turns.is_empty() && !state.has_stopped
        };
        let state = self.asked.wait_while(locked(&self.state), has_nothing);
        Some(state.unwrap_or_else(PoisonError::into_inner)).filter(|state| !state.has_stopped)
    }

    /// Rings an alarm that is due, or gives a turn, or moves the clock by `most` at most. Tells
    /// whether to look again at once.
    fn act<'a>(
        &'a self,
        rig: &Rig,
        mut state: MutexGuard<'a, State>,
        most: Duration,
        blocked: usize,
    ) -> bool {
        let mut now = rig.time();
        if !state.is_due(now) {
            if state.turns.pop_front().is_some() {
                state.working += 1;
                state.has_woken = !state.turns.is_empty() || blocked > 0;
                self.granted.notify_all();
                return true;
            }
            let Some(next) = state.next_alarm() else { return true };
            let length = state.alarms[next].end.saturating_sub(now).min(most);
            drop(state);
            if rig.step(length.min(LEAP)).and_then(|()| rig.skip_rest(now + length)).is_err() {
                return false;
            }
            (now, state) = (rig.time(), locked(&self.state));
        }
        match state.next_alarm().filter(|&next| state.alarms[next].end <= now) {
            Some(next) if state.alarms[next].waits_for_the_wall_clock() => false,
            Some(next) => {
                state.has_woken = true;
                state.alarms.remove(next).ring();
                true
            }
            None => most >= LEAP,
        }
    }
}

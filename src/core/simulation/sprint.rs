//! Sprints: many ticks in one call, with the result that taking them one by one would give.
//!
//! In most ticks of a long move, only the servo loops and their drives have work. A sprint leaves out
//! the rest of a tick, once each other part of the rig has said that it has nothing to do. It always
//! follows an ordinary tick, which has brought every pin and watcher up to date.

use super::Simulation;
use crate::core::state::{State, Tick};

/// Beginning and ending a sprint costs about what this many of its ticks save.
const LEAST_TICKS: u64 = 4;
const LONGEST_PAUSE_TICKS: u64 = 256;

/// When to try a sprint. It changes only how long a wait takes.
#[derive(Default)]
pub(super) struct SprintTrials {
    next_ns: u64,
    /// It doubles with each trial that does not pay, so that a rig that cannot sprint loses no time.
    pause_ticks: u64,
}

impl Simulation {
    /// Goes on from the tick that has just ended toward `end_ns`, as far as a sprint can.
    #[inline]
    pub(super) fn try_sprint(&mut self, end_ns: u64) {
        let (now_ns, tick_ns) = (self.state.now_ns, self.state.tick.length_ns());
        if now_ns < self.sprint_trials.next_ns || end_ns < now_ns + LEAST_TICKS * tick_ns {
            return;
        }
        let has_paid = self.sprint(end_ns).is_some_and(|ticks| ticks >= LEAST_TICKS);
        let trials = &mut self.sprint_trials;
        trials.pause_ticks =
            if has_paid { 0 } else { (2 * trials.pause_ticks).clamp(1, LONGEST_PAUSE_TICKS) };
        trials.next_ns = self.state.now_ns + trials.pause_ticks * tick_ns;
    }

    /// Gives the ticks that it has taken.
    #[inline(never)]
    fn sprint(&mut self, end_ns: u64) -> Option<u64> {
        let (began_ns, tick_ns) = (self.state.now_ns, self.state.tick.length_ns());
        let most_ticks = self.quiet_until_ns(end_ns)?.saturating_sub(began_ns) / tick_ns;
        let State { boards, plant, .. } = &mut self.state;
        let ticks = plant.sprint(|drives| {
            boards[0].sprint(most_ticks, &mut self.layout.wiring.carry_sprint(drives))
        })?;
        if ticks > 0 {
            let now_ns = began_ns + ticks * tick_ns;
            self.state.now_ns = now_ns;
            self.state.tick = Tick { began_ns: now_ns - tick_ns, ended_ns: now_ns };
            self.layout.wiring.drive_plant(&mut self.state, 0);
            self.show_tick();
        }
        Some(ticks)
    }

    /// Until when all but the plant can do without ordinary ticks, if they can now.
    fn quiet_until_ns(&self, end_ns: u64) -> Option<u64> {
        let (state, layout) = (&self.state, &self.layout);
        let [board] = &state.boards[..] else { return None };
        let is_quiet = layout.wiring.joins_only_axes()
            && layout.logic.is_empty()
            && layout.daqs.is_empty()
            && !state.rtsi.is_in_use()
            && state.schedule.pending.iter().all(|pending| pending.tracker.is_none())
            // The plant's steps are those of the latest tick, which a new period may have cut short.
            && state.tick.length_ns() == board.tick_ns()
            && self.watchers.iter().all(|watcher| watcher.lets_sprint());
        is_quiet.then(|| board.sprints_until_ns())?.map(|it| state.schedule.next_ns(it.min(end_ns)))
    }
}

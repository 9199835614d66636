//! Moving a simulation through time, a command and a tick at a time.

use std::time::Duration;

use sim73_board::Board;
use sim73_driver::Period;

use super::{Breakdown, Simulation};
use crate::core::error::{Error, Result};
use crate::core::input::Input;
use crate::core::state::Tick;
use crate::core::view::View;

const LONGEST_WAIT: Duration = Duration::from_secs(24 * 3_600);
/// The tick of a machine that has no board is that of a usual one.
const BOARDLESS_PERIOD: Period = Period::Us250;

impl Simulation {
    pub fn stopped(&self) -> Option<Error> {
        let limit =
            (self.state.now_ns >= self.limit_ns).then(|| Error::TimeLimit(self.view().time()));
        self.failure.clone().map(Into::into).or(limit)
    }

    pub fn deadline_ns(&self, after: Duration) -> Result<u64> {
        if after > LONGEST_WAIT {
            Err(Error::TooLong(after))
        } else {
            Ok(self.state.now_ns + after.as_nanos() as u64)
        }
    }

    /// The plant ticks at the greatest common divisor of the boards' periods.
    pub fn tick_length_ns(&self) -> u64 {
        let periods = self.state.boards.iter().map(Board::tick_ns);
        periods.reduce(num_integer::gcd).unwrap_or(BOARDLESS_PERIOD.nanos())
    }

    pub fn next_tick_ns(&self) -> u64 {
        let tick_ns = self.tick_length_ns();
        (self.state.now_ns / tick_ns + 1) * tick_ns
    }

    /// When the firmware of any board next acts, or `latest_ns` if that is sooner.
    pub(super) fn next_change_ns(&self, latest_ns: u64) -> u64 {
        self.state.boards.iter().filter_map(Board::next_change_ns).fold(latest_ns, u64::min)
    }

    pub(super) fn run_until(&mut self, end_ns: u64) -> Result {
        let limit_ns = self.limit_ns;
        if end_ns > limit_ns {
            // The time up to the limit passes as a wait of its own, so that a replay has it too.
            self.apply(Input::Wait(Duration::from_nanos(limit_ns - self.state.now_ns)))?;
            return Err(Error::TimeLimit(Duration::from_nanos(limit_ns)));
        }
        loop {
            // Stopping at each command lets one that changes the period move the next tick.
            let tick_ns = self.next_tick_ns();
            let now_ns = self.next_change_ns(self.state.schedule.next_ns(tick_ns.min(end_ns)));
            self.state.now_ns = now_ns;
            self.state.boards.iter_mut().for_each(|board| board.advance(now_ns));
            self.layout.wiring.follow_commands(&mut self.state);
            if now_ns == tick_ns {
                self.tick().inspect_err(|failure| self.failure = Some(failure.clone()))?;
                self.try_sprint(end_ns);
            }
            if !self.state.schedule.is_empty() {
                self.layout.act_on_cues(&mut self.state, now_ns == tick_ns);
                self.collect_events();
            }
            if self.state.now_ns == end_ns {
                return Ok(());
            }
        }
    }

    /// Work that is added here also needs a condition in `sprint.rs`, which leaves it out.
    fn tick(&mut self) -> Result<(), Breakdown> {
        let (state, wiring) = (&mut self.state, &self.layout.wiring);
        let (from_ns, now_ns) = (state.tick.ended_ns, state.now_ns);
        state.tick = Tick { began_ns: from_ns, ended_ns: now_ns };
        let duration_s = (now_ns - from_ns).cast_signed() as f64 / 1e9;
        state.plant.advance(duration_s).map_err(|stop| Breakdown::of_plant(stop, state))?;
        state.scoring.tick(&state.plant, duration_s);
        wiring.drive_boards(state);
        state.boards.iter_mut().for_each(|board| board.sample(now_ns));
        wiring.carry_edges(state);
        let mut updated = 0;
        for (index, board) in state.boards.iter_mut().enumerate() {
            updated |= u32::from(board.update()) << index;
        }
        if !self.layout.logic.is_empty() {
            self.layout.follow_logic(state)?;
        }
        wiring.drive_plant(state, updated);
        if !self.layout.daqs.is_empty() {
            self.layout.acquire(state);
        }
        if self.layout.has_can_bus {
            self.publish_frames(updated);
        }
        self.show_tick();
        Ok(())
    }

    /// Shows the watchers the events of the latest tick, and then the rig.
    #[inline(always)]
    pub(super) fn show_tick(&mut self) {
        self.collect_events();
        let view = View { layout: &self.layout, state: &self.state };
        self.watchers.retain_mut(|watcher| watcher.tick(view).is_continue());
    }
}

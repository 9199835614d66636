//! The end of a move: at a switch or a software limit, or when it is complete.

use sim73_protocol::{Axis, Direction, DriveSignal, LoopMode, Stop};

use super::completion::Facts;
use super::trajectory::Limits;
use super::{Fixed, Mover};
use crate::fpga::Switch;
use crate::{Board, EventKind, StopCause};

impl Board {
    /// Stops an axis that meets an enabled switch or software limit. A search watches the
    /// switches for itself.
    #[inline(always)]
    pub(super) fn guard_travel(&mut self, axis: Axis) {
        let switches = &self.fpga.switches[axis.index()];
        let state = &mut self.dsp[axis];
        let home = switches.is_active(Switch::Home);
        let reached_home = home && !std::mem::replace(&mut state.was_home, true);
        state.was_home = home;
        let Some(heading) = Direction::of(state.velocity.to_bits()) else { return };
        let on_switch = state.settings.stop_on_switch;
        let (stop, cause) = if state.searching {
            return;
        } else if switches.is_enabled_and_active(Switch::limit(heading)) {
            (on_switch, StopCause::LimitSwitch(heading))
        } else if reached_home && switches[Switch::Home].enabled {
            (on_switch, StopCause::HomeSwitch)
        } else if state.settings.software_limits[heading as usize].enabled
            && state.is_at_software_limit(heading)
        {
            (Stop::Decelerate, StopCause::SoftwareLimit(heading))
        } else {
            return;
        };
        if !(state.stopping && stop == Stop::Decelerate && state.follower.is_none()) {
            self.stop_axis(axis, stop, cause);
        }
    }

    #[inline(always)]
    pub(super) fn update_status(&mut self, axis: Axis, error: i32) {
        let (period, state) = (self.dsp.period, &self.dsp[axis]);
        if !state.profile_complete && !state.motor_off && state.motion.is_idle() {
            self.complete_profile(axis);
        }
        let state = &mut self.dsp[axis];
        if state.completion.advance(!(state.profile_complete || state.motor_off), period) {
            self.judge_completion(axis, error);
        }
    }

    #[cold]
    fn complete_profile(&mut self, axis: Axis) {
        let state = &self.dsp[axis];
        let settings = state.settings.stepper;
        if state.settings.is_stepper()
            && settings.loop_mode == LoopMode::Closed
            && !(state.stopping || state.is_busy())
        {
            let limits = self.pull_in_limits(axis);
            self.dsp[axis].stepper.begin_pull_in(limits, settings.pull_in_tries);
        }
        self.dsp[axis].profile_complete = true;
        self.emit(EventKind::ProfileComplete(axis));
    }

    #[cold]
    fn judge_completion(&mut self, axis: Axis, error: i32) {
        let period = self.dsp.period;
        let drive_settling = self.drive_signal(axis, DriveSignal::InPosition) == Some(false);
        let state = &mut self.dsp[axis];
        let held_open = drive_settling
            || state.searching
            || state.stepper.is_pulling_in()
            || state.is_finding_phase();
        let facts = Facts {
            profile_complete: state.profile_complete && !held_open,
            motor_off: state.motor_off,
            running: state.is_running(),
            error,
        };
        state.completion.judge(&facts, &state.settings.completion, period);
    }

    /// The axis's own constraints, but never so slow that the pull-in would not end.
    fn pull_in_limits(&self, axis: Axis) -> Limits {
        let limits = self.limits(Mover::Axis(axis));
        let velocity = limits.velocity.max(Fixed::ONE / 64);
        Limits { velocity, scale: sim73_protocol::wire::Override::UNITY, ..limits }
    }
}

//! Stops an axis at its limit inputs, its home input and its software limits.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Axis, Direction, ErrorCode, Stop};

use super::{ActiveSwitches, AxisState};
use crate::StopCause;
use crate::backend::Switch;
use crate::counts::whole;
use crate::families::Update;

/// How an axis stood to its switches in one sample.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Bearing {
    switches: ActiveSwitches,
    heading: Option<Direction>,
}

/// Why an axis may go no farther.
struct Obstacle {
    stop: Stop,
    cause: StopCause,
    /// Whether the move has set off into a limit that was active already, where a start into it
    /// would have been refused.
    was_active: bool,
}

impl AxisState {
    /// The way that it is being driven, by its set point or by a pull-in move.
    fn heading(&self) -> Option<Direction> {
        Direction::of(self.velocity.to_bits()).or_else(|| self.stepper.pull_in_heading())
    }

    /// All that [`Update::guard_travel`] does while no switch changes and no limit is reached.
    #[inline(always)]
    pub(super) fn note_heading(&mut self) {
        self.bearing.heading = self.heading();
    }

    /// Whether all that moves it has been told to stop.
    fn is_braking(&self) -> bool {
        self.stopping && self.slave.is_none()
    }

    /// Whether it goes toward `end` only because a spline swings back before a contour's next point.
    fn is_swinging_toward(&self, end: Direction) -> bool {
        self.slave.is_none() && self.motion.contour().is_some_and(|it| it.heading() != Some(end))
    }
}

impl Update<'_> {
    /// Stops an axis that meets an enabled switch or software limit. A search watches the
    /// switches for itself.
    #[inline(always)]
    pub(super) fn guard_travel(&mut self, axis: Axis) {
        let switches = ActiveSwitches::of(self.supervisor.backend.switches(axis));
        let state = &mut self.supervisor.axes[axis];
        let now = Bearing { switches, heading: state.heading() };
        let before = std::mem::replace(&mut state.bearing, now);
        let [forward, reverse] = state.settings.software_limits;
        let may_be_barred = switches.any() || forward.enabled || reverse.enabled;
        // A halt would energise an axis that has tripped in this very sample.
        if may_be_barred && !(state.searching || state.motor_off) {
            self.stop_at_obstacle(axis, before);
        }
    }

    #[inline(never)]
    fn stop_at_obstacle(&mut self, axis: Axis, before: Bearing) {
        let state = &mut self.supervisor.axes[axis];
        state.bearing.heading = state.bearing.heading.filter(|&end| !state.is_swinging_toward(end));
        let obstacle = self
            .switch_in_the_way(axis, before)
            .or_else(|| self.software_limit_ahead(axis, before));
        let Some(Obstacle { stop, cause, was_active }) = obstacle else { return };
        if stop == Stop::Decelerate && self.supervisor.axes[axis].is_braking() {
            return;
        }
        self.supervisor.stop_axis(axis, stop, cause);
        if was_active {
            self.supervisor.log.raise(axis.number(), ErrorCode::LIMIT_SWITCH_ACTIVE);
        }
    }

    /// An active limit bars its own direction. Any switch stops a move at the moment when it
    /// becomes active, so a limit that is wired to the wrong end does too, but only once.
    fn switch_in_the_way(&self, axis: Axis, before: Bearing) -> Option<Obstacle> {
        let (state, switches) =
            (&self.supervisor.axes[axis], self.supervisor.backend.switches(axis));
        let (now, stop) = (state.bearing, state.settings.stop_on_switch);
        let is_met =
            |switch| switches[switch].enabled && now.switches.since(before.switches).has(switch);
        if let Some(end) = now.heading
            && switches.is_enabled_and_active(Switch::limit(end))
        {
            let was_active = !is_met(Switch::limit(end)) && before.heading != Some(end);
            return Some(Obstacle { stop, cause: StopCause::LimitSwitch(end), was_active });
        }
        let is_under_way = state.has_left_its_start() && (now.heading.is_some() || state.is_busy());
        let limit = Direction::ALL.iter().find(|&&end| is_under_way && is_met(Switch::limit(end)));
        let cause = match limit {
            Some(&end) => StopCause::LimitSwitch(end),
            None if is_met(Switch::Home) && (is_under_way || now.heading.is_some()) => {
                StopCause::HomeSwitch
            }
            None => return None,
        };
        Some(Obstacle { stop, cause, was_active: false })
    }

    /// Software limits go by the set point, so they do not bar a pull-in move.
    fn software_limit_ahead(&self, axis: Axis, before: Bearing) -> Option<Obstacle> {
        let state = &self.supervisor.axes[axis];
        let end = state.bearing.heading.filter(|_| state.velocity != 0)?;
        let limit = state.settings.software_limits[end as usize];
        (limit.enabled && state.is_at_software_limit(end)).then(|| {
            let earlier_set_point = whole(state.exact_set_point().wrapping_sub(state.velocity));
            let was_active = before.heading != Some(end)
                && limit.is_reached(end, earlier_set_point)
                && !state.is_braking();
            // An axis that has only just turned this way has no speed to lose.
            let stop = if was_active { Stop::Halt } else { Stop::Decelerate };
            Obstacle { stop, cause: StopCause::SoftwareLimit(end), was_active }
        })
    }
}

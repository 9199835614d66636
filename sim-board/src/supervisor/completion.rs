//! The move-complete status, with its delay and its least pulse.

use serde::{Deserialize, Serialize};
use sim73_protocol::registers::MoveCriteria;

use super::settings::CompletionSettings;
use crate::NS_PER_MS;
use crate::period::UpdatePeriod;

/// What the criteria are judged on.
pub(super) struct Facts {
    pub profile_complete: bool,
    pub motor_off: bool,
    pub running: bool,
    /// Whether an in-position input is enabled and not active.
    pub drive_settling: bool,
    /// The target less the position.
    pub off_target: i64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Completion {
    /// Whether the latest move has met its criteria. That holds until the next one starts.
    met: bool,
    /// For how long the criteria other than the delay have held.
    held_ns: u64,
    pulse_left_ns: u64,
}

impl Completion {
    /// An axis that has never moved is complete.
    pub fn new() -> Self {
        Self { met: true, held_ns: 0, pulse_left_ns: 0 }
    }

    pub fn is_complete(&self) -> bool {
        self.met || self.pulse_left_ns > 0
    }

    pub fn begin_move(&mut self) {
        (self.met, self.held_ns) = (false, 0);
    }

    /// Lets a period pass, and tells whether the criteria have to be judged. They cannot hold while
    /// an energised axis is in mid-profile.
    pub(super) fn advance(&mut self, in_mid_profile: bool, period: UpdatePeriod) -> bool {
        if self.pulse_left_ns > 0 {
            std::hint::cold_path();
            self.pulse_left_ns = self.pulse_left_ns.saturating_sub(period.nanos());
        }
        if in_mid_profile {
            self.held_ns = 0;
        }
        !(self.met || in_mid_profile)
    }

    /// Whether [`Self::advance`] would change nothing, and ask for no judgement.
    pub(super) fn is_steady(&self, in_mid_profile: bool) -> bool {
        self.pulse_left_ns == 0 && if in_mid_profile { self.held_ns == 0 } else { self.met }
    }

    pub(super) fn judge(
        &mut self,
        facts: &Facts,
        settings: &CompletionSettings,
        period: UpdatePeriod,
    ) {
        let wants = |criterion| MoveCriteria(settings.criteria).has(criterion);
        let holds = (facts.profile_complete || wants(MoveCriteria::MOTOR_OFF) && facts.motor_off)
            && !facts.drive_settling
            && !(wants(MoveCriteria::STOPPED) && facts.running)
            && !(wants(MoveCriteria::IN_POSITION)
                && facts.off_target.unsigned_abs() >= u64::from(settings.deadband));
        let delay_ms = if wants(MoveCriteria::DELAY) { settings.delay_ms } else { 0 };
        self.met = holds && self.held_ns >= u64::from(delay_ms) * NS_PER_MS;
        self.held_ns = if holds { self.held_ns + period.nanos() } else { 0 };
        if self.met {
            self.pulse_left_ns = u64::from(settings.min_pulse_ms) * NS_PER_MS;
        }
    }
}

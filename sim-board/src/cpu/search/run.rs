//! Runs the legs of a search, one update period at a time.

use sim73_protocol::{Axis, Direction, ErrorCode, Reference, SearchParameter, Stop};

use super::legs::{Leg, Speed};
use super::{Call, Run};
use crate::dsp::trajectory::{Aim, Limits};
use crate::dsp::{Fixed, from_f64, to_f64};
use crate::fpga::Switch;
use crate::{Board, EventKind, NS_PER_MS, Result, StopCause, ensure};

const OVERRUN_NS: u64 = 20 * NS_PER_MS;
const SETTLE_NS: u64 = 50 * NS_PER_MS;
/// How far an index search goes, in revolutions, unless it is given a distance.
const INDEX_SEARCH_REVS: f64 = 1.1;

impl Call {
    fn not_found(self) -> ErrorCode {
        match self {
            Self::Reference => ErrorCode::FIND_REFERENCE,
            Self::OldHome => ErrorCode::FIND_HOME,
            Self::OldIndex => ErrorCode::FIND_INDEX,
        }
    }
}

impl Run {
    fn limits_at(&self, speed: Speed) -> Limits {
        let percent = if speed == Speed::Slow {
            self.settings.get(SearchParameter::ApproachPercent)
        } else {
            100.0
        };
        let velocity = from_f64(to_f64(self.limits.velocity) * percent / 100.0).max(Fixed::DELTA);
        Limits { velocity, ..self.limits }
    }
}

impl Board {
    pub(in crate::cpu) fn advance_search(&mut self, axis: Axis) {
        let Some(mut run) = self.cpu.searches[axis.index()].run.take() else { return };
        match self.run_legs(axis, &mut run) {
            Ok(()) if run.legs.is_empty() => {
                self.dsp[axis].searching = false;
                self.cpu.searches[axis.index()].succeeded = true;
            }
            Ok(()) => self.cpu.searches[axis.index()].run = Some(run),
            Err(code) => {
                self.dsp[axis].searching = false;
                self.stop_axis(axis, self.dsp[axis].settings.stop_on_switch, StopCause::Search);
                self.raise(axis.number(), code);
            }
        }
    }

    /// Ends the search of an axis that something else has stopped.
    pub(in crate::cpu) fn abort_search(&mut self, axis: Axis, cause: StopCause) {
        let Some(run) = self.cpu.searches[axis.index()].run.take() else { return };
        self.dsp[axis].searching = false;
        let code = match (cause, run.call) {
            (StopCause::FollowingError { .. }, Call::OldHome) => {
                ErrorCode::FOLLOWING_ERROR_ON_FIND_HOME
            }
            (StopCause::FollowingError { .. }, _) => ErrorCode::FOLLOWING_ERROR_ON_FIND_REFERENCE,
            (_, call) => call.not_found(),
        };
        self.raise(axis.number(), code);
    }

    /// Goes through as many legs as end in this period, so that an edge halts the axis at once.
    fn run_legs(&mut self, axis: Axis, run: &mut Run) -> Result {
        self.watch_home(axis, run)?;
        while let Some(&leg) = run.legs.front() {
            let elapsed_ns = run.elapsed_ns.map_or(0, |ns| ns + self.dsp.period.nanos());
            if run.elapsed_ns.replace(elapsed_ns).is_none() {
                self.begin_leg(axis, run, leg);
            }
            if self.has_ended(axis, run, leg, elapsed_ns)? {
                run.legs.pop_front();
                run.elapsed_ns = None;
            } else {
                return self.watch_limits(axis, run, leg);
            }
        }
        Ok(())
    }

    /// An enabled home input stops a search that is not for home, unless smart enable sets it
    /// aside for an index search.
    fn watch_home(&self, axis: Axis, run: &mut Run) -> Result {
        let home = self.fpga.switches[axis.index()].is_enabled_and_active(Switch::Home);
        let reached = home && !run.was_home;
        run.was_home = home;
        let immune = match self.cpu.searches[axis.index()].reference {
            Reference::Home => true,
            Reference::Index => run.settings.is_set(SearchParameter::SmartEnable),
            _ => false,
        };
        ensure(!reached || immune, ErrorCode::HOME_SWITCH_ACTIVE)
    }

    fn watch_limits(&mut self, axis: Axis, run: &mut Run, leg: Leg) -> Result {
        let switches = &self.fpga.switches[axis.index()];
        let smart = run.settings.is_set(SearchParameter::SmartEnable);
        let blocks = |end: &Direction| {
            let limit = Switch::limit(*end);
            switches.is_active(limit) && (smart || switches[limit].enabled)
        };
        let running_into = Direction::of(self.dsp[axis].motion.velocity.to_bits()).filter(blocks);
        match (leg, leg.course()) {
            (Leg::SeekHome { heading, turned: false }, _) if blocks(&heading) => {
                run.legs[0] = Leg::SeekHome { heading: heading.opposite(), turned: true };
            }
            (_, Some((heading, switch)))
                if blocks(&heading) && switch != Switch::limit(heading) =>
            {
                return Err(run.call.not_found());
            }
            // It was braking to turn round, and has run out of room.
            (_, Some((heading, switch)))
                if running_into.is_some_and(|end| end != heading && switch == Switch::Home) => {}
            (Leg::GoToMark(_) | Leg::Offset(_), _) if running_into.is_some() => {
                return Err(run.call.not_found());
            }
            _ => return Ok(()),
        }
        run.legs.push_front(Leg::StopAtLimit);
        run.elapsed_ns = Some(0);
        self.begin_leg(axis, run, Leg::StopAtLimit);
        Ok(())
    }

    fn begin_leg(&mut self, axis: Axis, run: &mut Run, leg: Leg) {
        let state = &self.dsp[axis];
        let (speed, aim) = match leg {
            Leg::Begin(reference, settings) => {
                self.cpu.searches[axis.index()].reference = reference;
                run.settings = settings;
                return run.marks.clear();
            }
            Leg::StopAtLimit => {
                let gentle = state.settings.stop_on_switch == Stop::Decelerate;
                return self.stop_axis(
                    axis,
                    if gentle { Stop::Decelerate } else { Stop::Halt },
                    StopCause::Search,
                );
            }
            Leg::HaltOnEdge => {
                run.marks.push(state.set_point());
                return self.stop_axis(axis, Stop::Halt, StopCause::Search);
            }
            Leg::Finish => return self.finish_reference(axis, run),
            Leg::Overrun(..) => return,
            Leg::SeekHome { heading, .. } => (Speed::Fast, Aim::Run(heading)),
            Leg::Enter(_, heading, speed) | Leg::Leave(_, heading, speed) => {
                (speed, Aim::Run(heading))
            }
            Leg::SeekIndex(heading) => {
                let distance = if run.settings.is_set(SearchParameter::UseSearchDistance) {
                    run.settings.get(SearchParameter::SearchDistance)
                } else {
                    INDEX_SEARCH_REVS * state.settings.units_per_rev()
                };
                if let Some(channel) = state.settings.map.encoder() {
                    self.fpga.encoders[channel.index()].index = None;
                }
                (Speed::Slow, Aim::Distance(from_f64(distance) * heading.sign()))
            }
            Leg::GoToMark(speed) => {
                let sum: i128 = run.marks.iter().copied().map(i128::from).sum();
                let mark = Fixed::wrapping_from_num(sum.div_euclid(run.marks.len().max(1) as i128));
                let reach = Fixed::from_num(u32::MAX);
                (
                    speed,
                    Aim::Distance(mark.wrapping_sub(state.motion.position).clamp(-reach, reach)),
                )
            }
            Leg::Offset(counts) => (Speed::Fast, Aim::Distance(Fixed::from_num(counts))),
        };
        self.dsp[axis].motion.steer(axis, run.limits_at(speed), aim);
        self.dsp[axis].begin_move();
    }

    fn has_ended(&mut self, axis: Axis, run: &mut Run, leg: Leg, elapsed_ns: u64) -> Result<bool> {
        let state = &self.dsp[axis];
        let (position, at_rest) = (state.position(&self.fpga), state.motion.is_idle());
        let switches = &self.fpga.switches[axis.index()];
        let mut closes = |switch| {
            run.seen_at = position;
            switches.is_active(switch)
        };
        Ok(match leg {
            Leg::Begin(..) | Leg::Finish => true,
            Leg::SeekHome { .. } => closes(Switch::Home),
            Leg::Enter(switch, ..) => closes(switch),
            Leg::Leave(switch, heading, _) => {
                !switches.is_active(switch)
                    && position.wrapping_sub(run.seen_at).signum() != -heading.sign()
            }
            Leg::Overrun(..) => elapsed_ns >= OVERRUN_NS,
            Leg::StopAtLimit | Leg::HaltOnEdge | Leg::GoToMark(_) | Leg::Offset(_) => {
                // The time to settle counts from when the set point comes to rest.
                if !at_rest {
                    run.elapsed_ns = Some(0);
                }
                at_rest && elapsed_ns >= SETTLE_NS
            }
            Leg::SeekIndex(_) => {
                // The index coincides with both phases low on their pins, and with no other state of them.
                let wanted = [SearchParameter::PhaseA, SearchParameter::PhaseB]
                    .map(|it| run.settings.is_set(it));
                let encoder = state.settings.map.encoder().filter(|channel| {
                    let [_, a, b] = self.fpga.encoders[channel.index()].polarities();
                    [a.apply(false), b.apply(false)] == wanted
                });
                let latched = encoder.and_then(|channel| self.fpga.encoders[channel.index()].index);
                ensure(latched.is_some() || !at_rest, run.call.not_found())?;
                run.marks.extend(latched.map(|count| state.settings.counts_to_units(count)));
                latched.is_some()
            }
        })
    }

    fn finish_reference(&mut self, axis: Axis, run: &Run) {
        if run.settings.is_set(SearchParameter::ResetPosition) {
            let primary = run.settings.counts(SearchParameter::PrimaryResetPosition);
            self.redefine_origin(
                axis,
                primary,
                run.settings.counts(SearchParameter::SecondaryResetPosition),
            );
        }
        let search = &mut self.cpu.searches[axis.index()];
        let reference = search.reference;
        search.found[reference as usize] = true;
        self.emit(EventKind::Found(axis, reference));
    }
}

//! One update period: set points for all axes first, then each axis's output and status.

use sim73_protocol::{Axis, AxisMap, Direction, DriveSignal, ErrorCode, LoopMode, Resource, Stop};

use super::completion::Facts;
use super::control::{ImpossibleHallState, Sample};
use super::settings::MAX_SERVO_VELOCITY;
use super::trajectory::Limits;
use super::{Fixed, Mover, whole};
use crate::fpga::{Dac, Switch};
use crate::shortcuts::PlainServo;
use crate::{Board, EventKind, Inputs, StopCause};

impl Board {
    pub(crate) fn update_dsp(&mut self) {
        self.fpga.step_generators.iter_mut().for_each(|generator| generator.issue(0));
        let enabled = self.dsp.enabled;
        if !self.shortcuts.no_blends {
            self.begin_due_blends();
        }
        let mut velocities = [Fixed::ZERO; sim73_protocol::MAX_AXES];
        for axis in enabled.iter() {
            self.dsp[axis].motion.step();
            velocities[axis.index()] = self.dsp[axis].motion.velocity;
        }
        self.follow_masters(|axis, travel| {
            velocities[axis.index()] = velocities[axis.index()].saturating_add(travel);
        });
        for axis in enabled.iter() {
            match self.shortcuts.plain_servos[axis.index()] {
                Some(plain) if !self.dsp[axis].motor_off => {
                    self.update_plain_servo(axis, plain, velocities[axis.index()])
                }
                _ => self.update_axis(axis, velocities[axis.index()]),
            }
        }
    }

    #[inline(never)]
    fn begin_due_blends(&mut self) {
        let enabled = self.dsp.enabled;
        let ready: AxisMap =
            enabled.iter().filter(|&axis| self.dsp[axis].motion.poll_waiting()).collect();
        for axis in ready.iter() {
            let motion = &mut self.dsp[axis].motion;
            if motion.waiting_group().is_some_and(|group| group & ready == group) {
                motion.begin_waiting();
                self.emit(EventKind::MoveStarted(axis));
            }
        }
    }

    /// Brings every slave into line with its master, and tells `moved` how far each went.
    pub(crate) fn follow_masters(&mut self, mut moved: impl FnMut(Axis, Fixed)) {
        for place in 0..self.dsp.followers.len() {
            let axis = self.dsp.followers[place];
            let master = self.dsp[axis].follower.as_ref().map(|it| self.master_position(it.master));
            if let (Some(master), Some(follower)) = (master, &mut self.dsp[axis].follower) {
                moved(axis, follower.follow(master));
            }
        }
    }

    pub(crate) fn master_position(&self, master: Resource) -> i64 {
        match master {
            Resource::Axis(axis) => {
                self.dsp[axis].set_point().wrapping_sub(self.dsp[axis].untravelled)
            }
            Resource::Encoder(channel) => self.fpga.encoders[channel.index()].count,
            Resource::Adc(channel) => self.fpga.adc.code(channel).into(),
            _ => 0,
        }
    }

    /// What [`Self::update_axis`] comes to for the usual axis while it is energised.
    #[inline(always)]
    fn update_plain_servo(&mut self, axis: Axis, plain: PlainServo, velocity: Fixed) {
        let (period, state) = (self.dsp.period, &mut self.dsp[axis]);
        let count = self.fpga.encoders[plain.encoder.index()].count;
        let error = state.set_point().wrapping_sub(count) as i32;
        if state.is_past_error_limit(error) {
            return self.update_axis(axis, velocity);
        }
        let (_, sample) = state.begin_sample((count, count), velocity, period);
        let control = &state.settings.control;
        let demand = state.servo.update_plainly(&Sample { error, ..sample }, control);
        let output = control.outputs[0].apply(demand);
        self.set_dac(axis, plain.dac, output);
        self.note_saturation(axis, output);
        self.guard_travel(axis);
        self.update_status(axis, error);
    }

    #[inline(never)]
    fn update_axis(&mut self, axis: Axis, velocity: Fixed) {
        let (period, state) = (self.dsp.period, &mut self.dsp[axis]);
        let now = state.sample(&self.fpga);
        let (travel, sample) = state.begin_sample(now, velocity, period);
        if state.motor_off || state.is_finding_phase() {
            // The set point goes where the shaft is pushed, so that energising causes no jump.
            state.shift_set_point(now.0.wrapping_sub(state.set_point()));
            state.stepper.rebase(now.0);
        }
        let error = state.set_point().wrapping_sub(now.0) as i32;

        if state.is_past_error_limit(error) && state.settings.is_closed_loop() {
            let limit = state.settings.following_error_limit;
            self.trip(axis, StopCause::FollowingError { error, limit });
        }
        if !self.dsp[axis].motor_off && self.drive_signal(axis, DriveSignal::Fault) == Some(true) {
            self.stop_axis(axis, Stop::Kill, StopCause::DriveFault);
        }
        if let Some(channel) = self.dsp[axis].settings.map.step_output() {
            self.drive_stepper(axis, channel, error);
        } else {
            let at_rest = !self.dsp[axis].is_busy();
            self.track_rotor(axis, travel);
            self.drive_servo(axis, Sample { error, at_rest, ..sample });
        }
        self.guard_travel(axis);
        self.update_status(axis, error);
    }

    fn track_rotor(&mut self, axis: Axis, travel: i32) {
        let state = &mut self.dsp[axis];
        let Some(commutation) = &mut state.commutation else { return };
        let lines = Inputs::hall_lines(axis.index());
        let halls = lines.map(|(port, line)| self.inputs.ports[port] >> line & 1 != 0);
        if let Err(ImpossibleHallState) = commutation.track(travel, halls)
            && !state.motor_off
        {
            self.stop_axis(axis, Stop::Kill, StopCause::HallState);
            self.raise(axis.number(), ErrorCode::INVALID_HALL_SENSOR_STATE);
        }
    }

    fn drive_servo(&mut self, axis: Axis, sample: Sample) {
        let period = self.dsp.period;
        let state = &mut self.dsp[axis];
        let control = &state.settings.control;
        let demand = (!state.motor_off).then(|| state.servo.update(sample, control));
        let outputs = match (demand.filter(|_| !state.servo.parked), &mut state.commutation) {
            (None, _) => [Dac::default(); 2],
            (Some(demand), None) if state.settings.map.secondary_output.is_none() => {
                [control.outputs[0].apply(demand), Dac::default()]
            }
            (Some(demand), None) => control.outputs.map(|output| output.apply(demand)),
            (Some(demand), Some(commutation)) => {
                // The primary's limits and offset are on the torque, before it is split.
                let torque = control.outputs[0].apply(demand);
                let phases = commutation.phases(torque.value.into(), period);
                phases.map(|phase| Dac { value: phase.clamp(-32_768, 32_767) as i16, ..torque })
            }
        };
        for (channel, output) in state.settings.map.dacs().into_iter().zip(outputs) {
            if let Some(channel) = channel {
                self.set_dac(axis, channel, output);
            }
        }
        self.note_saturation(axis, outputs[0]);
    }

    fn set_dac(&mut self, axis: Axis, channel: Axis, output: Dac) {
        let dac = &mut self.fpga.dacs[channel.index()];
        let at_limit = if self.dsp[axis].tripped { dac.at_limit } else { output.at_limit };
        *dac = Dac { at_limit, ..output };
    }

    #[inline(always)]
    fn note_saturation(&mut self, axis: Axis, output: Dac) {
        let saturated = output.at_limit.is_some();
        if saturated != self.dsp[axis].saturated {
            self.dsp[axis].saturated = saturated;
            self.emit(EventKind::Saturated(axis, saturated));
        }
    }

    #[inline(never)]
    fn drive_stepper(&mut self, axis: Axis, channel: Axis, error: i32) {
        let period = self.dsp.period;
        let rate_hz = u64::from(self.config.model.spec().max_step_rate_hz);
        let max_steps = (rate_hz * period.nanos() / 1_000_000_000) as i64;
        if whole(self.dsp[axis].velocity).abs() > max_steps {
            self.trip(axis, StopCause::StepRate);
        }
        let state = &mut self.dsp[axis];
        if state.motor_off {
            return;
        }
        let steps = state.stepper.follow(state.set_point(), max_steps);
        let extra = state.stepper.pull_in(error, &state.settings.stepper, period);
        self.fpga.step_generators[channel.index()].issue((steps + extra.unwrap_or(0)) as i32);
        if let Err(gap) = extra {
            self.emit(EventKind::PullInFailed(axis, gap));
        }
    }

    /// Stops an axis that meets an enabled switch or software limit. A search watches the
    /// switches for itself.
    #[inline(always)]
    fn guard_travel(&mut self, axis: Axis) {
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
    fn update_status(&mut self, axis: Axis, error: i32) {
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

    /// The highest velocity that every axis of `mover` allows, per second.
    pub(crate) fn top_velocity(&self, mover: Mover) -> f64 {
        if self.dsp.members(mover).any(|axis| self.dsp[axis].settings.is_stepper()) {
            self.config.model.spec().max_step_rate_hz.into()
        } else {
            MAX_SERVO_VELOCITY
        }
    }

    /// The loaded constraints of `mover`, as a trajectory generator takes them.
    pub(crate) fn limits(&self, mover: Mover) -> Limits {
        let base_velocity = match mover {
            Mover::Axis(axis) if self.dsp[axis].settings.is_stepper() => {
                self.dsp[axis].settings.stepper.base_velocity
            }
            _ => 0,
        };
        self.dsp.move_settings(mover).limits(
            self.dsp.period,
            self.top_velocity(mover),
            base_velocity.into(),
        )
    }
}

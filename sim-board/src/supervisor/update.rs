//! One update period: set points for all axes first, then each axis's output and status.

use sim73_protocol::{Axis, AxisMap, DriveSignal, Resource, Stop};

use super::axis::Feedback;
use crate::backend::control::Sample;
use crate::counts::Fixed;
use crate::families::Update;
use crate::supervisor::Supervisor;
use crate::supervisor::shortcuts::PlainServo;
use crate::{EventKind, StopCause};

impl Update<'_> {
    #[inline(always)]
    pub(crate) fn run_period(&mut self) {
        self.supervisor.backend.begin_period();
        let mut unready = AxisMap::NONE;
        if self.supervisor.backend.softmotion().is_some() {
            self.watch_links();
            unready = self.supervisor.backend.softmotion().map_or(unready, |it| it.unready_axes());
        }
        let enabled = self.supervisor.axes.enabled;
        if !self.supervisor.shortcuts.no_blends {
            self.begin_due_blends();
        }
        let mut velocities = [Fixed::ZERO; sim73_protocol::MAX_AXIS_NUMBER];
        for axis in enabled.iter() {
            let motion = &mut self.supervisor.axes[axis].motion;
            // A move waits until each of its drives has confirmed that it is on.
            if unready.is_empty() || (motion.group() & unready).is_empty() {
                motion.step();
                velocities[axis.index()] = motion.velocity;
            }
        }
        self.supervisor.follow_masters(|axis, travel| {
            velocities[axis.index()] = velocities[axis.index()].saturating_add(travel);
        });
        for axis in enabled.iter() {
            match self.supervisor.shortcuts.plain_servos[axis.index()] {
                Some(plain) if !self.supervisor.axes[axis].motor_off => {
                    self.update_axis(axis, velocities[axis.index()], Some(plain))
                }
                _ => self.update_any_axis(axis, velocities[axis.index()]),
            }
        }
    }

    #[inline(never)]
    fn begin_due_blends(&mut self) {
        let enabled = self.supervisor.axes.enabled;
        let ready: AxisMap = enabled
            .iter()
            .filter(|&axis| self.supervisor.axes[axis].motion.poll_waiting())
            .collect();
        for axis in ready.iter() {
            let motion = &mut self.supervisor.axes[axis].motion;
            if motion.waiting_group().is_some_and(|group| group & ready == group) {
                motion.begin_waiting();
                self.supervisor.log.emit(EventKind::MoveStarted(axis));
            }
        }
    }

    #[inline(never)]
    pub(super) fn update_any_axis(&mut self, axis: Axis, velocity: Fixed) {
        self.update_axis(axis, velocity, None);
    }

    /// The servo path. It is inlined for the usual axis, where `plain` lets the compiler drop
    /// whatever that axis does not use. A sprint takes only the steps that every period needs.
    #[inline(always)]
    fn update_axis(&mut self, axis: Axis, velocity: Fixed, plain: Option<PlainServo>) {
        let (period, state) = (self.supervisor.axes.period, &mut self.supervisor.axes[axis]);
        let is_plain = plain.is_some();
        let now = match plain {
            Some(plain) => {
                let position = self.supervisor.backend.count(Resource::Encoder(plain.encoder));
                Feedback { position, kv_count: position }
            }
            None => state.sample(&self.supervisor.backend),
        };
        let (travel, sample) = state.begin_sample(now, velocity, period);
        if !is_plain && (state.motor_off || state.is_finding_phase()) {
            // The set point goes where the shaft is pushed, so that energising causes no jump.
            state.shift_set_point(now.position.wrapping_sub(state.set_point()));
            state.stepper.rebase(now.position);
        }
        let remote = self.supervisor.backend.remote(axis).filter(|_| !is_plain);
        let own_error = state.set_point().wrapping_sub(now.position) as i32;
        let error = remote.map_or(own_error, |drive| drive.following_error());

        if is_plain || state.settings.is_closed_loop() {
            let is_in_counts = is_plain || remote.is_some();
            let error =
                if is_in_counts { error } else { state.error_counts(&self.supervisor.backend) };
            if state.is_past_error_limit(error) {
                let limit = state.settings.following_error_limit;
                self.supervisor.trip(axis, StopCause::FollowingError { error, limit });
            }
        }
        if !is_plain
            && !self.supervisor.axes[axis].motor_off
            && self.supervisor.drive_signal(axis, DriveSignal::Fault) == Some(true)
        {
            self.supervisor.stop_axis(axis, Stop::Kill, StopCause::DriveFault);
        }
        if let Some(channel) =
            self.supervisor.axes[axis].settings.map.step_output().filter(|_| !is_plain)
        {
            self.drive_stepper(axis, channel, error);
        } else {
            let at_rest = !is_plain && !self.supervisor.axes[axis].is_busy();
            if !is_plain {
                self.track_rotor(axis, travel);
            }
            self.drive_servo(axis, Sample { error, at_rest, ..sample }, plain);
        }
        self.guard_travel(axis);
        self.update_status(axis, error);
    }
}

impl Supervisor {
    /// Brings every slave into line with its master, and tells `moved` how far each went.
    pub(crate) fn follow_masters(&mut self, mut moved: impl FnMut(Axis, Fixed)) {
        for place in 0..self.axes.slaves.len() {
            let axis = self.axes.slaves[place];
            let master = self.axes[axis].slave.as_ref().map(|it| self.master_position(it.master));
            if let (Some(master), Some(slave)) = (master, &mut self.axes[axis].slave) {
                moved(axis, slave.follow(master));
            }
        }
    }

    pub(crate) fn master_position(&self, master: Resource) -> i64 {
        match master {
            Resource::Axis(axis) => {
                self.axes[axis].set_point().wrapping_sub(self.axes[axis].untravelled)
            }
            source => self.backend.count(source),
        }
    }
}

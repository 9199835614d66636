//! From an axis's error to its DACs or its steps.

use sim73_protocol::{Axis, ErrorCode, Stop};

use super::control::{ImpossibleHallState, Sample};
use super::whole;
use crate::fpga::Dac;
use crate::{Board, EventKind, Inputs, StopCause};

impl Board {
    pub(super) fn track_rotor(&mut self, axis: Axis, travel: i32) {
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

    pub(super) fn drive_servo(&mut self, axis: Axis, sample: Sample) {
        let period = self.dsp.period;
        let state = &mut self.dsp[axis];
        let control = &state.settings.control;
        let demand = (!state.motor_off).then(|| state.servo.update(sample, control));
        let outputs = match (demand.filter(|_| !state.servo.parked), &mut state.commutation) {
            (None, _) => [Dac::default(); 2],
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

    pub(super) fn set_dac(&mut self, axis: Axis, channel: Axis, output: Dac) {
        let dac = &mut self.fpga.dacs[channel.index()];
        let at_limit = if self.dsp[axis].tripped { dac.at_limit } else { output.at_limit };
        *dac = Dac { at_limit, ..output };
    }

    #[inline(always)]
    pub(super) fn note_saturation(&mut self, axis: Axis, output: Dac) {
        let saturated = output.at_limit.is_some();
        if saturated != self.dsp[axis].saturated {
            self.dsp[axis].saturated = saturated;
            self.emit(EventKind::Saturated(axis, saturated));
        }
    }

    #[inline(never)]
    pub(super) fn drive_stepper(&mut self, axis: Axis, channel: Axis, error: i32) {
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
}

//! The loops of a 73xx's axes: from a set point to the values of the DACs.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Axis, MAX_AXES};

use super::control::{Commutation, ImpossibleHallState, LoopSettings, ServoLoop};
use crate::Inputs;
use crate::backend::fpga::Dac;
use crate::backend::{DriveStatus, Mode};
use crate::period::UpdatePeriod;
use crate::supervisor::settings::AxisSettings;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct AxisLoop {
    servo: ServoLoop,
    commutation: Option<Commutation>,
}

impl AxisLoop {
    fn is_finding_phase(&self) -> bool {
        self.commutation.as_ref().is_some_and(Commutation::is_shaking)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Dsp {
    loops: [AxisLoop; MAX_AXES],
    held_derivative: bool,
}

impl Dsp {
    pub fn new(held_derivative: bool) -> Self {
        Self { loops: Default::default(), held_derivative }
    }

    /// Starts a loop afresh, and tells whether it has to find the rotor's phase first.
    pub fn set_up(
        &mut self,
        axis: Axis,
        settings: &AxisSettings,
        enabled: bool,
        period: UpdatePeriod,
    ) -> bool {
        let state = &mut self.loops[axis.index()];
        state.servo.clear();
        state.servo.design_filters(&settings.control, period);
        state.servo.hold_derivative(self.held_derivative);
        let commutation = settings.commutation;
        state.commutation = (enabled && commutation.onboard).then(|| Commutation::new(commutation));
        state.is_finding_phase()
    }

    /// The loop of each axis, in order.
    pub fn servos_mut(&mut self) -> impl Iterator<Item = &mut ServoLoop> {
        self.loops.iter_mut().map(|it| &mut it.servo)
    }

    pub fn clear(&mut self, axis: Axis) {
        self.loops[axis.index()].servo.clear();
    }

    pub fn pass_rest(&mut self, axis: Axis, samples: u64, settings: &LoopSettings) {
        self.loops[axis.index()].servo.pass_rest(samples, settings);
    }

    pub fn shift_error(&mut self, axis: Axis, change: i32) {
        self.loops[axis.index()].servo.shift_error(change);
    }

    pub fn design_filters(&mut self, axis: Axis, settings: &LoopSettings, period: UpdatePeriod) {
        self.loops[axis.index()].servo.design_filters(settings, period);
    }

    pub fn is_commutating(&self, axis: Axis) -> bool {
        self.loops[axis.index()].commutation.is_some()
    }

    /// Whether a loop runs the first gains in every sample, and nothing else.
    pub fn is_plain(&self, axis: Axis, settings: &LoopSettings) -> bool {
        !self.is_commutating(axis) && self.loops[axis.index()].servo.is_plain(settings)
    }

    pub fn track_rotor(
        &mut self,
        axis: Axis,
        travel: i32,
        inputs: &Inputs,
    ) -> Result<(), ImpossibleHallState> {
        let Some(commutation) = &mut self.loops[axis.index()].commutation else { return Ok(()) };
        let lines = Inputs::hall_lines(axis.index());
        commutation.track(travel, lines.map(|(port, line)| inputs.ports[port] >> line & 1 != 0))
    }

    /// Gives the primary and the secondary output. `plain` vouches for [`Self::is_plain`].
    #[inline(always)]
    pub fn run_loop(
        &mut self,
        axis: Axis,
        mode: Mode,
        control: &LoopSettings,
        period: UpdatePeriod,
        plain: bool,
    ) -> ([Dac; 2], DriveStatus) {
        let state = &mut self.loops[axis.index()];
        let demand = match mode {
            Mode::Servo(sample) => Some(state.servo.update(sample, control, plain)),
            Mode::Off | Mode::Tripped => None,
        };
        let parked = !plain && state.servo.parked;
        let outputs =
            match (demand.filter(|_| !parked), state.commutation.as_mut().filter(|_| !plain)) {
                (None, _) => [Dac::default(); 2],
                (Some(demand), None) => {
                    [control.outputs[0].apply(demand), control.outputs[1].apply(demand)]
                }
                (Some(demand), Some(commutation)) => {
                    // The primary's limits and offset are on the torque, before it is split.
                    let torque = control.outputs[0].apply(demand);
                    let phases = commutation.phases(torque.value.into(), period);
                    phases.map(|phase| Dac { value: phase.clamp(-32_768, 32_767) as i16, ..torque })
                }
            };
        let finding_phase = !plain && state.is_finding_phase();
        (outputs, DriveStatus { saturated: outputs[0].at_limit.is_some(), parked, finding_phase })
    }
}

//! The board's half of a sprint: period after period in which only its servo loops have work.

use arrayvec::ArrayVec;
use sim73_protocol::{Axis, Direction, MAX_AXES};

use super::axis::Feedback;
use super::{AxisState, Supervisor};
use crate::EventKind;
use crate::backend::control::{Sample, ServoLoop};
use crate::backend::fpga::{Fpga, Tick, dac_volts};
use crate::backend::{Backend, Switch, Switches};
use crate::log::Log;
use crate::period::UpdatePeriod;

/// The only pins that change in a sprint.
#[derive(Debug)]
pub struct SprintPins {
    /// The DACs' outputs through the coming tick.
    pub dac_volts: [f64; MAX_AXES],
    /// The encoders' paths at its end.
    pub encoder_paths: [f64; MAX_AXES],
}

/// An enabled axis with its loop, and the places of its encoder and its DAC.
struct Runner<'a> {
    state: &'a mut AxisState,
    servo: &'a mut ServoLoop,
    encoder: usize,
    dac: usize,
}

/// All that a sprint changes on a board.
struct Loops<'a> {
    runners: ArrayVec<Runner<'a>, MAX_AXES>,
    fpga: &'a mut Fpga,
    log: &'a mut Log,
    period: UpdatePeriod,
}

impl AxisState {
    fn can_sprint(&self, switches: &Switches) -> bool {
        let is_on_limit = |&end| switches.is_enabled_and_active(Switch::limit(end));
        !(self.motor_off
            || self.drive.saturated
            || self.motion.is_contouring()
            || Direction::ALL.iter().any(is_on_limit))
            && self.completion.is_steady(!self.profile_complete)
    }

    /// Whether this period would do more than run its loop, now that its set point has moved.
    fn needs_attention(&self, error: i32) -> bool {
        let is_barred = |end: Direction| {
            self.settings.software_limits[end as usize].enabled && self.is_at_software_limit(end)
        };
        self.is_past_error_limit(error)
            || (self.motion.is_idle() && !self.profile_complete)
            || is_barred(Direction::Forward)
            || is_barred(Direction::Reverse)
    }
}

impl Loops<'_> {
    /// Runs a period as far as the first axis that needs attention, and gives that axis. Every set
    /// point has moved by then.
    #[inline(never)]
    fn run_period(&mut self, pins: &mut SprintPins) -> Option<Axis> {
        let (fpga, period) = (&mut *self.fpga, self.period);
        self.log.now_ns += period.nanos();
        // The set points do not wait for the machine, so the processor works on them beside it.
        self.runners.iter_mut().for_each(|runner| runner.state.motion.step());
        fpga.count_to(&pins.encoder_paths, period.nanos());
        for Runner { state, servo, encoder, dac } in &mut self.runners {
            let position = fpga.encoders[*encoder].count;
            let error = state.set_point().wrapping_sub(position) as i32;
            if state.needs_attention(error) {
                std::hint::cold_path();
                return Some(state.axis);
            }
            let now = Feedback { position, kv_count: position };
            let (_, sample) = state.begin_sample(now, state.motion.velocity, period);
            state.note_heading();
            let control = &state.settings.control;
            let demand = servo.update(Sample { error, ..sample }, control, true);
            let output = control.outputs[0].apply(demand);
            (fpga.dacs[*dac], pins.dac_volts[*dac]) = (output, dac_volts(output.value));
            if output.at_limit.is_some() {
                std::hint::cold_path();
                state.drive.saturated = true;
                self.log.emit(EventKind::Saturated(state.axis, true));
            }
        }
        None
    }
}

impl Supervisor {
    /// Whether each enabled axis is a plain servo that nothing is about to interfere with.
    pub(crate) fn can_sprint(&self) -> bool {
        let Self { shortcuts, axes, backend, .. } = self;
        let is_alone = shortcuts.no_searches
            && shortcuts.no_blends
            && axes.slaves.is_empty()
            && self.contours.is_empty();
        let unused = shortcuts.unused;
        is_alone
            && (unused.breakpoints && unused.captures && unused.rtsi)
            && backend.card().is_ok_and(|card| card.fpga.only_counts(&card.inputs))
            && axes.enabled.iter().all(|axis| {
                shortcuts.plain_servos[axis.index()].is_some()
                    && axes[axis].can_sprint(backend.switches(axis))
            })
    }

    /// Runs up to `periods`, and tells how many. `machine` takes the pins through each, or refuses.
    /// A period in which anything else happens is the last.
    pub(crate) fn sprint(
        &mut self,
        periods: u64,
        machine: &mut dyn FnMut(&mut SprintPins) -> bool,
    ) -> u64 {
        let Self { shortcuts, axes, backend: Backend::Ni73xx(card), log, .. } = self else {
            return 0;
        };
        let (enabled, period) = (axes.enabled, axes.period);
        let mut pins = SprintPins {
            dac_volts: card.fpga.dacs.map(|dac| dac_volts(dac.value)),
            encoder_paths: card.inputs.encoders.map(|input| input.path),
        };
        let runners = axes.iter_mut().zip(card.dsp.servos_mut()).filter_map(|(state, servo)| {
            let plain = shortcuts.plain_servos[state.axis.index()]?;
            let (encoder, dac) = (plain.encoder.index(), plain.dac.index());
            let runner = Runner { state, servo, encoder, dac };
            enabled.contains(runner.state.axis).then_some(runner)
        });
        let mut loops = Loops { runners: runners.collect(), fpga: &mut card.fpga, log, period };

        let (mut taken, mut unfinished) = (0, None);
        while taken < periods && unfinished.is_none() && loops.log.is_quiet() && machine(&mut pins)
        {
            taken += 1;
            unfinished = loops.run_period(&mut pins);
        }
        drop(loops);

        if taken > 0 {
            card.fpga.tick = Tick { from_ns: log.now_ns - period.nanos(), to_ns: log.now_ns };
            for (input, path) in card.inputs.encoders.iter_mut().zip(pins.encoder_paths) {
                (input.path, input.index_at) = (path, None);
            }
        }
        if let Some(first) = unfinished {
            for axis in enabled.iter().skip_while(|&axis| axis != first) {
                let velocity = self.axes[axis].motion.velocity;
                self.update().update_any_axis(axis, velocity);
            }
        }
        taken
    }
}

//! The old names of the C library, each done through its successors.
//!
//! Little but their prototypes is known. `docs/fidelity.md` lists what is assumed of them.

use sim73_protocol::wire::{Angle, Value};
use sim73_protocol::{BoardInfo, ErrorCode, Function, Vector};

use super::{Arguments, int};
use crate::error::argument;
use crate::{Bus, Driver, Result};

/// The resource ID of encoder n is this plus n.
const ENCODERS: u8 = 0x20;
/// The card's default, in counts.
const FILTER_DISTANCE: u16 = 100;

/// An argument of a successor.
#[derive(Clone, Copy)]
enum With {
    /// The old argument at this place.
    Old(usize),
    /// That and all the rest, of which a `_rtn` twin may have none.
    Rest(usize),
    Fixed(i64),
    /// Some bits of an old argument: its place, the lowest bit, and how many.
    Bits(usize, u32, u32),
    /// An old angle, which is 16.16 in units of 45°.
    Degrees(usize),
    /// An old override, which is in 256ths.
    Percent(usize),
    /// All eight lines are inputs, unless the old argument is 0.
    Direction(usize),
}

use With::{Bits, Degrees, Direction, Fixed, Old, Percent, Rest};

/// The successor of an old function, both less `flex_` and any `_rtn`, and its arguments.
#[rustfmt::skip]
fn successor(name: &str) -> Option<(&'static str, &'static [With])> {
    Some(match name {
        "acq_traj_data" => ("acquire_trajectory_data", &[Rest(1)]),
        "config_step_mode_pol" => ("configure_stepper_output", &[Old(0), Bits(1, 0, 1), Bits(1, 2, 1), Fixed(0)]),
        "save_object" => ("object_mem_manage", &[Old(0), Fixed(0)]),
        "delete_object" => ("object_mem_manage", &[Old(0), Fixed(1)]),
        "free_object" => ("object_mem_manage", &[Old(0), Fixed(2)]),
        "enable_axes" => ("enable_axis", &[Rest(0)]),
        "enable_encs" => ("enable_encoders", &[Old(1)]),
        "enable_gear" => ("enable_gearing", &[Old(1)]),
        "enable_homes" => ("enable_home_inputs", &[Old(1)]),
        "enable_limits" => ("enable_axis_limit", &[Rest(0)]),
        "enable_lims" => ("enable_axis_limit", &[Fixed(0), Bits(1, 8, 8), Bits(1, 0, 8)]),
        "enable_sw_lims" => ("enable_axis_limit", &[Fixed(1), Bits(1, 8, 8), Bits(1, 0, 8)]),
        "stop" => ("stop_motion", &[Old(0), Fixed(0), Old(1)]),
        "halt" => ("stop_motion", &[Old(0), Fixed(1), Old(1)]),
        "kill" => ("stop_motion", &[Old(0), Fixed(2), Old(1)]),
        "insert_label" => ("insert_program_label", &[Old(1)]),
        "jump_label" => ("jump_on_event", &[Old(0), Old(1), Old(2), Old(3), Fixed(0), Old(4)]),
        "jump_label_on_condition" => ("jump_on_event", &[Rest(0)]),
        "wait" => ("wait_on_event", &[Old(0), Fixed(0), Old(1), Old(2), Old(3), Fixed(0), Rest(4)]),
        "wait_or" => ("wait_on_event", &[Old(0), Fixed(1), Old(1), Old(2), Old(3), Fixed(0), Rest(4)]),
        "wait_on_condition" => ("wait_on_event", &[Rest(0)]),
        "load_2d_arc" => ("load_circular_arc", &[Old(0), Old(1), Degrees(2), Degrees(3), Old(4)]),
        "load_3d_arc" => ("load_spherical_arc", &[Old(0), Old(1), Degrees(2), Degrees(3), Degrees(4), Degrees(5), Old(6)]),
        "load_helix" => ("load_helical_arc", &[Old(0), Old(1), Degrees(2), Degrees(3), Rest(4)]),
        "load_accel" => ("load_acceleration", &[Old(0), Fixed(1), Rest(1)]),
        "load_decel" => ("load_acceleration", &[Old(0), Fixed(2), Rest(1)]),
        "load_accel_rpsps" => ("load_rpsps", &[Old(0), Fixed(1), Rest(1)]),
        "load_decel_rpsps" => ("load_rpsps", &[Old(0), Fixed(2), Rest(1)]),
        "load_kp" => ("load_single_pid_parameter", &[Old(0), Fixed(0), Rest(1)]),
        "load_ki" => ("load_single_pid_parameter", &[Old(0), Fixed(1), Rest(1)]),
        "load_ilim" => ("load_single_pid_parameter", &[Old(0), Fixed(2), Rest(1)]),
        "load_kd" => ("load_single_pid_parameter", &[Old(0), Fixed(3), Rest(1)]),
        "load_td" => ("load_single_pid_parameter", &[Old(0), Fixed(4), Rest(1)]),
        "load_kv" => ("load_single_pid_parameter", &[Old(0), Fixed(5), Rest(1)]),
        "load_aff" => ("load_single_pid_parameter", &[Old(0), Fixed(6), Rest(1)]),
        "load_vff" => ("load_single_pid_parameter", &[Old(0), Fixed(7), Rest(1)]),
        "load_loop_params" => ("load_pid_parameters", &[Rest(0)]),
        "load_counts_rev" => ("load_counts_steps_rev", &[Old(0), Fixed(0), Old(1)]),
        "load_steps_rev" => ("load_counts_steps_rev", &[Old(0), Fixed(1), Old(1)]),
        "load_vel" => ("load_velocity", &[Rest(0)]),
        "load_vel_override" => ("load_velocity_override", &[Old(0), Percent(1), Old(2)]),
        "load_vel_thresh" => ("load_velocity_threshold", &[Rest(0)]),
        "read_adc" => ("read_adc16", &[Rest(0)]),
        "read_pos_bp_status" => ("read_breakpoint_status", &[Old(0), Fixed(0), Rest(1)]),
        "read_at_bp_status" => ("read_breakpoint_status", &[Old(0), Fixed(1), Rest(1)]),
        "read_boot_ver" => ("get_motion_board_info", &[Fixed(BoardInfo::BootVersion as i64)]),
        "read_dsp_ver" => ("get_motion_board_info", &[Fixed(BoardInfo::DspVersion as i64)]),
        "read_firm_ver" => ("get_motion_board_info", &[Fixed(BoardInfo::FirmwareVersion as i64)]),
        "read_fpga_ver" => ("get_motion_board_info", &[Fixed(BoardInfo::FpgaVersion as i64)]),
        "read_dac_limit_status" => ("read_dac_output_limit_status", &[Rest(0)]),
        "read_dac_status" => ("read_dac_output_limit_status", &[Rest(1)]),
        "read_err_msg" => ("read_error_msg", &[]),
        "read_home_status" => ("read_home_input_status", &[Rest(1)]),
        "read_limit_status" => ("read_axis_limit_status", &[Rest(0)]),
        "read_lim_status" => ("read_axis_limit_status", &[Fixed(0), Rest(1)]),
        "read_sw_lim_status" => ("read_axis_limit_status", &[Fixed(1), Rest(1)]),
        "read_rs_status" => ("read_trajectory_status", &[Old(0), Fixed(0), Rest(1)]),
        "read_motoff_status" => ("read_trajectory_status", &[Old(0), Fixed(1), Rest(1)]),
        "read_vel_status" => ("read_trajectory_status", &[Old(0), Fixed(2), Rest(1)]),
        "read_traj_data" => ("read_trajectory_data", &[Rest(1)]),
        "read_vel" | "read_raw_vel" => ("read_velocity", &[Rest(0)]),
        "set_axis_mode" => ("set_stepper_loop_mode", &[Rest(0)]),
        "set_bp_momo" => ("set_breakpoint_output_momo", &[Rest(0), Fixed(0xFF)]),
        "set_breakpoint_momo" => ("set_breakpoint_output_momo", &[Rest(0)]),
        "set_home_pol" => ("set_home_polarity", &[Old(1)]),
        "set_inhib_momo" => ("set_inhibit_output_momo", &[Rest(1)]),
        "set_inhibit_momo" => ("set_inhibit_output_momo", &[Rest(0)]),
        "set_lim_pol" => ("set_limit_input_polarity", &[Bits(1, 8, 8), Bits(1, 0, 8)]),
        "set_limit_polarity" => ("set_limit_input_polarity", &[Rest(0)]),
        "set_port_dir" => ("set_port_direction", &[Old(0), Direction(1)]),
        "set_port_momo" => ("set_port", &[Rest(0), Fixed(0xFF)]),
        _ => return None,
    })
}

impl With {
    fn values(self, old: &Arguments<'_>) -> Result<Vec<Value>> {
        Ok(vec![match self {
            Old(place) => old.value(place)?.clone(),
            Rest(place) => return Ok(old.values.get(place..).unwrap_or_default().into()),
            Fixed(value) => int(value),
            Bits(place, lowest, count) => {
                int(old.int::<u16>(place)? >> lowest & ((1 << count) - 1))
            }
            Degrees(place) => Value::Float(Angle(old.int::<i64>(place)? as i32).degrees()),
            Percent(place) => Value::Float(f64::from(old.int::<u16>(place)?) * 100.0 / 256.0),
            Direction(place) => int(if old.int::<u16>(place)? == 0 { 0 } else { 0xFF }),
        }])
    }
}

impl<B: Bus> Driver<B> {
    pub(super) fn call_legacy(&mut self, old: &Arguments<'_>) -> Result<Vec<Value>> {
        let name = old.function.name.trim_start_matches("flex_");
        let Some((next, with)) = successor(name.trim_end_matches("_rtn")) else {
            return self.call_several(name, old).map(|()| Vec::new());
        };
        let inputs = with.iter().map(|with| with.values(old)).collect::<Result<Vec<_>>>()?.concat();
        let plain = format!("flex_{next}");
        let twin = Function::named(&format!("flex_{next}_rtn")).filter(|_| name.ends_with("_rtn"));
        let mut outputs = self.call_named(twin.map_or(&plain, |it| it.name), &inputs)?;
        let byte = |value: &Value| value.int::<i64>().unwrap_or(0) & 0xFF;
        match (name, &mut outputs[..]) {
            ("read_err_msg_rtn", [_, _, code]) => {
                *code = int(ErrorCode::new(argument(code.int())?).to_word())
            }
            ("read_adc_rtn", [code]) => *code = int(argument(code.int::<i32>())? as i16),
            ("read_dac_status_rtn", [low, high])
            | ("read_lim_status_rtn" | "read_sw_lim_status_rtn", [high, low]) => {
                return Ok(vec![int(byte(high) << 8 | byte(low))]);
            }
            (_, maps @ [_, _]) => maps.iter_mut().for_each(|map| *map = int(byte(map))),
            _ => {}
        }
        Ok(outputs)
    }

    fn call_named(&mut self, name: &str, inputs: &[Value]) -> Result<Vec<Value>> {
        self.call_with_our_ids(Function::named(name).ok_or(ErrorCode::FUNCTION_SUPPORT)?, inputs)
    }

    fn give(&mut self, name: &str, inputs: &[u16]) -> Result {
        self.call_named(name, &inputs.iter().copied().map(int).collect::<Vec<_>>()).map(drop)
    }

    /// The old functions that take several calls now.
    fn call_several(&mut self, name: &str, old: &Arguments<'_>) -> Result {
        let words: Vec<u16> = argument(old.values.iter().map(Value::int).collect())?;
        match (name, &words[..]) {
            ("enable_bp", &[counter, mode, action]) => {
                self.give("flex_configure_breakpoint", &[counter, mode, action, 0])?;
                self.give("flex_enable_breakpoint", &[counter, (mode != 0).into()])
            }
            // No pair of variables suits both successors.
            ("load_vel_tc_rs", _) if old.vector()? != Vector::IMMEDIATE => {
                Err(ErrorCode::ILLEGAL_VECTOR.into())
            }
            ("load_vel_tc_rs", &[axis, time, threshold, vector]) => {
                self.give(
                    "flex_load_velocity_filter_parameter",
                    &[axis, FILTER_DISTANCE, time, vector],
                )?;
                self.give("flex_load_run_stop_threshold", &[axis, threshold, vector])
            }
            ("enable_hs_caps", &[selector, map]) => (self.counters(selector, map)?.into_iter())
                .try_for_each(|(counter, bit)| {
                    self.give("flex_enable_hs_capture", &[counter, bit])
                }),
            ("set_hs_cap_pol", &[selector, map]) => (self.counters(selector, map)?.into_iter())
                .try_for_each(|(counter, bit)| {
                    self.give("flex_configure_hs_capture", &[counter, 2 + bit, 0])
                }),
            (_, &[.., enabled, inverted]) => (1..=self.board_info(BoardInfo::Axes)?.min(7) as u16)
                .try_for_each(|axis| {
                    self.give(
                        "flex_config_inhibit_output",
                        &[axis, enabled >> axis & 1, inverted >> axis & 1, 0],
                    )
                }),
            _ => Err(ErrorCode::FUNCTION_SUPPORT.into()),
        }
    }

    /// Each axis or encoder that a selector covers, with its bit of `map`. Those whose bit is clear
    /// come first, and go by their encoders, since an axis may have none.
    fn counters(&mut self, selector: u16, map: u16) -> Result<Vec<(u16, u16)>> {
        let encoders = u16::from(ENCODERS);
        if selector != 0 && selector != encoders {
            return Ok(vec![(selector, (map != 0).into())]);
        }
        let numbers = 1..=self.board_info(BoardInfo::Axes)?.min(15) as u16;
        let counter = |number: u16| {
            if map >> number & 1 == 0 { (encoders + number, 0) } else { (selector + number, 1) }
        };
        let mut counters: Vec<_> = numbers.map(counter).collect();
        counters.sort_by_key(|counter| counter.1);
        Ok(counters)
    }
}

//! Whatever a sprint has to do for itself, or has to stop for.

use crate::support::*;

/// The keys of a drive beyond its servo and its motor, and those of its axis.
#[derive(Clone, Copy, Debug)]
pub struct Train {
    pub drive: &'static str,
    pub axis: &'static str,
}

/// `extra` is at the top of the file.
pub fn machine(trains: &[Train], extra: &str) -> RigBuilder {
    let mut text = format!("version = 1\n{extra}\n[board.1]\nmodel = '7350'\n");
    // The drives are in the other order from their axes.
    for (place, Train { drive, axis }) in trains.iter().enumerate().rev() {
        let number = place + 1;
        let gain = if drive.contains("velocity_loop") { "" } else { "servo.gain = '0.8 A/V'" };
        text += &format!(
            "[board.1.axis.{number}]
            drive = 'm{number}'
            {axis}
            [drive.m{number}]
            {gain}
            servo.current_limit = '8 A'
            servo.supply = '24 V'
            servo.torque_constant = '0.1 N*m/A'
            servo.resistance = '1.2 ohm'
            motor.inertia = '1.1e-5 kg*m^2'
            motor.friction = {{ viscous = '5e-6 N*m*s/rad', coulomb = '2 mN*m', static = '2.5 mN*m' }}
            {drive}
            "
        );
        if !drive.contains("motor.encoder") {
            text += "motor.encoder = { counts = 2000, index = 500 }\n";
        }
    }
    RigBuilder::from_toml(&text).physics(Physics::Direct)
}

/// This many of the first [`DRIVES`] can sprint.
pub const SPRINTING_DRIVES: usize = 14;

pub const DRIVES: &[&str] = &[
    "gear = { ratio = 5, play = '0.2 deg', stiffness = '300 N*m/rad', damping = '0.05 N*m*s/rad' }
    load = { inertia = '1e-4 kg*m^2', friction = { coulomb = '4 mN*m', static = '5 mN*m' } }
    motor.limits = { forward = '6 rev', reverse = '-6 rev' }",
    "",
    "motor.constant_load = '0.01 N*m'
    motor.home = { from = '1 rev', to = '1.1 rev', every = '2 rev' }",
    "gear = { ratio = 3, stiffness = '200 N*m/rad', damping = '0.01 N*m*s/rad' }
    load = { inertia = '1e-4 kg*m^2', constant_load = '-0.02 N*m' }",
    "gear = { ratio = -4, play = '1 deg', stiffness = '3000 N*m/rad' }
    load = { inertia = '5e-5 kg*m^2', friction.viscous = '1e-4 N*m*s/rad' }",
    "gear.ratio = 7
    load = { inertia = '1e-4 kg*m^2', constant_load = '0.03 N*m', home = { from = '10 deg', to = '20 deg' } }",
    "screw.lead = '5 mm'
    stage = { mass = '4 kg', incline = '30 deg', limits = { forward = '8 mm', reverse = '-8 mm' } }",
    "screw = { lead = '5 mm', play = '20 um', stiffness = '2e6 N/m', damping = '500 N*s/m' }
    stage = { mass = '2 kg', friction.coulomb = '3 N', end_stops = { forward = '7 mm', reverse = '-7 mm' } }",
    "screw = { lead = '5 mm', stiffness = '2e7 N/m', damping = '2000 N*s/m' }
    stage = { mass = '2 kg', encoder = { counts = 2000, per = '5 mm', index = 100 } }",
    "screw.lead = '5 mm'
    stage = { mass = '2 kg', encoder = { counts = 2000, per = '5 mm' } }",
    "motor.end_stops = { forward = '1.5 rev', reverse = '-1.5 rev' }",
    "motor.encoder = { counts = 2000, index = 3, index_level = 'active-low', start = '10 %' }",
    "motor.encoder = { counts = 2000, reversed = true }",
    "inhibit = 'active-high'",
    "motor.unbalance = '1e-3 kg*m'",
    "gear = { ratio = 2, stiffness = '100 N*m/rad' }
    load = { inertia = '1e-5 kg*m^2', spring = { at = '0.5 rev', stiffness = '0.1 N*m/rad' } }",
    "gear = { ratio = 5, efficiency = '70 %' }
    load.inertia = '1e-4 kg*m^2'",
    "servo.inductance = '1 mH'",
    "servo.continuous_current = '20 mA'
    servo.thermal_time = '1 s'",
    "servo.velocity_loop = { gain = '300 rpm/V', proportional = '0.05 A*s/rad', integral_time = '20 ms' }",
    "brake = { torque = '0.5 N*m', delay = '20 ms' }",
];

pub const AXES: &[&str] = &[
    "ki = 40",
    "kv = 200\nvff = 50\naff = 500",
    "td = 9",
    "kp = 3000",
    "following_error_limit = 3",
    "software_limits = { forward = '2500 counts', reverse = '-2500 counts' }",
    "encoder_polarity.index = 'active-low'",
    "encoder_polarity.a = 'active-low'",
    "inhibit_enabled = false",
    "velocity = '90000 counts/s'\nacceleration = '1e7 counts/s^2'",
    "notch_frequency = '900 Hz'",
];

pub const EXTRAS: &[&str] = &[
    "wires = ['dac1 -> adc1']",
    "wires = ['dac1 -> m2.command']",
    "wires = ['m1.encoder -> encoder5']",
    "wires = ['dac5 -> m2.command']",
    "wires = ['pwm1.filtered -> m2.command']",
    "wires = ['pwm1 -> trigger1']",
    "logic.slow = 'delay(m1.motor > 3 rad, 20 ms)'",
    "daq.daq = { trigger = 'breakpoint1', sample = ['m1.motor'] }",
    "estop = { delay = '15 ms' }",
    "board.2 = { model = '7344', period = '500 us' }",
];

/// `#` stands for an axis.
pub const REQUESTS: &[&str] = &[
    "flex_stop_motion # NIMC_DECEL_STOP 0",
    "flex_stop_motion # NIMC_HALT_STOP 0",
    "flex_stop_motion # NIMC_KILL_STOP 0",
    "flex_load_target_pos # 20000 0xFF; flex_start # 0",
    "flex_load_scurve_time # 90 0xFF; flex_load_target_pos # 100 0xFF; flex_start # 0",
    "flex_load_target_pos # 2000 0xFF; flex_load_blend_fact # 30 0xFF; flex_blend # 0",
    "flex_set_op_mode # NIMC_VELOCITY; flex_load_velocity # -700000 0xFF; flex_start # 0",
    "flex_load_velocity # 3 0xFF; flex_start # 0",
    "flex_load_velocity_override # 0 0xFF",
    "flex_stop_motion 0 NIMC_HALT_STOP 6; flex_config_vect_spc 0x11 1 2 0; \
     flex_load_vs_pos 0x11 3000 -400 0 0xFF; flex_start 0x11 0",
    "flex_stop_motion 0 NIMC_HALT_STOP 6; flex_config_vect_spc 0x11 1 2 0; \
     flex_load_circular_arc 0x11 900 0 200 0xFF; flex_start 0x11 0",
    "flex_stop_motion 0 NIMC_HALT_STOP 6; flex_config_vect_spc 0x11 1 2 0; \
     flex_load_vs_pos 0x11 -3000 4000 0 0xFF; flex_start 0x11 0; \
     step 20ms; flex_load_follow_err 2 5 0xFF; ?set m2.constant_load -0.2",
    "flex_stop_motion # NIMC_HALT_STOP 0; flex_set_op_mode # NIMC_RELATIVE_CONTOURING; \
     flex_configure_buffer 1 # NIMC_POSITION_DATA 5 5 1 20; \
     flex_write_buffer 1 5 0 50,80,-90,50,0 0xFF; flex_start # 0",
    "flex_load_sw_lim_pos # 90000 -90000 0xFF; flex_enable_limits NIMC_SOFTWARE_LIMITS 6 6; \
     flex_stop_motion # NIMC_HALT_STOP 0; flex_set_op_mode # NIMC_RELATIVE_CONTOURING; \
     flex_configure_buffer 1 # NIMC_POSITION_DATA 5 5 1 20; \
     flex_write_buffer 1 5 0 0,0,300,300,300 0xFF; flex_start # 0",
    "flex_config_gear_master 2 1; flex_enable_gearing_single_axis 2 1",
    "flex_stop_motion # NIMC_HALT_STOP 0; flex_find_reference # 0 NIMC_FIND_INDEX_REFERENCE",
    "flex_enable_limits NIMC_LIMIT_INPUTS 0 0; flex_load_target_pos # 20000 0xFF; flex_start # 0",
    "flex_enable_home_inputs 0x1FE; flex_set_home_polarity 0; flex_start # 0",
    "flex_reset_pos # 2147483000 0 0xFF",
    "flex_config_mc_criteria # 9 0 200 0",
    "flex_config_mc_criteria # 1 0 0 90; flex_stop_motion # NIMC_DECEL_STOP 0",
    "flex_load_torque_lim # 150 -150 150 -150 0xFF",
    "flex_load_torque_offset # 400 0 0xFF",
    "flex_configure_encoder_filter # 10; flex_load_velocity # 50000 0xFF; flex_start # 0",
    "flex_configure_breakpoint # 1 2 0; flex_load_pos_bp # 2100 0xFF; flex_enable_breakpoint # 1",
    "flex_enable_hs_capture # 1; inject trigger#.level=1 at 0.3s",
    "flex_select_signal NIMC_RTSI0 NIMC_PHASE_A1; flex_load_velocity 1 900 0xFF; flex_start 1 0",
    "flex_set_port 9 1 0 0xFF",
    "flex_acquire_trajectory_data 2 9 20",
    "nimcReadAxisData # 1",
    "flex_begin_store 1; flex_load_delay 70; flex_stop_motion # NIMC_DECEL_STOP 0; flex_end_store 1; \
     flex_run_prog 1",
    "flex_enable_axis 0 3 0; flex_enable_axis 0 7 2; flex_start 1 0",
    "flex_enable_axis 0 3 0; flex_load_dac 0x31 40 0xFF; flex_config_inhibit_output 1 0 0 0",
    "flex_enable_adcs 0 2; set adc2.volts 3",
    "reset",
    "set adc1.volts 2; set adc3.volts 1; set adc6.volts -1",
    "set rtsi0.level 1",
    "set board.stall_ms 40",
    "set board.stall_ms 100",
    "set machine.estop 1",
    "set m#.jammed 1",
    "set m#.amplifier_fault 1",
    "set m#.constant_load 0.3",
    "set m#.constant_load -20",
    "set m#.extra_friction 0.01",
    "set m#.encoder_reversed 1",
    "set m#.encoder_dead 1",
    "set m#.encoder_noise 0.7",
    "set m#.encoder_loss 0.01",
    "?set m#.wear 0.001",
    "?set m#.stuck_forward_limit 1",
    "?set m1.stuck_forward_limit 1; step 0.2s; flex_config_vect_spc 0x11 1 2 0; \
     flex_load_circular_arc 0x11 900 90 300 0xFF; flex_start 0x11 0",
    "?set m#.bounce_ms 9; flex_load_target_pos # 20000 0xFF; flex_start # 0",
    "inject m#.jammed=1 at 0.20013s for 30ms",
    "inject m#.constant_load=0.05 every 50ms for 10ms",
    "inject m#.jammed=1 when axis#.position > 2200",
];

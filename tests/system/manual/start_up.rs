//! Appendix B.

use crate::support::*;

#[test]
fn the_twelve_steps_take_a_cold_board_to_a_working_machine() -> Outcome {
    let (rig, mut card) = start(with_daq(Rig::builder("bench").cold(), "breakpoint1", "m1.motor"));
    card.clear_power_up()?;
    assert_eq!(card.take_errors()?, []);
    card.stop(AxisMap::ALL, Stop::Halt)?;
    card.enable_axes(AxisMap::NONE, Period::Us250)?;
    card.config_space(SPACE, &[])?;
    for axis in [X, Y] {
        card.config_axis(axis, AxisResources::servo(axis))?;
        card.load_per_rev(axis, Unit::Counts, 2_000)?;
    }
    card.enable_encoders(Z)?;
    card.enable_adcs(X)?;
    card.enable_axes([X, Y], Period::Us250)?;
    card.load_gains(X, Gains::default())?;
    card.load_gains(Y, Gains::default())?;
    card.check()?;

    // Enabled, but not yet active: a load turns the motor.
    rig.set("m1.constant_load", 0.004)?;
    card.sleep(ms(50))?;
    assert!(shaft(&rig, X) > 20.0 && rig.get("m1.current")? == 0.0);
    card.stop([X, Y], Stop::Halt)?;
    card.sleep(ms(100))?;
    assert_near(shaft_speed(&rig, X, ms(100)), 0.0, 10.0);

    card.arm_breakpoint(X, Breakpoint::At(Counts(3_000)), BreakpointAction::Set)?;
    card.configure_capture(X, CaptureMode::RisingEdge, false)?;
    card.load_velocity(X, Rpm(600.0))?;
    card.load_search_parameter(X, Reference::Home, SearchParameter::ApproachPercent, 10.0)?;
    card.set_port_direction(1, 0xFE)?;
    card.set_port(1, 1, 0)?;
    card.configure_pwm(1, true, 0)?;
    card.load_pwm_duty(1, 64)?;
    card.config_gear_master(Y, Some(Resource::Encoder(X)))?;
    card.enable_gearing(Y, true)?;
    card.sync()?;
    let from = shaft(&rig, X);
    card.move_to(X, Counts(5_000))?;
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), 5_000.0, 3.0);
    assert_near(shaft(&rig, Y), shaft(&rig, X) - from, 3.0);
    assert_all_near(&shaft_at_triggers(&rig), [3_000], 1.0);
    assert_eq!([rig.get("port1.line0")?, rig.get("pwm1.duty")?], [0.0, 0.25]);
    Ok(())
}

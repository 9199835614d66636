//! Chapter 10: gearing and camming.

use super::*;

const MASTER: Axis = Axis::N4;

/// Moves the master, and gives where the slave's shaft then is.
fn slave_at(rig: &Rig, card: &mut Card, master: i32) -> Outcome<f64> {
    card.move_to(MASTER, Counts(master))?;
    finish(card, MASTER)?;
    Ok(shaft(rig, X))
}

#[test]
fn a_new_absolute_ratio_makes_the_slave_jump_and_a_relative_one_does_not() -> Outcome {
    for (kind, after_load) in [(GearKind::Absolute, 3_030), (GearKind::Relative, 3_020)] {
        let (rig, mut card) = bench();
        card.move_to(X, Counts(3_000))?;
        slave_at(&rig, &mut card, 1_000)?;
        finish(&mut card, X)?;
        card.config_gear_master(X, Some(MASTER.into()))?;
        card.load_gear_ratio(X, kind, 2, 1)?;
        card.enable_gearing(X, true)?;
        assert_near(slave_at(&rig, &mut card, 1_010)?, 3_020.0, 1.5);
        card.load_gear_ratio(X, kind, 3, 1)?;
        assert_near(slave_at(&rig, &mut card, 1_010)?, after_load.into(), 1.5);
        assert_near(slave_at(&rig, &mut card, 1_110)?, (after_load + 300).into(), 1.5);
        card.load_gear_ratio(X, GearKind::Absolute, 3, 1)?;
        assert_near(slave_at(&rig, &mut card, 1_110)?, 3_330.0, 1.5);
    }
    Ok(())
}

#[test]
fn a_move_is_superimposed_on_tracking_an_encoder() -> Outcome {
    let (rig, mut card) = bench();
    card.config_gear_master(X, Some(Resource::Encoder(MASTER)))?;
    card.load_gear_ratio(X, GearKind::Relative, 3, 2)?;
    card.enable_gearing(X, true)?;
    card.jog(MASTER, CountsPerSec(4_000))?;
    card.sleep(ms(5_000))?;
    assert_near(shaft(&rig, X), 1.5 * shaft(&rig, MASTER), 3.0);
    card.set_mode(X, OperationMode::Relative)?;
    card.load_velocity(X, CountsPerSec(10_000))?;
    card.load_acceleration(X, Ramp::Both, CountsPerSec2(100_000))?;
    card.load_target(X, Counts(5_000))?;
    card.start(X)?;
    card.wait_for_move(X, ms(1_000))?;
    card.sleep(ms(50))?;
    assert_near(shaft(&rig, X), 1.5 * shaft(&rig, MASTER) + 5_000.0, 3.0);
    card.enable_gearing(X, false)?;
    card.sleep(ms(100))?;
    assert_near(shaft_speed(&rig, X, ms(500)), 0.0, 3.0);
    Ok(())
}

#[test]
fn a_slave_follows_an_axiss_trajectory_but_an_encoders_count() -> Outcome {
    let (rig, mut card) = bench();
    card.config_gear_master(X, Some(MASTER.into()))?;
    card.config_gear_master(Y, Some(Resource::Encoder(MASTER)))?;
    card.config_gear_master(Z, Some(Resource::Adc(X)))?;
    card.gear_only([X, Y, Z])?;
    card.stop(MASTER, Stop::Kill)?;
    card.check()?;
    rig.set("m4.constant_load", 0.003)?;
    rig.set("adc1.volts", 2.0)?;
    card.sleep(ms(200))?;
    rig.set("m4.constant_load", 0.0)?;
    card.sleep(ms(500))?;
    assert!(shaft(&rig, MASTER) > 300.0);
    assert_eq!(shaft(&rig, X), 0.0);
    assert_near(shaft(&rig, Y), shaft(&rig, MASTER), 2.0);
    assert_near(shaft(&rig, Z), 6_553.6, 2.0);
    Ok(())
}

fn load_cam(card: &mut Card, cycle: f64, table: &[i32]) -> Outcome {
    card.config_cam_master(X, Some(MASTER.into()), cycle)?;
    card.configure_buffer(
        1,
        BufferSetup::new(BufferKind::CamTable, X, table.len() as u16).interval(ms(0)),
    )?;
    Ok(card.write_buffer(1, table)?)
}

fn check_cam(
    table: &[i32],
    offset: (CamParameter, f64),
    engage_at: Option<f64>,
    points: &[(i32, f64)],
) -> Outcome {
    let (rig, mut card) = quick_bench();
    load_cam(&mut card, 6_000.0, table)?;
    card.load_cam_parameter(X, offset.0, offset.1)?;
    card.enable_camming(X, engage_at)?;
    for &(master, slave) in points {
        assert_near(slave_at(&rig, &mut card, master)?, slave, 1.5);
    }
    Ok(())
}

#[test]
fn table_10_1_repeats_every_cycle_in_both_directions() -> Outcome {
    let points = [
        (1_000, 1_000.0),
        (2_000, 2_000.0),
        (4_000, 1_000.0),
        (6_000, 0.0),
        (7_500, 1_500.0),
        (-1_000, 500.0),
    ];
    check_cam(&[0, 2_000, 1_000, 0], (CamParameter::SlaveOffset, 0.0), None, &points)
}

#[test]
fn table_10_2_ends_three_cycles_at_1500_and_with_the_slave_offset_at_500() -> Outcome {
    let table = [0, 2_000, 1_000, 500];
    check_cam(
        &table,
        (CamParameter::SlaveOffset, 0.0),
        None,
        &[(6_000, 500.0), (8_000, 2_500.0), (18_000, 1_500.0)],
    )?;
    check_cam(
        &table,
        (CamParameter::SlaveOffset, 500.0),
        None,
        &[(6_000, 500.0), (8_000, 2_000.0), (16_000, 1_000.0), (18_000, 500.0)],
    )
}

#[test]
fn a_master_offset_of_50_moves_the_borders_of_the_segments() -> Outcome {
    let points =
        [(30, 0.0), (50, 0.0), (2_050, 2_000.0), (4_050, 1_000.0), (6_050, 0.0), (6_150, 100.0)];
    check_cam(&[0, 2_000, 1_000, 0], (CamParameter::MasterOffset, 50.0), Some(0.0), &points)
}

#[test]
fn a_move_is_superimposed_on_a_cam_between_two_axes() -> Outcome {
    let (rig, mut card) = bench();
    load_cam(&mut card, 70_000.0, &[0, 10_000, 40_000, 45_000, 45_000, 40_000, 10_000, 0])?;
    card.enable_camming(X, None)?;
    assert_near(slave_at(&rig, &mut card, 15_000)?, 25_000.0, 2.0);
    card.set_mode(X, OperationMode::Absolute)?;
    card.load_constraint(X, MoveConstraint::Velocity, 10_000.0)?;
    card.load_target(X, Counts(10_000))?;
    card.start(X)?;
    card.wait_for_move(X, ms(20_000))?;
    assert_near(slave_at(&rig, &mut card, 35_000)?, 55_000.0, 2.0);
    card.disable_camming(X)?;
    card.clear_buffer(1)?;
    assert_near(slave_at(&rig, &mut card, 45_000)?, 55_000.0, 2.0);
    Ok(())
}

//! Appendix A: sinusoidal commutation.

use super::*;

/// A four-pole motor whose rotor starts at this electrical angle.
fn brushless(physics: Physics, phase_deg: f64, search: &str) -> (Rig, Card) {
    start(
        one_servo(Period::Us250)
            .physics(physics)
            .set("drive.m1.servo", format!(r#"{{ pole_pairs = 2, phase = "{phase_deg} deg" }}"#))
            .set("drive.m1.motor.friction", r#"{ coulomb = "2 mN*m", viscous = "2e-4 N*m*s" }"#)
            .set(
                "board.1.axis.1",
                format!(r#"{{ secondary_output = "dac5", phase_search = "{search}" }}"#),
            ),
    )
}

/// The share of the commanded current that makes torque, which is the cosine of the phase's error.
fn efficiency(rig: &Rig, card: &mut Card) -> Outcome<f64> {
    rig.set("m1.jammed", true)?;
    card.load_gains(X, Gains { kp: 0, kd: 0, ..Gains::default() })?;
    card.load_torque_offsets(X, 4_096, 0)?;
    card.sleep(ms(10))?;
    let current = rig.get("m1.current")?;
    card.load_torque_offsets(X, 0, 0)?;
    card.load_gains(X, Gains::default())?;
    card.check()?;
    rig.set("m1.jammed", false)?;
    Ok(current)
}

fn check_running(rig: &Rig, card: &mut Card) -> Outcome {
    let from = shaft(rig, X);
    card.move_by(X, Counts(-12_345))?;
    finish(card, X)?;
    assert_near(shaft(rig, X) - from, -12_345.0, 3.0);
    assert!(efficiency(rig, card)? > 0.995);
    Ok(())
}

#[test]
fn hall_sensors_give_a_coarse_phase_that_their_first_edge_corrects() -> Outcome {
    for (&physics, phase_deg) in Physics::ALL
        .iter()
        .flat_map(|physics| [5.0, 100.0, 235.0, 330.0].map(|phase| (physics, phase)))
    {
        for sixth_of_a_cycle in [167, -167] {
            let (rig, mut card) = brushless(physics, phase_deg, "hall");
            assert_near(
                efficiency(&rig, &mut card)?,
                (phase_deg % 60.0 - 30.0f64).to_radians().cos(),
                0.001,
            );
            card.move_by(X, Counts(sixth_of_a_cycle))?;
            finish(&mut card, X)?;
            assert!(efficiency(&rig, &mut card)? > 0.999);
            check_running(&rig, &mut card)?;
        }
    }
    Ok(())
}

#[test]
fn shake_and_wake_pulls_the_rotor_to_phase_zero() -> Outcome {
    for &physics in Physics::ALL {
        let (rig, mut card) = brushless(physics, 100.0, "shake-and-wake");
        assert_eq!(refusal(&mut card, |card| card.start(X)), -70_167);
        card.wait_for_move(X, PATIENCE)?;
        assert_near(rig.time().as_secs_f64(), 2.0, 0.02);
        assert_near(rig.get("m1.motor")?.to_degrees(), -50.0, 1.0);
        check_running(&rig, &mut card)?;
    }
    Ok(())
}

#[test]
fn direct_set_believes_what_it_is_told() -> Outcome {
    for (declared, expected) in [(100.0, 1.0), (40.0, 0.5)] {
        let (rig, mut card) = brushless(Physics::Rapier, 100.0, "direct");
        let load =
            |card: &mut Card| card.load_commutation(X, CommutationParameter::DirectPhase, declared);
        assert_eq!(refusal(&mut card, load), -70_070);
        card.enable_axis(X, false)?;
        load(&mut card)?;
        card.enable_axis(X, true)?;
        card.stop(X, Stop::Halt)?;
        assert_near(efficiency(&rig, &mut card)?, expected, 0.001);
    }
    Ok(())
}

#[test]
fn the_hall_lines_read_as_six_states_and_are_reserved() -> Outcome {
    let (_rig, mut card) = brushless(Physics::Rapier, 30.0, "hall");
    card.set_port_polarity(5, 0)?;
    for state in [0b101, 0b001, 0b011, 0b010, 0b110, 0b100, 0b101] {
        assert_eq!(card.port(5)? & 0b111, state);
        card.move_by(X, Counts(167))?;
        finish(&mut card, X)?;
    }
    assert_eq!(refusal(&mut card, |card| card.set_port_direction(5, 0xFE)), -70_071);
    assert_eq!(refusal(&mut card, |card| card.set_port(5, 0b010, 0)), -70_105);
    Ok(())
}

#[test]
fn hall_sensors_that_are_not_connected_kill_the_axis() -> Outcome {
    let (rig, mut card) =
        start(one_servo(Period::Us250).set("board.1.axis.1.secondary_output", "dac5"));
    card.enable_axis(X, false)?;
    card.load_commutation(X, CommutationParameter::Onboard, 1.0)?;
    card.enable_axis(X, true)?;
    assert_eq!(refusal(&mut card, |card| card.stop(X, Stop::Halt)), -70_069);
    assert_eq!(stops(&rig, X).last(), Some(&(Stop::Kill, StopCause::HallState)));
    Ok(())
}

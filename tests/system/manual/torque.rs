//! Chapter 13: torque control, on a stage that presses on a spring with a force sensor.

use super::*;

/// 50 mV/N, on a 12-bit channel of ±5 V.
const NEWTONS_PER_CODE: f64 = 5.0 / 2_048.0 / 0.05;

fn press() -> RigBuilder {
    RigBuilder::from_toml(include_str!("../../machines/stage.toml"))
        .set("drive.x.stage.spring.at", "0 mm")
}

#[test]
fn analog_feedback_holds_the_true_force() -> Outcome {
    for (&physics, target) in
        Physics::ALL.iter().flat_map(|physics| [(physics, 1_024), (physics, 2_047)])
    {
        let (rig, mut card) = start(
            press().physics(physics).set("board.1.axis.1", r#"{ feedback = "adc1", ki = 20 }"#),
        );
        load_usual_constraints(&mut card, X, 1_000)?;
        card.move_to(X, Counts(target))?;
        poll(&mut card, &[X], ms(0), |card| card.is_move_complete(X))?;
        card.sleep(ms(300))?;
        let probe = rig.probe(["x.force"])?;
        card.sleep(ms(1_000))?;
        let wanted = f64::from(target) * NEWTONS_PER_CODE;
        assert!(peak(probe.take().iter().map(|[force]| force - wanted)) <= 0.01 * wanted);

        assert_eq!(refusal(&mut card, |card| card.set_adc_range(X, AdcRange::Bipolar10)), -70_164);
        assert_eq!(refusal(&mut card, |card| card.enable_adcs(X)), -70_164);
        assert_eq!(refusal(&mut card, |card| card.find(X, Reference::Index)), -70_088);
        let phase = |card: &mut Card| {
            card.load_search_parameter(X, Reference::Index, SearchParameter::PhaseA, 1.0)
        };
        assert_eq!(refusal(&mut card, phase), -70_088);
    }
    Ok(())
}

#[test]
fn an_outer_loop_on_the_host_holds_the_force_too() -> Outcome {
    // A count of travel is 0.005 N of a spring this soft, so the listing's gain of one is stable.
    let (rig, mut card) = start(press().set("drive.x.stage.spring.stiffness", "2 N/mm"));
    load_usual_constraints(&mut card, X, 100)?;
    card.set_mode(X, OperationMode::Relative)?;
    let end = rig.time() + ms(10_000);
    poll(&mut card, &[X], ms(50), |card| {
        let missing = 1_024 - card.adc(X)?;
        if missing != 0 {
            card.load_target(X, Counts(missing))?;
            card.start(X)?;
        }
        Ok(card.bus().now()? >= end)
    })?;
    assert_near(rig.get("x.force")?, 1_024.0 * NEWTONS_PER_CODE, 0.1);
    Ok(())
}

#[test]
fn the_speed_follows_an_analog_input() -> Outcome {
    let (rig, mut card) = start(Rig::builder("bench-7344"));
    load_usual_constraints(&mut card, X, 100)?;
    card.set_mode(X, OperationMode::Velocity)?;
    card.start(X)?;
    for volts in [5.0, 0.0, -2.5] {
        rig.set("adc1.volts", volts)?;
        let end = rig.time() + ms(500);
        poll(&mut card, &[X], ms(50), |card| {
            let code = card.adc(X)?;
            card.load_velocity(X, CountsPerSec(10 * code))?;
            card.start(X)?;
            Ok(card.bus().now()? >= end)
        })?;
        assert_near(shaft_speed(&rig, X, ms(1_000)), 10.0 * volts * 204.8, 4.0);
    }
    Ok(())
}

//! Chapter 3: dual-loop feedback, and the loop's other remedies.

use super::*;

/// The geared drive with a 10,000-count encoder on its load, as encoder 4.
fn load_encoder(physics: Physics) -> (Rig, Card) {
    let text = sim73::built_in_machines().find(|machine| machine.0 == "bench-7344").unwrap().1;
    let builder = RigBuilder::from_toml(&text.replace("axis.4 = ", "# "));
    start(
        builder
            .physics(physics)
            .set("drive.m1.load.encoder.counts", 10_000)
            .set("wires", r#"["m1.load_encoder -> encoder4"]"#),
    )
}

#[test]
fn a_loop_round_the_backlash_hunts_and_a_dual_loop_settles() -> Outcome {
    for (&physics, dual) in
        Physics::ALL.iter().flat_map(|physics| [(physics, false), (physics, true)])
    {
        let (rig, mut card) = load_encoder(physics);
        let (feedback, secondary_feedback) =
            (Some(Resource::Encoder(Axis::N4)), dual.then_some(Resource::Encoder(X)));
        card.config_axis(
            X,
            AxisResources { feedback, secondary_feedback, ..AxisResources::servo(X) },
        )?;
        if dual {
            card.load_gains(X, Gains { kd: 0, kv: 1_000, ..Gains::default() })?;
        }
        card.move_to(X, Counts(1_000))?;
        card.wait_for_move(X, PATIENCE)?;
        card.sleep(ms(1_000))?;
        let probe = rig.probe(["m1.load", "axis1.following_error"])?;
        card.sleep(ms(1_000))?;
        let rows = probe.take();
        let counts = || rows.iter().map(|row| row[0] / TAU * 10_000.0);
        let swing = counts().fold(f64::MIN, f64::max) - counts().fold(f64::MAX, f64::min);
        assert!(
            if dual { swing <= 1.0 && peak(column(&rows, 1)) <= 1.0 } else { swing >= 10.0 },
            "{swing} with dual {dual}"
        );
    }
    Ok(())
}

/// How much the gear twists from 290 to 360 Hz after a step of 20 counts, in dB.
fn ringing_db(physics: Physics, settings: &[(ControlParameter, u32)]) -> Outcome<f64> {
    let stiff = r#"{ play = 0, damping = "0.005 N*m*s/rad" }"#;
    let (rig, mut card) =
        start(Rig::builder("bench-7344").physics(physics).set("drive.m1.gear", stiff));
    settings
        .iter()
        .try_for_each(|&(parameter, value)| card.load_control_parameter(X, parameter, value))?;
    let probe = rig.probe(["m1.motor", "m1.load"])?;
    step_set_point(&mut card, 20)?;
    card.sleep(ms(250))?;
    card.check()?;
    let twists: Vec<_> = probe.take().iter().map(|[motor, load]| motor / 5.0 - load).collect();
    let power_at = |hertz: i32| {
        let turn = |sample: i32| TAU * f64::from(hertz) * TICK_S * f64::from(sample);
        let part = |wave: fn(f64) -> f64| {
            (0..).zip(&twists).map(|(sample, twist)| twist * wave(turn(sample))).sum::<f64>()
        };
        part(f64::sin).powi(2) + part(f64::cos).powi(2)
    };
    Ok(10.0 * (290..=360).map(power_at).sum::<f64>().log10())
}

#[test]
fn a_notch_cuts_the_ringing_of_the_gear() -> Outcome {
    use ControlParameter::*;
    for &physics in Physics::ALL {
        let plain = ringing_db(physics, &[])?;
        let notched =
            ringing_db(physics, &[(NotchFrequency, 322), (NotchBandwidth, 160), (NotchEnable, 1)])?;
        assert!(plain - notched >= 10.0, "{} dB", plain - notched);
        assert_eq!(
            ringing_db(physics, &[(NotchFrequency, 322), (NotchEnable, 1), (NotchEnable, 0)])?
                .round(),
            plain.round()
        );
    }
    Ok(())
}

#[test]
fn the_low_pass_filter_turns_a_step_of_the_output_into_a_butterworth_rise() -> Outcome {
    let (rig, mut card) = bench();
    rig.set("m1.jammed", true)?;
    card.load_gain(X, Gain::Kd, 0)?;
    card.load_control_parameter(X, ControlParameter::LowPassFrequency, 50)?;
    card.load_control_parameter(X, ControlParameter::LowPassEnable, 1)?;
    let probe = rig.probe(["axis1.command", "axis1.dac"])?;
    step_set_point(&mut card, 100)?;
    card.sleep(ms(100))?;
    for (sample, row) in (0..).zip(probe.take().iter().filter(|row| row[0] != 0.0)) {
        let phase = TAU * 50.0 / 2f64.sqrt() * TICK_S * (f64::from(sample) + 0.5);
        assert_near(row[1], 10_000.0 * (1.0 - (-phase).exp() * (phase.cos() + phase.sin())), 20.0);
    }
    assert_eq!(
        refusal(&mut card, |card| card.load_control_parameter(
            X,
            ControlParameter::NotchFrequency,
            2_000
        )),
        -70_078
    );
    Ok(())
}

#[test]
fn the_second_gain_set_applies_when_its_mode_says() -> Outcome {
    use SecondGainsWhen::*;
    // While speeding up, cruising, cruising in reverse, and at rest.
    for (when, expected) in [
        (Never, [false; 4]),
        (FeedbackChanging, [true, true, true, false]),
        (Accelerating, [true, false, false, false]),
        (Moving, [true, true, true, false]),
        (MovingInReverse, [false, false, true, false]),
    ] {
        let (rig, mut card) = bench();
        rig.set("m1.constant_load", -0.1)?;
        card.load_gains(
            Resource::SecondGains(X),
            Gains { kp: 200, kd: 1_500, ..Gains::default() },
        )?;
        card.load_control_parameter(X, ControlParameter::SecondGainsMode, when.code().into())?;
        card.load_acceleration(X, Ramp::Both, CountsPerSec2(20_000))?;
        for ((speed, wait), second) in
            [(20_000, 600), (20_000, 600), (-20_000, 2_500), (0, 1_500)].into_iter().zip(expected)
        {
            card.jog(X, CountsPerSec(speed))?;
            card.sleep(ms(wait))?;
            // At rest the loop hunts by a count, which would be a change of feedback.
            rig.set("m1.jammed", speed == 0)?;
            let probe = rig.probe(["axis1.dac", "axis1.following_error"])?;
            card.sleep(ms(100))?;
            let rows = probe.take();
            let sum = |index| column(&rows[10..], index).iter().sum::<f64>();
            assert_near(sum(0) / sum(1), if second { 200.0 } else { 100.0 }, 2.0);
        }
    }
    Ok(())
}

#[test]
fn friction_compensation_lets_the_axis_be_within_its_dead_zone() -> Outcome {
    use ControlParameter::*;
    for mode in [1, 2] {
        let (rig, mut card) = bench();
        for (parameter, value) in [
            (StaticFrictionMode, mode),
            (InnerDeadZone, 2),
            (OuterDeadZone, 30),
            (BreakawayForward, 400),
        ] {
            card.load_control_parameter(X, parameter, value)?;
        }
        card.jog(X, CountsPerSec(2_000))?;
        card.sleep(ms(500))?;
        // Friction takes 83 of the 400 DAC counts, and Kp has to hold the rest back.
        assert_near(shaft(&rig, X) - rig.get("axis1.exact_command")?, 3.17, 0.8);
        card.move_to(X, Counts(2_000))?;
        finish(&mut card, X)?;
        assert_eq!(
            (rig.get("axis1.dac")?, rig.get("inhibit1.level")?),
            (0.0, f64::from(mode == 1))
        );

        rig.set("m1.constant_load", 0.003)?;
        let probe = rig.probe(["axis1.following_error", "axis1.dac"])?;
        card.sleep(ms(500))?;
        let rows = probe.take();
        assert_eq!(
            rows.iter().find(|row| row[1] != 0.0).unwrap()[0],
            -31.0,
            "control resumes outside the outer zone"
        );
        assert!(peak(column(&rows, 0)) < 40.0);
    }
    Ok(())
}

#[test]
fn a_second_dac_has_the_same_output_with_its_own_offset_and_limits() -> Outcome {
    let (rig, mut card) =
        start(one_servo(Period::Us250).set("board.1.axis.1.secondary_output", "dac5"));
    rig.set("m1.jammed", true)?;
    card.load_torque_limits(X, -32_768..=32_767, -500..=2_000)?;
    card.load_torque_offsets(X, 0, 300)?;
    for (target, first, second) in [(10, 1_000, 1_300), (-10, -1_000, -500)] {
        card.move_to(X, Counts(target))?;
        finish(&mut card, X)?;
        assert_eq!((card.dac(X)?, card.dac(Resource::Dac(Axis::N5))?), (first, second));
        assert_eq!(rig.get("dac5.volts")?, f64::from(second) / 3_276.8);
    }
    assert_eq!(card.saturated_dacs()?, (AxisMap::NONE, Axis::N5.into()));
    Ok(())
}

//! Vector spaces: lines, arcs and blends.

use proptest::prelude::*;

use crate::support::*;

const HALF_CIRCLE: Arc = Arc { radius: 5_000, start_deg: 0.0, travel_deg: 180.0 };

fn space_of(axes: &[Axis]) -> Outcome<(Rig, Card)> {
    let (rig, mut card) = quick_bench();
    card.config_space(SPACE, axes)?;
    Ok((rig, card))
}

fn go(card: &mut Card, target: [i32; 3]) -> Result {
    card.load_space_target(SPACE, target.map(Counts))?;
    card.start(SPACE)
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn members_start_and_end_in_the_same_sample(
        target in [(); 3].map(|()| prop_oneof![-20_000..20_000, 1..=2]),
        s_curve in prop_oneof![Just(1), 1..500u16],
    ) {
        let (rig, mut card) = space_of(&[Z, STEPPER, X]).unwrap();
        card.load_s_curve(SPACE, s_curve)?;
        let probe = rig.probe(["axis3.exact_command", "axis5.exact_command", "axis1.exact_command"])?;
        go(&mut card, target)?;
        finish(&mut card, SPACE).unwrap();
        for event in [BoardEvent::MoveStarted, BoardEvent::ProfileComplete] {
            prop_assert_eq!([X, Z].map(|axis| times_of(&rig, &event(axis))), [(); 2].map(|()| times_of(&rig, &event(STEPPER))));
        }
        let end = target.map(f64::from);
        let length = end.iter().map(|part| part * part).sum::<f64>().sqrt();
        for row in probe.take() {
            let along = (0..3).map(|i| row[i] * end[i]).sum::<f64>() / length / length;
            (0..3).for_each(|i| assert_near(row[i], along * end[i], 1e-4));
        }
        [Z, STEPPER, X].iter().zip(end).for_each(|(&axis, end)| assert_near(shaft(&rig, axis), end, 2.0));
    }

    #[test]
    fn any_arc_keeps_to_its_circle_and_ends_on_the_nearest_count(
        radius in 500..20_000u32,
        eighths in (0..=64, -200..200),
    ) {
        // Whole 64ths of a turn are exact in the card's angle format.
        let (start_deg, travel_deg) = (5.625 * f64::from(eighths.0), 5.625 * f64::from(eighths.1));
        let (rig, mut card) = space_of(&[X, Y]).unwrap();
        card.load_circular_arc(SPACE, Arc { radius, start_deg, travel_deg })?;
        let probe = rig.probe(["axis1.exact_command", "axis2.exact_command", "axis1.profile_complete"])?;
        card.start(SPACE)?;
        finish(&mut card, SPACE).unwrap();
        let point = |degrees: f64| [degrees.to_radians().cos(), degrees.to_radians().sin()].map(|part| part * f64::from(radius));
        let (start, end) = (point(start_deg), point(start_deg + travel_deg));
        for row in probe.take().iter().filter(|row| row[2] == 0.0) {
            assert_near((row[0] + start[0]).hypot(row[1] + start[1]), radius.into(), 0.1);
        }
        assert_near(rig.get("axis1.command")?, end[0] - start[0], 0.5001);
        assert_near(rig.get("axis2.command")?, end[1] - start[1], 0.5001);
    }
}

#[test]
fn a_space_reads_as_the_length_of_its_members() -> Outcome {
    let (_rig, mut card) = space_of(&[X, Y])?;
    card.load_velocity(SPACE, Rpm(600.0))?;
    go(&mut card, [-30_000, 40_000, 9])?;
    card.sleep(ms(1_000))?;
    assert_near(card.velocity(SPACE)?.0.into(), 20_000.0, 250.0);
    assert_near(card.velocity(X)?.0.into(), -12_000.0, 150.0);
    finish(&mut card, [SPACE])?;
    let [x, y, z] = card.space_position(SPACE)?.map(|counts| counts.0);
    assert!((x + 30_000).abs() <= 1 && (y - 40_000).abs() <= 1 && z == 0);
    Ok(())
}

#[test]
fn an_override_or_a_stop_keeps_an_arc_on_its_circle() -> Outcome {
    let (rig, mut card) = space_of(&[X, Y])?;
    card.load_circular_arc(SPACE, HALF_CIRCLE)?;
    let probe = rig.probe(["m1.motor", "m2.motor"])?;
    card.start(SPACE)?;
    card.sleep(ms(300))?;
    card.load_override(SPACE, 50.0)?;
    card.sleep(ms(300))?;
    assert_near(card.velocity(SPACE)?.0.into(), 5_000.0, 150.0);
    card.stop(SPACE, Stop::Decelerate)?;
    finish(&mut card, SPACE)?;
    assert!(
        peak(
            probe
                .take()
                .iter()
                .map(|[x, y]| (to_counts(*x) + 5_000.0).hypot(to_counts(*y)) - 5_000.0)
        ) < 3.0
    );
    assert!(shaft(&rig, Y) > 3_000.0);
    Ok(())
}

#[test]
fn a_new_start_in_mid_line_keeps_the_speed_within_its_limit() -> Outcome {
    for target in [[30_000, 40_000, 0], [0, 30_000, 0], [-3_000, -4_000, 0], [20_000, 0, 0]] {
        let (rig, mut card) = space_of(&[X, Y])?;
        card.load_acceleration(SPACE, Ramp::Acceleration, CountsPerSec2(400_000))?;
        go(&mut card, [15_000, 20_000, 0])?;
        card.sleep(ms(500))?;
        let probe = rig.probe(["axis1.command_velocity", "axis2.command_velocity"])?;
        go(&mut card, target)?;
        finish(&mut card, SPACE)?;
        let rows = probe.take();
        assert!(peak(rows.iter().map(|[x, y]| x.hypot(*y))) <= 10_001.0);
        assert!(peak(differences(&column(&rows, 0))) <= 400_000.0 * TICK_S);
        assert_near(shaft(&rig, X), target[0].into(), 2.0);
        assert_near(shaft(&rig, Y), target[1].into(), 2.0);
    }
    Ok(())
}

#[test]
fn a_fault_on_one_member_brings_the_rest_to_a_stop() -> Outcome {
    type Fault = fn(&Rig, &mut Card) -> Outcome;
    let faults: [Fault; 4] = [
        |rig, _| Ok(rig.set("m1.jammed", true)?),
        |_, card| Ok(card.stop(X, Stop::Kill)?),
        |_, card| Ok(card.move_to(X, Counts(0))?),
        |_, card| Ok(card.set_limit_polarity(AxisMap(0x1FC), AxisMap::ALL)?),
    ];
    for fault in faults {
        let (rig, mut card) = space_of(&[X, Y, STEPPER])?;
        card.load_following_error_limit(X, 100)?;
        go(&mut card, [40_000, 40_000, 20_000])?;
        card.sleep(ms(500))?;
        fault(&rig, &mut card)?;
        card.sleep(ms(300))?;
        for axis in [Y, STEPPER] {
            assert_eq!(stops(&rig, axis), [(Stop::Decelerate, StopCause::Member(X))]);
            assert_near(shaft_speed(&rig, axis, ms(200)), 0.0, 6.0);
        }
        assert_near(shaft(&rig, Y), 2.0 * shaft(&rig, STEPPER), 3.0);
    }
    Ok(())
}

#[test]
fn lines_and_arcs_blend_in_any_order() -> Outcome {
    let (rig, mut card) = space_of(&[X, Y])?;
    card.set_mode(SPACE, OperationMode::Relative)?;
    card.load_circular_arc(SPACE, HALF_CIRCLE)?;
    card.blend(SPACE)?;
    for segment in 0..4 {
        match segment {
            1 | 2 => card.load_space_target(SPACE, [3_000, -4_000, 0].map(Counts))?,
            _ => card.load_circular_arc(
                SPACE,
                Arc { start_deg: 180.0, travel_deg: 90.0, ..HALF_CIRCLE },
            )?,
        }
        card.blend(SPACE)?;
        card.wait_for_blend(SPACE, PATIENCE)?;
    }
    finish(&mut card, SPACE)?;
    assert_near(shaft(&rig, X), -10_000.0 + 10_000.0 + 6_000.0, 2.0);
    assert_near(shaft(&rig, Y), -10_000.0 - 8_000.0, 2.0);
    assert_near(profile_seconds(&rig, X), TAU / 2.0 + 1.0 + 0.1, 0.003);
    Ok(())
}

#[test]
fn a_stop_drops_a_waiting_blend() -> Outcome {
    let (rig, mut card) = bench();
    card.move_to(X, Counts(5_000))?;
    card.load_target(X, Counts(20_000))?;
    card.blend(X)?;
    card.sleep(ms(200))?;
    card.stop(X, Stop::Decelerate)?;
    assert!(card.is_blend_complete(X)?);
    finish(&mut card, X)?;
    assert!(shaft(&rig, X) < 2_100.0);
    Ok(())
}

#[test]
fn each_misuse_has_its_code_and_leaves_a_running_move() -> Outcome {
    let (rig, mut card) = start(Rig::builder("bench-7344"));
    card.config_space(SPACE, &[X, Y])?;
    card.config_space(Space::N2, &[Z])?;
    go(&mut card, [30_000, 40_000, 0])?;
    let arc = |radius| Arc { radius, ..HALF_CIRCLE };
    let refused_start = |card: &mut Card, radius, velocity, acceleration| {
        card.load_circular_arc(SPACE, arc(radius))?;
        card.load_velocity(SPACE, CountsPerSec(velocity))?;
        card.load_acceleration(SPACE, Ramp::Deceleration, CountsPerSec2(acceleration))?;
        card.start(SPACE)
    };
    type Misuse<'a> = &'a dyn Fn(&mut Card) -> Result;
    let misuses: [(Misuse<'_>, i32); 16] = [
        (&|card| card.config_space(SPACE, &[Z]), -70_201),
        (&|card| card.config_space(Space::N3, &[Y]), -70_201),
        (&|card| card.config_space(Space::N4, &[Z]), -70_006),
        (&|card| card.start(Space::N3), -70_234),
        (&|card| card.load_circular_arc(Space::N2, HALF_CIRCLE), -70_145),
        (&|card| card.load_helical_arc(SPACE, HALF_CIRCLE, Counts(1)), -70_145),
        (&|card| card.load_spherical_arc(SPACE, HALF_CIRCLE, 10.0, 0.0), -70_145),
        (&|card| card.load_circular_arc(SPACE, arc(1)), -70_078),
        (&|card| refused_start(card, 10, 10_000, 1_000), -70_151),
        (&|card| refused_start(card, 600_000, 10_000, 100_000), -70_151),
        (&|card| refused_start(card, 100, 10_000, 100_000), -70_152),
        (&|card| refused_start(card, 20_000, 10_000, 1_000), -70_152),
        (
            &|card| {
                card.load_blend_delay(Y, Some(ms(5)))
                    .and_then(|()| card.load_space_target(SPACE, [Counts(0); 3]))
                    .and_then(|()| card.blend(SPACE))
            },
            -70_161,
        ),
        (
            &|card| card.set_mode(Y, OperationMode::Relative).and_then(|()| card.start(SPACE)),
            -70_149,
        ),
        (
            &|card| card.set_mode(SPACE, OperationMode::Velocity).and_then(|()| card.start(SPACE)),
            -70_149,
        ),
        (&|card| card.blend(X), -70_189),
    ];
    for (place, (misuse, code)) in misuses.into_iter().enumerate() {
        assert_eq!(refusal(&mut card, misuse), code, "misuse {place}");
    }
    finish(&mut card, SPACE)?;
    assert_near(shaft(&rig, Y), 40_000.0, 2.0);
    assert_near(profile_seconds(&rig, X), 5.1, 0.001);
    Ok(())
}

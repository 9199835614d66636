//! Chapter 9: blending.

use super::*;

#[test]
fn a_line_an_arc_and_a_line_blend_into_one_motion() -> Outcome {
    let (rig, mut card) = bench();
    card.config_space(SPACE, &[X, Y])?;
    load_usual_constraints(&mut card, SPACE, 1)?;
    card.set_mode(SPACE, OperationMode::Absolute)?;
    card.load_space_target(SPACE, [5_000, 5_000, 0].map(Counts))?;
    let probe = rig.probe(["m1.motor", "m2.motor", "axis1.profile_complete"])?;
    card.start(SPACE)?;
    card.load_circular_arc(SPACE, Arc { radius: 5_000, start_deg: 0.0, travel_deg: 180.0 })?;
    card.blend(SPACE)?;
    poll(&mut card, &[X, Y], ms(50), |card| card.is_blend_complete(SPACE))?;
    card.load_space_target(SPACE, [Counts(0); 3])?;
    card.blend(SPACE)?;
    poll(&mut card, &[X, Y], ms(50), |card| card.is_move_complete(SPACE))?;

    let path: Vec<_> = probe
        .take()
        .iter()
        .filter(|row| row[2] == 0.0)
        .map(|row| [to_counts(row[0]), to_counts(row[1])])
        .collect();
    let nearest = |x: f64, y: f64| {
        path.iter().map(|point| (point[0] - x).hypot(point[1] - y)).fold(f64::MAX, f64::min)
    };
    assert!(nearest(0.0, 10_000.0) < 3.0, "it goes over the top of the arc");
    // Halfway through a blend each move is 125 counts from the corner, and they meet at 45°.
    for corner in [nearest(5_000.0, 5_000.0), nearest(-5_000.0, 5_000.0)] {
        assert_near(corner, 250.0 * 22.5f64.to_radians().sin(), 4.0);
    }
    let speeds = path[400..path.len() - 400]
        .windows(41)
        .map(|it| (it[40][0] - it[0][0]).hypot(it[40][1] - it[0][1]) / 0.01);
    assert!(speeds.fold(f64::MAX, f64::min) > 9_000.0, "it never stops");
    assert_near(shaft(&rig, X).hypot(shaft(&rig, Y)), 0.0, 2.0);
    assert_near(profile_seconds(&rig, X), 2f64.sqrt() + TAU / 4.0 + 0.1, 0.002);
    Ok(())
}

#[test]
fn the_blend_factor_sets_when_the_second_move_begins() -> Outcome {
    for (delay, gap_s) in [(None, -0.1), (Some(ms(0)), 0.0), (Some(ms(250)), 0.25)] {
        let (rig, mut card) = bench();
        card.load_blend_delay(X, delay)?;
        card.move_by(X, Counts(3_000))?;
        card.load_target(X, Counts(2_000))?;
        card.blend(X)?;
        assert_eq!((card.is_blend_complete(X)?, card.target(X)?), (false, Counts(3_000)));
        assert_eq!(refusal(&mut card, |card| card.blend(X)), -70_087);
        card.wait_for_blend(X, PATIENCE)?;
        assert_eq!((card.is_move_complete(X)?, card.target(X)?), (false, Counts(5_000)));
        finish(&mut card, X)?;
        assert_near(profile_seconds(&rig, X), 0.4 + gap_s + 0.3, 0.001);
        assert_near(shaft(&rig, X), 5_000.0, 2.0);
    }
    Ok(())
}

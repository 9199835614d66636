//! Chapter 6: arcs.

use super::*;

/// Runs an arc of radius 5,000 from angle 0, and compares it with `curve`, which gives the true
/// point at each angle.
fn check_arc(
    axes: &[Axis],
    load: impl Fn(&mut Card, Arc) -> Result,
    travel_deg: f64,
    curve: impl Fn(f64) -> [f64; 3],
) -> Outcome {
    let (rig, mut card) = bench();
    card.config_space(SPACE, axes)?;
    load_usual_constraints(&mut card, SPACE, 500)?;
    load(&mut card, Arc { radius: 5_000, start_deg: 0.0, travel_deg })?;
    let set_points = rig.probe([
        "axis1.exact_command",
        "axis2.exact_command",
        "axis3.exact_command",
        "axis1.profile_complete",
    ])?;
    let shafts = rig.probe(["m1.motor", "m2.motor", "m3.motor"])?;
    card.start(SPACE)?;
    poll(&mut card, axes, ms(0), |card| card.is_move_complete(SPACE))?;
    card.sleep(ms(60))?;

    let distance =
        |a: &[f64], b: [f64; 3]| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt();
    // Slides along the curve to the point nearest each sample, from the one nearest the last.
    let farthest = |points: Vec<Vec<f64>>| {
        let mut angle = 0.0;
        peak(points.iter().map(|point| {
            for step in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7].into_iter().flat_map(|step| [step, -step]) {
                while distance(point, curve(angle + step)) < distance(point, curve(angle)) {
                    angle += step;
                }
            }
            distance(point, curve(angle))
        }))
    };
    assert!(
        farthest(
            set_points.take().iter().filter(|row| row[3] == 0.0).map(|row| row.to_vec()).collect()
        ) <= 0.1
    );
    assert!(farthest(shafts.take().iter().map(|row| row.map(to_counts).to_vec()).collect()) <= 4.0);

    let end = curve(travel_deg.to_radians());
    for (&axis, end) in axes.iter().zip(end) {
        assert_eq!(rig.get(&format!("axis{}.command", axis.number()))?, end.round());
        assert_near(shaft(&rig, axis), end.round(), 2.0);
    }
    // It is a trapezoid, whatever the s-curve.
    let length = distance(&curve(1e-3), curve(0.0)) * 1e3 * travel_deg.to_radians();
    assert_near(profile_seconds(&rig, X), length / 10_000.0 + 0.1, 0.001);
    Ok(())
}

#[test]
fn a_circular_arc_ends_a_diameter_away() -> Outcome {
    let curve = |angle: f64| [5_000.0 * (angle.cos() - 1.0), 5_000.0 * angle.sin(), 0.0];
    check_arc(&[X, Y], |card, arc| card.load_circular_arc(SPACE, arc), 180.0, curve)
}

#[test]
fn a_spherical_arc_is_pitched_and_then_yawed() -> Outcome {
    let half = 0.5f64.sqrt();
    let curve = |angle: f64| {
        let (u, v) = (5_000.0 * (angle.cos() - 1.0), 5_000.0 * angle.sin());
        [0.5 * u - half * v, 0.5 * u + half * v, -half * u]
    };
    check_arc(&[X, Y, Z], |card, arc| card.load_spherical_arc(SPACE, arc, 45.0, 45.0), 180.0, curve)
}

#[test]
fn a_helix_rises_through_two_turns() -> Outcome {
    let curve =
        |angle: f64| [5_000.0 * (angle.cos() - 1.0), 5_000.0 * angle.sin(), 2_500.0 * angle / TAU];
    check_arc(
        &[X, Y, Z],
        |card, arc| card.load_helical_arc(SPACE, arc, Counts(5_000)),
        720.0,
        curve,
    )
}

//! A geared drive, on both integrators.

use crate::support::*;

const PLAY_RAD: f64 = 0.2 / 360.0 * TAU;

#[test]
fn lost_motion_is_the_play_plus_twice_the_twist_of_friction() -> Outcome {
    for (&physics, stiffness) in
        Physics::ALL.iter().flat_map(|physics| [(physics, 300.0), (physics, 30.0)])
    {
        let (rig, mut card) = start(
            Rig::builder("bench-7344")
                .physics(physics)
                .set("drive.m1.motor.encoder.counts", 20_000)
                .set("drive.m1.gear.stiffness", format!("{stiffness} N*m/rad"))
                .set("board.1.axis.1", "{ kp = 10, kd = 100 }"),
        );
        let mut mean_lag = |rpm| -> Outcome<f64> {
            card.jog(X, Rpm(rpm))?;
            card.sleep(ms(500))?;
            let probe = rig.probe(["m1.motor", "m1.load"])?;
            card.sleep(ms(1_000))?;
            Ok(probe.take().iter().map(|[motor, load]| motor / 5.0 - load).sum::<f64>() / 4_000.0)
        };
        let expected = PLAY_RAD + 2.0 * 0.004 / stiffness;
        assert_near(mean_lag(6.0)? - mean_lag(-6.0)?, expected, 0.02 * expected);
    }
    Ok(())
}

#[test]
fn the_two_integrators_agree_over_a_whole_move() -> Outcome {
    let trace = |physics| -> Outcome<_> {
        let (rig, mut card) = start(Rig::builder("bench-7344").physics(physics));
        let probe = rig.probe(["m1.motor", "m1.load"])?;
        card.load_velocity(X, CountsPerSec(100_000))?;
        card.load_acceleration(X, Ramp::Both, CountsPerSec2(1_000_000))?;
        for target in [50_000, 0] {
            card.move_to(X, Counts(target))?;
            card.sleep(ms(800))?;
        }
        Ok(probe.take())
    };
    let (rapier, direct) = (trace(Physics::Rapier)?, trace(Physics::Direct)?);
    assert_eq!(rapier.len(), direct.len());
    assert_near(to_counts(peak(column(&rapier, 0))), 50_000.0, 30.0);
    let apart = |index: usize| peak(rapier.iter().zip(&direct).map(|(a, b)| a[index] - b[index]));
    assert!(to_counts(apart(0)) <= 2.0, "{}", to_counts(apart(0)));
    assert!(apart(1) <= 2.0 / 2_000.0 * TAU / 5.0 + PLAY_RAD, "{}", apart(1));
    Ok(())
}

//! Chapter 4: tables 4-1 to 4-3, and the worked figures beside them.

use super::*;

const LEAST_COUNTS_PER_MINUTE: [f64; 8] =
    [14.648_438, 7.324_219, 4.882_813, 3.662_109, 2.929_688, 2.441_406, 2.092_634, 1.831_055];
const LEAST_ACCELERATION: [f64; 8] = [3_906.0, 977.0, 434.0, 244.0, 156.0, 109.0, 80.0, 61.0];
const MOST_ACCELERATION: [u32; 8] = [
    2_048_000_000,
    2_048_000_000,
    910_222_222,
    512_000_000,
    327_680_000,
    227_555_556,
    167_183_673,
    128_000_000,
];

/// A servo axis whose set point can go anywhere.
fn free_servo(period: Period) -> Outcome<(Rig, Card)> {
    let (rig, mut card) = start(one_servo(period).physics(Physics::Direct));
    card.load_following_error_limit(X, 0)?;
    card.set_mode(X, OperationMode::Velocity)?;
    Ok((rig, card))
}

/// Starts axis 1, and gives its commanded acceleration in counts/s².
fn ramp(rig: &Rig, card: &mut Card, period: Period) -> Outcome<f64> {
    let probe = rig.probe(["axis1.command_velocity"])?;
    card.jog(X, CountsPerSec(20_000_000))?;
    card.check()?;
    card.stop(X, Stop::Halt)?;
    card.sync()?;
    Ok(differences(&column(&probe.take(), 0)).into_iter().fold(0.0, f64::max) / period.seconds())
}

fn cruise(rig: &Rig, card: &mut Card, velocity: impl Into<Velocity>) -> Outcome<f64> {
    card.load_acceleration(X, Ramp::Both, CountsPerSec2(128_000_000))?;
    card.jog(X, velocity)?;
    card.sleep(ms(200))?;
    card.check()?;
    Ok(rig.get("axis1.command_velocity")?)
}

#[test]
fn table_4_1_gives_the_range_of_velocity() -> Outcome {
    for (&period, least) in Period::ALL.iter().zip(LEAST_COUNTS_PER_MINUTE) {
        let (rig, mut card) = free_servo(period)?;
        for (asked, units) in [(1e-6, 1.0), (1.0, 1.0), (1.4, 1.0), (-2.0, -2.0)] {
            assert_near(
                cruise(&rig, &mut card, Rpm(asked * least / 2_000.0))? * 60.0,
                units * least,
                2e-6,
            );
        }
        assert_near(cruise(&rig, &mut card, Rpm(600_000.0))? * 60.0, 1.2e9, least);
        assert_eq!(refusal(&mut card, |card| card.load_velocity(X, Rpm(600_000.1))), -70_078);
        assert_eq!(
            refusal(&mut card, |card| card.load_velocity(X, CountsPerSec(-20_000_001))),
            -70_078
        );
    }
    Ok(())
}

#[test]
fn a_stepper_is_limited_to_its_models_step_rate() -> Outcome {
    for (machine, axis, counts_per_minute) in
        [("bench", STEPPER, 480_000_000), ("bench-7330", X, 240_000_000)]
    {
        let (_rig, mut card) = start(Rig::builder(machine));
        card.load_velocity(axis, CountsPerSec(counts_per_minute / 60))?;
        assert_eq!(
            refusal(&mut card, |card| card
                .load_velocity(axis, CountsPerSec(counts_per_minute / 60 + 1))),
            -70_078
        );
    }
    Ok(())
}

#[test]
fn tables_4_2_and_4_3_give_the_range_of_acceleration() -> Outcome {
    for ((&period, least), most) in
        Period::ALL.iter().zip(LEAST_ACCELERATION).zip(MOST_ACCELERATION)
    {
        let (rig, mut card) = free_servo(period)?;
        let cases: [(Acceleration, f64); 4] = [
            (CountsPerSec2(1).into(), least),
            (RpsPerSec(least / 2_000.0).into(), least),
            (CountsPerSec2(most).into(), most.into()),
            (RpsPerSec(f64::from(most) / 2_000.0).into(), most.into()),
        ];
        for (loaded, expected) in cases {
            card.load_acceleration(X, Ramp::Both, loaded)?;
            assert_eq!(
                ramp(&rig, &mut card, period)?.round(),
                expected,
                "{loaded:?} at {period:?}"
            );
        }
        for loaded in [0, most + 1] {
            assert_eq!(
                refusal(&mut card, |card| card.load_acceleration(
                    X,
                    Ramp::Both,
                    CountsPerSec2(loaded)
                )),
                -70_078
            );
        }
    }
    Ok(())
}

#[test]
fn the_worked_figures_come_out() -> Outcome {
    let (rig, mut card) = free_servo(Period::Us250)?;
    assert_near(cruise(&rig, &mut card, Rpm(0.001))? * 60.0 / 2_000.0, 0.001_831_05, 5e-9);
    card.stop(X, Stop::Halt)?;
    for (loaded, held) in [(0.1, 0.122_070), (256_000.0, 256_000.0)] {
        card.load_acceleration(X, Ramp::Both, RpsPerSec(loaded))?;
        assert_near(ramp(&rig, &mut card, Period::Us250)? / 2_000.0, held, 5e-7);
    }
    card.load_override(X, 100.4)?;
    assert_near(cruise(&rig, &mut card, CountsPerSec(100_000))?, 100_000.0 * 257.0 / 256.0, 0.1);

    let (rig, mut card) = free_servo(Period::Us62_5)?;
    assert_near(cruise(&rig, &mut card, Rpm(1e-9))?, 0.244, 5e-4);
    Ok(())
}

#[test]
fn each_model_has_its_budget_of_axes_at_each_period() -> Outcome {
    for (machine, per_slot, axes) in [("bench-7344", 1, 4), ("bench-7330", 1, 4), ("bench", 2, 8)] {
        let (rig, mut card) = start(Rig::builder(machine));
        assert_eq!(
            refusal(&mut card, |card| card.enable_axes(X, Period::Us500)),
            -70_108,
            "the period is locked"
        );
        for (slots, &period) in (1..).zip(Period::ALL) {
            let budget = axes.min(per_slot * slots);
            card.enable_axes(AxisMap::NONE, period)?;
            if budget < axes {
                assert_eq!(
                    refusal(&mut card, |card| card.enable_axes(AxisMap::first(budget + 1), period)),
                    -70_108
                );
            }
            card.enable_axes(AxisMap::first(budget), period)?;
            card.check()?;
            let probe = rig.probe(["time"])?;
            card.sleep(ms(2))?;
            differences(&column(&probe.take(), 0))
                .iter()
                .for_each(|&tick| assert_near(tick, 62.5e-6 * f64::from(slots), 1e-12));
        }
    }
    Ok(())
}

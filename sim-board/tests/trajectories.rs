//! Random lines, s-curves, retargets, blends and arcs, against what has to hold for them all.
//!
//! `TRAJECTORIES` says how many, from the same seed.

use proptest::prelude::*;
use proptest::test_runner::{Config as Cases, RngSeed};
use sim73_board::{Board, Config, Inputs};
use sim73_protocol::wire::Angle;
use sim73_protocol::{Axis, Command, Model, Packet, Resource, Space, registers::AxisStatus};

const PERIOD_NS: u64 = 250_000;
const PERIOD_S: f64 = 250e-6;
const AXES: [Axis; 2] = [Axis::N1, Axis::N2];
const SPACE: Resource = Resource::Space(Space::N1);

#[derive(Clone, Copy, Debug)]
enum Kind {
    Line,
    /// To a second target, after this many ticks.
    Retarget([i32; 2], u32),
    Blend([i32; 2]),
    /// With its radius, its start and its travel in degrees.
    Arc(u32, f64, f64),
}

fn send(board: &mut Board, resource: Resource, command: Command) {
    Packet::new(resource, &command).words().for_each(|word| board.write(0, word));
    board.run_queued_commands();
}

thread_local! {
    /// Two servos in a space, with nothing to follow their set points and no limit on their error.
    static READY: Board = {
        let mut board = Board::new(Config::new(Model::Ni7344), Inputs::default());
        send(&mut board, Resource::Board, Command::ClearPuStatus {});
        send(&mut board, Resource::Board, Command::EnableAxis { axis_map: 0b110, rate: 3 });
        send(&mut board, SPACE, Command::ConfigVectSpc { x: 1, y: 2, z: 0 });
        AXES.iter().for_each(|&axis| send(&mut board, axis.into(), Command::LoadFollowErr { limit: 0 }));
        board
    };
}

fn kinds() -> impl Strategy<Value = Kind> {
    let target = || [-1_500..1_500, -1_500..1_500];
    prop_oneof![
        Just(Kind::Line),
        (target(), 0..80u32).prop_map(|(target, ticks)| Kind::Retarget(target, ticks)),
        target().prop_map(Kind::Blend),
        // The manual wants a radius of more than four times the acceleration and the period.
        (61_000..120_000u32, 0.0..360.0, -1.5..1.5)
            .prop_map(|(radius, start, travel)| Kind::Arc(radius, start, travel)),
    ]
}

proptest! {
    #![proptest_config(Cases {
        cases: std::env::var("TRAJECTORIES").map_or(5_000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(73),
        failure_persistence: None,
        ..Cases::default()
    })]

    #[test]
    fn each_ends_at_rest_on_its_target_within_its_limits(
        kind in kinds(),
        [x, y] in [-1_500..1_500, -1_500..1_500],
        velocity in 60_000..400_000,
        acceleration in 5_000_000..60_000_000u32,
        samples in prop_oneof![Just(1), 2..30u16],
    ) {
        let mut board = READY.with(Board::clone);
        let line = |board: &mut Board, [x, y]: [i32; 2], launch| {
            send(board, SPACE, Command::LoadVsPos { x, y, z: 0 });
            send(board, SPACE, launch);
        };
        send(&mut board, SPACE, Command::LoadVelocity { velocity });
        send(&mut board, SPACE, Command::LoadAcceleration { ramp: 0, acceleration });
        send(&mut board, SPACE, Command::LoadScurveTime { samples });
        let (mut end, mut within) = ([x, y].map(f64::from), 0.0);
        if let Kind::Arc(radius, from, by) = kind {
            let [start, travel] = [from, by].map(|degrees| Angle::from_degrees(degrees).unwrap());
            send(&mut board, SPACE, Command::LoadSphericalArc { radius, pitch: Angle(0), yaw: Angle(0), start, travel });
            send(&mut board, SPACE, Command::Start { map: 0 });
            let [from, to] = [start.degrees(), start.degrees() + travel.degrees()].map(f64::to_radians);
            (end, within) = ([to.cos() - from.cos(), to.sin() - from.sin()].map(|it| it * f64::from(radius)), 0.51);
        } else {
            line(&mut board, [x, y], Command::Start { map: 0 });
        }
        // Two moves can overlap. An arc's spline is within a thousandth of its speed, and adds its bend.
        let [most_speed, most_ramp] = match kind {
            Kind::Line => [1.0, 1.0],
            Kind::Arc(radius, ..) => [1.001, 1.001 + f64::from(velocity).powi(2) / f64::from(radius) / f64::from(acceleration)],
            _ => [2.0, 2.0],
        };
        let (mut before, mut speeds) = ([0.0; 2], [0.0; 2]);
        for tick in 0.. {
            match kind {
                Kind::Retarget(target, at) if tick == at => line(&mut board, target, Command::Start { map: 0 }),
                Kind::Blend(target) if tick == 0 => line(&mut board, target, Command::Blend { map: 0 }),
                _ => {}
            }
            board.sample(u64::from(tick + 1) * PERIOD_NS);
            board.update();
            let now = AXES.map(|axis| board.axis(axis).exact_command());
            let earlier = std::mem::replace(&mut speeds, [0, 1].map(|it| (now[it] - before[it]) / PERIOD_S));
            // An arc seldom ends on whole counts, so its last sample goes up to half a count on each axis to them.
            let has_landed = matches!(kind, Kind::Arc(..)) && (0..2).all(|it| now[it].fract() == 0.0 && (now[it] - end[it]).abs() <= within);
            let slack = if has_landed { 0.71 / PERIOD_S } else { 1.0 };
            // Each member rounds to a unit of 16.16, which is 0.06 counts/s.
            prop_assert!(speeds[0].hypot(speeds[1]) <= most_speed * f64::from(velocity) + slack, "speed at tick {tick}");
            prop_assert!((speeds[0] - earlier[0]).hypot(speeds[1] - earlier[1]) <= most_ramp * f64::from(acceleration) * PERIOD_S + slack, "ramp at tick {tick}");
            prop_assert!(tick < 2_000, "it does not end");
            before = now;
            let has_more = matches!(kind, Kind::Retarget(_, at) if tick < at);
            if !has_more && speeds == [0.0; 2] && AXES.iter().all(|&axis| board.axis(axis).status().has(AxisStatus::PROFILE_COMPLETE)) {
                break;
            }
        }
        if let Kind::Retarget(target, _) | Kind::Blend(target) = kind {
            end = target.map(f64::from);
        }
        prop_assert_eq!(board.errors().next(), None);
        prop_assert!((0..2).all(|it| (before[it] - end[it]).abs() <= within), "{before:?} is not {end:?}");
    }
}

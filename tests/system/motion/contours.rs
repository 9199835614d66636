//! Contours and their buffers.

use proptest::prelude::*;

use crate::support::*;

fn contour(size: u16) -> BufferSetup {
    BufferSetup::new(BufferKind::Contour, X, size)
}

fn ready(
    rig_and_card: (Rig, Card),
    mode: OperationMode,
    setup: BufferSetup,
    points: &[i32],
) -> Outcome<(Rig, Card)> {
    let (rig, mut card) = rig_and_card;
    card.set_mode(X, mode)?;
    card.configure_buffer(1, setup)?;
    card.write_buffer(1, points)?;
    Ok((rig, card))
}

fn relative(setup: BufferSetup, points: &[i32]) -> Outcome<(Rig, Card)> {
    ready(quick_bench(), OperationMode::RelativeContouring, setup, points)
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn the_set_point_is_a_spline_through_every_point(
        period in 0..8usize,
        interval_ms in 10..91u64,
        bends in prop::collection::vec(prop_oneof![-400..=400, Just(400), Just(-400)], 3..40),
        scale in 1..=2,
    ) {
        // The points come to rest before they end, as a contour's must to have no corner there.
        let bends = || bends.iter().map(|bend| scale * bend);
        let sums = |values: Vec<i32>| values.iter().scan(0, |sum, value| { *sum += value; Some(*sum) }).collect::<Vec<_>>();
        let points = sums(sums([0].into_iter().chain(bends()).chain(bends().map(|bend| -bend)).chain([0]).collect()));
        let (period, setup) = (Period::ALL[period], contour(points.len() as u16).interval(ms(interval_ms)));
        let (rig, mut card) = start(one_servo(period).physics(Physics::Direct));
        card.load_following_error_limit(X, 0)?;
        let samples = (card.configure_buffer(1, setup)?.as_nanos() as u64 / period.nanos()) as usize;
        let (rig, mut card) = ready((rig, card), OperationMode::AbsoluteContouring, setup, &points).unwrap();
        let probe = rig.probe(["axis1.profile_complete", "axis1.command"])?;
        card.start(X)?;
        finish(&mut card, X).unwrap();

        let rows = probe.take();
        let first = rows.iter().position(|row| row[0] == 0.0).unwrap();
        for (place, &point) in (1..).zip(&points) {
            prop_assert_eq!(rows[first + place * samples - 1][1], f64::from(point));
        }
        let largest_bend = peak(bends().map(f64::from)).max(400.0);
        let bound = 4.0 * largest_bend / (samples * samples) as f64 + 2.0;
        prop_assert!(peak(differences(&differences(&column(&rows, 1)))) <= bound);
    }
}

#[test]
fn the_interval_is_rounded_up_to_whole_periods_within_its_range() -> Outcome {
    let least = [10.0, 10.0, 10.125, 10.0, 10.0, 10.125, 10.0625, 10.0];
    let most = [11.3125, 22.625, 33.9375, 45.25, 56.5625, 67.875, 79.1875, 90.5];
    for ((&period, least), most) in Period::ALL.iter().zip(least).zip(most) {
        let (_rig, mut card) = start(one_servo(period));
        let next = least + 1e3 * period.seconds();
        for (asked, given) in
            [(0.0, least), (10.0, least), (least + 0.001, next), (most, most), (100.0, most)]
        {
            let actual = card.configure_buffer(
                1,
                contour(10).interval(Duration::from_nanos((asked * 1e6f64).round() as u64)),
            )?;
            assert_near(actual.as_secs_f64() * 1e3, given, 1e-9);
        }
    }
    Ok(())
}

/// A wave with a drift, so that a point played twice or not at all shows in the end.
fn long_contour() -> Vec<i32> {
    (1..=100_000).map(|point| (2_000.0 * (f64::from(point) / 50.0).sin()) as i32 + point).collect()
}

#[test]
fn a_ring_of_100_000_points_plays_through_a_buffer_of_1_000() -> Outcome {
    let points = long_contour();
    let machine = one_servo(Period::Us500).physics(Physics::Direct);
    let (rig, mut card) = ready(
        start(machine),
        OperationMode::AbsoluteContouring,
        contour(1_000).total(100_000),
        &points[..1_000],
    )?;
    card.start(X)?;
    let began = rig.until("axis1.profile_complete", ms(20), |done| done.number() == Some(0.0))?;
    let mut sent = 1_000;
    for point in (700..100_000).step_by(700) {
        rig.step(began + ms(10 * point) - rig.time())?;
        assert_near(shaft(&rig, X), points[point as usize - 1].into(), 5.0);
        let end = points.len().min(sent + card.buffer_status(1)?.backlog as usize);
        card.write_buffer(1, &points[std::mem::replace(&mut sent, end)..end])?;
    }
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), points[99_999].into(), 2.0);
    let status = card.buffer_status(1)?;
    assert_eq!((status.state, status.done), (BufferState::Done, 100_000));
    Ok(())
}

#[test]
fn a_host_that_refills_too_late_gets_the_old_data_stop() -> Outcome {
    let (rig, mut card) = relative(contour(100).total(1_000), &[10; 100])?;
    let status = card.buffer_status(1)?;
    assert_eq!((status.state, status.backlog, status.done), (BufferState::Ready, 0, 0));
    card.start(X)?;
    card.sleep(ms(505))?;
    let status = card.buffer_status(1)?;
    assert_eq!((status.state, status.backlog, status.done), (BufferState::Active, 52, 52));
    card.sleep(ms(600))?;
    assert_eq!(
        (card.buffer_status(1)?.state, errors(&mut card)),
        (BufferState::OldDataStop, vec![-70_062])
    );
    assert_eq!(stops(&rig, X), [(Stop::Decelerate, StopCause::Contour(ErrorCode::OLD_DATA_STOP))]);
    assert_eq!(refusal(&mut card, |card| card.write_buffer(1, &[10; 100])), -70_062);
    assert_near(shaft(&rig, X), 1_000.0, 2.0);
    assert!(card.is_move_complete(X)?);
    Ok(())
}

#[test]
fn without_the_stop_old_data_plays_again() -> Outcome {
    let (rig, mut card) = relative(contour(3).total(31).regenerating(), &[10, 20, 70])?;
    card.start(X)?;
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), 1_010.0, 2.0);
    Ok(())
}

#[test]
fn a_last_write_ends_the_contour_short_of_its_total_and_it_can_run_again() -> Outcome {
    let (rig, mut card) = relative(contour(300).total(10_000), &[5; 20])?;
    card.write_buffer_last(1, &[1; 250])?;
    for end in [350.0, 700.0] {
        card.start(X)?;
        finish(&mut card, X)?;
        assert_near(shaft(&rig, X), end, 2.0);
        assert_eq!(card.buffer_status(1)?.state, BufferState::Done);
    }
    Ok(())
}

#[test]
fn a_decelerating_stop_or_a_long_stall_brakes_a_contour() -> Outcome {
    for stall in [false, true] {
        let (rig, mut card) = relative(contour(500), &[100; 500])?;
        card.start(X)?;
        card.sleep(ms(500))?;
        if stall {
            rig.set("board.stall_ms", 40)?
        } else {
            card.stop(X, Stop::Decelerate)?
        }
        card.sleep(ms(if stall { 20 } else { 1 }))?;
        let from = shaft(&rig, X);
        card.sleep(ms(300))?;
        assert_near(shaft(&rig, X) - from, 500.0, 5.0);
        assert_eq!(errors(&mut card), if stall { vec![-70_107] } else { vec![] });
        assert!(card.is_move_complete(X)? && card.buffer_status(1)?.state == BufferState::Done);
    }
    Ok(())
}

#[test]
fn points_too_far_apart_end_the_contour_at_the_last_good_one() -> Outcome {
    let (rig, mut card) = relative(contour(4), &[10, 20, 32_768, 10])?;
    card.start(X)?;
    card.sleep(ms(200))?;
    assert_eq!(errors(&mut card), [-70_078]);
    assert_near(shaft(&rig, X), 30.0, 2.0);
    Ok(())
}

#[test]
fn each_misuse_has_its_code_and_leaves_a_running_contour() -> Outcome {
    let (rig, mut card) = relative(contour(400), &[10; 400])?;
    card.start(X)?;
    let general = |size| BufferSetup::new(BufferKind::GeneralOutput, Resource::Board, size);
    card.configure_buffer(2, general(16_364))?;
    card.configure_buffer(3, general(15_000))?;
    card.set_mode(Y, OperationMode::AbsoluteContouring)?;
    type Misuse<'a> = &'a dyn Fn(&mut Card) -> Result;
    let misuses: [(Misuse<'_>, i32); 15] = [
        (&|card| card.clear_buffer(1), -70_061),
        (&|card| card.configure_buffer(1, contour(10)).map(drop), -70_061),
        (&|card| card.configure_buffer(4, contour(10)).map(drop), -70_061),
        (&|card| card.write_buffer(1, &[0; 399]), -70_062),
        (
            &|card| {
                card.configure_buffer(2, BufferSetup::new(BufferKind::Contour, Y, 10)).map(drop)
            },
            -70_063,
        ),
        (&|card| card.read_buffer(1, 1).map(drop), -70_064),
        (&|card| card.start(X), -70_065),
        (&|card| card.set_mode(X, OperationMode::Absolute), -70_065),
        (&|card| card.reset_position(X, Counts(0), Counts(0)), -70_065),
        (&|card| card.configure_buffer(4, general(2_000)).map(drop), -70_113),
        (&|card| card.write_buffer(9, &[1]), -70_137),
        (
            &|card| {
                card.buffer_status(9).map(|status| assert_eq!(status.state, BufferState::Absent))
            },
            -70_137,
        ),
        (&|card| card.start(Y), -70_137),
        (&|card| card.configure_buffer(4, general(16_365)).map(drop), -70_187),
        (&|card| card.blend(Y), -70_189),
    ];
    for (place, (misuse, code)) in misuses.into_iter().enumerate() {
        assert_eq!(refusal(&mut card, misuse), code, "misuse {place}");
    }
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), 4_000.0, 2.0);
    assert_near(profile_seconds(&rig, X), 4.0, 0.001);

    let (_rig, mut card) = start(Rig::builder("bench-7330"));
    assert_eq!(refusal(&mut card, |card| card.configure_buffer(1, contour(10))), -70_022);
    assert_eq!(
        refusal(&mut card, |card| card.set_mode(X, OperationMode::AbsoluteContouring)),
        -70_047
    );
    Ok(())
}

//! Chapter 7: contoured moves.

use super::*;

#[test]
fn absolute_and_relative_points_count_from_the_start() -> Outcome {
    use OperationMode::{AbsoluteContouring, RelativeContouring};
    let figure_7_3 = [1, 3, 6, 10, 14, 18, 22, 25, 27, 28];
    let cases: [(_, i32, &[i32], &[i32]); 4] = [
        (AbsoluteContouring, 100, &[10, 20, 30, 40], &[110, 120, 130, 140]),
        (RelativeContouring, 100, &[10, 20, 30, 40], &[110, 130, 160, 200]),
        (AbsoluteContouring, 0, &figure_7_3, &figure_7_3),
        (
            RelativeContouring,
            10,
            &[1, 2, 3, 4, 4, 4, 4, 3, 2, 1],
            &figure_7_3.map(|point| point + 10),
        ),
    ];
    for (mode, from, points, expected) in cases {
        let (rig, mut card) = bench();
        card.move_to(STEPPER, Counts(from))?;
        finish(&mut card, STEPPER)?;
        card.set_mode(STEPPER, mode)?;
        card.configure_buffer(
            1,
            BufferSetup::new(BufferKind::Contour, STEPPER, points.len() as u16).interval(ms(40)),
        )?;
        card.write_buffer(1, points)?;
        card.start(STEPPER)?;
        rig.until("axis5.profile_complete", ms(10), |done| done.number() == Some(0.0))?;
        for &point in expected {
            rig.step(ms(40))?;
            assert_near(shaft(&rig, STEPPER), point.into(), 1.0);
        }
    }
    Ok(())
}

#[test]
fn a_spiral_of_1994_values_plays_through_a_buffer_of_1000() -> Outcome {
    let spiral = (1..=997).flat_map(|point| {
        let (radius, angle) = (4.0 * f64::from(point), 0.03 * f64::from(point));
        [radius * angle.cos(), radius * angle.sin()].map(|value| value.round() as i32)
    });
    let points: Vec<_> = spiral.collect();
    let (rig, mut card) = bench();
    card.config_space(SPACE, &[X, Y])?;
    card.set_mode(SPACE, OperationMode::AbsoluteContouring)?;
    assert_eq!(
        card.configure_buffer(1, BufferSetup::new(BufferKind::Contour, SPACE, 1_000).total(1_994))?,
        ms(10)
    );
    card.write_buffer(1, &points[..1_000])?;
    let probe = rig.probe(["axis1.profile_complete", "m1.motor", "m2.motor"])?;
    card.start(SPACE)?;
    let mut sent = 1_000;
    poll(&mut card, &[X, Y], ms(50), |card| {
        let backlog = card.buffer_status(1)?.backlog as usize;
        if sent < points.len() && backlog >= 300 {
            let end = points.len().min(sent + backlog);
            card.write_buffer(1, &points[std::mem::replace(&mut sent, end)..end])?;
        }
        card.is_move_complete(SPACE)
    })?;
    let status = card.buffer_status(1)?;
    assert_eq!((status.state, status.done), (BufferState::Done, 1_994));
    card.set_mode(SPACE, OperationMode::Absolute)?;
    card.clear_buffer(1)?;
    card.check()?;

    let rows: Vec<_> = probe.take().into_iter().filter(|row| row[0] == 0.0).collect();
    assert_eq!(rows.len(), 997 * 40);
    for (row, point) in rows.iter().skip(39).step_by(40).zip(points.chunks(2)).take(996) {
        assert_near(to_counts(row[1]), point[0].into(), 3.0);
        assert_near(to_counts(row[2]), point[1].into(), 3.0);
    }
    Ok(())
}

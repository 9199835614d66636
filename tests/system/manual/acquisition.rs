//! Chapter 11.

use crate::support::*;

#[test]
fn two_axes_are_sampled_200_times_3_ms_apart() -> Outcome {
    let (rig, mut card) = bench();
    card.jog(X, CountsPerSec(20_000))?;
    card.jog(Y, CountsPerSec(-5_000))?;
    card.sleep(ms(400))?;
    card.acquire_trajectory([X, Y], 200, ms(3))?;
    rig.until("board.queued_commands", ms(2), |queued| queued.number() == Some(0.0))?;
    let probe = rig.probe(["m1.motor", "m2.motor"])?;
    let start = [shaft(&rig, X), shaft(&rig, Y)];
    card.sleep(ms(600))?;

    let ticks = probe.take();
    for place in 0..200 {
        card.sleep(ms(2))?;
        let truth = if place == 0 { start } else { ticks[12 * place - 1].map(to_counts) };
        let sample = card.trajectory_sample()?;
        assert_eq!(sample.len(), 2);
        for ((axis, truth), speed) in sample.iter().zip(truth).zip([20_000.0, -5_000.0]) {
            assert_near(axis.position.0.into(), truth, 0.5);
            // One count in the filter's 100 counts or 10 ms.
            assert_near(axis.velocity.0.into(), speed, 200.0);
        }
    }
    assert_eq!(refusal(&mut card, |card| card.trajectory_sample()), -70146);
    Ok(())
}

#[test]
fn the_fifo_holds_4096_samples_shared_among_the_axes() -> Outcome {
    let (_, mut card) = quick_bench();
    let four = AxisMap::first(4);
    card.acquire_trajectory(four, 1_024, ms(3))?;
    card.acquire_trajectory(X, 4_096, ms(65_535))?;
    card.check()?;
    assert_eq!(refusal(&mut card, |card| card.acquire_trajectory(four, 1_025, ms(3))), -70078);
    assert_eq!(refusal(&mut card, |card| card.acquire_trajectory(X, 1, ms(2))), -70078);
    Ok(())
}

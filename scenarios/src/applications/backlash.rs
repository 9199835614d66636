//! A geared axis goes out and back. Its encoder, on the motor, sees nothing amiss; the load does.

use std::time::Duration;

use sim73::Rig;
use sim73::driver::{self, Axis, Bus, Counts, CountsPerSec, Driver};

use super::{Application, Findings, PATIENCE, Result, Settings, parameter, per_count};
use crate::plot::{Plot, Style};

pub(super) const APPLICATION: Application = Application {
    name: "backlash",
    parameters: &[
        parameter("travel", "counts", 4_000.0, [100.0, 1e6]),
        parameter("velocity", "counts/s", 2_000.0, [100.0, 1e6]),
    ],
    measures: &[("lost_motion", "rad")],
    needs: &["m1.motor", "m1.load"],
    run,
};

fn go(card: &mut Driver<impl Bus>, target: i32, velocity: i32) -> driver::Result {
    card.load_velocity(Axis::N1, CountsPerSec(velocity))?;
    card.move_to(Axis::N1, Counts(target))?;
    card.wait_for_move(Axis::N1, PATIENCE)
}

fn run(rig: &Rig, settings: &Settings, findings: &mut Findings) -> Result {
    let [travel, velocity] = settings.whole();
    let ratio = per_count(rig, "m1.motor") / per_count(rig, "m1.load");
    let (mut card, probe) = (rig.driver(), rig.probe(["m1.motor", "m1.load"])?);
    let mut plot =
        Plot::new("The load's lag behind the motor", ["motor, deg", "deg"], Style::Lines);
    let mut mean_lags = Vec::new();
    for (leg, target) in [("out", travel), ("back", 0)] {
        probe.take();
        go(&mut card, target, velocity)?;
        let samples: Vec<_> =
            probe.take().iter().map(|&[motor, load]| (motor, motor / ratio - load)).collect();
        // By its second half, the move has taken up the play and runs steadily.
        let steady = &samples[samples.len() / 2..samples.len() * 19 / 20];
        mean_lags.push(steady.iter().map(|sample| sample.1).sum::<f64>() / steady.len() as f64);
        let drawn = samples.iter().step_by(samples.len() / 1_000 + 1);
        plot = plot.with(leg, drawn.map(|(motor, lag)| (motor.to_degrees(), lag.to_degrees())));
        card.sleep(Duration::from_millis(100))?;
    }
    findings.measures.push(("lost_motion", mean_lags[0] - mean_lags[1]));
    findings.plots.push(plot);
    Ok(())
}

//! A geared axis goes out and back. Its encoder, on the motor, sees nothing amiss; the load does.

use std::time::Duration;

use sim73::Rig;
use sim73::driver::{Axis, Counts, Rpm};

use crate::{Check, Error, Scenario};

const RATIO: f64 = 5.0;
const PLAY_DEG: f64 = 0.2;
const LOAD_FRICTION_NM: f64 = 0.004;
const STIFFNESS_NM_PER_RAD: f64 = 300.0;
/// A coarse encoder would kick the load across the play.
const COUNTS_PER_REV: i32 = 20_000;
const TRAVEL: Counts = Counts(COUNTS_PER_REV / 5);
const SETTLE: Duration = Duration::from_millis(100);

pub(crate) const SCENARIO: Scenario = Scenario {
    name: "backlash",
    description: "A geared axis goes out and back, and loses motion that its encoder cannot see",
    machine: || {
        Rig::builder("bench-7344")
            .set("drive.m1.motor.encoder.counts", COUNTS_PER_REV)
            .set("board.1.axis.1", "{ kp = 10, kd = 100 }")
    },
    run,
};

fn run(rig: &Rig) -> Result<Vec<Check>, Error> {
    let mut card = rig.driver();
    card.load_velocity(Axis::N1, Rpm(6.0))?;
    let probe = rig.probe(["m1.motor", "m1.load"])?;
    let mut checks = Vec::new();
    let mut mean_lags_deg = Vec::new();
    for (leg, target) in [("out", TRAVEL), ("back", Counts(0))] {
        card.move_to(Axis::N1, target)?;
        card.wait_for_move(Axis::N1, Duration::from_secs(5))?;
        // By its second half, the move has taken up the play and runs steadily.
        let samples = probe.take();
        let steady = &samples[samples.len() / 2..samples.len() * 19 / 20];
        let lag_sum: f64 = steady.iter().map(|[motor, load]| motor / RATIO - load).sum();
        mean_lags_deg.push((lag_sum / steady.len() as f64).to_degrees());

        card.sleep(SETTLE)?;
        let counts = card.position(Axis::N1)?.0;
        let ideal_deg = 360.0 * f64::from(target.0) / f64::from(COUNTS_PER_REV) / RATIO;
        let load_deg = rig.get("m1.load")?.to_degrees();
        // Static friction, 3.5 mN·m at the motor, is as much as the loop gives for 14.3 counts.
        checks.push(Check::near(
            &format!("encoder after the move {leg}"),
            counts.into(),
            target.0.into(),
            15.0,
            "counts",
        ));
        checks.push(Check::near(
            &format!("load after the move {leg}"),
            load_deg,
            ideal_deg,
            PLAY_DEG,
            "deg",
        ));
    }
    let expected_deg = PLAY_DEG + (2.0 * LOAD_FRICTION_NM / STIFFNESS_NM_PER_RAD).to_degrees();
    let lost_deg = mean_lags_deg[0] - mean_lags_deg[1];
    checks.push(Check::near(
        "lost motion that the encoder cannot see",
        lost_deg,
        expected_deg,
        0.02 * expected_deg,
        "deg",
    ));
    Ok(checks)
}

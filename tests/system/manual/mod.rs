//! The programs and figures of the vendor's manual, rewritten for our driver and judged on the plant.

mod acquisition;
mod arcs;
mod blending;
mod commutation;
mod contouring;
mod gearing;
mod onboard_programs;
mod references;
mod start_up;
mod straight_lines;
mod synchronization;
mod tables;
mod torque;
mod tuning;

use crate::support::*;

/// The constraints that nearly every listing loads.
fn load_usual_constraints(
    card: &mut Card,
    mover: impl Into<Mover> + Copy,
    s_curve: u16,
) -> Outcome {
    card.load_velocity(mover, CountsPerSec(10_000))?;
    card.load_acceleration(mover, Ramp::Acceleration, CountsPerSec2(100_000))?;
    card.load_acceleration(mover, Ramp::Deceleration, CountsPerSec2(100_000))?;
    Ok(card.load_s_curve(mover, s_curve)?)
}

/// The loop that nearly every listing ends with: until `done`, a fault on one of `axes`, or a modal error.
fn poll(
    card: &mut Card,
    axes: &[Axis],
    interval: Duration,
    mut done: impl FnMut(&mut Card) -> Result<bool>,
) -> Outcome {
    let deadline = card.bus().now()? + PATIENCE;
    loop {
        let done = done(card)?;
        for &axis in axes {
            let status = card.axis_status(axis)?;
            assert!(!status.has(AxisStatus::FOLLOWING_ERROR | AxisStatus::MOTOR_OFF), "{status:?}");
        }
        assert!(!card.csr()?.has(Csr::MODAL_ERROR), "{:?}", card.take_errors());
        assert!(card.bus().now()? < deadline, "the loop does not end");
        if done {
            return Ok(());
        }
        card.sleep(interval)?;
    }
}

/// The same, for a set time.
fn poll_for(card: &mut Card, axes: &[Axis], span: Duration) -> Outcome {
    let end = card.bus().now()? + span;
    poll(card, axes, ms(100), |card| Ok(card.bus().now()? >= end))
}

//! The cost of one 250 µs tick of the whole rig, with four geared axes moving.

use std::time::Duration;

use criterion::Criterion;
use sim73::driver::*;
use sim73::{Physics, Rig};

const TICK: Duration = Duration::from_micros(250);
/// Ticks per call, so that the cost of a call does not count.
const BATCH: u32 = 100;

fn moving_rig(physics: Physics) -> Result<Rig, Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench-7344").physics(physics).build()?;
    let mut card = rig.driver();
    card.enable_limits(LimitKind::Inputs, AxisMap::NONE, AxisMap::NONE)?;
    for axis in AxisMap::first(4).iter() {
        card.jog(axis, CountsPerSec(10_000))?;
    }
    card.check()?;
    Ok(rig)
}

/// A servo at 1,000,000 counts/s, whose breakpoint pulses over RTSI every `period` counts.
fn pulsing_rig(period: u16) -> Result<Rig, Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench")
        .physics(Physics::Direct)
        .set("drive.m1.motor.encoder.counts", 20_000)
        .set("board.1.axis.1", "{ kp = 10, kd = 100, limits_enabled = false }")
        .set("board.1.axis.1.acceleration", "1e7 counts/s^2")
        .build()?;
    let mut card = rig.driver();
    card.drive_rtsi(RtsiLine::L0, Some(RtsiSource::Breakpoint(Axis::N1)))?;
    card.arm_breakpoint(
        Axis::N1,
        Breakpoint::Periodic(Counts(9), period),
        BreakpointAction::Pulse,
    )?;
    card.jog(Axis::N1, CountsPerSec(1_000_000))?;
    card.check()?;
    Ok(rig)
}

fn measure(criterion: &mut Criterion, name: &str, rig: &Rig) {
    criterion.bench_function(name, |bencher| {
        bencher.iter_custom(|iterations| {
            let start = std::time::Instant::now();
            for _ in 0..iterations {
                rig.step(TICK * BATCH).expect("the machine stays finite");
            }
            start.elapsed() / BATCH
        });
    });
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    for &physics in Physics::ALL {
        measure(&mut criterion, &format!("tick/{physics}"), &moving_rig(physics)?);
    }
    for period in [250, 3] {
        measure(&mut criterion, &format!("pulses/every {period} counts"), &pulsing_rig(period)?);
    }
    criterion.final_summary();
    Ok(())
}

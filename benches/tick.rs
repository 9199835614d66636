//! The cost of one 250 µs tick of the whole rig, with four geared axes moving.

use std::time::Duration;

use criterion::Criterion;
use sim73::driver::{AxisMap, CountsPerSec, LimitKind};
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

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    for &physics in Physics::ALL {
        let rig = moving_rig(physics)?;
        criterion.bench_function(&format!("tick/{physics}"), |bencher| {
            bencher.iter_custom(|iterations| {
                let start = std::time::Instant::now();
                for _ in 0..iterations {
                    rig.step(TICK * BATCH).expect("the machine stays finite");
                }
                start.elapsed() / BATCH
            });
        });
    }
    criterion.final_summary();
    Ok(())
}

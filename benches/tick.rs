//! The cost of 250 µs of the whole rig at each kind of work, of a packet, and of making a rig.

use std::time::Duration;

use criterion::Criterion;
use sim73::driver::*;
use sim73::{Physics, Rig, RigBus, Watcher};

const TICK: Duration = Duration::from_micros(250);
/// Ticks per call, so that the cost of a call does not count.
const BATCH: u32 = 100;

/// It wants every tick, so its rig never sprints.
struct EveryTick;

impl Watcher for EveryTick {}

fn moving_rig(physics: Physics, speed: i32) -> Result<Rig, Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench-7344").physics(physics).build()?;
    let mut card = rig.driver();
    card.enable_limits(LimitKind::Inputs, AxisMap::NONE, AxisMap::NONE)?;
    for axis in AxisMap::first(4).iter() {
        card.jog(axis, CountsPerSec(speed))?;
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

/// `bench-7344` with one axis at this work for ever, and the rest holding still.
fn one_axis(work: fn(&mut Driver<RigBus>) -> Result) -> Result<Rig, Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench-7344").physics(Physics::Direct).build()?;
    let mut card = rig.driver();
    card.enable_limits(LimitKind::Inputs, AxisMap::NONE, AxisMap::NONE)?;
    work(&mut card)?;
    card.check()?;
    Ok(rig)
}

fn s_curve(card: &mut Driver<RigBus>) -> Result {
    card.load_s_curve(Axis::N1, 200)?;
    card.move_to(Axis::N1, Counts(i32::MAX))
}

fn spline(card: &mut Driver<RigBus>) -> Result {
    card.set_mode(Axis::N1, OperationMode::RelativeContouring)?;
    let setup = BufferSetup::new(BufferKind::Contour, Axis::N1, 4).total(i32::MAX as u32);
    card.configure_buffer(1, setup.regenerating())?;
    card.write_buffer(1, &[50, 60, 50, 40])?;
    card.start(Axis::N1)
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
        measure(&mut criterion, &format!("tick/{physics}"), &moving_rig(physics, 10_000)?);
    }
    measure(&mut criterion, "tick/direct, fast", &moving_rig(Physics::Direct, 100_000)?);
    let watched = moving_rig(Physics::Direct, 10_000)?;
    watched.watch(EveryTick);
    measure(&mut criterion, "tick/direct, watched", &watched);
    for period in [250, 3] {
        measure(&mut criterion, &format!("pulses/every {period} counts"), &pulsing_rig(period)?);
    }
    measure(&mut criterion, "work/four loops at rest", &one_axis(|_| Ok(()))?);
    measure(&mut criterion, "work/and a trajectory", &one_axis(s_curve)?);
    measure(&mut criterion, "work/and a spline", &one_axis(spline)?);
    let rig = one_axis(|_| Ok(()))?;
    rig.set("board.command_ms", 0.001)?;
    let mut card = rig.driver();
    criterion.bench_function("packet/request and reply", |it| it.iter(|| card.position(Axis::N1)));
    criterion.bench_function("rig/create", |it| it.iter(|| Rig::new("bench-7344")));
    let rig = Rig::new("bench-7344")?;
    criterion.bench_function("rig/clone", |it| it.iter(|| rig.clone()));
    criterion.final_summary();
    Ok(())
}

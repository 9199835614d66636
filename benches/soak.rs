//! A day in velocity mode with a geared slave, through the 32-bit wrap. It fails on a glitch or a drift.

use std::{f64::consts::TAU, time::Duration};

use sim73::driver::*;
use sim73::{Physics, Rig};

/// A whole number of counts in each tick, and 8.64e9 counts a day: two wraps.
const SPEED: i32 = 100_000;

fn resident() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or_default().trim().into()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench-7344").physics(Physics::Direct).build()?;
    let mut card = rig.driver();
    card.enable_limits(LimitKind::Inputs, AxisMap::NONE, AxisMap::NONE)?;
    card.config_gear_master(Axis::N2, Some(Axis::N1.into()))?;
    card.load_gear_ratio(Axis::N2, GearKind::Absolute, 2, 3)?;
    card.enable_gearing(Axis::N2, true)?;
    card.jog(Axis::N1, CountsPerSec(SPEED))?;
    card.sleep(Duration::from_secs(5))?;
    // A glitch of any tick would trip an axis.
    for axis in [Axis::N1, Axis::N2] {
        card.send(axis, protocol::Command::LoadFollowErr { limit: 20 })?;
    }
    card.check()?;
    let counts = |name| rig.get(name).map(|radians| radians * 2_000.0 / TAU);
    let start = counts("m1.motor")?;
    for hour in 1..=24 {
        rig.step(Duration::from_secs(3_600))?;
        let drift = counts("m1.motor")? - start - f64::from(SPEED) * 3_600.0 * f64::from(hour);
        let slip = counts("m2.motor")? - counts("m1.motor")? * 2.0 / 3.0;
        println!("hour {hour}: master {drift:+.1}, slave {slip:+.1} counts; {}", resident());
        assert!(
            drift.abs() < 3.0 && slip.abs() < 20.0 && rig.troubles().is_empty(),
            "{:?}",
            rig.troubles()
        );
    }
    Ok(())
}

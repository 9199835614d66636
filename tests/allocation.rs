//! A tick allocates nothing. This is a program of its own, since it replaces the allocator.

use std::time::Duration;

use sim73::driver::*;
use sim73::{Physics, Rig, lint::Linter};

#[test]
fn a_tick_allocates_nothing() -> Result<(), Box<dyn std::error::Error>> {
    // Rapier's own allocations are not ours to remove, and the code around it is the same.
    let rig = Rig::builder("bench").physics(Physics::Direct).build()?;
    let (mut card, _linter) = (rig.driver(), Linter::watch(&rig));
    card.config_space(Space::N1, &[Axis::N1, Axis::N2])?;
    card.load_circular_arc(Space::N1, Arc { radius: 20_000, start_deg: 0.0, travel_deg: 360.0 })?;
    card.set_mode(Axis::N3, OperationMode::RelativeContouring)?;
    card.configure_buffer(1, BufferSetup::new(BufferKind::Contour, Axis::N3, 400))?;
    card.write_buffer(1, &[20; 400])?;
    card.config_gear_master(Axis::N4, Some(Axis::N1.into()))?;
    card.enable_gearing(Axis::N4, true)?;
    card.load_s_curve(Axis::N5, 100)?;
    card.jog(Axis::N5, CountsPerSec(9_000))?;
    card.start(Space::N1)?;
    card.start(Axis::N3)?;
    card.check()?;
    card.sleep(Duration::from_millis(200))?;

    let counted = allocation_counter::measure(|| rig.step(Duration::from_secs(2)).unwrap());
    assert_eq!(counted.count_total, 0);
    for axis in 1..=5 {
        assert_ne!(rig.get(&format!("axis{axis}.command_velocity"))?, 0.0);
    }
    Ok(())
}

#[test]
fn a_sprint_allocates_nothing() -> Result<(), Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench-7344").physics(Physics::Direct).build()?;
    let (mut card, _linter) = (rig.driver(), Linter::watch(&rig));
    card.jog(Axis::N1, CountsPerSec(9_000))?;
    card.sleep(Duration::from_millis(200))?;

    let counted = allocation_counter::measure(|| rig.step(Duration::from_secs(2)).unwrap());
    assert_eq!(counted.count_total, 0);
    assert!(rig.get("axis1.position")? > 18_000.0);
    Ok(())
}

//! Moves a gantry out and back, with its second axis geared to the trajectory of its first.

use std::time::Duration;

use sim73::driver::{self, Axis, Bus, Counts, CountsPerSec, CountsPerSec2, Driver, GearKind, Ramp};

use super::{Application, PATIENCE, parameter, still_on};

const MASTER: Axis = Axis::N1;
const SLAVE: Axis = Axis::N2;

pub(super) const APPLICATION: Application = Application {
    name: "gantry",
    parameters: &[
        parameter("travel", "counts", 20_000.0, [-1e9, 1e9]),
        parameter("velocity", "counts/s", 20_000.0, [1.0, 1e7]),
        parameter("acceleration", "counts/s^2", 200_000.0, [1.0, 1e9]),
    ],
    measures: &[],
    needs: &[],
    run: |rig, settings, _| Ok(shuttle(&mut rig.driver(), settings.whole())?),
};

fn shuttle(
    card: &mut Driver<impl Bus>,
    [travel, velocity, acceleration]: [i32; 3],
) -> driver::Result {
    card.config_gear_master(SLAVE, Some(MASTER.into()))?;
    card.load_gear_ratio(SLAVE, GearKind::Absolute, 1, 1)?;
    card.enable_gearing(SLAVE, true)?;
    card.load_velocity(MASTER, CountsPerSec(velocity))?;
    card.load_acceleration(MASTER, Ramp::Both, CountsPerSec2(acceleration as u32))?;
    for target in [travel, 0] {
        card.move_to(MASTER, Counts(target))?;
        card.wait_for_move(MASTER, PATIENCE)?;
        card.sleep(Duration::from_millis(100))?;
        still_on(card, SLAVE)?;
    }
    card.enable_gearing(SLAVE, false)
}

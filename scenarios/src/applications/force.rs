//! Presses with a set force: the axis's feedback is a force sensor, so its position is a force.

use std::time::Duration;

use sim73::driver::{self, Axis, Bus, Counts, Driver};

use super::{Application, PATIENCE, parameter, still_on};

pub(super) const APPLICATION: Application = Application {
    name: "force",
    parameters: &[
        parameter("code", "", 1_024.0, [0.0, 32_767.0]),
        parameter("hold", "ms", 3_000.0, [0.0, 1e8]),
    ],
    measures: &[],
    needs: &[],
    run: |rig, settings, _| Ok(press(&mut rig.driver(), settings.whole())?),
};

fn press(card: &mut Driver<impl Bus>, [code, hold_ms]: [i32; 2]) -> driver::Result {
    card.load_s_curve(Axis::N1, 1_000)?;
    card.move_to(Axis::N1, Counts(code))?;
    card.wait_for_move(Axis::N1, PATIENCE)?;
    card.sleep(Duration::from_millis(hold_ms as u64))?;
    still_on(card, Axis::N1).map(drop)
}

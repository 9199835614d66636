//! The manual's rotating knife: geared to the web, and corrected once a turn by the captured mark.

use std::time::Duration;

use sim73::driver::{
    self, Axis, AxisStatus, Bus, Counts, Driver, GearKind, OperationMode, Ramp, Resource, Rpm,
    RpsPerSec,
};

use super::{Application, PATIENCE, parameter, poll, still_on};

const KNIFE: Axis = Axis::N1;
const WEB: Resource = Resource::Encoder(Axis::N4);
const POLL_INTERVAL: Duration = Duration::from_millis(4);

pub(super) const APPLICATION: Application = Application {
    name: "knife",
    parameters: &[
        parameter("cuts", "", 51.0, [1.0, 100_000.0]),
        parameter("registration", "", 1.0, [0.0, 1.0]),
        parameter("cycle", "counts", 2_000.0, [100.0, 20_000.0]),
        parameter("correction_point", "counts", 500.0, [0.0, 20_000.0]),
    ],
    measures: &[],
    needs: &[],
    run: |rig, settings, _| Ok(cut(&mut rig.driver(), settings.whole())?),
};

fn pass(card: &mut Driver<impl Bus>, position: i32) -> driver::Result {
    poll(card, POLL_INTERVAL, |card| {
        Ok(still_on(card, KNIFE).and(card.position(KNIFE))?.0 >= position)
    })
}

fn cut(
    card: &mut Driver<impl Bus>,
    [cuts, registration, cycle, correction_point]: [i32; 4],
) -> driver::Result {
    card.config_gear_master(KNIFE, Some(WEB))?;
    card.load_gear_ratio(KNIFE, GearKind::Absolute, 1, 1)?;
    card.set_mode(KNIFE, OperationMode::RelativeToCapture)?;
    card.load_velocity(KNIFE, Rpm(100.0))?;
    card.load_acceleration(KNIFE, Ramp::Both, RpsPerSec(50.0))?;
    card.enable_gearing(KNIFE, true)?;
    // Each mark should come to the eye as the knife ends a turn.
    for due in (1..=cuts * registration).map(|turn| turn * cycle) {
        card.enable_capture(KNIFE, true)?;
        poll(card, POLL_INTERVAL, |card| Ok(still_on(card, KNIFE)?.has(AxisStatus::CAPTURED)))?;
        let captured = card.captured(KNIFE)?;
        card.load_target(KNIFE, Counts(due.wrapping_sub(captured.0)))?;
        pass(card, due + correction_point)?;
        card.start(KNIFE)?;
        card.wait_for_move(KNIFE, PATIENCE)?;
    }
    pass(card, (cuts + 1) * cycle)?;
    card.enable_gearing(KNIFE, false)?;
    card.check()
}

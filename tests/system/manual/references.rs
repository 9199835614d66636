//! Chapter 8: reference moves.

use super::*;

#[test]
fn the_listing_finds_home_and_then_the_index() -> Outcome {
    let (rig, mut card) = bench();
    assert!(!card.csr()?.has(Csr::POWER_UP));
    card.load_acceleration(X, Ramp::Both, RpsPerSec(100.0))?;
    card.load_velocity(X, Rpm(200.0))?;
    for (reference, bit, place, tolerance) in [
        (Reference::Home, AxisStatus::HOME_FOUND, 22_000.0, 5.0),
        (Reference::Index, AxisStatus::INDEX_FOUND, 22_500.0, 1.5),
    ] {
        card.find(X, reference)?;
        poll(&mut card, &[X], ms(0), |card| {
            Ok(card.reference_status(X, ReferenceStatus::Finding)? == 0)
        })?;
        assert_eq!(card.reference_status(X, ReferenceStatus::Found)?, 1);
        assert!(card.axis_status(X)?.has(bit));
        assert_near(shaft(&rig, X), place, tolerance);
    }
    Ok(())
}

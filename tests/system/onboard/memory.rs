//! The pool that programs and buffers share, and the registry.

use super::store_counter;
use crate::support::*;

fn buffer(card: &mut Card, number: u8, size: u16) -> Result {
    card.configure_buffer(
        number,
        BufferSetup::new(BufferKind::GeneralOutput, Resource::Board, size),
    )
    .map(drop)
}

#[test]
fn buffers_take_the_ram_that_programs_need() -> Outcome {
    for (machine, sectors) in [("bench-7344", 1), ("bench", 2)] {
        let (_, mut card) = start(Rig::builder(machine).physics(Physics::Direct));
        (1..=sectors).try_for_each(|number| buffer(&mut card, number, 16_364))?;
        assert_eq!(refusal(&mut card, |card| buffer(card, 9, 1)), -70113);
        let code = store_counter(&mut card, 9, None).unwrap_err().code();
        assert_eq!(code.value(), -70113);
        card.clear_buffer(1)?;
        store_counter(&mut card, 9, None)?;
    }
    Ok(())
}

#[test]
fn the_registry_lists_32_objects_and_where_they_are() -> Outcome {
    let (_, mut card) = quick_bench();
    let ram = Model::Ni7350.spec().ram_address;
    store_counter(&mut card, 200, None)?;
    card.describe_object(200, "counts its rounds, and has a description too long to fit")?;
    (1..32).try_for_each(|number| buffer(&mut card, number, 10))?;
    assert_eq!(refusal(&mut card, |card| buffer(card, 32, 10)), -70139);
    assert_eq!(refusal(&mut card, |card| store_counter(card, 32, None)), -70139);
    assert_eq!(refusal(&mut card, |card| store_counter(card, 5, None)), -70137);

    let entries = card.registry()?;
    assert_eq!(
        (entries.len(), entries[0].kind, entries[0].size_words),
        (32, ObjectKind::Buffer, 20)
    );
    assert!(
        entries.windows(2).all(|pair| pair[0].address + 2 * pair[0].size_words <= pair[1].address)
    );
    card.manage_object(200, ObjectOperation::Save)?;
    assert!(card.registry()?[31].address >= ram);
    card.manage_object(200, ObjectOperation::Free)?;
    let saved = card.registry()?[31];
    assert!(saved.address < ram && (saved.number, saved.kind) == (200, ObjectKind::Program));
    assert_eq!(card.object_description(200)?, "counts its rounds, and has a des");
    card.manage_object(200, ObjectOperation::Delete)?;
    assert_eq!(card.registry()?.len(), 31);
    Ok(())
}

#[test]
fn flash_is_not_written_under_a_move_or_a_program_or_when_it_is_full() -> Outcome {
    let (_, mut card) = start(Rig::builder("bench-7344").physics(Physics::Direct));
    let save = |number| move |card: &mut Card| card.manage_object(number, ObjectOperation::Save);
    store_counter(&mut card, 9, None)?;
    card.run_program(9)?;
    assert_eq!(refusal(&mut card, save(9)), -70125);
    card.stop_program(9)?;
    card.move_to(X, Counts(5_000))?;
    assert_eq!(refusal(&mut card, save(9)), -70125);
    finish(&mut card, X)?;
    card.manage_object(9, ObjectOperation::Free)?;
    for number in [1, 2] {
        buffer(&mut card, number, 16_364)?;
        save(number)(&mut card)?;
        card.manage_object(number, ObjectOperation::Free)?;
    }
    buffer(&mut card, 3, 1)?;
    assert_eq!(refusal(&mut card, save(3)), -70138);
    Ok(())
}

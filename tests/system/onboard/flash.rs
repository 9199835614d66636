//! What outlasts the power, and the file that keeps it.

use std::{fs, path::Path};

use sim73::Input;

use super::{store_counter, variable};
use crate::support::*;

const CONTOUR: [i32; 4] = [30, 100, 170, 200];

/// Saves slower settings, a contour, and a program that moves to 3,000 by itself.
fn commission(card: &mut Card) -> Outcome {
    card.load_velocity(X, CountsPerSec(2_500))?;
    card.save_defaults()?;
    card.store_program(7, |card| card.move_to(X, Counts(3_000)))?;
    card.describe_object(7, "départ")?;
    assert_eq!(refusal(card, |card| card.set_auto_start(Some(7))), -70079);
    card.configure_buffer(2, BufferSetup::new(BufferKind::Contour, Y, 4))?;
    card.write_buffer(2, &CONTOUR)?;
    card.manage_object(2, ObjectOperation::Save)?;
    card.manage_object(7, ObjectOperation::Save)?;
    card.set_auto_start(Some(7))?;
    Ok(card.check()?)
}

/// Judges a board that has just been powered with that in its flash.
fn assert_commissioned(rig: &Rig) -> Outcome {
    rig.step(ms(300))?;
    assert_near(shaft_speed(rig, X, ms(400)), 2_500.0, 5.0);
    rig.step(ms(1_000))?;
    assert_near(shaft(rig, X), 3_000.0, 2.0);

    let mut card = rig.driver();
    assert_eq!(card.registry()?.iter().map(|it| it.number).collect::<Vec<_>>(), [2, 7]);
    assert_eq!(card.object_description(7)?, "départ");
    assert_eq!(card.attribute(Resource::Board, Attribute::AutoStartProgram)?, 7);
    card.set_mode(Y, OperationMode::AbsoluteContouring)?;
    card.configure_buffer(2, BufferSetup::new(BufferKind::Contour, Y, 4))?;
    card.start(Y)?;
    finish(&mut card, Y)?;
    assert_near(shaft(rig, Y), 200.0, 2.0);
    Ok(())
}

fn cold_from(path: &Path) -> sim73::Result<Rig> {
    Rig::builder("bench").cold().flash(path).build()
}

#[test]
fn after_a_power_cycle_the_saved_program_runs_with_no_host_and_the_ram_is_gone() -> Outcome {
    let (rig, mut card) = bench();
    commission(&mut card)?;
    store_counter(&mut card, 3, None)?;
    card.run_program(3)?;
    card.sleep(ms(10))?;
    assert!(variable(&rig, 3) > 0.0);
    rig.apply(Input::PowerCycle(1))?;
    assert_commissioned(&rig)?;
    assert_eq!(variable(&rig, 3), 0.0);
    Ok(())
}

#[test]
fn a_file_keeps_the_flash_between_runs_and_a_clone_leaves_it_alone() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("card.flash");
    let (rig, mut card) = start(Rig::builder("bench").flash(&path));
    commission(&mut card)?;
    rig.clone().driver().manage_object(7, ObjectOperation::Delete)?;
    assert_commissioned(&cold_from(&path)?)?;
    assert_eq!(fs::read_dir(&folder)?.count(), 1);
    Ok(())
}

#[test]
fn a_file_of_version_1_still_opens() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("card.flash");
    fs::write(&path, include_bytes!("../../stored/version-1.flash"))?;
    assert_commissioned(&cold_from(&path)?)
}

#[test]
fn a_damaged_or_foreign_file_is_refused_by_name_and_left_as_it_was() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("card.flash");
    let good = include_bytes!("../../stored/version-1.flash");
    let changed = |at: usize, byte| [&good[..at], &[byte], &good[at + 1..]].concat();
    let mut cases: Vec<_> =
        (1..good.len()).step_by(7).map(|length| (good[..length].to_vec(), "cut short")).collect();
    cases.extend([
        (Vec::new(), "is empty"),
        (b"version = 1\n[board.1]\n".to_vec(), "not a sim73 flash file"),
        (changed(12, 2), "has version 2"),
        (changed(40, !good[40]), "damaged"),
        ([good, &b"\n"[..]].concat(), "damaged"),
    ]);
    for (bytes, cause) in cases {
        fs::write(&path, &bytes)?;
        let error = cold_from(&path).unwrap_err().to_string();
        assert!(error.contains("card.flash: ") && error.contains(cause), "{error}");
        assert_eq!(fs::read(&path)?, bytes);
    }
    fs::write(&path, good)?;
    let error = Rig::builder("bench-7344").flash(&path).build().unwrap_err().to_string();
    assert!(error.ends_with("the flash of a 7350, but the machine has a 7344"), "{error}");
    assert_eq!(fs::read(&path)?, good);
    Ok(())
}

#[test]
fn a_file_that_cannot_be_written_is_an_error_that_names_it() -> Outcome {
    let folder = tempfile::tempdir()?;
    let error = cold_from(&folder.path().join("absent/card.flash")).unwrap_err().to_string();
    assert!(error.contains("card.flash: the flash cannot be saved"), "{error}");

    let (_, mut card) = start(Rig::builder("bench").flash(folder.path().join("card.flash")));
    folder.close()?;
    let error = card.save_defaults().unwrap_err().to_string();
    assert!(error.contains("card.flash: the flash cannot be saved"), "{error}");
    Ok(())
}

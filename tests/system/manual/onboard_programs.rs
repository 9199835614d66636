//! Chapter 14.

use super::poll;
use crate::support::*;

const LINE_1: u8 = 1 << 1;

fn load_move(card: &mut Card, distance: i32) -> Result {
    card.set_mode(X, OperationMode::Relative)?;
    card.load_target(X, Counts(distance))?;
    card.load_velocity(X, Rpm(100.0))?;
    card.load_acceleration(X, Ramp::Both, RpsPerSec(50.0))
}

fn start_and_wait(card: &mut Card) -> Result {
    card.start(X)?;
    card.wait_on(&[Condition::move_complete(X)], Some(ms(100_000)))
}

/// Ports are active low.
fn set_line_1(rig: &Rig, active: bool) -> Outcome {
    Ok(rig.set("port1.line1", !active)?)
}

#[test]
fn a_stored_move_runs_when_asked_and_not_before() -> Outcome {
    let (rig, mut card) = bench();
    card.store_program(1, |card| load_move(card, 5_000).and(card.start(X)))?;
    card.sleep(ms(100))?;
    assert_eq!(shaft(&rig, X), 0.0);
    card.run_program(1)?;
    card.sleep(ms(500))?;
    assert_near(shaft_speed(&rig, X, ms(500)), 100.0 / 60.0 * 2_000.0, 5.0);
    assert_eq!(card.program_status(1)?, ProgramStatus::Done);
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), 5_000.0, 2.0);
    Ok(())
}

#[test]
fn a_program_waits_for_a_line_and_then_for_its_move() -> Outcome {
    let (rig, mut card) = bench();
    card.store_program(1, |card| {
        load_move(card, 5_000)?;
        card.wait_on(&[Condition::port(1, LINE_1, 0)], Some(ms(1_000_000)))?;
        start_and_wait(card)
    })?;
    card.run_program(1)?;
    card.sleep(ms(500))?;
    assert_eq!(shaft(&rig, X), 0.0);
    set_line_1(&rig, true)?;
    card.sleep(ms(1_000))?;
    assert_eq!(card.program_status(1)?, ProgramStatus::Running);
    poll(&mut card, &[X], ms(10), |card| Ok(card.program_status(1)? == ProgramStatus::Done))?;
    assert_near(shaft(&rig, X), 5_000.0, 2.0);
    Ok(())
}

#[test]
fn an_adc_sets_the_velocity() -> Outcome {
    let (rig, mut card) = start(Rig::builder("bench-7344"));
    let [scale, code, velocity, loaded] = [1, 2, 3, 4].map(Variable);
    card.load_variable(loaded, 0)?;
    card.load_variable(scale, 10)?;
    card.store_program(1, |card| {
        card.set_mode(X, OperationMode::Velocity)?;
        card.label(1)?;
        card.read_into(code, |card| card.adc(X))?;
        card.compute(Math::Multiply(scale, code), velocity)?;
        card.compute(Math::Subtract(velocity, loaded), None)?;
        card.jump_if(Condition::result(ConditionCode::Equal), 1)?;
        card.load_from(velocity, |card| card.load_velocity(X, CountsPerSec(0)))?;
        card.start(X)?;
        card.compute(Math::Copy(velocity), loaded)?;
        card.jump_if(Condition::ALWAYS, 1)
    })?;
    card.run_program(1)?;
    for volts in [5.0, -2.5, 0.0] {
        rig.set("adc1.volts", volts)?;
        card.sleep(ms(400))?;
        assert_near(shaft_speed(&rig, X, ms(400)), 10.0 * volts / 10.0 * 2_048.0, 10.0);
    }
    assert_eq!(times_of(&rig, &BoardEvent::MoveStarted(X)).len(), 3);
    Ok(card.check()?)
}

#[test]
fn a_loop_moves_once_for_each_time_that_the_line_is_active() -> Outcome {
    let (rig, mut card) = quick_bench();
    card.store_program(1, |card| {
        load_move(card, 0)?;
        card.label(1)?;
        card.load_target(X, Counts(5_000))?;
        card.wait_on(&[Condition::port(1, LINE_1, 0)], Some(ms(1_000_000)))?;
        start_and_wait(card)?;
        card.jump_if(Condition::ALWAYS, 1)
    })?;
    card.run_program(1)?;
    for moves in 1..=3 {
        set_line_1(&rig, true)?;
        card.sleep(ms(20))?;
        set_line_1(&rig, false)?;
        card.sleep(ms(2_000))?;
        assert_near(shaft(&rig, X), f64::from(5_000 * moves), 2.0);
    }
    Ok(())
}

#[test]
fn an_indirect_vector_leads_to_the_variable_that_another_names() -> Outcome {
    let (rig, mut card) = bench();
    card.reset_position(STEPPER, Counts(1_234), Counts(0))?;
    card.load_variable(Variable(1), 0x10)?;
    card.read_into(Variable(1).indirect(), |card| card.position(STEPPER))?;
    assert_eq!([card.variable(Variable(1))?, card.variable(Variable(0x10))?], [0x10, 1_234]);
    card.load_from(Variable(1).indirect(), |card| card.move_to(X, Counts(0)))?;
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), 1_234.0, 2.0);
    Ok(())
}

#[test]
fn a_status_bit_tells_the_host_of_each_reversal() -> Outcome {
    let (rig, mut card) = quick_bench();
    let ([target, minus_one], bit_13) = ([1, 2].map(Variable), Mcs(1 << 13));
    card.load_variable(minus_one, -1)?;
    card.load_variable(target, 5_000)?;
    card.store_program(1, |card| {
        card.set_mode(X, OperationMode::Absolute)?;
        card.load_velocity(X, CountsPerSec(10_000))?;
        card.label(1)?;
        card.load_from(target, |card| card.load_target(X, Counts(0)))?;
        start_and_wait(card)?;
        card.compute(Math::Multiply(target, minus_one), target)?;
        card.set_user_status(bit_13, Mcs(0))?;
        card.jump_if(Condition::ALWAYS, 1)
    })?;
    card.run_program(1)?;
    let mut seen = Vec::new();
    poll(&mut card, &[X], ms(50), |card| {
        if card.mcs()?.has(bit_13) {
            card.set_user_status(Mcs(0), bit_13)?;
            seen.push(card.variable(target)?);
            // In 60 ms it has come back 180 counts at most.
            assert_near(shaft(&rig, X), -f64::from(seen[seen.len() - 1]), 180.0);
        }
        Ok(seen.len() == 4)
    })?;
    assert_eq!(seen, [-5_000, 5_000, -5_000, 5_000]);
    Ok(())
}

#[test]
fn a_line_chooses_between_two_subroutines() -> Outcome {
    let (rig, mut card) = quick_bench();
    for (program, distance) in [(2, 5_000), (3, -5_000)] {
        card.store_program(program, |card| load_move(card, distance).and(start_and_wait(card)))?;
    }
    let call = |card: &mut Card, program| {
        card.run_program(program)?;
        card.wait_on(&[Condition::program_complete(program)], Some(ms(100_000)))?;
        card.jump_if(Condition::ALWAYS, 1)
    };
    card.store_program(1, |card| {
        card.label(1)?;
        card.jump_if(Condition::port(1, LINE_1, 0), 2)?;
        call(card, 3)?;
        card.label(2)?;
        call(card, 2)
    })?;
    card.run_program(1)?;
    for (next_is_active, end) in [(true, -5_000.0), (true, 0.0), (false, 5_000.0), (false, 0.0)] {
        card.sleep(ms(500))?;
        set_line_1(&rig, next_is_active)?;
        rig.until("axis1.profile_complete", PATIENCE, |it| it.number() == Some(1.0))?;
        assert_near(shaft(&rig, X), end, 4.0);
    }
    Ok(card.check()?)
}

#[test]
fn pauses_step_through_a_program_and_a_stop_leaves_its_move_running() -> Outcome {
    let (rig, mut card) = bench();
    card.store_program(1, |card| {
        card.jog(X, CountsPerSec(2_000))?;
        card.toggle_pause(1)?;
        card.jog(X, CountsPerSec(-3_000))?;
        card.toggle_pause(1)?;
        card.stop(X, Stop::Halt)
    })?;
    card.run_program(1)?;
    card.sleep(ms(100))?;
    assert_eq!(card.program_status(1)?, ProgramStatus::Paused);
    assert_near(shaft_speed(&rig, X, ms(200)), 2_000.0, 10.0);
    card.toggle_pause(1)?;
    card.sleep(ms(100))?;
    card.stop_program(1)?;
    assert_eq!(card.program_status(1)?, ProgramStatus::Done);
    assert_near(shaft_speed(&rig, X, ms(200)), -3_000.0, 10.0);
    assert_eq!(refusal(&mut card, |card| card.toggle_pause(1)), -70125);
    Ok(())
}

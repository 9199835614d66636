//! Waits, jumps, pauses and errors.

use super::variable;
use crate::support::*;

const DONE: Variable = Variable(1);

/// Stores and runs a program that ends by setting a variable.
fn run(card: &mut Card, body: impl FnOnce(&mut Card) -> Result) -> Result {
    card.store_program(1, |card| body(card).and(card.load_variable(DONE, 1)))?;
    card.run_program(1)
}

/// How long that takes.
fn seconds_until_done(rig: &Rig) -> Outcome<f64> {
    let from = rig.time();
    Ok((rig.until("board.variable1", PATIENCE, |it| it.number() == Some(1.0))? - from)
        .as_secs_f64())
}

#[test]
fn a_delay_is_in_milliseconds() -> Outcome {
    let (rig, mut card) = quick_bench();
    run(&mut card, |card| card.delay(ms(340)))?;
    assert_near(seconds_until_done(&rig)?, 0.341, 0.002);
    Ok(())
}

#[test]
fn a_wait_that_runs_out_pauses_its_program_and_names_its_line() -> Outcome {
    let (rig, mut card) = quick_bench();
    run(&mut card, |card| {
        card.label(1)?;
        card.wait_on(&[Condition::port(1, 1, 0)], Some(ms(300)))
    })?;
    card.sleep(ms(295))?;
    assert_eq!(card.program_status(1)?, ProgramStatus::Running);
    card.sleep(ms(10))?;
    assert_eq!((card.program_status(1)?, variable(&rig, 1)), (ProgramStatus::Paused, 0.0));
    crate::line_protocol::converse(
        &rig,
        "call flex_read_error_msg_detail_rtn => ok 0 16584 1 -70136 2 1",
    );
    card.toggle_pause(1)?;
    assert!(seconds_until_done(&rig)? < 0.002);
    Ok(())
}

#[test]
fn a_wait_on_several_conditions_tells_which_held() -> Outcome {
    let (rig, mut card) = quick_bench();
    let conditions =
        [Condition::port(2, 0b11, 0).any(), Condition::axes(ConditionCode::MotorOff, [X, Y])];
    run(&mut card, |card| card.read_into(Variable(5), |card| card.wait_on(&conditions, None)))?;
    card.stop(X, Stop::Kill)?;
    card.sleep(ms(50))?;
    assert_eq!(variable(&rig, 1), 0.0);
    rig.set("port2.line1", false)?;
    assert!(seconds_until_done(&rig)? < 0.001);
    assert_eq!([variable(&rig, 5), variable(&rig, 6)], [21.0, 2.0]);
    Ok(())
}

#[test]
fn each_condition_ends_its_wait_where_the_plant_says() -> Outcome {
    use ConditionCode::*;
    type Step = fn(&mut Card) -> Result;
    let run_on: Step = |card| card.jog(X, CountsPerSec(20_000));
    let short_move: Step = |card| card.move_to(X, Counts(700));
    let cases: [(_, Step, f64, f64); _] = [
        (HomeActive, run_on, 20_020.0, 15.0),
        (MoveComplete, short_move, 700.0, 5.0),
        (ProfileComplete, short_move, 700.0, 5.0),
        (HomeFound, |card| card.find(X, Reference::Home), 22_000.0, 30.0),
        (IndexFound, |card| card.find(X, Reference::Index), 500.0, 5.0),
        (ForwardLimitFound, |card| card.find(X, Reference::ForwardLimit), 30_000.0, 30.0),
        (ReverseLimitFound, |card| card.find(X, Reference::ReverseLimit), -4_000.0, 30.0),
        (CenterFound, |card| card.find(X, Reference::Center), 13_000.0, 30.0),
        (LimitActive, run_on, 30_020.0, 15.0),
        (SoftwareLimitActive, run_on, 40_000.0, 15.0),
        (Breakpoint, run_on, 3_000.0, 15.0),
        (Captured, run_on, 3_000.0, 15.0),
        // At 100,000 counts/s², with the filter's 100 counts of lag at most.
        (AboveVelocityThreshold, run_on, 15_000.0 * 15_000.0 / 200_000.0 + 100.0, 100.0),
    ];
    for (code, begin, expected, tolerance) in cases {
        let builder = Rig::builder("bench")
            .physics(Physics::Direct)
            .set("wires", r#"["breakpoint1 -> trigger1"]"#)
            .set("board.1.axis.1.limits_enabled", code != SoftwareLimitActive)
            .set("drive.m1.motor.limits", r#"{ forward = "15 rev", reverse = "-2 rev" }"#);
        let (rig, mut card) = start(builder);
        card.load_software_limits(X, Counts(-40_000)..=Counts(40_000))?;
        card.load_velocity_threshold(X, CountsPerSec(15_000))?;
        card.arm_breakpoint(
            X,
            sim73::driver::Breakpoint::At(Counts(3_000)),
            BreakpointAction::Set,
        )?;
        card.enable_capture(X, true)?;
        run(&mut card, |card| begin(card).and(card.wait_on(&[Condition::axes(code, X)], None)))?;
        seconds_until_done(&rig)?;
        let found = shaft(&rig, X);
        assert!((found - expected).abs() <= tolerance, "{code:?} at {found}");
    }
    Ok(())
}

#[test]
fn a_jump_compares_the_latest_result_with_zero() -> Outcome {
    use ConditionCode::*;
    let (rig, mut card) = quick_bench();
    for value in [i32::MIN, -1, 0, 1] {
        let expected = [value < 0, value == 0, value <= 0, value > 0, value != 0, value >= 0];
        for (code, jumps) in
            [Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual].into_iter().zip(expected)
        {
            run(&mut card, |card| {
                card.load_variable(Variable(2), 1)?;
                card.load_variable(Variable(3), value)?;
                card.jump_if(Condition::result(code), 7)?;
                card.load_variable(Variable(2), 0)?;
                card.label(7)
            })?;
            card.sleep(ms(5))?;
            assert_eq!(variable(&rig, 2), f64::from(jumps), "{value} {code:?}");
        }
    }
    Ok(())
}

#[test]
fn a_program_pauses_when_it_starts_an_axis_that_something_else_stopped() -> Outcome {
    type Cause = fn(&Rig, &mut Card) -> Outcome;
    let causes: [(Cause, i32); _] = [
        (|_, card| Ok(card.stop(X, Stop::Halt)?), -70141),
        (|_, card| Ok(card.enable_home_inputs(X)?), -70141),
        (|rig, _| Ok(rig.set("m1.jammed", true)?), -70142),
    ];
    for (cause, code) in causes {
        let (rig, mut card) = quick_bench();
        card.load_following_error_limit(X, 500)?;
        run(&mut card, |card| {
            card.move_to(X, Counts(21_000))?;
            card.delay(ms(2_500))?;
            card.move_to(X, Counts(0))
        })?;
        card.sleep(ms(500))?;
        cause(&rig, &mut card)?;
        card.sleep(ms(1_900))?;
        card.take_errors()?;
        let stopped_at = shaft(&rig, X);
        card.sleep(ms(500))?;
        assert_eq!(
            (card.program_status(1)?, errors(&mut card)),
            (ProgramStatus::Paused, vec![code])
        );
        assert_near(shaft(&rig, X), stopped_at, 1.0);
    }
    Ok(())
}

#[test]
fn a_run_time_error_pauses_the_program() -> Outcome {
    type Step = fn(&mut Card) -> Result;
    let faults: [(Step, i32); _] = [
        (|card| card.jump_if(Condition::ALWAYS, 9), -70115),
        (|card| card.run_program(1), -70216),
        (|card| card.run_program(2), -70137),
        (|card| card.stop_program(1), -70125),
        (|card| card.compute(Math::Divide(DONE, Variable(2)), None), -70078),
        (|card| card.compute(Math::Copy(Variable(2).indirect()), None), -70144),
        (|card| card.wait_on(&[Condition::ALWAYS], None), -70116),
    ];
    for (fault, code) in faults {
        let (rig, mut card) = quick_bench();
        run(&mut card, fault)?;
        card.sleep(ms(10))?;
        assert_eq!(
            (card.program_status(1)?, errors(&mut card)),
            (ProgramStatus::Paused, vec![code])
        );
        assert_eq!(variable(&rig, 1), 0.0);
    }
    Ok(())
}

#[test]
fn a_store_that_fails_runs_nothing_and_leaves_no_half_program() -> Outcome {
    let (rig, mut card) = quick_bench();
    let go = |card: &mut Card| card.move_to(X, Counts(1_000));
    let read_to_host = |card: &mut Card| go(card).and(card.position(X)).map(drop);
    assert_eq!(refusal(&mut card, |card| card.store_program(1, read_to_host)), -70090);
    let host_only = |card: &mut Card| go(card).and(card.save_defaults());
    assert_eq!(refusal(&mut card, |card| card.store_program(1, host_only)), -70090);
    assert_eq!(card.registry()?, []);

    super::store_counter(&mut card, 1, None)?;
    card.run_program(1)?;
    assert_eq!(refusal(&mut card, |card| card.store_program(1, go)), -70216);
    assert_eq!(card.program_status(1)?, ProgramStatus::Running);
    card.sleep(ms(100))?;
    assert_eq!(shaft(&rig, X), 0.0);
    Ok(())
}

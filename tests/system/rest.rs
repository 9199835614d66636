//! A long wait skips a rest. Short waits never do, so they are the second method.

use std::time::Duration;

use sim73::check::{Check, Checks};
use sim73::driver::{Axis, Counts};
use sim73::line::Session;
use sim73::lint::{Lint, Linter};
use sim73::{Physics, Rig};

use crate::tick_counter::{TickCounter, Unseen};

const WAIT: Duration = Duration::from_millis(6_007);
const TICKS_IN_WAIT: u64 = 24_028;

fn ticks_in_one_wait(rig: &Rig, unseen: Unseen) -> u64 {
    let counter = TickCounter::watch(rig, unseen);
    rig.step(WAIT).unwrap();
    counter.ticks()
}

fn wait_in_short_steps(rig: &Rig) {
    (0..WAIT.as_millis()).for_each(|_| rig.step(Duration::from_millis(1)).unwrap());
}

fn move_axis_1(rig: &Rig, to: i32) {
    let _ = rig.driver().move_to(Axis::N1, Counts(to));
    rig.step(Duration::from_millis(400)).unwrap();
}

/// Tells whether most of the wait was skipped.
#[track_caller]
fn assert_same_both_ways(rig: &Rig) -> bool {
    let ticked = rig.clone();
    wait_in_short_steps(&ticked);
    let ticks = ticks_in_one_wait(rig, Unseen::Rests);
    assert_eq!((rig.digest(), rig.events()), (ticked.digest(), ticked.events()), "{rig:?}");
    // What a digest leaves out would show in the next move.
    if !rig.board_ids().is_empty() {
        [rig, &ticked].into_iter().for_each(|rig| move_axis_1(rig, -300));
        assert_eq!(rig.digest(), ticked.digest());
    }
    ticks < TICKS_IN_WAIT / 2
}

#[test]
fn the_benches_are_skipped_after_a_move_on_both_integrators() {
    for &physics in Physics::ALL {
        for machine in ["bench", "bench-7344", "bench-7330"] {
            let rig = Rig::builder(machine).physics(physics).build().unwrap();
            move_axis_1(&rig, 1_000);
            assert!(assert_same_both_ways(&rig), "{machine} on {physics}");
        }
    }
}

#[test]
fn every_built_in_machine_ends_a_wait_in_the_same_state_either_way() {
    for (machine, _) in sim73::built_in_machines() {
        if let Ok(rig) = Rig::builder(machine).physics(Physics::Direct).build() {
            assert_same_both_ways(&rig);
        }
    }
}

#[test]
fn whatever_goes_by_the_clock_still_comes_on_time() {
    for (key, value) in [
        ("board.1.axis.1.ki", "50"),
        ("board.1.axis.1.ki", "1"),
        ("board.1.axis.1.ilim", "40"),
        ("board.1.axis.1.kv", "300"),
        ("board.1.period", "312.5 us"),
        ("board.1.derivative", "held"),
        ("drive.m1.load", "{ inertia = '1e-5 kg*m^2', constant_load = '0.01 N*m' }"),
        ("logic.late", "time > 4 s and time < 4.1 s"),
    ] {
        let rig = Rig::builder("bench").physics(Physics::Direct).set(key, value).build().unwrap();
        move_axis_1(&rig, 1_003);
        assert_same_both_ways(&rig);
    }
    for request in [
        "inject m1.jammed=1 at 3.00013s for 1s",
        "inject m1.jammed=1 when time > 3s",
        "inject machine.estop=1 at 5.9s",
        "call flex_acquire_trajectory_data 2 3 2500",
        "call flex_stop_motion 1 NIMC_KILL_STOP 0",
        "set host.pause_ms 3000",
    ] {
        let rig = Rig::builder("bench").physics(Physics::Direct).build().unwrap();
        let reply = Session::new(&rig).respond(request).unwrap();
        assert!(reply == "ok" || reply == "ok 0", "{request}: {reply}");
        assert_same_both_ways(&rig);
    }
}

#[test]
fn a_watcher_sees_every_tick_unless_it_says_otherwise() {
    assert_eq!(ticks_in_one_wait(&Rig::new("bench").unwrap(), Unseen::None), TICKS_IN_WAIT);
}

#[test]
fn a_check_on_a_moment_in_the_middle_of_a_rest_is_still_judged() {
    let seconds = Duration::from_secs_f64;
    for (check, is_skipped) in [
        (Check::always("m1.load").at_least(1).from(seconds(3.0)).until(seconds(3.001)), true),
        (Check::always("m1.load").at_least(1).only_while("time > 3 s and time < 3.01 s"), false),
    ] {
        let [skipped, ticked] = [(); 2].map(|()| Rig::new("bench").unwrap());
        let checks = [&skipped, &ticked].map(|rig| Checks::watch(rig, [check.clone()]).unwrap());
        assert_eq!(ticks_in_one_wait(&skipped, Unseen::Rests) < TICKS_IN_WAIT / 2, is_skipped);
        wait_in_short_steps(&ticked);
        assert_eq!(checks[0].verdicts(), checks[1].verdicts());
        assert!(!checks[0].verdicts()[0].passed);
    }
}

#[test]
fn a_drive_that_stands_saturated_against_a_jam_is_still_found() {
    let builder = Rig::builder("bench").set("board.1.axis.1.following_error_limit", 0);
    let rig = builder.build().unwrap();
    rig.set("m1.jammed", true).unwrap();
    move_axis_1(&rig, 1_000);
    let linter = Linter::watch(&rig);
    rig.step(WAIT).unwrap();
    assert!(linter.findings().iter().any(|it| it.lint == Lint::Saturated));
}

//! Signals that are set later, and the time limit.

use sim73::{Cue, Input, When};

use crate::support::*;

/// When the motor was jammed and freed, in a move that is one command and then another.
fn jams(when: impl Fn(&Rig) -> When) -> Outcome<Vec<f64>> {
    let (rig, mut card) = quick_bench();
    let cue = Cue::new(when(&rig), rig.signal("m1.jammed")?, 1.0).lasting(ms(7));
    rig.apply(Input::Schedule(cue))?;
    card.load_target(X, Counts(5_000))?;
    card.sleep(ms(10))?;
    card.start(X)?;
    card.sleep(ms(500))?;
    let of_the_plant = rig.events().into_iter().filter(|it| matches!(it.origin, Origin::Plant(_)));
    Ok(of_the_plant.map(|event| event.time.as_secs_f64()).collect())
}

#[test]
fn a_cue_acts_at_its_time_or_condition_or_command_and_is_undone() -> Outcome {
    let odd_time = Duration::from_nanos(20_000_123);
    assert_all_near(&jams(|_| When::At(odd_time))?, [0.020_000_123, 0.027_000_123], 1e-12);
    assert_all_near(&jams(|_| When::Command(2))?, [0.010, 0.017], 5e-5);
    let holds = |rig: &Rig| When::Holds(rig.look(|it| it.condition("axis1.command>=500")).unwrap());
    assert_all_near(&jams(holds)?, [0.111, 0.118], 5e-4);
    Ok(())
}

#[test]
fn a_cue_that_could_not_act_is_refused_at_once() {
    let (rig, _) = bench();
    for (signal, value, cause) in [("m1.load", 1.0, "cannot be set"), ("m1.jammed", 2.0, "0 or 1")]
    {
        assert!(rig.set_at(ms(1), signal, value).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn the_time_limit_ends_a_wait_that_would_not_end() {
    let (rig, mut card) = start(Rig::builder("bench").time_limit(ms(300)));
    card.jog(X, CountsPerSec(100)).unwrap();
    let message = card.wait_for_move(X, PATIENCE).unwrap_err().to_string();
    assert!(message.contains("time limit of 300ms"), "{message}");
    assert_eq!(rig.time(), ms(300));
}

//! Each old function against its successor, by the trials of `legacy.txt`.

use std::collections::BTreeSet;

use sim73::driver::protocol::Function;
use sim73::line::Session;

use crate::support::*;

/// Axis 1 runs beyond its software limit, axis 3 pushes at its DAC's limit, and axis 4 is a stepper.
fn busy_rig() -> Outcome<Rig> {
    let stepper = r#"{ drive = "m5", output = "step4" }"#;
    let text =
        sim73::built_in_machines().next().unwrap().1.replace("7350", "7344").replace("axis.", "#");
    let axes = format!("{{ 1.drive = 'm1', 2.drive = 'm2', 3.drive = 'm3', 4 = {stepper} }}");
    let (rig, mut card) =
        start(RigBuilder::from_toml(&text).set("board.1.axis", axes).physics(Physics::Direct));
    card.store_program(9, |card| card.delay(ms(1)))?;
    card.config_space(SPACE, &[Y, Z, Axis::N4])?;
    card.config_gear_master(Z, Some(X.into()))?;
    card.set_port_direction(1, 0)?;
    card.load_software_limits(X, Counts(-10)..=Counts(10))?;
    card.load_torque_limits(Z, -100..=100, 0..=0)?;
    card.move_to(Z, Counts(500))?;
    rig.set("m3.jammed", true)?;
    rig.set("adc1.volts", -2.0)?;
    card.acquire_trajectory(X, 10, ms(10))?;
    card.jog(X, CountsPerSec(5_000))?;
    card.sleep(ms(200))?;
    card.check()?;
    Ok(rig)
}

/// The last reply to some calls, and the state that they leave.
fn outcome(rig: &Rig, calls: &str) -> (String, u64) {
    let rig = rig.clone();
    let mut session = Session::new(&rig);
    let replies = calls
        .split(';')
        .map(|call| session.respond(&format!("call flex_{}", call.trim())).unwrap());
    let reply = replies
        .inspect(|reply| assert!(reply.starts_with("ok"), "{calls}: {reply}"))
        .last()
        .unwrap();
    rig.step(ms(100)).unwrap();
    (reply, rig.digest())
}

#[test]
fn each_old_function_has_the_effect_and_the_reply_of_its_successor() -> Outcome {
    let inhibits = "$AXES; config_inhibit_output 1 1 0 0; config_inhibit_output 2 0 0 0; \
                    config_inhibit_output 3 1 1 0; config_inhibit_output 4 0 0 0";
    let trials = include_str!("legacy.txt")
        .replace("$INHIBITS", inhibits)
        .replace("$STORE", "begin_store 1;");
    let trials = trials.replace("$AXES", "get_motion_board_info NIMC_NUM_AXES");
    let (rig, mut shown) = (busy_rig()?, BTreeSet::new());
    for trial in trials.lines().filter(|line| !line.starts_with('#')) {
        let (old, new) = trial.split_once(" = ").unwrap();
        let (new, old_reply) = new.split_once(" -> ").map_or((new, None), |it| (it.0, Some(it.1)));
        let (reply, digest) = outcome(&rig, new);
        let expected = (old_reply.map_or(reply, |values| format!("ok 0 {values}")), digest);
        assert_eq!(outcome(&rig, old), expected, "{trial}");

        let name =
            format!("flex_{}", old.rsplit(';').next().unwrap().split_whitespace().next().unwrap());
        if let Some(twin) = name.strip_suffix("_rtn").and_then(Function::named) {
            let [old, new] =
                [old, new].map(|calls| outcome(&rig, &(calls.replace("_rtn", "") + " 5")));
            assert_eq!(old, new, "{trial}");
            shown.insert(twin.name.to_owned());
        }
        shown.insert(name);
    }
    let unshown: Vec<_> = Function::LEGACY.iter().filter(|it| !shown.contains(it.name)).collect();
    assert!(unshown.is_empty() && Function::LEGACY.len() == 94, "{unshown:?}");
    Ok(())
}

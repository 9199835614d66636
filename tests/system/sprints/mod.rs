//! A wait on `direct` takes many ticks in one call. A rig whose watcher wants every tick never does,
//! so that is the second method.

mod cases;
mod twins;

use cases::{AXES, DRIVES, EXTRAS, REQUESTS, SPRINTING_DRIVES, Train, machine};
use proptest::prelude::*;
use proptest::sample::select;
use sim73::check::{Check, Checks};
use sim73::lint::Lint;
use twins::Twins;

use crate::support::*;

const GEARED: Train = Train { drive: DRIVES[0], axis: "" };

/// Out on axis 1 and back, while axis 2 runs on.
fn to_and_fro(twins: &mut Twins) {
    twins.run("flex_set_op_mode 2 NIMC_VELOCITY; flex_start 2 0");
    twins.run("flex_load_target_pos 1 4000 0xFF; flex_start 1 0");
    twins.wait_in_steps(70, 9_100);
    twins.run("flex_load_target_pos 1 -4000 0xFF; flex_start 1 0; step 1.1s");
}

#[test]
fn most_ticks_of_four_long_moves_are_sprinted_on_direct_and_none_on_rapier() {
    for (physics, share) in [(Physics::Direct, 0.8..1.0), (Physics::Rapier, 0.0..1e-9)] {
        let mut twins = Twins::new(Rig::builder("bench-7344").physics(physics));
        for axis in 1..=4 {
            twins.run(&format!("flex_load_target_pos {axis} 15000 0xFF; flex_start {axis} 0"));
        }
        twins.run("step 1.8s");
        assert!(share.contains(&twins.share_sprinted()), "{}", twins.share_sprinted());
        assert_near(shaft(twins.rig(), Axis::N4), 15_000.0, 2.0);
    }
}

#[test]
fn every_kind_of_drive_and_axis_moves_the_same() {
    for (place, drive) in DRIVES.iter().enumerate() {
        let train = Train { drive, ..GEARED };
        let mut twins = Twins::new(machine(&[train, GEARED, train], ""));
        to_and_fro(&mut twins);
        assert_eq!(twins.share_sprinted() > 0.0, place < SPRINTING_DRIVES, "{drive}");
    }
    for axis in AXES {
        to_and_fro(&mut Twins::new(machine(&[Train { axis, ..GEARED }, GEARED], "")));
    }
}

#[test]
fn whatever_else_a_machine_has_goes_on_working() {
    for extra in EXTRAS {
        let mut twins = Twins::new(machine(&[GEARED; 2], extra));
        twins.run("flex_configure_pwm_output 1 1 5; flex_load_pwm_duty 1 1 0xFF");
        twins.run("inject machine.estop=1 at 0.5s for 60ms");
        to_and_fro(&mut twins);
    }
}

#[test]
fn every_built_in_machine_moves_the_same() {
    for (name, _) in sim73::built_in_machines() {
        let machine = Rig::builder(name).physics(Physics::Direct);
        if machine.clone().build().is_ok() {
            to_and_fro(&mut Twins::new(machine));
        }
    }
}

#[test]
fn an_axis_sprints_on_its_home_switch_and_on_a_limit_that_is_not_enabled() {
    let drive = "motor.home = { from = '-1 rev', to = '9 rev' }
        motor.limits = { forward = '0.1 rev', reverse = '-1 rev' }";
    let axis = "home_enabled = true\nlimits_enabled = false";
    let mut twins = Twins::new(machine(&[Train { drive, axis }], ""));
    twins.run("flex_load_target_pos 1 9000 0xFF; flex_start 1 0; step 1.1s");
    assert!(twins.share_sprinted() > 0.9);
    assert_near(shaft(twins.rig(), X), 9_000.0, 2.0);
}

#[test]
fn a_motor_with_one_phase_ignores_a_second_output() {
    let mut twins =
        Twins::new(machine(&[Train { axis: "secondary_output = 'dac2'", ..GEARED }], ""));
    twins.run("flex_enable_axis 0 3 0; flex_config_inhibit_output 1 0 0 0");
    twins.run("flex_load_dac 0x31 200 0xFF; flex_load_dac 0x32 300 0xFF; step 50ms");
    assert!(twins.share_sprinted() > 0.5 && shaft(twins.rig(), X) > 10.0);
}

#[test]
fn a_change_of_period_leaves_the_ticks_where_they_belong() {
    // A new period cuts the present tick short. One of these times leaves it as long as the second
    // new period, 187.5 µs, but ends it at 10,937.5 µs, which is no multiple of that.
    for at_ns in (10_790_000..10_810_000).step_by(500) {
        let mut twins = Twins::new(machine(&[GEARED], "").set("board.1.command_time", "62.5 us"));
        twins.run("flex_enable_axis 0 3 0; flex_load_dac 0x31 400 0xFF");
        twins.run("flex_config_inhibit_output 1 0 0 0");
        twins.run(&format!("step {}ns", at_ns - twins.rig().time().as_nanos()));
        twins.run("flex_enable_axis 0 6 0; flex_enable_axis 0 2 0; step 10ms");
    }
}

#[test]
fn every_request_has_the_same_effect_in_mid_move() {
    for request in REQUESTS {
        // At the shorter period, the ADC takes several ticks over its channels.
        for period in ["250 us", "62.5 us"] {
            let mut twins = Twins::new(machine(&[GEARED; 2], "").set("board.1.period", period));
            twins.run("flex_load_target_pos 1 9000 0xFF; flex_start 1 0; step 150ms");
            assert!(twins.share_sprinted() > 0.5);
            twins.run(&request.replace('#', "1"));
            twins.wait_in_steps(50, 3_100);
            twins.wait_in_steps(2, 400_000);
            // A request that the board refused would test nothing.
            let error = twins.rig().get("board.error1").unwrap() as i32;
            assert!([0, ErrorCode::LIMIT_SWITCH_ACTIVE.value()].contains(&error), "{request}");
        }
    }
}

#[test]
fn a_saturation_that_begins_in_a_sprint_is_found() {
    // The load's inertia needs more than either limit allows.
    let heavy = "load.inertia = '0.1 kg*m^2'\ngear.ratio = 5";
    for limit in ["", "flex_load_torque_lim 1 900 -900 900 -900 0xFF"] {
        let trains = [Train { drive: heavy, ..GEARED }];
        let mut twins = Twins::new(machine(&trains, "").set("drive.m1.servo.current_limit", "1 A"));
        twins.run(limit);
        twins.run("flex_load_target_pos 1 9000 0xFF; flex_start 1 0; step 1s");
        assert!(twins.findings().iter().any(|it| it.lint == Lint::Saturated), "{limit}");
    }
}

#[test]
fn a_check_is_shown_every_tick() -> Outcome {
    let (rig, mut card) = start(machine(&[GEARED], ""));
    // At 2.5 counts a tick, this is true for two ticks.
    let check = Check::always("axis1.command").at_most(0);
    let check = check.only_while("axis1.command > 3000 and axis1.command < 3006");
    let checks = Checks::watch(&rig, [check])?;
    card.move_to(X, Counts(6_000))?;
    rig.step(ms(900))?;
    assert!(checks.verdicts()[0].found.starts_with("300"), "{}", checks.verdicts()[0].found);
    Ok(())
}

fn trains() -> impl Strategy<Value = Vec<Train>> {
    // One unusual drive or axis keeps a whole rig from sprinting, so most are usual.
    let drive = prop_oneof![9 => select(&DRIVES[..SPRINTING_DRIVES]), 1 => select(DRIVES)];
    let axis = prop_oneof![2 => Just(""), 1 => select(AXES)];
    prop::collection::vec((drive, axis).prop_map(|(drive, axis)| Train { drive, axis }), 1..=8)
}

/// For the axis that `#` stands for.
fn request() -> impl Strategy<Value = String> {
    let to = (-9_000..9_000, 100..120_000).prop_map(|(target, velocity)| {
        format!(
            "flex_load_velocity # {velocity} 0xFF; flex_load_target_pos # {target} 0xFF; flex_start # 0"
        )
    });
    prop_oneof![2 => to, 1 => select(REQUESTS).prop_map(String::from)]
}

proptest! {
    #![proptest_config(cases(std::env::var("SPRINTS").map_or(150, |it| it.parse().unwrap())))]

    #[test]
    fn any_machine_does_the_same_under_any_requests(
        trains in trains(),
        slots in 1..=8usize,
        steps in prop::collection::vec((request(), 0..8usize, 1..400_000), 1..10),
    ) {
        let period = format!("{} ns", slots.max(trains.len().div_ceil(2)) * 62_500);
        let mut twins = Twins::new(machine(&trains, "").set("board.1.period", period));
        for (request, axis, wait_us) in steps {
            twins.run(&request.replace('#', &(axis % trains.len() + 1).to_string()));
            twins.run(&format!("step {wait_us}us"));
        }
    }
}

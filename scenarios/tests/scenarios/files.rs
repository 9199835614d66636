//! Reading scenario files.

use sim73_scenarios::internal::template;
use sim73_scenarios::{Outcome, Scenario};

use crate::{failed, overrides};

fn run(text: &str, sets: &[&str]) -> Result<Outcome, String> {
    let run = Scenario::from_toml("s.toml", text, &overrides(sets)).and_then(|it| it.prepare());
    run.map(|run| run.run()).map_err(|error| error.to_string())
}

#[test]
fn a_fault_is_reported_with_its_line_and_cause_before_anything_runs() {
    for (right, wrong, cause) in [
        ("version = 1", "version = 2", "reads only `version = 1`"),
        ("time_limit", "time_limt", "did you mean `time_limit`?"),
        ("\"10 s\"", "\"10 mm\"", "wrong unit"),
        ("\"10 s\"", "\"49 h\"", "48 h at most"),
        ("\"bench\"", "\"bnech\"", "did you mean `bench`?"),
        ("description", "expect_failure = 'arives'\ndescription", "did you mean `arrives`?"),
        ("target = 5000", "taget = 1\ntarget = 5000", "nothing uses this parameter"),
        ("axis.1.kp = 100", "axis.1.kq = 100", "unknown key `kq`"),
        ("board.1.axis.1.kp = 100", "drive.m1.motor.inertia = '-1 kg*m^2'", "not above zero"),
        ("board.1.axis.1.kp = 100", "wires = ['dac1 -> nothing']", "no input `nothing`"),
        ("flex_start", "flex_strat", "did you mean `flex_start`?"),
        ("step 100ms", "step 100", "not a duration"),
        ("step 100ms", "set m1.load 1", "cannot be set"),
        ("step 100ms", "until m9.load > 1 1s", "no signal `m9.load`"),
        ("axis1.position > 1000", "axis1.postion > 1000", "did you mean `axis1.position`?"),
        ("\"m1.constant_load\"", "\"m1.current_load\"", "no signal"),
        ("-20 mN*m", "-20 mN", "wrong unit"),
        ("signal = \"m1.motor\"", "signal = \"m1.moto\"", "did you mean `m1.motor`?"),
        ("signal = \"m1.motor\"", "measure = \"speed\"", "no measure `speed`"),
        ("${target} counts", "${tagret} counts", "did you mean `target`?"),
        ("\"2 counts\"", "2", "has no unit"),
        ("\"2 counts\"", "\"2 V\"", "wrong unit"),
        ("when = \"always\"", "when = \"alwyas\"", "did you mean `always`?"),
    ] {
        let line = template()[..template().find(right).unwrap()].matches('\n').count() + 1;
        let message = run(&template().replacen(right, wrong, 1), &[]).unwrap_err();
        assert!(
            message.starts_with(&format!("s.toml:{line}:")) && message.contains(cause),
            "{wrong}: {message}"
        );
    }
}

#[test]
fn a_scenario_that_could_not_fail_or_is_too_large_is_refused() {
    let bare = "version = 1\nmachine = 'bench'\nhost.steps = 'step 1s'\n";
    assert!(run(bare, &[]).unwrap_err().contains("there is no check"));
    let checks = |count| {
        (0..count)
            .map(|it| format!("check.c{it} = {{ signal = 'time', min = 0 }}\n"))
            .collect::<String>()
    };
    assert!(run(&(bare.replace("1s", "1ms") + &checks(1_000)), &[]).unwrap().passed());
    assert!(run(&(bare.to_owned() + &checks(1_001)), &[]).unwrap_err().contains("1,000 at most"));
}

#[test]
fn the_ways_that_people_save_a_file_make_the_same_run() {
    let clean = run(template(), &[]).unwrap();
    assert!(clean.passed(), "{clean}");
    for (from, to) in [
        ("\n", "\r\n"),
        ("version", "\u{feff}version"),
        ("100ms", "100000µs"),
        ("\"100 ms\"", "\"100000 us\" # à peu près"),
        ("= 5000", "= 5000.0"),
        ("mN*m", "mN·m"),
    ] {
        let outcome = run(&template().replace(from, to), &[]).unwrap();
        assert_eq!((outcome.digest, &outcome.verdicts), (clean.digest, &clean.verdicts), "{to}");
    }
}

#[test]
fn any_value_can_be_overridden() {
    let cases: [(_, &[&str]); 6] = [
        ("target=-300", &[]),
        ("parameters.target=60000", &["line 19", "arrives"]),
        ("check.follows.within=3", &["follows"]),
        ("event.0.for=9s", &["arrives"]),
        ("board.1.axis.1.kp=30", &["arrives", "follows"]),
        ("host.steps=call flex_read_pos_rtn 9", &["host", "arrives"]),
    ];
    for (set, checks) in cases {
        let outcome = run(template(), &[set]).unwrap();
        assert_eq!(failed(&outcome), checks, "{outcome}");
    }
    assert!(run(template(), &["tagret=1"]).unwrap_err().starts_with("--set tagret=1: unknown key"));
}

#[test]
fn a_plant_that_turns_non_finite_stops_the_run_and_is_named() {
    let outcome = run(template(), &["event.0.to=1e308N*m"]).unwrap();
    assert!(
        !outcome.ran_to_end && outcome.verdicts[0].found.contains("`m1` is no longer finite"),
        "{outcome}"
    );
}

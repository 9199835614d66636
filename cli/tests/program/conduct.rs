//! Faults, lints and coverage from the command line, and results as JSON.

use crate::support::{Folder, assert_has};

#[test]
fn a_program_under_exec_gets_faults_lints_causes_and_coverage() {
    let folder = Folder::new();
    folder.write(
        "go.sh",
        "sim73 ask call flex_load_target_pos 1 900000 0xFF\nsim73 ask call flex_start 1 0\n",
    );
    let exec = |options: &str, more: &str| {
        folder.shell(&format!("sim73 exec {options} -- sh -c '. ./go.sh; {more}'"), b"")
    };
    let (status, _, errors) = exec("--coverage", "");
    assert_eq!(status, 0);
    assert_has(
        &errors,
        &["warning: exit-while-moving", "Commands never sent", "StopMotion", "Derivative rule"],
    );
    assert!(!errors.contains(" LoadTargetPos,") && !errors.contains(", Camming"), "{errors}");
    assert_eq!(
        [exec("--deny-lints", "").0, exec("--deny-lints --allow exit-while-moving", "").0],
        [1, 0]
    );
    let (status, _, errors) =
        exec("--fault 'm1.jammed=1 at command 2'", "sim73 ask step 9s; exit 3");
    assert_eq!(status, 3);
    assert_has(&errors, &["why: axis 1 killed", "m1 jammed"]);
    assert_has(&exec("--allow exit-while-movin", "").2, &["exit-while-moving"]);
}

#[test]
fn run_and_test_give_json_and_nothing_else_on_standard_output() {
    let folder = Folder::new();
    let json = |line: &str, status| {
        let ran = folder.shell(line, b"");
        assert_eq!(ran.0, status, "{}", ran.2);
        serde_json::from_str::<serde_json::Value>(&ran.1).unwrap()
    };
    let failed = json("sim73 run backlash --json --fault 'board.stall_ms=100 at 0.1s'", 1);
    assert!(
        failed["passed"] == false && failed["causes"][0].as_str().unwrap().contains("watchdog")
    );
    assert_has(&folder.read("sim73-out/backlash.html"), &["firmware stalled at 0.1000 s"]);
    assert_eq!(json("sim73 test backlash force --json --deny-lints", 0)["passed"], 2);
    assert_has(&folder.sh("sim73 completions bash"), &["--deny-lints"]);
}

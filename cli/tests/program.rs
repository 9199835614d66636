//! The `sim73` program, as a user runs it.

use std::io::Write;
use std::process::{Command, Stdio};

/// The exit status, standard output and standard error.
fn sim73(arguments: &str, input: &[u8]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sim73"));
    command
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn backlash_passes_on_both_integrators() {
    for physics in ["rapier", "direct"] {
        let (status, output, _) = sim73(&format!("run backlash --physics {physics}"), b"");
        assert_eq!(status, 0, "{output}");
        assert!(output.contains("pass  lost motion that the encoder cannot see: 0.20"), "{output}");
    }
}

#[test]
fn a_worn_gear_fails_the_check_with_status_1() {
    let (status, output, _) = sim73("run backlash --set drive.m1.gear.play=0.3deg", b"");
    assert_eq!(status, 1);
    assert!(output.contains("FAIL  lost motion that the encoder cannot see: 0.30"), "{output}");
}

#[test]
fn bad_usage_or_input_gives_status_2_and_its_cause() {
    for (arguments, cause) in [
        ("run knfe", "no scenario `knfe`"),
        ("serve", "--stdio"),
        ("serve --stdio --physics euler", "neither `rapier` nor `direct`"),
        ("serve --stdio --machine nowhere.toml", "nowhere.toml: no such file"),
        ("serve --stdio --set drive.m1.motor.inertia=-1kg*m^2", "is not above zero"),
        ("serve --stdio --set kp", "KEY=VALUE"),
    ] {
        let (status, output, errors) = sim73(arguments, b"");
        assert_eq!((status, output.as_str()), (2, ""), "{arguments}");
        assert!(errors.contains(cause), "{errors}");
    }
}

#[test]
fn serve_answers_each_line_and_takes_its_options() {
    let input = b"# a comment\r\n\r\nread 8\r\n\xFF\xFE\nboard 1\nboard 3\nget m1.load\ntime";
    let (status, output, errors) =
        sim73("serve --stdio --machine bench-7344 --cold --board-id 3", input);
    let verdicts: Vec<_> =
        output.lines().map(|line| if line.starts_with("err ") { "err" } else { line }).collect();
    assert_eq!(verdicts, ["ok 33", "err", "err", "ok", "ok 0", "ok 1000"]);
    assert_eq!((status, errors.as_str()), (0, ""));
}

#[test]
fn serve_reads_a_machine_file_in_utf16() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lathe.toml");
    let text = "\u{feff}version = 1\r\n[board.1]\r\nmodel = 7330\r\nperiod = \"125 µs\"\r\naxis.1.output = \"step1\"\r\n";
    std::fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let input = b"call flex_initialize_controller lathe\ncall flex_get_motion_board_name\n";
    let (status, output, errors) =
        sim73(&format!("serve --stdio --machine {}", path.display()), input);
    assert_eq!((status, output.as_str()), (0, "ok 0\nok 0 \"PCI-7330\" 9\n"), "{errors}");
}

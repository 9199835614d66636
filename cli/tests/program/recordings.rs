//! `--record`, `sim73 export` and `sim73 diff`.

use std::io::Write;

use crate::support::*;

fn recorded(folder: &Folder, name: &str, options: &str) {
    folder.write("s.toml", sim73_scenarios::internal::template());
    let (status, ..) = folder.feed(&format!("run s.toml --record {name}.mcap {options}"), b"");
    assert!(status < 2);
}

#[test]
fn export_gives_every_tick_as_csv_and_every_change_as_vcd() {
    let folder = Folder::new();
    recorded(&folder, "a", "");
    let csv = folder.sim73(0, "export a.mcap --signals axis1.command,m1.constant_load");
    let rows: Vec<_> = csv.lines().collect();
    // The move starts at 2 ms, so at 302 ms it is half done.
    assert_eq!(
        [rows[0], rows[1], rows[2]],
        ["time,axis1.command,m1.constant_load", "0,0,0", "0.00025,0,0"]
    );
    assert!(
        rows[1_209].starts_with("0.302,250") || rows[1_209].starts_with("0.302,249"),
        "{}",
        rows[1_209]
    );
    assert_has(&csv, &[",-0.02\n"]);
    folder.sim73(0, "export a.mcap a.vcd --signals axis1.command,axis1.motor_off");
    assert_has(
        &folder.read("a.vcd"),
        &["$timescale 1 ns", "real 64 ! axis1.command", "wire 1 \" axis1.motor_off", "r5000 !"],
    );
    assert_has(
        &folder.sim73(2, "export a.mcap --signals axis1.comand"),
        &["did you mean `axis1.command`?"],
    );
    assert_has(&folder.sim73(2, "export a.mcap ./a.mcap"), &["the recording itself"]);
}

#[test]
fn a_name_that_a_spreadsheet_would_compute_stays_text() {
    let folder = Folder::new();
    folder.sim73(0, "new m --machine tuning");
    folder.write("m.toml", &folder.read("m.toml").replace("m1", "-A1"));
    folder.sim73(0, "serve --stdio --machine m.toml --record a.mcap");
    assert_has(&folder.sim73(0, "export a.mcap"), &[",'-A1.motor,"]);
}

#[test]
fn diff_names_the_time_the_signal_and_the_command() {
    let folder = Folder::new();
    recorded(&folder, "a", "");
    recorded(&folder, "same", "");
    recorded(&folder, "farther", "--set target=6000");
    recorded(&folder, "softer", "--set board.1.axis.1.kp=50");
    assert_eq!(folder.sim73(0, "diff a.mcap same.mcap"), "the runs are the same\n");
    let commands =
        ["A  0.0010", "LoadTargetPos 0x01 position=5000", "LoadTargetPos 0x01 position=6000"];
    assert_has(
        &folder.sim73(1, "diff a.mcap farther.mcap"),
        &[&commands[..], &["part at 0.0010", "at 0.50"]].concat(),
    );
    // The set point reaches half a count 3.2 ms after the start, and Kp times that count differs.
    let output = folder.sim73(1, "diff a.mcap softer.mcap");
    assert_has(&output, &["first signal: axis1.dac at 0.005", "A  1100\n  B  1050"]);
}

#[test]
fn a_recording_outlives_a_kill_and_so_does_the_file_that_was_there() {
    let folder = Folder::new();
    folder.write("a.mcap", "earlier");
    let mut server = folder.command("exec sim73 serve --stdio --record a.mcap").spawn().unwrap();
    server.stdin.as_ref().unwrap().write_all(b"step 2.5s\n").unwrap();
    let segments = || {
        sim73::recording::Recording::open(folder.path("a.mcap")).map_or(0, |it| it.spans().len())
    };
    eventually(|| segments() == 2);
    server.kill().and_then(|()| server.wait()).unwrap();
    assert_has(
        &folder.sim73(0, "export a.mcap --signals time"),
        &["cut short, and ends at 2.000 s", "\n1.99975,"],
    );
    assert_eq!(folder.read("a.mcap.earlier1"), "earlier");
}

//! Files that a release has stored, which are never changed; and writes that fail.

use crate::support::{Folder, assert_has};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/stored");

#[test]
fn files_of_version_1_still_open_whole() {
    let folder = Folder::new();
    assert_has(&folder.sim73(0, &format!("run {STORED}/scenario-v1.toml")), &["pass  arrives"]);
    let csv =
        folder.sh(&format!("sim73 export {STORED}/recording-v1.mcap --signals axis1.command"));
    assert!(csv.lines().count() > 400 && csv.trim_end().ends_with(",100"), "{csv}");

    let recording =
        sim73::recording::Recording::open(format!("{STORED}/recording-v1.mcap")).unwrap();
    assert!(recording.ending().unwrap().verdicts[0].passed);
    assert_eq!(recording.replay(|_| {}).unwrap().get("axis1.command").unwrap(), 100.0);
}

/// A limit on the size of files stands for a full disk, and a file in a folder's place for a read-only one.
#[test]
fn a_write_that_fails_is_named_and_spares_the_earlier_file() {
    let folder = Folder::new();
    folder.write("blocked", "");
    for command in [
        "run force --report".into(),
        "run force --record".into(),
        "test force --junit".into(),
        "serve --stdio --record".into(),
        format!("export {STORED}/recording-v1.mcap"),
    ] {
        folder.write("kept", "earlier");
        let (status, _, errors) =
            folder.shell(&format!("trap '' XFSZ; ulimit -f 0; sim73 {command} kept"), b"");
        assert!(status == 2 && errors.contains("too large"), "{command}: {errors}");
        assert_eq!(folder.read("kept"), "earlier", "{command}");
        let (status, _, errors) = folder.shell(&format!("sim73 {command} blocked/file"), b"");
        assert!(status == 2 && errors.contains("blocked"), "{command}: {errors}");
    }
    for command in ["list", "run force", "test force --json", "completions zsh"] {
        assert_eq!(
            folder.shell(&format!("sim73 {command} | true"), b"").2.matches("panick").count(),
            0
        );
    }
}

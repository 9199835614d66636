//! `sim73 serve`.

use crate::support::*;

#[test]
fn serve_answers_each_line_and_takes_its_options() {
    let input = b"# a comment\r\n\r\nread 8\r\n\xFF\xFE\nboard 1\nboard 3\nget m1.load\ntime";
    let (status, output, errors) =
        Folder::new().feed("serve --stdio --machine bench-7344 --cold --board-id 3", input);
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
        Folder::new().feed(&format!("serve --stdio --machine {}", path.display()), input);
    assert_eq!((status, output.as_str()), (0, "ok 0\nok 0 \"PCI-7330\" 9\n"), "{errors}");
}

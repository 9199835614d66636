//! Other command IDs, from a file.

use crate::line_protocol::converse;
use crate::support::*;

fn build(text: &str) -> sim73::Result<Rig> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Rig::builder("bench").dialect(file.path()).build()
}

#[test]
fn board_and_driver_use_its_ids_and_the_board_forgets_ours() -> Outcome {
    let rig = build(
        "\u{feff}id\tfunction\r\n0x123\tflex_read_target_pos_rtn\tnone\r\n\"flex_read_pos\";41 # public\r\n",
    )?;
    let (mut card, mut registers) = (rig.driver(), Registers(rig.bus()));
    card.move_to(X, Counts(0x77))?;
    assert_eq!(card.target(X)?, Counts(0x77));
    assert_eq!(registers.ask("0301 0123 FF0A"), "0401 0123 0000 0077");
    assert_eq!(registers.ask("0309 0123 FF0A"), "");
    assert!(registers.ask("0300 0002 FF0A").starts_with("0500 0123 0009 0006"));
    let ours = protocol::Opcode::ReadTargetPos.id();
    registers.send(&format!("0301 {ours:04X} FF0A"));
    converse(
        &rig,
        &format!(
            "call flex_read_error_msg_detail_rtn => ok 0 {ours} 1 -70010 0 0
             call flex_communicate 1 3 1 0x123 NULL 0xFF => ok 0 1 291 0 119
             call flex_read_target_pos 9 0xFF => ok 0
             call flex_read_error_msg_rtn => ok 0 291 9 -70006"
        ),
    );
    Ok(())
}

#[test]
fn a_clash_or_an_unknown_name_is_refused_by_its_line() {
    for (line, cause) in [
        ("flex_blnd 5", "no function `flex_blnd`"),
        ("flex_load_delay 21", "already that of Start"),
        ("flex_load_delay 900", "already that of Blend"),
        ("flex_blend 901", "already has ID 900"),
        ("flex_start 22", "already has ID 21"),
        ("flex_flush_rdb 5", "no single command"),
        ("flex_load_delay 0x4000", "from 1 to 16,383"),
        ("flex_load_delay", "expected a function's name and its ID"),
        ("version 2", "reads only `version 1`"),
    ] {
        let message = build(&format!("# IDs\nflex_blend 900\n{line}\n")).unwrap_err().to_string();
        assert!(message.contains(":3:1: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_first_row_without_a_function_is_not_taken_for_a_heading() {
    for row in ["Load Follow Err,1001", ",1001", "1001"] {
        let text = format!("IDs of release 8\nfunction,id\n{row}\nflex_blend,1002\n");
        let message = build(&text).unwrap_err().to_string();
        assert!(message.contains(":3:1: expected a function's name"), "{message}");
    }
}

//! The sysfs bus, on a folder of plain files that has the shape of a card's.

#![cfg(target_os = "linux")]

use std::fs;

use sim73_driver::{Axis, Bar, Bus, Driver, Error, Model, PciBus, Width};
use tempfile::TempDir;

fn card(device_id: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut config = [0; 64];
    config[0x14..0x18].copy_from_slice(&0xFF8F_E008u32.to_le_bytes());
    let mut board = [0; 4_096];
    board[8] = 0x01;
    let files: [(&str, &[u8]); 6] = [
        ("vendor", b"0x1093\n"),
        ("device", device_id.as_bytes()),
        ("enable", b"0\n"),
        ("config", &config),
        ("resource0", &[0; 4_096]),
        ("resource1", &board),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

#[test]
fn opening_a_card_enables_it_and_points_the_window_at_bar1() {
    let card = card("0x2cb0\n");
    let mut bus = PciBus::open(card.path()).unwrap();
    assert_eq!(bus.model(), Model::Ni7344);
    assert_eq!(fs::read(card.path().join("enable")).unwrap(), b"1");
    assert_eq!(
        fs::read(card.path().join("resource0")).unwrap()[0xC0..0xC4],
        0xFF8F_E080u32.to_le_bytes()
    );
    assert_eq!(bus.read16(8).unwrap(), 0x01);
    for offset in [1, 4_096, u32::MAX - 1] {
        assert!(bus.read(Bar::Board, offset, Width::Word).is_err());
    }
}

#[test]
fn our_own_command_ids_reach_a_card_only_after_an_opt_in() {
    let card = card("0x70c6\n");
    let last_word = || fs::read(card.path().join("resource1")).unwrap()[..2].to_vec();
    let mut driver = Driver::new(PciBus::open(card.path()).unwrap());
    assert!(matches!(driver.load_s_curve(Axis::N1, 10), Err(Error::NotPublic(_))));
    assert!(matches!(driver.reset(), Err(Error::NotPublic(_))));
    assert_eq!(last_word(), [0, 0]);
    driver.start(Axis::N1).unwrap();
    assert_eq!(last_word(), [0x0A, 0xFF]);

    let mut driver = Driver::new(PciBus::open(card.path()).unwrap().allow_assumed_commands());
    driver.load_s_curve(Axis::N1, 10).unwrap();
}

#[test]
fn another_device_or_a_missing_file_is_refused_by_name() {
    assert!(
        PciBus::open(card("0x1234\n").path())
            .unwrap_err()
            .to_string()
            .contains("1093:1234 is no NI 73xx")
    );
    let card = card("0x2cb0\n");
    fs::remove_file(card.path().join("resource1")).unwrap();
    assert!(PciBus::open(card.path()).unwrap_err().to_string().contains("resource1"));
}

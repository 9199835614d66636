//! The files by which Linux shows a PCI card, for the shim to lead a program to.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{fs, io};

use sim73::Rig;
use sim73_protocol::PCI_VENDOR_ID;

const BUS: u8 = 0x73;
const BAR_BYTES: u32 = 4_096;
/// The shim has these too.
const BAR_ADDRESSES: [u32; 2] = [0xFF8F_F000, 0xFF8F_E000];
const MARK: &[u8] = b"sim73 pci card";
const MARK_OFFSET: usize = 0xF0;
const BY_ADDRESS: u8 = 2;
/// A data acquisition controller of no other kind.
const CLASS: u32 = 0x11_80_00;

/// Makes `sys`, `proc` and `dev` in `root`, with the real cards and the rig's. Gives the folder of
/// the first board.
pub(super) fn write_cards(rig: &Rig, root: &Path) -> io::Result<PathBuf> {
    let (devices, proc) = (root.join("sys/bus/pci/devices"), root.join("proc/bus/pci"));
    let mut list = fs::read_to_string("/proc/bus/pci/devices").unwrap_or_default();
    let write = |path: PathBuf, bytes: &[u8]| {
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, bytes))
    };
    let folder = |slot: u8| devices.join(format!("0000:{BUS:02x}:{slot:02x}.0"));
    for (slot, board) in (0..).zip(rig.board_ids()) {
        let (model, is_pxi) = rig.model(board).map_err(io::Error::other)?;
        let device = model.spec().pxi.filter(|_| is_pxi).unwrap_or(model.spec().pci).device_id;
        let marked = |mut bytes: Vec<u8>, kind: u8| {
            bytes[MARK_OFFSET..][..16].copy_from_slice(&[MARK, &[board, kind]].concat());
            bytes
        };
        let words = [
            u32::from(device) << 16 | u32::from(PCI_VENDOR_ID),
            0x0200_0006,
            CLASS << 8,
            0,
            BAR_ADDRESSES[0],
            BAR_ADDRESSES[1],
        ];
        let mut config = words.map(u32::to_le_bytes).concat();
        config.resize(256, 0);
        let config = marked(config, BY_ADDRESS);
        // Whatever gets past the shim reads as a card that is not there.
        let bar = |kind| marked(vec![0xFF; BAR_BYTES as usize], kind);
        let range = |start: u32| {
            format!("{start:#018x} {:#018x} {:#018x}\n", start + (BAR_BYTES - 1), 0x4_0200)
        };
        let unused = format!("{0:#018x} {0:#018x} {0:#018x}\n", 0).repeat(5);
        let files = [
            ("vendor", format!("{PCI_VENDOR_ID:#06x}\n").into_bytes()),
            ("device", format!("{device:#06x}\n").into()),
            ("class", format!("{CLASS:#08x}\n").into()),
            ("revision", "0x00\n".into()),
            ("subsystem_vendor", "0x0000\n".into()),
            ("subsystem_device", "0x0000\n".into()),
            ("irq", "0\n".into()),
            ("enable", "1\n".into()),
            ("resource", (BAR_ADDRESSES.map(range).concat() + &unused).into()),
            ("config", config.clone()),
            ("resource0", bar(0)),
            ("resource1", bar(1)),
        ];
        files.iter().try_for_each(|(name, bytes)| write(folder(slot).join(name), bytes))?;
        write(proc.join(format!("{BUS:02x}/{slot:02x}.0")), &config)?;
        let columns = [BAR_ADDRESSES, [BAR_BYTES; 2]]
            .map(|[a, b]| [a, b, 0, 0, 0, 0, 0].map(|it| format!("\t{it:16x}")).concat());
        list += &format!(
            "{BUS:02x}{:02x}\t{PCI_VENDOR_ID:04x}{device:04x}\t0{}\t\n",
            slot << 3,
            columns.concat()
        );
        if slot == 0 {
            // A driver that maps bus addresses must never reach the computer's own memory.
            write(root.join("dev/mem"), &bar(BY_ADDRESS))?;
        }
    }
    write(proc.join("devices"), list.as_bytes())?;
    for (real, ours) in [("/sys/bus/pci/devices", &devices), ("/proc/bus/pci", &proc)] {
        // One that has the name of a file of ours stays hidden.
        fs::read_dir(real)
            .into_iter()
            .flatten()
            .flatten()
            .for_each(|it| drop(symlink(it.path(), ours.join(it.file_name()))));
    }
    Ok(folder(0))
}

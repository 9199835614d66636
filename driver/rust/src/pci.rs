//! A real card, through Linux's sysfs. This has not met a card.

#![expect(unsafe_code, reason = "the card's registers are mapped memory")]

use std::ffi::{c_int, c_long, c_void};
use std::fs::{self, File};
use std::os::{fd::AsRawFd, unix::fs::FileExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{io, ptr, thread};

use sim73_protocol::registers::{BRIDGE_WINDOW, WINDOW_ENABLE};
use sim73_protocol::{Model, PCI_VENDOR_ID};

use crate::{Bar, Bus, BusError, Width};

const DEVICES: &str = "/sys/bus/pci/devices";
/// Where configuration space has BAR1's address as the bus sees it.
const CONFIG_BAR1: u64 = 0x14;
const BAR_FLAG_BITS: u32 = 0xF;

// Declared here because the driver is compiled into the C library with no other crate.
unsafe extern "C" {
    fn mmap(
        at: *mut c_void,
        length: usize,
        access: c_int,
        flags: c_int,
        fd: c_int,
        offset: c_long,
    ) -> *mut c_void;
    fn munmap(at: *mut c_void, length: usize) -> c_int;
}

const READ_AND_WRITE: c_int = 3;
const SHARED: c_int = 1;

fn failed(path: &Path, cause: impl std::fmt::Display) -> BusError {
    BusError::new(format!("{}: {cause}", path.display()))
}

/// One BAR, mapped.
#[derive(Debug)]
struct Mapping {
    base: *mut u8,
    length: usize,
}

// SAFETY: the mapping belongs to this value alone, and is tied to no thread.
unsafe impl Send for Mapping {}

impl Mapping {
    fn new(path: &Path) -> Result<Self, BusError> {
        let file = File::options()
            .read(true)
            .write(true)
            .open(path)
            .map_err(|error| failed(path, error))?;
        let length = file.metadata().map_err(|error| failed(path, error))?.len() as usize;
        // SAFETY: a new shared mapping at an address of the kernel's choice overlaps nothing.
        let base =
            unsafe { mmap(ptr::null_mut(), length, READ_AND_WRITE, SHARED, file.as_raw_fd(), 0) };
        if base as isize == -1 {
            return Err(failed(path, io::Error::last_os_error()));
        }
        Ok(Self { base: base.cast(), length })
    }

    fn register(&self, offset: u32, width: Width) -> Result<*mut u8, BusError> {
        let (offset, bytes) = (offset as usize, width as usize);
        if !offset.is_multiple_of(bytes) || offset.saturating_add(bytes) > self.length {
            return Err(BusError::new(format!("no {bytes}-byte register at offset {offset:#x}")));
        }
        Ok(self.base.wrapping_add(offset))
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no pointer into it outlives a call.
        unsafe { munmap(self.base.cast(), self.length) };
    }
}

/// The bus of a card in this computer. Mapping its BARs usually takes root.
///
/// Only 26 of the card's command IDs are public, and at first it sends no other.
#[derive(Debug)]
pub struct PciBus {
    bridge: Mapping,
    board: Mapping,
    model: Model,
    /// Locked during a transaction, against other processes that use this driver.
    config: File,
    depth: u32,
    assumed_commands: bool,
    opened: Instant,
}

fn model_at(device: &Path) -> Result<Model, BusError> {
    let id = |name: &str| {
        let path = device.join(name);
        let text = fs::read_to_string(&path).map_err(|error| failed(&path, error))?;
        u16::from_str_radix(text.trim().trim_start_matches("0x"), 16)
            .map_err(|error| failed(&path, error))
    };
    let (vendor, device_id) = (id("vendor")?, id("device")?);
    (Model::from_device_id(device_id).filter(|_| vendor == PCI_VENDOR_ID))
        .ok_or_else(|| failed(device, format!("{vendor:04x}:{device_id:04x} is no NI 73xx")))
}

impl PciBus {
    /// The sysfs folders of the cards in this computer, in the order of their addresses.
    pub fn find() -> Result<Vec<PathBuf>, BusError> {
        let entries = fs::read_dir(DEVICES).map_err(|error| failed(Path::new(DEVICES), error))?;
        let mut cards: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        cards.retain(|device| model_at(device).is_ok());
        cards.sort();
        Ok(cards)
    }

    /// Maps the card whose sysfs folder this is, and opens the bridge's window onto its registers.
    pub fn open(device: impl AsRef<Path>) -> Result<Self, BusError> {
        let device = device.as_ref();
        let model = model_at(device)?;
        let enable = device.join("enable");
        if fs::read_to_string(&enable).is_ok_and(|state| state.trim() == "0") {
            fs::write(&enable, "1").map_err(|error| failed(&enable, error))?;
        }
        let path = device.join("config");
        let config = File::open(&path).map_err(|error| failed(&path, error))?;
        let mut address = [0; 4];
        config.read_exact_at(&mut address, CONFIG_BAR1).map_err(|error| failed(&path, error))?;
        let mut bus = Self {
            bridge: Mapping::new(&device.join("resource0"))?,
            board: Mapping::new(&device.join("resource1"))?,
            model,
            config,
            depth: 0,
            assumed_commands: false,
            opened: Instant::now(),
        };
        let window = u32::from_le_bytes(address) & !BAR_FLAG_BITS | WINDOW_ENABLE;
        bus.write(Bar::Bridge, BRIDGE_WINDOW, Width::Long, window)?;
        Ok(bus)
    }

    /// Lets it send the command IDs, and the reset, that are ours. A real card would take them for
    /// other commands, and might move: this is for a virtual card.
    #[must_use]
    pub fn allow_assumed_commands(self) -> Self {
        Self { assumed_commands: true, ..self }
    }

    /// The card's model, as far as its PCI ID tells.
    pub fn model(&self) -> Model {
        self.model
    }

    fn register(&self, bar: Bar, offset: u32, width: Width) -> Result<*mut u8, BusError> {
        if bar == Bar::Bridge { &self.bridge } else { &self.board }.register(offset, width)
    }
}

impl Bus for PciBus {
    fn read(&mut self, bar: Bar, offset: u32, width: Width) -> Result<u32, BusError> {
        let at = self.register(bar, offset, width)?;
        // SAFETY: `register` has checked that the access is aligned and within the mapping.
        Ok(unsafe {
            match width {
                Width::Byte => at.read_volatile().into(),
                Width::Word => u16::from_le(at.cast::<u16>().read_volatile()).into(),
                Width::Long => u32::from_le(at.cast::<u32>().read_volatile()),
            }
        })
    }

    fn write(&mut self, bar: Bar, offset: u32, width: Width, value: u32) -> Result<(), BusError> {
        let at = self.register(bar, offset, width)?;
        // SAFETY: as for a read.
        unsafe {
            match width {
                Width::Byte => at.write_volatile(value as u8),
                Width::Word => at.cast::<u16>().write_volatile((value as u16).to_le()),
                Width::Long => at.cast::<u32>().write_volatile(value.to_le()),
            }
        }
        Ok(())
    }

    fn sleep(&mut self, duration: Duration) -> Result<(), BusError> {
        thread::sleep(duration);
        Ok(())
    }

    fn now(&mut self) -> Result<Duration, BusError> {
        Ok(self.opened.elapsed())
    }

    fn begin(&mut self) -> Result<(), BusError> {
        if self.depth == 0 {
            self.config.lock().map_err(BusError::new)?;
        }
        self.depth += 1;
        Ok(())
    }

    fn end(&mut self) -> Result<(), BusError> {
        self.depth = self.depth.saturating_sub(1);
        if self.depth == 0 { self.config.unlock().map_err(BusError::new) } else { Ok(()) }
    }

    fn takes_assumed_commands(&self) -> bool {
        self.assumed_commands
    }
}

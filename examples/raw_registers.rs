//! A tiny driver of its own, on the raw registers, brings a cold board up and moves a motor.
//!
//! Run it with `cargo run --example raw_registers`.

use std::f64::consts::TAU;
use std::time::Duration;

use sim73::Rig;
use sim73::driver::{Bus, BusError};

const DATA: u32 = 0x0;
const MCS: u32 = 0x4;
const CSR: u32 = 0x8;
const READY: u16 = 0x01;
const REPLY_WAITING: u16 = 0x02;
const MODAL_ERROR: u16 = 0x40;

struct TinyDriver<B>(B);

impl<B: Bus> TinyDriver<B> {
    fn wait_for(&mut self, register: u32, bit: u16) -> Result<(), BusError> {
        let deadline = self.0.now()? + Duration::from_secs(2);
        while self.0.read16(register)? & bit == 0 {
            if self.0.now()? > deadline {
                return Err(BusError::new(format!(
                    "bit {bit:#x} of register {register} stayed clear"
                )));
            }
        }
        Ok(())
    }

    fn send(&mut self, resource: u16, command: u16, data: &[u16]) -> Result<(), BusError> {
        let header = (data.len() as u16 + 3) << 8 | resource;
        for &word in [header, command].iter().chain(data).chain(&[0xFF0A]) {
            self.wait_for(CSR, READY)?;
            self.0.write16(DATA, word)?;
        }
        Ok(())
    }

    fn position(&mut self, axis: u16) -> Result<i32, BusError> {
        self.send(axis, 41, &[])?;
        let mut reply = [0; 4];
        for word in &mut reply {
            self.wait_for(CSR, REPLY_WAITING)?;
            *word = self.0.read16(DATA)?;
        }
        Ok(i32::from(reply[2]) << 16 | i32::from(reply[3]))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rig = Rig::builder("bench-7344").cold().build()?;
    let mut card = TinyDriver(rig.bus());
    card.send(0, 258, &[])?; // leave the power-up state
    card.send(0, 436, &[1 << 1, 3])?; // enable axis 1, at 250 µs
    card.send(1, 39, &[0, 10_000])?; // load the target
    card.send(1, 21, &[0])?; // start
    // The MCS register is stale until the firmware has got to the start. A reply shows that it has.
    card.position(1)?;
    card.wait_for(MCS, 1 << 1)?;
    card.0.sleep(Duration::from_millis(50))?;

    let (counts, turns) = (card.position(1)?, rig.get("m1.load")? / TAU);
    println!("the encoder says {counts} counts; the load has turned {turns:.4} times");
    assert_eq!(card.0.read16(CSR)? & MODAL_ERROR, 0);
    assert!((turns - 1.0).abs() < 0.001);
    Ok(())
}

#[test]
fn the_example_runs() {
    main().unwrap();
}

//! Any stream of accesses, most of them whole packets of known commands.

#![no_main]

use std::time::Duration;

use sim73::driver::{Bus, protocol::Opcode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (rig, mut bytes) = (sim73_fuzz::brief_rig(), bytes.iter().copied());
    let mut bus = rig.bus();
    while let (Some(kind), Some(a), Some(b)) = (bytes.next(), bytes.next(), bytes.next()) {
        let _ = match kind {
            0..8 => bus.read16(kind.into()).map(drop),
            8..20 => bus.write16(u32::from(kind) - 8, u16::from_le_bytes([a, b])),
            20..40 => bus.sleep(Duration::from_micros(50) * a.into()),
            _ => {
                let id = Opcode::ALL[usize::from(a) % Opcode::ALL.len()].id();
                let data: Vec<_> = (0..kind % 14)
                    .map(|_| u16::from_le_bytes([0, 0].map(|_| bytes.next().unwrap_or(0))))
                    .collect();
                let words =
                    [&[(data.len() as u16 + 3) << 8 | u16::from(b), id], &data[..], &[0xFF0A]]
                        .concat();
                words.into_iter().try_for_each(|word| bus.write16(0, word))
            }
        };
    }
    let _ = rig.step(Duration::from_millis(30));
});

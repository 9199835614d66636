//! Any recording: read, exported and compared with itself.

#![no_main]

use std::io::sink;

use sim73_scenarios::internal::{diff, export_csv, export_vcd};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Ok(recording) = sim73::recording::Recording::open(file.path()) {
        recording.segments().for_each(drop);
        // The first is sampled at every tick, and the rest only in frames.
        let signals: Vec<_> = (0..recording.header().signals.len().min(4)).collect();
        let _ = export_csv(&recording, &signals, sink());
        let _ = export_vcd(&recording, &signals, sink());
        let _ = diff([&recording, &recording]);
    }
});

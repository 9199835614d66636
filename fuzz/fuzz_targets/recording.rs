//! Any recording.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Ok(recording) = sim73::recording::Recording::open(file.path()) {
        recording.segments().for_each(drop);
    }
});

//! Any flash file, with its checksum put right so that its contents are reached.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, body) =
        (tempfile::NamedTempFile::new().unwrap(), &bytes[..bytes.len().saturating_sub(8)]);
    std::fs::write(&file, [body, &xxhash_rust::xxh3::xxh3_64(body).to_le_bytes()].concat())
        .unwrap();
    if let Ok(rig) = sim73::Rig::builder("bench").cold().flash(file.path()).build() {
        let _ = rig.clone().step(std::time::Duration::from_millis(20));
    }
});

//! Any machine file.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(rig) = sim73::RigBuilder::from_toml(text).build() {
        let _ = (rig.step(std::time::Duration::from_millis(3)), rig.scene());
    }
});

//! Any scenario file. It is prepared and not run, since it could name a program.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ =
        sim73_scenarios::Scenario::from_toml("fuzz.toml", text, &[]).and_then(|it| it.prepare());
});

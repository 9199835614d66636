//! Any dialect file.

#![no_main]

use sim73::driver::Dialect;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(dialect) = text.parse::<Dialect>() {
        assert!(dialect.to_string().parse::<Dialect>().is_ok());
    }
});

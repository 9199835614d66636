//! Any lines of the line protocol.

#![no_main]

use sim73::line::Session;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| Session::new(&sim73_fuzz::brief_rig())
    .serve(bytes, std::io::sink())
    .unwrap());

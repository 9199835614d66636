//! Any lines of the line protocol.

#![no_main]

use std::{sync::LazyLock, time::Duration};

use sim73::{Physics, Rig, line::Session};

static RIG: LazyLock<Rig> = LazyLock::new(|| {
    Rig::builder("bench")
        .physics(Physics::Direct)
        .time_limit(Duration::from_millis(200))
        .build()
        .unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| Session::new(&RIG.clone())
    .serve(bytes, std::io::sink())
    .unwrap());

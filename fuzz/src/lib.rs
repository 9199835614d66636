//! What the fuzz targets share.

use std::{sync::LazyLock, time::Duration};

use sim73::{Physics, Rig};

/// A fresh `bench` whose time soon runs out, so that no input takes long.
pub fn brief_rig() -> Rig {
    static RIG: LazyLock<Rig> = LazyLock::new(|| {
        let builder = Rig::builder("bench").physics(Physics::Direct);
        builder.time_limit(Duration::from_millis(200)).build().unwrap()
    });
    RIG.clone()
}

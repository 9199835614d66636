//! Counting the ticks that a rig shows to its watchers.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sim73::{Rig, View, Watcher};

/// The ticks that a counter lets its rig pass over.
#[derive(Clone, Copy, PartialEq)]
pub enum Unseen {
    None,
    Rests,
    Sprints,
}

#[derive(Clone)]
pub struct TickCounter {
    ticks: Arc<AtomicU64>,
    unseen: Unseen,
}

impl TickCounter {
    pub fn watch(rig: &Rig, unseen: Unseen) -> Self {
        let counter = Self { ticks: Arc::default(), unseen };
        rig.watch(counter.clone());
        counter
    }

    pub fn ticks(&self) -> u64 {
        self.ticks.load(Ordering::Relaxed)
    }
}

impl Watcher for TickCounter {
    fn tick(&mut self, _: View<'_>) -> ControlFlow<()> {
        self.ticks.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Continue(())
    }

    fn skips_rest_until(&self, _: View<'_>) -> Duration {
        if self.unseen == Unseen::Rests { Duration::MAX } else { Duration::ZERO }
    }

    fn lets_sprint(&self) -> bool {
        self.unseen == Unseen::Sprints
    }
}

//! The sleeps of a program that may have several threads and processes on its one clock.
//!
//! A sleep is skipped whenever nothing else in the program can run, the earliest first. While
//! something can, it passes as the wall clock does, so it never lasts longer than it really would.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{fs, thread};

use sim73::internal::locked;
use sim73::{Result, Rig};

use super::Hub;

const PAUSE: Duration = Duration::from_micros(100);
/// The most that is skipped before the program is looked at again.
const LEAP: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(super) struct Sleepers {
    /// When each that is asleep wakes.
    ends: Mutex<Vec<Duration>>,
    /// The program's first process.
    root: AtomicU32,
}

impl Sleepers {
    pub fn follow(&self, process: u32) {
        self.root.store(process, SeqCst);
    }

    /// `thread` is the sleeper's ID, or 0 if its process has no other thread and no child.
    pub fn sleep(&self, hub: &Hub, rig: &Rig, length: Duration, thread: u64) -> Result {
        let (began, end) = ((Instant::now(), rig.time()), rig.time() + length);
        locked(&self.ends).push(end);
        let mut was_idle = false;
        let slept = loop {
            let now = rig.time();
            if now >= end {
                break Ok(());
            }
            let is_first = locked(&self.ends).iter().all(|&other| other >= end);
            // It takes two looks, since a request may be on its way at the first.
            let is_idle = is_first
                && (thread == 0
                    || hub.busy.load(SeqCst) == 0 && !can_run(self.root.load(SeqCst), thread));
            let due = match thread == 0 && is_first
                || std::mem::replace(&mut was_idle, is_idle) && is_idle
            {
                true => now + LEAP,
                false => {
                    thread::sleep(PAUSE);
                    began.1 + began.0.elapsed()
                }
            };
            if let Err(error) = rig.step(due.min(end).saturating_sub(rig.time())) {
                break Err(error);
            }
        };
        let mut ends = locked(&self.ends);
        let place = ends.iter().position(|&other| other == end);
        place.map(|place| ends.swap_remove(place));
        slept
    }
}

/// Whether any thread but `sleeper` of this process, or of one under it, is running or waits for a disk.
fn can_run(process: u32, sleeper: u64) -> bool {
    fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten().any(|task| {
        let read = |name| fs::read_to_string(task.path().join(name)).unwrap_or_default();
        let is_running =
            || read("stat").rsplit_once(") ").is_some_and(|it| it.1.starts_with(['R', 'D']));
        (task.file_name() != *sleeper.to_string() && is_running())
            || read("children")
                .split(' ')
                .filter_map(|id| id.parse().ok())
                .any(|child| can_run(child, sleeper))
    })
}

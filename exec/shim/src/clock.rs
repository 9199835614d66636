//! Clocks and sleeps, in virtual time.

use std::ffi::{CStr, c_int, c_uint, c_void};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::libc::{self, Call, EINTR, Status, Timespec, environment, kernel, with_errno};
use crate::link::ask;

pub const REALTIME: c_int = 0;
pub const MONOTONIC: c_int = 1;
const SECOND_NS: u64 = 1_000_000_000;
/// What the clocks read at time 0. They are fixed, so that a run repeats: the first is 2026-01-01.
const EPOCH_NS: u64 = 1_767_225_600 * SECOND_NS;
const UPTIME_NS: u64 = 1_000 * SECOND_NS;
/// After this many looks at a clock that has not moved, the program is taken to spin on it.
const SPIN_READS: u32 = 1_000;
const SPIN_STEP_NS: u64 = 100_000;

/// These go by the dates of files and certificates, and never touch the card.
const BUILD_TOOLS: [&[u8]; 9] = [
    b"cargo",
    b"cargo-nextest",
    b"rustc",
    b"rustdoc",
    b"rustup",
    b"make",
    b"ninja",
    b"cmake",
    b"ctest",
];

/// Whether this process runs in virtual time.
pub fn is_virtual() -> bool {
    // SAFETY: the C library sets it to a C string before any other code runs.
    let name = unsafe {
        libc::program_invocation_short_name.as_ref().map(|it| CStr::from_ptr(it).to_bytes())
    };
    environment(c"SIM73_VIRTUAL_TIME").is_some() && !BUILD_TOOLS.contains(&name.unwrap_or_default())
}

/// What a clock reads at time 0, if it is one that runs in virtual time. Those of CPU time do not.
pub fn origin_ns(clock: c_int) -> Option<u64> {
    match clock {
        _ if !is_virtual() => None,
        REALTIME | 5 | 8 | 11 => Some(EPOCH_NS),
        MONOTONIC | 4 | 6 | 7 | 9 => Some(UPTIME_NS),
        _ => None,
    }
}

/// The virtual time.
pub fn now_ns() -> Option<u64> {
    static LATEST_NS: AtomicU64 = AtomicU64::new(0);
    static READS: AtomicU32 = AtomicU32::new(0);
    let now_ns = ask(format_args!("time"))?.value;
    if LATEST_NS.swap(now_ns, Relaxed) != now_ns {
        READS.store(0, Relaxed);
    } else if READS.fetch_add(1, Relaxed) >= SPIN_READS {
        LATEST_NS.store(ask(format_args!("step {SPIN_STEP_NS}ns"))?.value, Relaxed);
    }
    Some(LATEST_NS.load(Relaxed))
}

fn read(clock: c_int) -> Option<Timespec> {
    Some(Timespec::new(origin_ns(clock)? + now_ns()?))
}

/// Whether the process has no other thread and no child, either of which a sleep should wait for.
fn is_alone() -> bool {
    const ANY_CHILD_WITHOUT_WAITING: usize = 0x100_0005;
    // The folder has a link for itself, its parent and each thread.
    let has_threads = Status::at(c"/proc/self/task").is_some_and(|folder| folder.links() > 3);
    // SAFETY: with no place for its answer, it only tells whether there is a child.
    !has_threads && unsafe { kernel(Call::WaitId, [0, 0, 0, ANY_CHILD_WITHOUT_WAITING]) } < 0
}

/// Sleeps, and gives what is left if a signal handler cut that short. `None` means that the sleep
/// has to be a real one.
pub fn sleep_ns(mut left_ns: u64) -> Option<u64> {
    is_virtual().then_some(())?;
    // SAFETY: it takes no argument.
    let thread = if is_alone() { 0 } else { unsafe { kernel(Call::GetTid, []) } };
    while left_ns > 0 {
        let slice_ns = left_ns.min(SECOND_NS / 4);
        left_ns -= slice_ns;
        if ask(format_args!("sleep {slice_ns} {thread}"))?.interrupted {
            break;
        }
    }
    Some(left_ns)
}

/// As `clock_nanosleep` for a length of time, with its error number.
///
/// # Safety
///
/// `left` must be null, or point to a `Timespec`.
unsafe fn sleep_for(length_ns: u64, left: *mut Timespec) -> Option<c_int> {
    let left_ns = sleep_ns(length_ns)?;
    // SAFETY: as the caller promises.
    unsafe { left.as_mut() }
        .filter(|_| left_ns > 0)
        .into_iter()
        .for_each(|left| *left = Timespec::new(left_ns));
    Some(if left_ns > 0 { EINTR } else { 0 })
}

fn as_status(error: c_int) -> c_int {
    with_errno((-error).into()) as c_int
}

interpose! { next;
    fn clock_gettime(clock: c_int, time: *mut Timespec) -> c_int {
        time.as_mut().zip(read(clock)).map_or_else(|| next(clock, time), |(time, now)| { *time = now; 0 })
    }

    fn timespec_get(time: *mut Timespec, base: c_int) -> c_int {
        time.as_mut().filter(|_| base == 1).zip(read(REALTIME)).map_or_else(|| next(time, base), |(time, now)| { *time = now; base })
    }

    fn gettimeofday(time: *mut [i64; 2], zone: *mut c_void) -> c_int {
        let status = next(time, zone);
        time.as_mut().zip(read(REALTIME)).into_iter().for_each(|(time, now)| *time = [now.seconds, now.nanos / 1_000]);
        status
    }

    fn time(place: *mut i64) -> i64 {
        let Some(now) = read(REALTIME) else { return next(place) };
        place.as_mut().into_iter().for_each(|place| *place = now.seconds);
        now.seconds
    }

    fn sleep(seconds: c_uint) -> c_uint {
        sleep_ns(u64::from(seconds) * SECOND_NS).map_or_else(|| next(seconds), |left_ns| left_ns.div_ceil(SECOND_NS) as c_uint)
    }

    fn usleep(micros: c_uint) -> c_int {
        sleep_for(u64::from(micros) * 1_000, std::ptr::null_mut()).map_or_else(|| next(micros), as_status)
    }

    fn nanosleep(length: *const Timespec, left: *mut Timespec) -> c_int {
        length.as_ref().and_then(|it| sleep_for(it.ns()?, left)).map_or_else(|| next(length, left), as_status)
    }

    fn thrd_sleep(length: *const Timespec, left: *mut Timespec) -> c_int {
        length.as_ref().and_then(|it| sleep_for(it.ns()?, left)).map_or_else(|| next(length, left), |error| -error.min(1))
    }

    fn clock_nanosleep(clock: c_int, is_absolute: c_int, time: *const Timespec, left: *mut Timespec) -> c_int {
        let sleep = || match (origin_ns(clock)?, time.as_ref()?.ns()?) {
            (_, length_ns) if is_absolute & 1 == 0 => sleep_for(length_ns, left),
            (origin_ns, end_ns) => sleep_for(end_ns.saturating_sub(origin_ns + now_ns()?), std::ptr::null_mut()),
        };
        sleep().unwrap_or_else(|| next(clock, is_absolute, time, left))
    }
}

//! Waits with a time-out: on descriptors, and on other threads.

use std::ffi::{c_int, c_long, c_ulong, c_void};

use crate::clock::{MONOTONIC, REALTIME, is_virtual, now_ns, origin_ns, sleep_ns};
use crate::libc::{Call, EINTR, EINVAL, ETIMEDOUT, Status, Timespec, kernel, numbered, with_errno};
use crate::link::ask;

/// A wait looks at its descriptors this often.
const SLICE_NS: u64 = 10_000_000;

#[repr(C)]
struct Watched {
    descriptor: c_int,
    events: [i16; 2],
}

type Set = [u64; 16];

/// Moves the clock to a virtual time that a real wait has run up to.
fn catch_up(end_ns: u64) {
    now_ns().and_then(|now_ns| ask(format_args!("step {}ns", end_ns.saturating_sub(now_ns))));
}

/// Waits on descriptors, and gives the status and the time that is left. `look` waits for them for
/// a real time, and gives 0 if none is ready.
fn wait_on(
    mut descriptors: impl Iterator<Item = c_int>,
    mut left_ns: u64,
    mut look: impl FnMut(u64) -> c_int,
) -> (c_int, u64) {
    let mut any = false;
    // Whoever is at the other end of a socket may not be in virtual time.
    if !is_virtual()
        || left_ns == 0
        || descriptors.any(|it| (any = true, Status::of(it)).1.is_some_and(|it| it.is_socket()))
    {
        let end_ns =
            is_virtual().then(now_ns).flatten().map(|now_ns| now_ns.saturating_add(left_ns));
        let status = look(left_ns);
        end_ns.filter(|_| status == 0 && left_ns > 0).into_iter().for_each(catch_up);
        return (status, if status == 0 { 0 } else { left_ns });
    }
    loop {
        let status = look(0);
        if status != 0 || left_ns == 0 {
            return (status, left_ns);
        }
        let slice_ns = if any { left_ns.min(SLICE_NS) } else { left_ns };
        match sleep_ns(slice_ns) {
            Some(0) => left_ns -= slice_ns,
            Some(unslept_ns) => {
                return (with_errno((-EINTR).into()) as c_int, left_ns - slice_ns + unslept_ns);
            }
            None => return (look(left_ns), 0),
        }
    }
}

/// # Safety
///
/// `watched` must point to `count` of them.
unsafe fn descriptors(watched: *mut Watched, count: c_ulong) -> impl Iterator<Item = c_int> {
    // SAFETY: as the caller promises.
    (0..count as usize)
        .map(move |place| unsafe { (*watched.add(place)).descriptor })
        .filter(|&it| it >= 0)
}

/// The same for the three sets of `select`, which each look overwrites.
///
/// # Safety
///
/// Each set must be null, or have a bit for `count` descriptors.
unsafe fn wait_on_sets(
    count: c_int,
    sets: [*mut Set; 3],
    length_ns: u64,
    mut look: impl FnMut(u64) -> c_int,
) -> (c_int, u64) {
    let words = (count as usize).div_ceil(64);
    let mut asked = [Set::default(); 3];
    let present = || (0..3).filter(|&which| !sets[which].is_null());
    // SAFETY: as the caller promises.
    present().for_each(|which| unsafe {
        asked[which].as_mut_ptr().copy_from(sets[which].cast(), words)
    });
    let is_asked =
        |it: &c_int| asked.iter().any(|set| set[*it as usize / 64] >> (it % 64) & 1 != 0);
    wait_on((0..count).filter(is_asked), length_ns, |real_ns| {
        // SAFETY: as the caller promises.
        present().for_each(|which| unsafe {
            sets[which].cast::<u64>().copy_from(asked[which].as_ptr(), words)
        });
        look(real_ns)
    })
}

/// Waits for another thread until a time of a virtual clock. The wait is a real one, of the length
/// that is left; if it runs out, the clock is moved there.
///
/// # Safety
///
/// `end` must be null, or point to a `Timespec`.
unsafe fn wait_until<T: Copy>(
    clock: c_int,
    end: *const Timespec,
    ran_out: impl Fn(T) -> bool,
    wait: impl Fn(*const Timespec) -> T,
) -> T {
    // SAFETY: as the caller promises.
    let virtual_end =
        || Some((unsafe { end.as_ref() }?.ns()?.saturating_sub(origin_ns(clock)?), now_ns()?));
    let Some((end_ns, now_ns)) = virtual_end() else { return wait(end) };
    let mut real = Timespec::default();
    // SAFETY: there is room for the time.
    unsafe { kernel(Call::ClockGetTime, [clock as usize, &raw mut real as usize]) };
    let outcome =
        wait(&Timespec::new(real.ns().unwrap_or(0).saturating_add(end_ns.saturating_sub(now_ns))));
    if ran_out(outcome) {
        catch_up(end_ns);
    }
    outcome
}

fn has_timed_out(status: c_int) -> bool {
    status != 0 && std::io::Error::last_os_error().raw_os_error() == Some(ETIMEDOUT)
}

fn millis(ns: u64) -> c_int {
    (ns / 1_000_000) as c_int
}

interpose! { next;
    fn poll(watched: *mut Watched, count: c_ulong, timeout_ms: c_int) -> c_int {
        let Ok(ms) = u64::try_from(timeout_ms) else { return next(watched, count, timeout_ms) };
        wait_on(descriptors(watched, count), ms * 1_000_000, |ns| next(watched, count, millis(ns))).0
    }

    fn __poll_chk(watched: *mut Watched, count: c_ulong, timeout_ms: c_int, room: usize) -> c_int {
        if room / size_of::<Watched>() < count as usize { next(watched, count, timeout_ms, room) } else { poll(watched, count, timeout_ms) }
    }

    fn ppoll(watched: *mut Watched, count: c_ulong, timeout: *const Timespec, mask: *const c_void) -> c_int {
        let Some(ns) = timeout.as_ref().and_then(|it| it.ns()) else { return next(watched, count, timeout, mask) };
        wait_on(descriptors(watched, count), ns, |ns| next(watched, count, &Timespec::new(ns), mask)).0
    }

    fn select(count: c_int, read: *mut Set, write: *mut Set, except: *mut Set, timeout: *mut [i64; 2]) -> c_int {
        let length = |&[seconds, micros]: &[i64; 2]| Some(Timespec { seconds, nanos: 0 }.ns()?.saturating_add(u64::try_from(micros).ok()?.saturating_mul(1_000)));
        let Some(ns) = timeout.as_ref().filter(|_| is_virtual() && (0..=1_024).contains(&count)).and_then(length) else {
            return next(count, read, write, except, timeout);
        };
        let in_micros = |ns: u64| [(ns / 1_000_000_000) as i64, (ns % 1_000_000_000 / 1_000) as i64];
        let (status, left_ns) = wait_on_sets(count, [read, write, except], ns, |ns| next(count, read, write, except, &mut in_micros(ns)));
        *timeout = in_micros(left_ns);
        status
    }

    fn pselect(count: c_int, read: *mut Set, write: *mut Set, except: *mut Set, timeout: *const Timespec, mask: *const c_void) -> c_int {
        let Some(ns) = timeout.as_ref().filter(|_| (0..=1_024).contains(&count)).and_then(|it| it.ns()) else {
            return next(count, read, write, except, timeout, mask);
        };
        wait_on_sets(count, [read, write, except], ns, |ns| next(count, read, write, except, &Timespec::new(ns), mask)).0
    }

    fn epoll_wait(descriptor: c_int, events: *mut c_void, room: c_int, timeout_ms: c_int) -> c_int {
        let began_ns = (timeout_ms > 0 && is_virtual()).then(now_ns).flatten();
        let status = next(descriptor, events, room, timeout_ms);
        began_ns.filter(|_| status == 0).into_iter().for_each(|it| catch_up(it + timeout_ms as u64 * 1_000_000));
        status
    }

    fn pthread_cond_timedwait(condition: *mut c_void, mutex: *mut c_void, end: *const Timespec) -> c_int {
        // Which clock the condition goes by shows in how large the time is.
        let clock = if end.as_ref().is_some_and(|end| end.seconds > 1_000_000_000) { REALTIME } else { MONOTONIC };
        wait_until(clock, end, |error| error == ETIMEDOUT, |end| next(condition, mutex, end))
    }

    fn pthread_cond_clockwait(condition: *mut c_void, mutex: *mut c_void, clock: c_int, end: *const Timespec) -> c_int {
        wait_until(clock, end, |error| error == ETIMEDOUT, |end| next(condition, mutex, clock, end))
    }

    fn pthread_mutex_timedlock(mutex: *mut c_void, end: *const Timespec) -> c_int {
        wait_until(REALTIME, end, |error| error == ETIMEDOUT, |end| next(mutex, end))
    }

    fn pthread_mutex_clocklock(mutex: *mut c_void, clock: c_int, end: *const Timespec) -> c_int {
        wait_until(clock, end, |error| error == ETIMEDOUT, |end| next(mutex, clock, end))
    }

    fn sem_timedwait(semaphore: *mut c_void, end: *const Timespec) -> c_int {
        wait_until(REALTIME, end, has_timed_out, |end| next(semaphore, end))
    }

    fn sem_clockwait(semaphore: *mut c_void, clock: c_int, end: *const Timespec) -> c_int {
        wait_until(clock, end, has_timed_out, |end| next(semaphore, clock, end))
    }
}

/// Rust and C++ wait on a futex through this. Allocators call it too, so it looks nothing up.
#[cfg_attr(embedded, unsafe(no_mangle))]
unsafe extern "C" fn syscall(
    number: c_long,
    a: usize,
    b: usize,
    c: usize,
    d: usize,
    e: usize,
    f: usize,
) -> c_long {
    const FUTEX: c_long = 202;
    const WAIT_UNTIL: usize = 9;
    const BY_REALTIME: usize = 256;
    // SAFETY: the caller gives what the kernel wants.
    let call = |d: *const Timespec| unsafe { numbered(number, [a, b, c, d as usize, e, f]) };
    with_errno(match number {
        ..0 => (-EINVAL).into(),
        FUTEX if b & 0x7F == WAIT_UNTIL => {
            let clock = if b & BY_REALTIME != 0 { REALTIME } else { MONOTONIC };
            // SAFETY: for this operation, it is null or a time.
            unsafe { wait_until(clock, d as _, |result| result == (-ETIMEDOUT).into(), call) }
        }
        _ => call(d as _),
    })
}

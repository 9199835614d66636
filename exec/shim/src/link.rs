//! Requests to the simulator.

use std::fmt::Arguments;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::libc::{Call, EINTR, Text, environment, kernel};

/// Connections that no request is using, each as a process ID and a descriptor. A request takes one
/// for itself, so threads and signal handlers need no lock.
static IDLE: [AtomicU64; 32] = [const { AtomicU64::new(0) }; 32];

/// Descriptors from here up are out of the way of a program that counts on the low ones.
const HIGH_DESCRIPTOR: usize = 700;

pub struct Reply {
    /// The number after the `ok`, or 0.
    pub value: u64,
    /// Whether a signal handler ran while it was awaited.
    pub interrupted: bool,
}

/// Gives `None` if the simulator refuses the request, or has gone.
pub fn ask(request: Arguments<'_>) -> Option<Reply> {
    let Text::<96>(line, length) = Text::new(format_args!("{request}\n"));
    // SAFETY: it takes no argument.
    let process = unsafe { kernel(Call::GetPid, []) } as u64;
    let send = |socket: usize| {
        const NO_SIGNAL: usize = 0x4000;
        // SAFETY: the line has this many bytes.
        (unsafe { kernel(Call::SendTo, [socket, line.as_ptr() as usize, length, NO_SIGNAL]) }
            == length as i64)
            .then_some(socket)
    };
    // One that a parent made before `fork` is not ours, and the program may have closed any.
    let mut idle =
        IDLE.iter().filter(|slot| slot.load(Relaxed) != 0).map(|slot| slot.swap(0, Relaxed));
    let kept = idle.find(|entry| entry >> 32 == process).map(|entry| entry as u32 as usize);
    let socket = kept.and_then(send).or_else(|| send(connect()?))?;
    let (mut bytes, mut length, mut interrupted) = ([0u8; 256], 0, false);
    while !bytes[..length].ends_with(b"\n") {
        // Only the start of a long refusal is kept.
        length = length.min(128);
        let mut readable = [socket as u32, 1];
        // SAFETY: this is one `struct pollfd`, and there is room for this many bytes. Unlike a read,
        // a poll is never restarted, so it tells of each signal.
        let count = unsafe {
            match kernel(Call::Poll, [readable.as_mut_ptr() as usize, 1, usize::MAX]) {
                1 => {
                    kernel(Call::ReceiveFrom, [socket, bytes[length..].as_mut_ptr() as usize, 128])
                }
                error => error,
            }
        };
        match count {
            1.. => length += count as usize,
            _ if count == -i64::from(EINTR) => interrupted = true,
            _ => return close(socket),
        }
    }
    if !IDLE.iter().any(|slot| {
        slot.compare_exchange(0, process << 32 | socket as u64, Relaxed, Relaxed).is_ok()
    }) {
        close::<()>(socket);
    }
    let digits = bytes[..length].strip_prefix(b"ok")?.iter().filter(|byte| byte.is_ascii_digit());
    Some(Reply {
        value: digits.fold(0, |value, digit| value * 10 + u64::from(digit - b'0')),
        interrupted,
    })
}

fn close<T>(socket: usize) -> Option<T> {
    // SAFETY: the descriptor is the shim's own.
    unsafe { kernel(Call::Close, [socket]) };
    None
}

fn connect() -> Option<usize> {
    const UNIX: usize = 1;
    const STREAM_CLOSED_ON_EXEC: usize = 0x8_0001;
    const DUPLICATE_CLOSED_ON_EXEC: usize = 1_030;
    let (path, mut address) = (environment(c"SIM73_SHIM_SOCKET")?, [0u8; 110]);
    address[0] = UNIX as u8;
    address.get_mut(2..2 + path.len())?.copy_from_slice(path);
    // SAFETY: this is a `struct sockaddr_un`.
    unsafe {
        let socket = usize::try_from(kernel(Call::Socket, [UNIX, STREAM_CLOSED_ON_EXEC])).ok()?;
        if kernel(Call::Connect, [socket, address.as_ptr() as usize, address.len()]) != 0 {
            return close(socket);
        }
        match usize::try_from(kernel(
            Call::Fcntl,
            [socket, DUPLICATE_CLOSED_ON_EXEC, HIGH_DESCRIPTOR],
        )) {
            Ok(high) => close(socket).or(Some(high)),
            Err(_) => Some(socket),
        }
    }
}

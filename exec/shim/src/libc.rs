//! The little of the C library and the kernel that the shim needs, declared here since it has no
//! other crate.

use std::ffi::{CStr, c_char, c_int, c_long, c_void};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *mut c_void;
    fn dlvsym(handle: isize, name: *const c_char, version: *const c_char) -> *mut c_void;
    fn getenv(name: *const c_char) -> *const c_char;
    safe fn __errno_location() -> *mut c_int;
    pub safe fn abort() -> !;
    pub static program_invocation_short_name: *const c_char;
}

const RTLD_NEXT: isize = -1;
pub const EINTR: c_int = 4;
pub const EINVAL: c_int = 22;
pub const ETIMEDOUT: c_int = 110;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Timespec {
    pub seconds: i64,
    pub nanos: i64,
}

impl Timespec {
    pub fn new(ns: u64) -> Self {
        Self { seconds: (ns / 1_000_000_000) as i64, nanos: (ns % 1_000_000_000) as i64 }
    }

    /// `None` if the kernel would refuse it.
    pub fn ns(self) -> Option<u64> {
        let nanos = u64::try_from(self.nanos).ok().filter(|&nanos| nanos < 1_000_000_000)?;
        Some(u64::try_from(self.seconds).ok()?.saturating_mul(1_000_000_000).saturating_add(nanos))
    }
}

/// A function that one of the shim's has taken the place of.
pub struct Hidden(&'static str, AtomicUsize);

impl Hidden {
    /// `name` ends in a NUL.
    pub const fn new(name: &'static str) -> Self {
        Self(name, AtomicUsize::new(0))
    }

    pub fn address(&self) -> usize {
        if self.1.load(Relaxed) == 0 {
            let name = self.0.as_ptr().cast();
            // SAFETY: both are C strings. Without its version, this one would be that of before 2003.
            let found = unsafe {
                match self.0 {
                    "pthread_cond_timedwait\0" => dlvsym(RTLD_NEXT, name, c"GLIBC_2.3.2".as_ptr()),
                    _ => dlsym(RTLD_NEXT, name),
                }
            };
            // SAFETY: as before. What programs built before glibc 2.33 call has only this version.
            let old = || unsafe { dlvsym(RTLD_NEXT, name, c"GLIBC_2.2.5".as_ptr()) };
            self.1.store(if found.is_null() { old() } else { found } as usize, Relaxed);
        }
        self.1.load(Relaxed)
    }
}

/// The system calls that the shim makes, by their numbers.
#[derive(Clone, Copy)]
pub enum Call {
    Write = 1,
    Close = 3,
    Stat = 4,
    Fstat = 5,
    Poll = 7,
    SetMask = 14,
    Pread = 17,
    GetPid = 39,
    Socket = 41,
    Connect = 42,
    SendTo = 44,
    ReceiveFrom = 45,
    Fcntl = 72,
    GetTid = 186,
    ThreadKill = 200,
    ClockGetTime = 228,
    WaitId = 247,
}

/// Gives a negative error number on failure, and leaves `errno` alone.
///
/// # Safety
///
/// The arguments must be what the kernel wants.
pub unsafe fn kernel<const N: usize>(call: Call, arguments: [usize; N]) -> c_long {
    // SAFETY: as the caller promises.
    unsafe {
        numbered(
            call as c_long,
            std::array::from_fn(|place| arguments.get(place).copied().unwrap_or(0)),
        )
    }
}

/// # Safety
///
/// As for [`kernel`].
pub unsafe fn numbered(mut number: c_long, arguments: [usize; 6]) -> c_long {
    // SAFETY: this is the kernel's calling convention.
    unsafe {
        std::arch::asm!(
            "syscall",
            inout("rax") number,
            in("rdi") arguments[0], in("rsi") arguments[1], in("rdx") arguments[2],
            in("r10") arguments[3], in("r8") arguments[4], in("r9") arguments[5],
            out("rcx") _, out("r11") _, options(nostack),
        );
    }
    number
}

/// A system call's result as the C library gives it: -1, with the error in `errno`.
pub fn with_errno(result: c_long) -> c_long {
    if !(-4_095..0).contains(&result) {
        return result;
    }
    // SAFETY: each thread has an `errno`.
    unsafe { *__errno_location() = -result as c_int };
    -1
}

pub fn environment(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: it gives null or a C string, which lasts unless the program changes that variable.
    unsafe { getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_bytes()) }
}

/// The fields of `struct stat`, as 64-bit words.
pub struct Status([u64; 18]);

impl Status {
    pub fn of(descriptor: c_int) -> Option<Self> {
        Self::by(Call::Fstat, descriptor as usize)
    }

    pub fn at(path: &CStr) -> Option<Self> {
        Self::by(Call::Stat, path.as_ptr() as usize)
    }

    fn by(call: Call, file: usize) -> Option<Self> {
        let mut words = [0; 18];
        // SAFETY: there is room for a `struct stat`.
        (unsafe { kernel(call, [file, words.as_mut_ptr() as usize]) } == 0).then_some(Self(words))
    }

    pub fn links(&self) -> u64 {
        self.0[2]
    }

    pub fn is_socket(&self) -> bool {
        self.0[3] & 0o170_000 == 0o140_000
    }

    pub fn size(&self) -> u64 {
        self.0[6]
    }
}

/// A text on the stack. What does not fit is dropped.
pub struct Text<const N: usize>(pub [u8; N], pub usize);

impl<const N: usize> Text<N> {
    pub fn new(arguments: std::fmt::Arguments<'_>) -> Self {
        let mut bytes = [0; N];
        let mut rest = &mut bytes[..N - 1];
        let _ = std::io::Write::write_fmt(&mut rest, arguments);
        let length = N - 1 - rest.len();
        Self(bytes, length)
    }
}

/// Ends the program, with a line on standard error.
pub fn die(arguments: std::fmt::Arguments<'_>) -> ! {
    let Text::<256>(bytes, length) = Text::new(format_args!("sim73: {arguments}\n"));
    // SAFETY: it has this many bytes.
    unsafe { kernel(Call::Write, [2, bytes.as_ptr() as usize, length]) };
    abort()
}

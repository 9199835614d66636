//! The library that `sim73 exec` preloads. It gives a program the virtual PCI card and virtual time.
//!
//! Its functions take the place of the C library's, and may be called from a signal handler or an
//! allocator. So nothing here allocates or locks. As a Rust crate it exports no C symbol.

#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
#![cfg_attr(
    not(embedded),
    expect(dead_code, reason = "only the preloaded library exports anything")
)]
#![expect(unsafe_code, reason = "this stands between a program and its C library")]

/// Defines C functions, in each of whose bodies `$next` is the one that it hides.
macro_rules! interpose {
    ($next:ident; $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[cfg_attr(embedded, unsafe(no_mangle))]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            static HIDDEN: $crate::libc::Hidden = $crate::libc::Hidden::new(concat!(stringify!($name), "\0"));
            type Signature = unsafe extern "C" fn($($type),*) -> $result;
            // SAFETY: the C library's function of this name has this signature.
            let $next = |$($argument: $type),*| unsafe { std::mem::transmute::<usize, Signature>(HIDDEN.address())($($argument),*) };
            // SAFETY: the caller keeps to what the C library asks of this function's arguments.
            #[allow(unused_unsafe, reason = "some bodies only pass their arguments on")]
            unsafe { $body }
        }
    )*};
}

mod bars;
mod clock;
mod faults;
mod instruction;
mod libc;
mod link;
mod paths;
mod waits;

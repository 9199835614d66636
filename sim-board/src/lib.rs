//! A virtual NI motion controller: a 73xx, or SoftMotion with its network of drives.
//!
//! The board sees bus accesses, pin levels and time, and nothing else: it knows no plant, thread
//! or wall clock. One supervisor runs its axes over a back end. All its state is plain data that
//! can be cloned and hashed.
//!
//! Use it through `sim73`. Whatever that crate does not export may change in any release.

mod backend;
mod board;
mod config;
mod connectors;
mod counts;
mod cpu;
mod event;
mod families;
mod faults;
mod flash;
mod host;
mod log;
mod network;
mod period;
mod pin_trace;
mod pins;
mod rest;
mod supervisor;
mod view;

pub use event::{EventKind, StopCause};
#[doc(hidden)]
pub use {
    board::Board,
    config::Config,
    event::Event,
    faults::Faults,
    flash::FlashImage,
    network::SeenFrame,
    pin_trace::{Edges, PinTrace},
    pins::{EncoderInput, Inhibit, Inputs, PulseLine, PwmWave, RTSI_LINES, StepOutput},
    rest::common_cycle_ns,
    supervisor::sprint::SprintPins,
    view::{AxisView, BufferView},
};

type Result<T = ()> = std::result::Result<T, sim73_protocol::ErrorCode>;

/// Fails with `code` unless `condition` holds.
fn ensure(condition: bool, code: sim73_protocol::ErrorCode) -> Result {
    if condition { Ok(()) } else { Err(code) }
}

/// `value`, if it is within `range`.
fn within<T: PartialOrd>(value: T, range: impl std::ops::RangeBounds<T>) -> Result<T> {
    ensure(range.contains(&value), sim73_protocol::ErrorCode::INVALID_FUNCTION_DATA)?;
    Ok(value)
}

/// The switch that 0 or 1 stands for.
fn flag(value: impl Into<i64>) -> Result<bool> {
    within(value.into(), 0..=1).map(|value| value == 1)
}

const NS_PER_MS: u64 = 1_000_000;

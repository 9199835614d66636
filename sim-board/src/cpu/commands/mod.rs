//! The handlers. Each checks all that it can before it changes anything, so that a refused
//! command leaves the board as it was.

mod analog;
mod axis_setup;
mod buffers;
mod constraints;
mod control;
mod digital;
mod drive_signals;
mod following;
mod limits;
mod memory;
mod selection;
mod start;
mod status;
mod system;
mod targets;
mod triggers;

use sim73_protocol::ErrorCode;

use crate::{Result, ensure};

/// `bits` with those of `must_on` set and those of `must_off` cleared.
fn momo(bits: u16, must_on: u16, must_off: u16) -> Result<u16> {
    ensure(must_on & must_off == 0, ErrorCode::MUST_ON_MUST_OFF_CONFLICT)?;
    Ok((bits | must_on) & !must_off)
}

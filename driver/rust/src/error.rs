//! What can go wrong.

use std::fmt;

use sim73_protocol::registers::AxisStatus;
use sim73_protocol::{Axis, ErrorCode, ModalError};

use crate::BusError;

/// The result of a driver's method.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// What a time-out ran out on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Waiting {
    /// Room for a word.
    Ready,
    /// A reply.
    Reply,
    /// The rest of a reply.
    RestOfReply,
    /// The end of the power-up state, or of a reset.
    StartUp,
    /// The end of a move, blend or search.
    Motion,
}

/// Why a driver's method failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The bus failed.
    Bus(BusError),
    /// The board did not get there in time.
    Timeout(Waiting),
    /// The board refused commands. The oldest comes first, and there is at least one.
    Refused(Vec<ModalError>),
    /// An axis was turned off before its move was complete.
    MotorOff(Axis, AxisStatus),
    /// The driver found this fault in the link or in an argument. After a packet error it has
    /// already brought the link back, and the command was not run.
    Driver(ErrorCode),
    /// The command has an ID of ours, which this bus does not send.
    NotPublic(u16),
}

impl Error {
    /// The status that the C library gives for it.
    pub fn code(&self) -> ErrorCode {
        match self {
            Self::Bus(_) => ErrorCode::BOARD_FAILURE,
            Self::Timeout(Waiting::Ready) => ErrorCode::READY_TO_RECEIVE_TIMEOUT,
            Self::Timeout(Waiting::Reply) => ErrorCode::NO_RETURN_DATA_BUFFER,
            Self::Timeout(Waiting::RestOfReply) => ErrorCode::HALF_RETURN_DATA_BUFFER,
            Self::Timeout(Waiting::StartUp) => ErrorCode::SYSTEM_RESET,
            Self::Timeout(Waiting::Motion) => ErrorCode::EVENT_TIMEOUT,
            Self::Refused(errors) => {
                errors.first().map_or(ErrorCode::MODAL_ERRORS_READ, |it| it.code)
            }
            Self::MotorOff(_, status) if status.has(AxisStatus::FOLLOWING_ERROR) => {
                ErrorCode::MOVE_STOPPED_BECAUSE_MAX_POS_ERROR_EXCEEDED
            }
            Self::MotorOff(..) => ErrorCode::MOVE_STOPPED_BECAUSE_DRIVE_DISABLED,
            Self::Driver(code) => *code,
            Self::NotPublic(_) => ErrorCode::FUNCTION_SUPPORT,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "the bus failed: {error}"),
            Self::Refused(errors) => {
                f.write_str("the board reported")?;
                errors.iter().enumerate().try_for_each(|(place, error)| {
                    write!(f, "{} {error}", if place == 0 { "" } else { "; then" })
                })
            }
            Self::MotorOff(axis, status) if status.has(AxisStatus::FOLLOWING_ERROR) => {
                write!(f, "{axis} tripped on its following error before its move was complete")
            }
            Self::MotorOff(axis, _) => {
                write!(f, "{axis} was turned off before its move was complete")
            }
            Self::NotPublic(id) => write!(
                f,
                "command ID {id:#06x} is not the vendor's, and a real card would misread it; \
                 see `PciBus::allow_assumed_commands`"
            ),
            Self::Timeout(_) | Self::Driver(_) => self.code().fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<BusError> for Error {
    fn from(error: BusError) -> Self {
        Self::Bus(error)
    }
}

impl From<ErrorCode> for Error {
    fn from(code: ErrorCode) -> Self {
        Self::Driver(code)
    }
}

/// `value`, unless an argument did not fit.
pub(crate) fn argument<T>(value: Option<T>) -> Result<T> {
    value.ok_or(Error::Driver(ErrorCode::PARAMETER_VALUE))
}

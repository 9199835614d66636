//! The small enumerations that commands carry as numbers.

macro_rules! codes {
    ($(
        $(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $code:literal,)* }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
        #[repr(u16)]
        pub enum $name { $($(#[$doc])* $variant = $code,)* }

        impl $name {
            /// Every value, in the order of their codes.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The number that a command carries.
            pub const fn code(self) -> u16 {
                self as u16
            }
        }

        impl TryFrom<u16> for $name {
            type Error = crate::ErrorCode;

            fn try_from(code: u16) -> Result<Self, Self::Error> {
                match code {
                    $($code => Ok(Self::$variant),)*
                    _ => Err(crate::ErrorCode::INVALID_FUNCTION_DATA),
                }
            }
        }
    )*};
}

mod control;
mod io;
mod motion;
mod system;

pub use control::*;
pub use io::*;
pub use motion::*;
pub use system::*;

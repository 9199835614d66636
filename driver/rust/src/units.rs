//! Units. On a stepper axis, a count is a step.

/// A position or a distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Counts(pub i32);

/// A velocity in counts per second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CountsPerSec(pub i32);

/// A velocity in revolutions per minute.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Rpm(pub f64);

/// An acceleration in counts per second squared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CountsPerSec2(pub u32);

/// An acceleration in revolutions per second, per second.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct RpsPerSec(pub f64);

/// A velocity in either unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Velocity {
    /// In counts.
    Counts(CountsPerSec),
    /// In revolutions.
    Revolutions(Rpm),
}

/// An acceleration in either unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Acceleration {
    /// In counts.
    Counts(CountsPerSec2),
    /// In revolutions.
    Revolutions(RpsPerSec),
}

/// `From` for enums whose variants each wrap one type.
macro_rules! wrap {
    ($($from:ty => $to:ident::$variant:ident,)*) => {$(
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                Self::$variant(value)
            }
        }
    )*};
}

pub(crate) use wrap;

wrap! {
    CountsPerSec => Velocity::Counts,
    Rpm => Velocity::Revolutions,
    CountsPerSec2 => Acceleration::Counts,
    RpsPerSec => Acceleration::Revolutions,
}

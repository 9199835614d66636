//! What the plant reports of itself.

use std::fmt;

/// Something that happened to a drive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The drive's name.
    pub drive: String,
    /// What happened.
    pub kind: EventKind,
}

/// What can happen to a drive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum EventKind {
    /// Its motor was locked, or freed.
    Jammed(bool),
    /// Its encoder's phases were swapped, or put right.
    EncoderReversed(bool),
    /// The steady load on it was changed to this.
    LoadChanged(f64),
    /// It ran into an end stop.
    HitEndStop,
    /// Its stepper began to slip against the field.
    LostStep,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.drive)?;
        match self.kind {
            EventKind::Jammed(true) => f.write_str("jammed"),
            EventKind::Jammed(false) => f.write_str("freed"),
            EventKind::EncoderReversed(true) => f.write_str("encoder reversed"),
            EventKind::EncoderReversed(false) => f.write_str("encoder put right"),
            EventKind::LoadChanged(effort) => write!(f, "loaded with {effort}"),
            EventKind::HitEndStop => f.write_str("hit an end stop"),
            EventKind::LostStep => f.write_str("lost step"),
        }
    }
}

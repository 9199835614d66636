//! Resource IDs: what a command is addressed to.

use core::fmt;

/// The most axes that any model has.
pub const MAX_AXES: usize = 8;
/// The most vector spaces that any model has.
pub const MAX_SPACES: usize = 4;

/// An axis, or the encoder, DAC, step output or ADC channel of the same number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Axis(Place);

/// As an enum, its range is known to the compiler, and an array of eight needs no bounds check.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    P0,
    P1,
    P2,
    P3,
    P4,
    P5,
    P6,
    P7,
}

#[expect(missing_docs, reason = "the names say it all")]
impl Axis {
    pub const N1: Self = Self(Place::P0);
    pub const N2: Self = Self(Place::P1);
    pub const N3: Self = Self(Place::P2);
    pub const N4: Self = Self(Place::P3);
    pub const N5: Self = Self(Place::P4);
    pub const N6: Self = Self(Place::P5);
    pub const N7: Self = Self(Place::P6);
    pub const N8: Self = Self(Place::P7);
}

impl Axis {
    /// The axis with this number, from 1 to 8.
    pub const fn new(number: u8) -> Option<Self> {
        Some(match number {
            1 => Self::N1,
            2 => Self::N2,
            3 => Self::N3,
            4 => Self::N4,
            5 => Self::N5,
            6 => Self::N6,
            7 => Self::N7,
            8 => Self::N8,
            _ => return None,
        })
    }

    /// Its number, from 1.
    pub const fn number(self) -> u8 {
        self.0 as u8 + 1
    }

    /// Its place in an array, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Debug for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Axis::N{}", self.number())
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "axis {}", self.number())
    }
}

/// A vector space: up to three axes that move as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Space(u8);

#[expect(missing_docs, reason = "the names say it all")]
impl Space {
    pub const N1: Self = Self(1);
    pub const N2: Self = Self(2);
    pub const N3: Self = Self(3);
    pub const N4: Self = Self(4);
}

impl Space {
    /// The vector space with this number, from 1 to 4.
    pub const fn new(number: u8) -> Option<Self> {
        if number >= 1 && number as usize <= MAX_SPACES { Some(Self(number)) } else { None }
    }

    /// Its number, from 1.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// Its place in an array, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize - 1
    }
}

#[cfg(feature = "serde")]
macro_rules! stored_as_number {
    ($($name:ident: $expected:literal),*) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_u8(self.number())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                Self::new(u8::deserialize(from)?).ok_or_else(|| serde::de::Error::custom($expected))
            }
        }
    )*};
}

#[cfg(feature = "serde")]
stored_as_number!(Axis: "expected a number from 1 to 8", Space: "expected a number from 1 to 4");

/// A set of axes as the board's bitmaps hold it: bit n is axis n, and bit 0 is unused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AxisMap(pub u16);

impl AxisMap {
    /// No axis.
    pub const NONE: Self = Self(0);
    /// Axes 1 to 8. A board ignores the bits of axes that it lacks.
    pub const ALL: Self = Self::first(MAX_AXES as u8);

    /// Axes 1 to `count`.
    pub const fn first(count: u8) -> Self {
        Self(if count as usize >= MAX_AXES { 0x1FE } else { ((1 << count) - 1) << 1 })
    }

    /// Whether `axis` is in the set.
    pub const fn contains(self, axis: Axis) -> bool {
        self.0 >> axis.number() & 1 != 0
    }

    /// Whether the set holds no axis.
    pub const fn is_empty(self) -> bool {
        self.0 & Self::ALL.0 == 0
    }

    /// Adds `axis` to the set, or takes it out.
    pub const fn set(&mut self, axis: Axis, present: bool) {
        self.0 = self.0 & !(1 << axis.number()) | (present as u16) << axis.number();
    }

    /// The axes in ascending order.
    pub fn iter(self) -> impl Iterator<Item = Axis> + Clone {
        let mut left = (self.0 >> 1) as u8;
        core::iter::from_fn(move || {
            let place = core::num::NonZeroU8::new(left)?.trailing_zeros();
            left &= left - 1;
            Axis::new(place as u8 + 1)
        })
    }
}

impl From<Axis> for AxisMap {
    fn from(axis: Axis) -> Self {
        Self(1 << axis.number())
    }
}

impl<const N: usize> From<[Axis; N]> for AxisMap {
    fn from(axes: [Axis; N]) -> Self {
        axes.into_iter().collect()
    }
}

impl FromIterator<Axis> for AxisMap {
    fn from_iter<I: IntoIterator<Item = Axis>>(axes: I) -> Self {
        Self(axes.into_iter().fold(0, |bits, axis| bits | 1 << axis.number()))
    }
}

impl core::ops::BitAnd for AxisMap {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl core::ops::BitOr for AxisMap {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What a resource ID names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Resource {
    /// ID 0: the whole board, or the axes of a bitmap.
    Board,
    /// An axis.
    Axis(Axis),
    /// The vector spaces of a bitmap.
    Spaces,
    /// A vector space.
    Space(Space),
    /// The encoders of a bitmap.
    Encoders,
    /// An encoder input.
    Encoder(Axis),
    /// A DAC.
    Dac(Axis),
    /// A step output.
    StepOutput(Axis),
    /// An ADC channel.
    Adc(Axis),
    /// The second gain set of an axis.
    SecondGains(Axis),
    /// A port, PWM output, program or buffer, which go by their plain numbers.
    Number(u8),
}

impl Resource {
    /// The ID that a packet carries.
    pub const fn id(self) -> u8 {
        match self {
            Self::Board => 0,
            Self::Axis(axis) => axis.number(),
            Self::Spaces => 0x10,
            Self::Space(space) => 0x10 + space.0,
            Self::Encoders => 0x20,
            Self::Encoder(channel) => 0x20 + channel.number(),
            Self::Dac(channel) => 0x30 + channel.number(),
            Self::StepOutput(channel) => 0x40 + channel.number(),
            Self::Adc(channel) => 0x50 + channel.number(),
            Self::SecondGains(axis) => 0xA0 + axis.number(),
            Self::Number(number) => number,
        }
    }

    /// What `id` names, if it is of one of these `kinds`.
    pub fn decode(id: u8, kinds: ResourceKinds) -> Option<Self> {
        use ResourceKinds as Kinds;
        if kinds == Kinds::IGNORED {
            return Some(Self::Board);
        }
        if kinds == Kinds::NUMBER {
            return Some(Self::Number(id));
        }
        let channel = Axis::new(id & 0xF);
        let (resource, kind) = match id >> 4 {
            0 if id == 0 => (Self::Board, Kinds::AXES),
            0 => (Self::Axis(channel?), Kinds::AXIS),
            1 if id == 0x10 => (Self::Spaces, Kinds::SPACES),
            1 => (Self::Space(Space::new(id & 0xF)?), Kinds::SPACE),
            2 if id == 0x20 => (Self::Encoders, Kinds::ENCODERS),
            2 => (Self::Encoder(channel?), Kinds::ENCODER),
            3 => (Self::Dac(channel?), Kinds::DAC),
            4 => (Self::StepOutput(channel?), Kinds::STEP_OUTPUT),
            5 => (Self::Adc(channel?), Kinds::ADC),
            0xA => (Self::SecondGains(channel?), Kinds::SECOND_GAINS),
            _ => return None,
        };
        kinds.includes(kind).then_some(resource)
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Board => f.write_str("the board"),
            Self::Axis(axis) => axis.fmt(f),
            Self::Spaces => f.write_str("the vector spaces"),
            Self::Space(space) => write!(f, "vector space {}", space.0),
            Self::Encoders => f.write_str("the encoders"),
            Self::Encoder(channel) => write!(f, "encoder {}", channel.number()),
            Self::Dac(channel) => write!(f, "DAC {}", channel.number()),
            Self::StepOutput(channel) => write!(f, "step output {}", channel.number()),
            Self::Adc(channel) => write!(f, "ADC {}", channel.number()),
            Self::SecondGains(axis) => write!(f, "the second gains of {axis}"),
            Self::Number(number) => write!(f, "number {number}"),
        }
    }
}

impl From<Axis> for Resource {
    fn from(axis: Axis) -> Self {
        Self::Axis(axis)
    }
}

impl From<Space> for Resource {
    fn from(space: Space) -> Self {
        Self::Space(space)
    }
}

/// The kinds of resource that a command accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResourceKinds(u16);

impl ResourceKinds {
    /// The command concerns the whole board, and ignores the resource ID.
    pub const IGNORED: Self = Self(0);
    /// [`Resource::Board`], selecting axes by a bitmap.
    pub const AXES: Self = Self(1);
    /// [`Resource::Axis`].
    pub const AXIS: Self = Self(1 << 1);
    /// [`Resource::Spaces`].
    pub const SPACES: Self = Self(1 << 2);
    /// [`Resource::Space`].
    pub const SPACE: Self = Self(1 << 3);
    /// [`Resource::Encoders`].
    pub const ENCODERS: Self = Self(1 << 4);
    /// [`Resource::Encoder`].
    pub const ENCODER: Self = Self(1 << 5);
    /// [`Resource::Dac`].
    pub const DAC: Self = Self(1 << 6);
    /// [`Resource::StepOutput`].
    pub const STEP_OUTPUT: Self = Self(1 << 7);
    /// [`Resource::Adc`].
    pub const ADC: Self = Self(1 << 8);
    /// [`Resource::SecondGains`].
    pub const SECOND_GAINS: Self = Self(1 << 9);
    /// [`Resource::Number`], which combines with no other kind.
    pub const NUMBER: Self = Self(1 << 10);

    /// Every kind that an ID can name without its command.
    pub const ANY: Self = Self(Self::NUMBER.0 - 1);

    /// The kinds of both sets.
    #[must_use]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether all of `other` is in this set.
    pub const fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

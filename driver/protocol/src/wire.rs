//! How values are laid out in 16-bit words.

use alloc::{string::String, vec::Vec};
use core::fmt;

/// The most 32-bit points that one packet carries.
pub const MAX_POINTS_PER_PACKET: usize = 120;
/// The length of an object's description, in bytes.
pub const DESCRIPTION_BYTES: usize = 32;

/// An argument or result whose type is known only at run time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Any integer type.
    Int(i64),
    /// A floating-point number.
    Float(f64),
    /// An array, or the members of a struct.
    List(Vec<Value>),
    /// A string.
    Text(String),
}

impl Value {
    /// The value as an integer of type `T`, if it is one and fits.
    pub fn int<T: TryFrom<i64>>(&self) -> Option<T> {
        match self {
            Self::Int(value) => T::try_from(*value).ok(),
            _ => None,
        }
    }

    /// The value as a float, if it is a number.
    pub fn float(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::List(items) => items.iter().enumerate().try_for_each(|(index, item)| {
                write!(f, "{}{item}", if index == 0 { "" } else { "," })
            }),
        }
    }
}

/// Collects the data words of a packet.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Writer {
    words: Vec<u16>,
    /// The lowest bit of the last word that a small field has left free for the next one.
    free_bit: Option<u32>,
}

impl Writer {
    /// The words so far.
    pub fn finish(self) -> Vec<u16> {
        self.words
    }

    fn word(&mut self, word: u16) {
        self.words.push(word);
        self.free_bit = None;
    }

    fn share_word(&mut self, bits: u16, first_shift: u32, next: impl Fn(u32) -> Option<u32>) {
        let shift = self.free_bit.unwrap_or_else(|| {
            self.words.push(0);
            first_shift
        });
        if let Some(last) = self.words.last_mut() {
            *last |= bits << shift;
        }
        self.free_bit = next(shift);
    }
}

/// Takes values from the data words of a packet.
#[derive(Debug)]
#[doc(hidden)]
pub struct Reader<'a> {
    words: &'a [u16],
    shared: u16,
    free_bit: Option<u32>,
}

impl<'a> Reader<'a> {
    /// Starts at the first of `words`.
    pub fn new(words: &'a [u16]) -> Self {
        Self { words, shared: 0, free_bit: None }
    }

    /// Whether every word has been taken.
    pub fn is_finished(&self) -> bool {
        self.words.is_empty()
    }

    fn word(&mut self) -> Option<u16> {
        self.free_bit = None;
        self.words.split_off_first().copied()
    }

    fn share_word(&mut self, first_shift: u32, next: impl Fn(u32) -> Option<u32>) -> Option<u16> {
        let shift = match self.free_bit {
            Some(shift) => shift,
            None => {
                self.shared = self.word()?;
                first_shift
            }
        };
        self.free_bit = next(shift);
        Some(self.shared >> shift)
    }
}

/// A value, or a tuple of them, that travels in data words.
pub trait Wire: Sized {
    /// Appends the value.
    fn put(&self, to: &mut Writer);
    /// Takes the value, or gives `None` if the words run out.
    fn take(from: &mut Reader<'_>) -> Option<Self>;

    /// The value alone, as words.
    fn to_words(&self) -> Vec<u16> {
        let mut writer = Writer::default();
        self.put(&mut writer);
        writer.finish()
    }

    /// The value that `words` hold, if they hold just that.
    fn from_words(words: &[u16]) -> Option<Self> {
        let mut reader = Reader::new(words);
        Self::take(&mut reader).filter(|_| reader.is_finished())
    }
}

/// A type that a field of the command table can have.
#[doc(hidden)]
pub trait FieldType: Wire {
    /// The type's name at run time.
    const KIND: Kind;
    /// Converts an argument as the host library does, or gives `None` if it does not fit.
    fn from_value(value: &Value) -> Option<Self>;
    /// The inverse of [`FieldType::from_value`].
    fn to_value(&self) -> Value;
}

/// Two bits. Neighbours share a word, from bit 0 upward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crumb(pub u8);

/// An angle as 16.16 in units of 45 degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Angle(pub i32);

impl Angle {
    const PER_DEGREE: f64 = 65_536.0 / 45.0;

    /// The nearest angle, if the format reaches that far.
    pub fn from_degrees(degrees: f64) -> Option<Self> {
        nearest(degrees * Self::PER_DEGREE).map(Self)
    }

    /// The angle in degrees.
    pub fn degrees(self) -> f64 {
        f64::from(self.0) * 45.0 / 65_536.0
    }
}

/// A velocity override in 256ths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Override(pub u16);

impl Override {
    /// 100 %.
    pub const UNITY: Self = Self(256);
    /// 150 %, the most that the board takes.
    pub const MAX: Self = Self(384);

    /// The nearest override, for 0 to 150 %.
    pub fn from_percent(percent: f64) -> Option<Self> {
        nearest(percent * 2.56).filter(|_| (0.0..=150.0).contains(&percent)).map(Self)
    }
}

/// Points of a buffer, filling the rest of the packet.
pub type Points = Vec<i32>;

/// An object's description, padded with zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Description(pub [u8; DESCRIPTION_BYTES]);

impl Description {
    /// As much of `text` as fits, cut between characters.
    pub fn new(text: &str) -> Self {
        let mut bytes = [0; DESCRIPTION_BYTES];
        let length = text.floor_char_boundary(DESCRIPTION_BYTES);
        bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
        Self(bytes)
    }

    /// The text up to the first zero.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(self.0.split(|&byte| byte == 0).next().unwrap_or(&[])).into()
    }
}

fn nearest<T: TryFrom<i64>>(value: f64) -> Option<T> {
    let rounded = (value + if value < 0.0 { -0.5 } else { 0.5 }) as i64;
    T::try_from(rounded).ok().filter(|_| value.is_finite())
}

fn next_byte(shift: u32) -> Option<u32> {
    (shift == 8).then_some(0)
}

fn next_crumb(shift: u32) -> Option<u32> {
    (shift < 14).then_some(shift + 2)
}

macro_rules! field_types {
    ($(
        $(#[$doc:meta])* $kind:ident: $type:ty {
            put($this:ident, $to:ident) = $put:expr;
            take($from:ident) = $take:expr;
            from_value($value:ident) = $from_value:expr;
            to_value = $to_value:expr;
        }
    )*) => {
        /// The types that a field of the command table can have.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Kind { $($(#[$doc])* $kind,)* }

        impl Kind {
            /// Appends `value` as this kind, or gives `None` if it does not fit.
            pub fn put(self, value: &Value, to: &mut Writer) -> Option<()> {
                match self {
                    $(Self::$kind => <$type>::from_value(value).map(|field| field.put(to)),)*
                }
            }

            /// Takes a value of this kind, or gives `None` if the words run out.
            pub fn take(self, from: &mut Reader<'_>) -> Option<Value> {
                match self {
                    $(Self::$kind => <$type as Wire>::take(from).map(|field| field.to_value()),)*
                }
            }
        }

        $(
            impl Wire for $type {
                fn put(&self, $to: &mut Writer) { let $this = self; $put }
                fn take($from: &mut Reader<'_>) -> Option<Self> { $take }
            }

            impl FieldType for $type {
                const KIND: Kind = Kind::$kind;
                fn from_value($value: &Value) -> Option<Self> { $from_value }
                fn to_value(&self) -> Value { let $this = self; $to_value }
            }
        )*
    };
}

field_types! {
    /// [`Crumb`].
    Crumb: Crumb {
        put(this, to) = to.share_word(u16::from(this.0 & 3), 0, next_crumb);
        take(from) = from.share_word(0, next_crumb).map(|bits| Self(bits as u8 & 3));
        from_value(value) = value.int().filter(|&bits| bits < 4).map(Self);
        to_value = Value::Int(this.0.into());
    }
    /// A byte. Two share a word, the earlier in the high half.
    U8: u8 {
        put(this, to) = to.share_word((*this).into(), 8, next_byte);
        take(from) = from.share_word(8, next_byte).map(|bits| bits as u8);
        from_value(value) = value.int();
        to_value = Value::Int((*this).into());
    }
    /// One word.
    U16: u16 {
        put(this, to) = to.word(*this);
        take(from) = from.word();
        from_value(value) = value.int();
        to_value = Value::Int((*this).into());
    }
    /// One word, in two's complement.
    I16: i16 {
        put(this, to) = to.word(*this as u16);
        take(from) = from.word().map(|word| word as i16);
        from_value(value) = value.int();
        to_value = Value::Int((*this).into());
    }
    /// Two words, the high one first.
    U32: u32 {
        put(this, to) = ((*this >> 16) as u16, *this as u16).put(to);
        take(from) = Some(u32::from(from.word()?) << 16 | u32::from(from.word()?));
        from_value(value) = value.int();
        to_value = Value::Int((*this).into());
    }
    /// Two words, the high one first, in two's complement.
    I32: i32 {
        put(this, to) = (*this as u32).put(to);
        take(from) = u32::take(from).map(|bits| bits as i32);
        from_value(value) = value.int();
        to_value = Value::Int((*this).into());
    }
    /// An IEEE double as two 32-bit halves, the less significant first.
    F64: f64 {
        put(this, to) = (this.to_bits() as u32, (this.to_bits() >> 32) as u32).put(to);
        take(from) = <(u32, u32)>::take(from)
            .map(|(low, high)| Self::from_bits(u64::from(high) << 32 | u64::from(low)));
        from_value(value) = value.float();
        to_value = Value::Float(*this);
    }
    /// [`Angle`]; degrees to the host.
    Angle: Angle {
        put(this, to) = this.0.put(to);
        take(from) = i32::take(from).map(Self);
        from_value(value) = Self::from_degrees(value.float()?);
        to_value = Value::Float(this.degrees());
    }
    /// [`Override`]; per cent to the host.
    Override: Override {
        put(this, to) = this.0.put(to);
        take(from) = u16::take(from).map(Self);
        from_value(value) = Self::from_percent(value.float()?);
        to_value = Value::Float(f64::from(this.0) * 100.0 / 256.0);
    }
    /// [`Points`].
    Points: Points {
        put(this, to) = this.iter().for_each(|point| point.put(to));
        take(from) = (0..from.words.len() / 2).map(|_| i32::take(from)).collect();
        from_value(value) = match value {
            Value::List(items) => items.iter().map(Value::int).collect(),
            _ => None,
        };
        to_value = Value::List(this.iter().map(i32::to_value).collect());
    }
    /// [`Description`].
    Description: Description {
        put(this, to) = this.0.put(to);
        take(from) = Wire::take(from).map(Self);
        from_value(value) = match value {
            Value::Text(text) => Some(Self::new(text)),
            _ => None,
        };
        to_value = Value::Text(this.text());
    }
}

impl<T: Wire + Copy + Default, const N: usize> Wire for [T; N] {
    fn put(&self, to: &mut Writer) {
        self.iter().for_each(|item| item.put(to));
    }

    fn take(from: &mut Reader<'_>) -> Option<Self> {
        let mut items = [T::default(); N];
        for item in &mut items {
            *item = T::take(from)?;
        }
        Some(items)
    }
}

impl Wire for () {
    fn put(&self, _: &mut Writer) {}

    fn take(_: &mut Reader<'_>) -> Option<Self> {
        Some(())
    }
}

macro_rules! wire_tuples {
    ($(($($type:ident $index:tt),*))*) => {$(
        impl<$($type: Wire),*> Wire for ($($type,)*) {
            fn put(&self, to: &mut Writer) { $(self.$index.put(to);)* }
            fn take(from: &mut Reader<'_>) -> Option<Self> { Some(($($type::take(from)?,)*)) }
        }
    )*};
}

wire_tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));

//! Quantities with units, such as `"1.5e-5 kg*m^2"`, read into SI.

use std::{borrow::Cow, f64::consts::TAU, fmt, iter::Peekable, marker::PhantomData, str::Chars};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer, Visitor};

/// A kind of quantity.
pub trait Dimension {
    /// What it is, with its article.
    const NAME: &'static str;
    /// Units that have this dimension. The first is the one that messages suggest.
    const UNITS: &'static [&'static str];
}

macro_rules! dimensions {
    ($($type:ident: $name:literal, $($unit:literal),+;)*) => {$(
        #[doc = concat!("The dimension of ", $name, ".")]
        #[derive(Clone, Copy, Debug)]
        pub enum $type {}

        impl Dimension for $type {
            const NAME: &'static str = $name;
            const UNITS: &'static [&'static str] = &[$($unit),+];
        }
    )*};
}

dimensions! {
    Time: "a time", "ms";
    Angle: "an angle", "deg";
    Length: "a length", "mm";
    Speed: "a speed", "mm/s";
    Acceleration: "an acceleration", "m/s^2";
    Ratio: "a ratio", "%";
    Mass: "a mass", "kg";
    Inertia: "an inertia", "kg*m^2";
    Unbalance: "a mass times a radius", "kg*m";
    Torque: "a torque", "N*m";
    Force: "a force", "N";
    RotaryStiffness: "a torsional stiffness", "N*m/rad";
    LinearStiffness: "a stiffness", "N/m";
    RotaryDamping: "a torsional damping", "N*m*s/rad", "N*m*s";
    LinearDamping: "a damping", "N*s/m";
    AngularSpeed: "an angular speed", "rad/s";
    Voltage: "a voltage", "V";
    Current: "a current", "A";
    Resistance: "a resistance", "ohm";
    TorqueConstant: "a torque constant", "N*m/A";
    CurrentGain: "a current per volt", "A/V";
    SpeedGain: "a speed per volt", "rpm/V";
    SpeedLoopGain: "a current per speed", "A*s/rad";
    TorqueSensitivity: "a voltage per torque", "V/(N*m)";
    ForceSensitivity: "a voltage per force", "V/N";
    CountRate: "a count rate", "counts/s";
    CountAcceleration: "a count rate per second", "counts/s^2";
}

const ANY: u8 = 0;
const NOT_NEGATIVE: u8 = 1;
const POSITIVE: u8 = 2;

/// A finite quantity of dimension `D`, held in SI units.
#[derive(Debug)]
pub struct Quantity<D, const SIGN: u8 = ANY>(f64, PhantomData<D>);
/// A quantity that is zero or more.
pub type NotNegative<D> = Quantity<D, NOT_NEGATIVE>;
/// A quantity that is more than zero.
pub type Positive<D> = Quantity<D, POSITIVE>;

impl<D, const SIGN: u8> Quantity<D, SIGN> {
    /// The value in SI units, with angles in radians.
    pub fn si(self) -> f64 {
        self.0
    }
}

impl<D, const SIGN: u8> Clone for Quantity<D, SIGN> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D, const SIGN: u8> Copy for Quantity<D, SIGN> {}

impl<D> Default for Quantity<D> {
    fn default() -> Self {
        Self(0.0, PhantomData)
    }
}

impl<D> Default for NotNegative<D> {
    fn default() -> Self {
        Self(0.0, PhantomData)
    }
}

/// Why a text is not the quantity that was wanted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct QuantityError(String);

impl<D: Dimension, const SIGN: u8> std::str::FromStr for Quantity<D, SIGN> {
    type Err = QuantityError;

    fn from_str(text: &str) -> Result<Self, QuantityError> {
        let fail = |cause: &str| {
            let (name, unit) = (D::NAME, D::UNITS[0]);
            QuantityError(format!("`{text}` {cause}; expected {name}, such as \"2.5 {unit}\""))
        };
        let (number, unit) = split(text).map_err(fail)?;
        let parsed = Unit::parse(&unit).ok_or_else(|| fail("has an unknown unit"))?;
        let mut wanted = D::UNITS.iter().filter_map(|name| Unit::parse(name));
        if !wanted.any(|wanted| wanted.exponents == parsed.exponents) {
            match unit.as_str() {
                "" if number == 0.0 => {}
                "" => return Err(fail("has no unit")),
                _ => return Err(fail("has the wrong unit")),
            }
        }
        let value = number * parsed.factor;
        match SIGN {
            _ if !value.is_finite() => Err(fail("is not finite")),
            NOT_NEGATIVE if value < 0.0 => Err(fail("is negative")),
            POSITIVE if value <= 0.0 => Err(fail("is not above zero")),
            _ => Ok(Self(value, PhantomData)),
        }
    }
}

impl<'de, D: Dimension, const SIGN: u8> Deserialize<'de> for Quantity<D, SIGN> {
    fn deserialize<From: Deserializer<'de>>(from: From) -> Result<Self, From::Error> {
        from.deserialize_any(Self(0.0, PhantomData))
    }
}

impl<D: Dimension, const SIGN: u8> Visitor<'_> for Quantity<D, SIGN> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, such as \"2.5 {}\"", D::NAME, D::UNITS[0])
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self, E> {
        self.visit_str(&format!("{number:?}"))
    }
}

impl<D: Dimension, const SIGN: u8> JsonSchema for Quantity<D, SIGN> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        D::NAME.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "number"], "examples": [format!("2.5 {}", D::UNITS[0])] })
    }
}

/// The number that `text` begins with, and the unit that follows it; or what is wrong with it.
pub fn split(text: &str) -> Result<(f64, String), &'static str> {
    let text = text.trim().replace('\u{2212}', "-");
    match split_number(&text).ok_or("starts with no number")? {
        (_, unit) if unit.starts_with(',') => {
            Err("has a comma: use a point for decimals, and no grouping")
        }
        (number, unit) => Ok((number, unit.trim().into())),
    }
}

/// How many of `to` make one `from`, if both are units of one dimension. Where one count is
/// `per_count` of the first unit in `to`, counts will do in place of that.
pub fn conversion(from: &str, to: &str, per_count: Option<f64>) -> Option<f64> {
    if from == to {
        return Some(1.0);
    }
    let (mut from, travel) = (Unit::parse(from)?, Unit::parse(to.split('/').next()?)?);
    let to = Unit::parse(to)?;
    if let (Some(per_count), [.., 1]) = (per_count, from.exponents) {
        from.factor *= per_count * travel.factor;
        from.exponents[5] = 0;
        from.exponents
            .iter_mut()
            .zip(travel.exponents)
            .for_each(|(own, more)| *own = own.saturating_add(more));
    }
    (from.exponents == to.exponents).then(|| from.factor / to.factor)
}

/// The longest leading number of `text`, and the rest.
fn split_number(text: &str) -> Option<(f64, &str)> {
    let numeric = text.find(|c: char| !c.is_ascii_digit() && !"+-._eE".contains(c));
    (1..=numeric.unwrap_or(text.len()).min(64))
        .rev()
        .find_map(|end| Some((text[..end].replace('_', "").parse().ok()?, &text[end..])))
}

#[derive(Clone, Copy)]
struct Unit {
    factor: f64,
    /// Of the kilogram, metre, second, ampere, radian and count.
    exponents: [i32; 6],
}

const PLAIN: [i32; 6] = [0; 6];
const SECOND: [i32; 6] = [0, 0, 1, 0, 0, 0];
const METRE: [i32; 6] = [0, 1, 0, 0, 0, 0];
const NEWTON: [i32; 6] = [1, 1, -2, 0, 0, 0];
const RADIAN: [i32; 6] = [0, 0, 0, 0, 1, 0];

const ATOMS: &[(&[&str], f64, [i32; 6])] = &[
    (&["%"], 1e-2, PLAIN),
    (&["g"], 1e-3, [1, 0, 0, 0, 0, 0]),
    (&["m"], 1.0, METRE),
    (&["in"], 0.0254, METRE),
    (&["s", "sec"], 1.0, SECOND),
    (&["min"], 60.0, SECOND),
    (&["h"], 3_600.0, SECOND),
    (&["Hz"], 1.0, [0, 0, -1, 0, 0, 0]),
    (&["A"], 1.0, [0, 0, 0, 1, 0, 0]),
    (&["V"], 1.0, [1, 2, -3, -1, 0, 0]),
    (&["ohm", "ohms", "Ohm", "\u{3a9}", "\u{2126}"], 1.0, [1, 2, -3, -2, 0, 0]),
    (&["N"], 1.0, NEWTON),
    (&["lbf"], 4.448_221_615_260_5, NEWTON),
    (&["ozf"], 4.448_221_615_260_5 / 16.0, NEWTON),
    (&["Nm"], 1.0, [1, 2, -2, 0, 0, 0]),
    (&["rad"], 1.0, RADIAN),
    (&["deg", "°"], TAU / 360.0, RADIAN),
    (&["arcmin"], TAU / 21_600.0, RADIAN),
    (&["rev"], TAU, RADIAN),
    (&["rpm", "RPM"], TAU / 60.0, [0, 0, -1, 0, 1, 0]),
    (&["counts", "count", "steps", "step"], 1.0, [0, 0, 0, 0, 0, 1]),
];

const PREFIXES: &[(&str, f64)] = &[
    ("", 1.0),
    ("M", 1e6),
    ("k", 1e3),
    ("c", 1e-2),
    ("m", 1e-3),
    ("u", 1e-6),
    ("\u{b5}", 1e-6),
    ("\u{3bc}", 1e-6),
    ("n", 1e-9),
];

impl Unit {
    fn parse(text: &str) -> Option<Self> {
        // The bound keeps nested brackets from exhausting the stack.
        if text.len() > 64 {
            return None;
        }
        if text.is_empty() {
            return Some(Self { factor: 1.0, exponents: PLAIN });
        }
        let text = text.replace('²', "^2").replace('³', "^3");
        let mut chars = text.chars().peekable();
        Self::product(&mut chars).filter(|_| chars.next().is_none())
    }

    fn product(chars: &mut Peekable<Chars<'_>>) -> Option<Self> {
        let mut unit = Self { factor: 1.0, exponents: PLAIN };
        let mut sign = 1;
        loop {
            let (term, power) = Self::term(chars)?;
            for _ in 0..power.abs() {
                let up = sign * power > 0;
                unit.factor =
                    if up { unit.factor * term.factor } else { unit.factor / term.factor };
            }
            for (total, exponent) in unit.exponents.iter_mut().zip(term.exponents) {
                *total = total.checked_add(exponent.checked_mul(sign * power)?)?;
            }
            sign = 1;
            while let Some(joint) = chars.next_if(|&c| c.is_whitespace() || "*·⋅./".contains(c))
            {
                sign = if joint == '/' { -1 } else { sign };
            }
            if matches!(chars.peek(), None | Some(')')) {
                return Some(unit);
            }
        }
    }

    fn term(chars: &mut Peekable<Chars<'_>>) -> Option<(Self, i32)> {
        let unit = if chars.next_if_eq(&'(').is_some() {
            Self::product(chars).filter(|_| chars.next() == Some(')'))?
        } else {
            let name: String =
                std::iter::from_fn(|| chars.next_if(|&c| c.is_alphabetic() || "°%".contains(c)))
                    .collect();
            Self::atom(&name)?
        };
        let raised = chars.next_if_eq(&'^').is_some();
        let sign = if raised && chars.next_if_eq(&'-').is_some() { -1 } else { 1 };
        match chars.next_if(char::is_ascii_digit).and_then(|digit| digit.to_digit(10)) {
            Some(power) => Some((unit, sign * power as i32)),
            None => (!raised).then_some((unit, 1)),
        }
    }

    fn atom(name: &str) -> Option<Self> {
        PREFIXES.iter().find_map(|(prefix, scale)| {
            let bare = name.strip_prefix(prefix)?;
            let (_, factor, exponents) = ATOMS.iter().find(|atom| atom.0.contains(&bare))?;
            Some(Self { factor: scale * factor, exponents: *exponents })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_reads<D: Dimension>(expected: f64, texts: &[&str]) {
        for text in texts {
            let found = text.parse::<Quantity<D>>().unwrap().si();
            assert!((found / expected - 1.0).abs() < 1e-6, "{text} read as {found}");
        }
    }

    #[test]
    fn every_spelling_of_a_quantity_gives_its_si_value() {
        assert_reads::<Time>(250e-6, &["250us", "250 µs", "250 μs", "0.25 ms", "2.5e-4 s"]);
        assert_reads::<Inertia>(1.5e-5, &["1.5e-5 kg*m^2", "150 g·cm²", "1.5e-5 kg m2"]);
        assert_reads::<Torque>(-0.002, &["-2 mN*m", "−2 mNm", "-0.2832239 ozf*in"]);
        assert_reads::<Angle>(TAU / 1800.0, &["0.2°", "0.2 deg", "12 arcmin"]);
        assert_reads::<SpeedLoopGain>(0.1, &["0.1 A/(rad/s)", "100 mA*s*rad^-1"]);
        assert_reads::<Resistance>(1.2, &["1.2 Ω", "1200 mohm"]);
        assert_reads::<CountAcceleration>(1e5, &["100_000 counts/s^2", "1e5 steps/s/s"]);
    }

    #[test]
    fn a_bad_quantity_is_refused_with_its_cause() {
        for (text, cause) in [
            ("5", "has no unit"),
            ("5 mm", "has the wrong unit"),
            ("5 slug", "has an unknown unit"),
            ("1,5 kg*m^2", "has a comma"),
            ("heavy", "starts with no number"),
            ("-1 kg*m^2", "is not above zero"),
            ("1e999 kg*m^2", "is not finite"),
        ] {
            let message = text.parse::<Positive<Inertia>>().unwrap_err().to_string();
            assert!(message.contains(cause) && message.contains("kg*m^2"), "{message}");
        }
    }
}

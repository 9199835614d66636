//! The keys of a machine file, but for those of its drives, which the plant declares.

use std::{collections::BTreeMap, fmt};

use serde::de::{self, Deserialize, Deserializer, Visitor};
use sim73_driver::{AdcRange, Axis, LoopMode, Model, Period, PhaseSearch, Resource};
use sim73_plant::spec::DriveSpec;
use sim73_plant::units::{CountAcceleration, CountRate, NotNegative, Positive, Time};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MachineFile {
    /// The document has checked it before any other key.
    #[serde(rename = "version")]
    _version: u32,
    #[serde(rename = "description")]
    _description: Option<String>,
    #[serde(default)]
    pub strict: bool,
    pub skip_spins: Option<bool>,
    #[serde(default)]
    pub wires: Vec<String>,
    #[serde(default)]
    pub board: BTreeMap<Named<u8>, BoardFile>,
    #[serde(default)]
    pub drive: BTreeMap<String, DriveSpec>,
    #[serde(default)]
    pub daq: BTreeMap<String, super::daq::DaqFile>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BoardFile {
    pub model: Named<Model>,
    #[serde(default)]
    pub pxi: bool,
    pub period: Option<Named<Period>>,
    pub command_time: Option<Positive<Time>>,
    #[serde(default)]
    pub reply_gap: NotNegative<Time>,
    #[serde(default)]
    pub extended_arc_interval: bool,
    #[serde(default)]
    pub extended_watchdog: bool,
    #[serde(default)]
    pub adc_range: BTreeMap<Named<Axis>, AdcRange>,
    #[serde(default)]
    pub axis: BTreeMap<Named<Axis>, AxisFile>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AxisFile {
    pub drive: Option<String>,
    pub output: Option<Named<Resource>>,
    pub secondary_output: Option<Named<Resource>>,
    pub feedback: Option<Named<Resource>>,
    pub secondary_feedback: Option<Named<Resource>>,
    pub counts_per_rev: Option<u32>,
    pub loop_mode: Option<LoopMode>,
    pub phase_search: Option<PhaseSearch>,
    pub kp: Option<u16>,
    pub ki: Option<u16>,
    pub ilim: Option<u16>,
    pub kd: Option<u16>,
    pub td: Option<u16>,
    pub kv: Option<u16>,
    pub aff: Option<u16>,
    pub vff: Option<u16>,
    pub following_error_limit: Option<u16>,
    pub velocity: Option<Positive<CountRate>>,
    pub acceleration: Option<Positive<CountAcceleration>>,
    pub limits_enabled: Option<bool>,
    #[serde(default)]
    pub home_enabled: bool,
}

/// A value that a file gives as a word or a number, in a key or in a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Named<T>(pub T);

pub(super) trait FromName: Sized {
    fn expected() -> String;
    fn from_name(name: &str) -> Option<Self>;
}

/// A number in the one spelling that keeps two keys from meaning the same.
fn plain_number(name: &str) -> Option<u8> {
    name.parse().ok().filter(|number: &u8| number.to_string() == name)
}

impl FromName for u8 {
    fn expected() -> String {
        "a board ID from 0 to 255".into()
    }

    fn from_name(name: &str) -> Option<Self> {
        plain_number(name)
    }
}

impl FromName for Axis {
    fn expected() -> String {
        "a number from 1 to 8".into()
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::new(plain_number(name)?)
    }
}

impl FromName for Model {
    fn expected() -> String {
        let names: Vec<_> = Self::ALL.iter().map(|model| model.spec().name).collect();
        format!("one of the models {}", names.join(", "))
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::named(name)
    }
}

impl FromName for Period {
    fn expected() -> String {
        "a multiple of 62.5 us up to 500 us, such as \"250 us\"".into()
    }

    fn from_name(name: &str) -> Option<Self> {
        let seconds = name.parse::<Positive<Time>>().ok()?.si();
        Self::ALL.iter().copied().find(|period| (period.seconds() - seconds).abs() < 1e-9)
    }
}

impl FromName for Resource {
    fn expected() -> String {
        "a resource such as \"encoder1\", \"adc1\", \"dac1\" or \"step1\"".into()
    }

    fn from_name(name: &str) -> Option<Self> {
        let (kind, number) = name.split_at_checked(name.len().checked_sub(1)?)?;
        let resource = match kind {
            "encoder" => Self::Encoder,
            "adc" => Self::Adc,
            "dac" => Self::Dac,
            "step" => Self::StepOutput,
            _ => return None,
        };
        Axis::from_name(number).map(resource)
    }
}

struct NameVisitor<T>(std::marker::PhantomData<T>);

impl<T: FromName> Visitor<'_> for NameVisitor<T> {
    type Value = Named<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&T::expected())
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Named<T>, E> {
        T::from_name(name)
            .map(Named)
            .ok_or_else(|| E::custom(format!("`{name}` is not {}", T::expected())))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Named<T>, E> {
        self.visit_str(&number.to_string())
    }
}

impl<'de, T: FromName> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(NameVisitor(std::marker::PhantomData))
    }
}

//! The keys of a machine file, but for those of its parts, which the plant declares.

use std::{collections::BTreeMap, fmt};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer, Visitor};
use sim73_driver::{AdcRange, Axis, LoopMode, Model, Period, PhaseSearch, Resource};
use sim73_plant::spec::{
    ConveyorSpec, DriveSpec, EyeSpec, GantrySpec, KnifeSpec, MachineSpec, StageSpec, TorchSpec,
    WebSpec, WheelSpec,
};
use sim73_plant::units::{CountAcceleration, CountRate, NotNegative, Positive, Time};

use super::schema::one_of;

/// A machine of sim73: its boards, its parts and the wires between them.
#[derive(serde::Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MachineFile {
    /// The version of the format, which is 1.
    #[serde(rename = "version")]
    _version: u32,
    /// For the reader.
    #[serde(rename = "description")]
    _description: Option<String>,
    /// What everything random is drawn from.
    #[serde(default)]
    seed: u64,
    /// Refuses camming, as the vendor's later help says that a 73xx does.
    #[serde(default)]
    pub strict: bool,
    /// Moves a host on that spins on a status register; true if not given.
    pub skip_spins: Option<bool>,
    /// Wires beyond those that the axes imply, each as "OUTPUT -> INPUT".
    #[serde(default)]
    pub wires: Vec<String>,
    /// The boards, by their IDs.
    #[serde(default)]
    #[schemars(with = "BTreeMap<String, BoardFile>")]
    pub board: BTreeMap<Named<u8>, BoardFile>,
    /// Motors, and what they move.
    #[serde(default)]
    pub drive: BTreeMap<String, DriveSpec>,
    /// Belts with parts on them.
    #[serde(default)]
    conveyor: BTreeMap<String, ConveyorSpec>,
    /// Printed webs.
    #[serde(default)]
    web: BTreeMap<String, WebSpec>,
    /// Measuring wheels.
    #[serde(default)]
    pub wheel: BTreeMap<String, WheelSpec>,
    /// Photo-eyes.
    #[serde(default)]
    pub eye: BTreeMap<String, EyeSpec>,
    /// Rotary knives.
    #[serde(default)]
    knife: BTreeMap<String, KnifeSpec>,
    /// Welding torches.
    #[serde(default)]
    pub torch: BTreeMap<String, TorchSpec>,
    /// XY and XYZ stages.
    #[serde(default)]
    stage: BTreeMap<String, StageSpec>,
    /// Beams across two stages.
    #[serde(default)]
    gantry: BTreeMap<String, GantrySpec>,
    /// Acquisition devices.
    #[serde(default)]
    pub daq: BTreeMap<String, super::daq::DaqFile>,
}

impl MachineFile {
    pub fn parts(&self) -> MachineSpec<'_> {
        MachineSpec {
            seed: self.seed,
            drives: &self.drive,
            conveyors: &self.conveyor,
            webs: &self.web,
            wheels: &self.wheel,
            eyes: &self.eye,
            knives: &self.knife,
            torches: &self.torch,
            stages: &self.stage,
            gantries: &self.gantry,
            taken: Default::default(),
        }
    }

    /// The names of the parts of each kind.
    pub fn names(&self) -> [(&'static str, Vec<&String>); 10] {
        [
            ("drive", self.drive.keys().collect()),
            ("conveyor", self.conveyor.keys().collect()),
            ("web", self.web.keys().collect()),
            ("wheel", self.wheel.keys().collect()),
            ("eye", self.eye.keys().collect()),
            ("knife", self.knife.keys().collect()),
            ("torch", self.torch.keys().collect()),
            ("stage", self.stage.keys().collect()),
            ("gantry", self.gantry.keys().collect()),
            ("daq", self.daq.keys().collect()),
        ]
    }
}

/// A motion controller.
#[derive(serde::Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BoardFile {
    /// Its model, such as 7344.
    pub model: Named<Model>,
    /// The PXI module, not the PCI card.
    #[serde(default)]
    pub pxi: bool,
    /// The update period; 250 us if not given.
    pub period: Option<Named<Period>>,
    /// The firmware's time for a command; 1 ms if not given.
    pub command_time: Option<Positive<Time>>,
    /// How long the CSR's data bit drops after each word of a reply.
    #[serde(default)]
    pub reply_gap: NotNegative<Time>,
    /// Coarse arc points every 20 ms, not 10.
    #[serde(default)]
    pub extended_arc_interval: bool,
    /// A watchdog of 124 ms, not 62.
    #[serde(default)]
    pub extended_watchdog: bool,
    /// The range of each ADC channel that is not ±10 V.
    #[serde(default)]
    #[schemars(schema_with = "adc_ranges")]
    pub adc_range: BTreeMap<Named<Axis>, AdcRange>,
    /// The axes to enable, by their numbers.
    #[serde(default)]
    #[schemars(with = "BTreeMap<String, AxisFile>")]
    pub axis: BTreeMap<Named<Axis>, AxisFile>,
}

fn adc_ranges(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "object", "additionalProperties": one_of(AdcRange::ALL) })
}

fn loop_modes(_: &mut SchemaGenerator) -> Schema {
    one_of(LoopMode::ALL)
}

fn phase_searches(_: &mut SchemaGenerator) -> Schema {
    one_of(PhaseSearch::ALL)
}

/// An axis, which starts enabled and halted.
#[derive(serde::Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct AxisFile {
    /// The drive that is plugged into its connector.
    pub drive: Option<String>,
    /// Its DAC or step output; its own if not given.
    pub output: Option<Named<Resource>>,
    /// A second DAC, which a brushless motor needs.
    pub secondary_output: Option<Named<Resource>>,
    /// Its encoder or ADC channel; its own encoder if not given.
    pub feedback: Option<Named<Resource>>,
    /// A second encoder, for the Kv term.
    pub secondary_feedback: Option<Named<Resource>>,
    /// For the RPM and RPS/s forms; per turn of the motor if not given.
    pub counts_per_rev: Option<u32>,
    /// What a stepper does with its feedback.
    #[serde(default)]
    #[schemars(schema_with = "loop_modes")]
    pub loop_mode: Option<LoopMode>,
    /// How a brushless motor's phase is found.
    #[serde(default)]
    #[schemars(schema_with = "phase_searches")]
    pub phase_search: Option<PhaseSearch>,
    /// The proportional gain; 100 if not given.
    pub kp: Option<u16>,
    /// The integral gain.
    pub ki: Option<u16>,
    /// The integration limit; 1000 if not given.
    pub ilim: Option<u16>,
    /// The derivative gain; 1000 if not given.
    pub kd: Option<u16>,
    /// The derivative's sample period; 2 if not given.
    pub td: Option<u16>,
    /// The gain of velocity feedback.
    pub kv: Option<u16>,
    /// Acceleration feedforward.
    pub aff: Option<u16>,
    /// Velocity feedforward.
    pub vff: Option<u16>,
    /// The following error that trips, or 0 for none; 32767 if not given.
    pub following_error_limit: Option<u16>,
    /// The velocity that is loaded at the start; 10000 counts/s if not given.
    pub velocity: Option<Positive<CountRate>>,
    /// The acceleration that is loaded at the start; 100000 counts/s^2 if not given.
    pub acceleration: Option<Positive<CountAcceleration>>,
    /// Whether its limit inputs are enabled; they are if its drive has limits.
    pub limits_enabled: Option<bool>,
    /// Whether its home input is enabled.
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

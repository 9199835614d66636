//! What the command table says of each command.

use crate::{Feature, Opcode, ResourceKinds, wire::Kind};

/// Command IDs from here up are ours. The vendor's are not public, so a card would misread these.
pub const FIRST_ASSUMED_ID: u16 = 0x4000;

/// One argument or result of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: &'static str,
    /// Its layout.
    pub kind: Kind,
}

/// How well the behaviour of a command is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// A driver that ran on a card uses it.
    Observed,
    /// The vendor's manual or help describes it.
    Documented,
    /// Little but its name is known.
    Assumed,
}

/// What the vector byte of a packet means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VectorUse {
    /// It must be immediate.
    None,
    /// The arguments can come from variables.
    Input {
        /// How many leading arguments stay in the packet.
        fixed: usize,
    },
    /// The results can go to variables, one each, or two for an `f64`.
    Return,
    /// The two 16-bit results can go to one variable, the first in the high half.
    ReturnPacked,
}

/// Who can run a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// The host or an onboard program.
    Storable,
    /// The host alone; it is refused while a program is being stored.
    HostOnly,
    /// The host alone; it runs at once even while a program is being stored.
    Immediate,
    /// An onboard program alone.
    ProgramOnly,
}

/// A row of the command table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CommandSpec {
    /// What the command does.
    pub summary: &'static str,
    /// The resources that it can be addressed to.
    pub resources: ResourceKinds,
    /// Its data words.
    pub arguments: &'static [Field],
    /// The data words of its reply. It has no reply if there are none.
    pub results: &'static [Field],
    /// What its vector means.
    pub vector: VectorUse,
    /// What a model must have to take it.
    pub needs: Option<Feature>,
    /// Who can run it.
    pub storage: Storage,
    /// Whether it may outlast the watchdog's period.
    pub slow: bool,
    /// How well its behaviour is known.
    pub evidence: Evidence,
}

impl CommandSpec {
    pub(crate) const fn new(
        summary: &'static str,
        arguments: &'static [Field],
        results: &'static [Field],
        evidence: Evidence,
    ) -> Self {
        Self {
            summary,
            resources: ResourceKinds::IGNORED,
            arguments,
            results,
            vector: if results.is_empty() { VectorUse::None } else { VectorUse::Return },
            needs: None,
            storage: Storage::Storable,
            slow: false,
            evidence,
        }
    }

    pub(crate) const fn on(self, resources: ResourceKinds) -> Self {
        Self { resources, ..self }
    }

    pub(crate) const fn input(self) -> Self {
        self.input_after(0)
    }

    pub(crate) const fn input_after(self, fixed: usize) -> Self {
        Self { vector: VectorUse::Input { fixed }, ..self }
    }

    pub(crate) const fn packed(self) -> Self {
        Self { vector: VectorUse::ReturnPacked, ..self }
    }

    pub(crate) const fn needs(self, feature: Feature) -> Self {
        Self { needs: Some(feature), ..self }
    }

    pub(crate) const fn host_only(self) -> Self {
        Self { storage: Storage::HostOnly, vector: VectorUse::None, ..self }
    }

    pub(crate) const fn immediate(self) -> Self {
        Self { storage: Storage::Immediate, ..self.host_only() }
    }

    pub(crate) const fn program_only(self) -> Self {
        Self { storage: Storage::ProgramOnly, ..self.needs(Feature::Programs) }
    }

    pub(crate) const fn slow(self) -> Self {
        Self { slow: true, ..self }
    }
}

impl Opcode {
    /// Whether a board in the power-up state runs it.
    pub const fn runs_at_power_up(self) -> bool {
        matches!(self, Self::ClearPuStatus | Self::ReadErrorMsg | Self::ReadErrorDetail)
    }
}

/// Makes [`Opcode`] and [`Command`](crate::Command) from the table.
macro_rules! commands {
    ($(
        #[doc = $summary:literal]
        $name:ident = $id:literal ($($argument:ident: $argument_type:ty),*)
        $(-> ($($result:ident: $result_type:ty),*))?
        $evidence:ident $(.$trait:ident($($setting:expr)?))*;
    )*) => {
        /// The name and ID of a command.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u16)]
        #[non_exhaustive]
        pub enum Opcode { $(#[doc = $summary] $name = $id,)* }

        impl Opcode {
            /// Every command.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The ID that a packet carries.
            pub const fn id(self) -> u16 {
                self as u16
            }

            /// The command with this ID.
            pub const fn from_id(id: u16) -> Option<Self> {
                match id { $($id => Some(Self::$name),)* _ => None }
            }

            /// Its row of the command table.
            pub const fn spec(self) -> &'static CommandSpec {
                match self {$(
                    Self::$name => &const {
                        CommandSpec::new(
                            $summary.trim_ascii(),
                            &[$(Field { name: stringify!($argument), kind: <$argument_type>::KIND }),*],
                            &[$($(Field { name: stringify!($result), kind: <$result_type>::KIND }),*)?],
                            Evidence::$evidence,
                        )
                        $(.$trait($($setting)?))*
                    },
                )*}
            }
        }

        /// A command with its arguments, as they travel: the board checks their ranges.
        #[derive(Clone, Debug, PartialEq)]
        #[expect(missing_docs, reason = "each variant's summary covers its fields")]
        #[non_exhaustive]
        pub enum Command { $(#[doc = $summary] $name { $($argument: $argument_type),* },)* }

        impl Command {
            /// Its name and ID.
            pub const fn opcode(&self) -> Opcode {
                match self { $(Self::$name { .. } => Opcode::$name,)* }
            }

            /// Its data words.
            pub fn encode(&self) -> Vec<u16> {
                let mut to = Writer::default();
                match self { $(Self::$name { $($argument),* } => { $($argument.put(&mut to);)* })* }
                to.finish()
            }

            /// The command that `words` hold, or `None` if they are too many or too few.
            pub fn decode(opcode: Opcode, words: &[u16]) -> Option<Self> {
                let mut from = Reader::new(words);
                let command = match opcode {
                    $(Opcode::$name => Self::$name { $($argument: Wire::take(&mut from)?),* },)*
                };
                from.is_finished().then_some(command)
            }
        }
    };
}

pub(crate) use commands;

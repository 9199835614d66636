//! Onboard variables, their math, and leading other commands' data through them.

use sim73_protocol::{Command, ErrorCode, Opcode, Packet, Resource, Storage, Vector, VectorUse};

use crate::{Bus, Driver, Result};

/// Onboard variable 1 to 120.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable(pub u8);

impl Variable {
    /// The variable whose number this one holds.
    #[must_use]
    pub const fn indirect(self) -> Self {
        Self(self.0 | 0x80)
    }
}

/// An operation on variables. Its result is 32 bits, and wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Math {
    /// The value itself.
    Copy(Variable),
    /// The sum.
    Add(Variable, Variable),
    /// The first less the second.
    Subtract(Variable, Variable),
    /// The product.
    Multiply(Variable, Variable),
    /// The first over the second, rounded toward zero.
    Divide(Variable, Variable),
    /// The bits that both have.
    And(Variable, Variable),
    /// The bits that either has.
    Or(Variable, Variable),
    /// The bits that just one has.
    Xor(Variable, Variable),
    /// The bits that it lacks.
    Not(Variable),
    /// A logical shift to the left, or by a negative count to the right.
    Shift(Variable, i8),
}

/// Where the typed methods' data goes for now, if not between host and board.
#[derive(Clone, Debug, Default)]
pub(crate) struct Detours {
    inputs: Option<Variable>,
    pub(super) results: Option<Variable>,
    pub(super) storing: bool,
}

impl Detours {
    pub fn input_vector(&self, opcode: Opcode) -> Vector {
        let takes_one = matches!(opcode.spec().vector, VectorUse::Input { .. });
        self.inputs.filter(|_| takes_one).map_or(Vector::IMMEDIATE, |variable| Vector(variable.0))
    }

    /// Fails for a read that would be stored, and so never answered.
    pub fn take_return_vector(&mut self, opcode: Opcode) -> Result<Option<Vector>> {
        let answered =
            opcode.spec().storage == Storage::Immediate || opcode == Opcode::ReadProgramStatus;
        match self.results.take() {
            None if self.storing && !answered => Err(ErrorCode::ONBOARD_PROGRAM_SUPPORT.into()),
            variable => Ok(variable.map(|variable| Vector(variable.0))),
        }
    }
}

impl<B: Bus> Driver<B> {
    /// Gives a variable a value.
    pub fn load_variable(&mut self, variable: Variable, value: i32) -> Result {
        self.send(Resource::Board, Command::LoadVar { value, variable: variable.0 })
    }

    /// Reads a variable.
    pub fn variable(&mut self, variable: Variable) -> Result<i32> {
        self.ask(Resource::Board, Command::ReadVar { first: variable.0 })
    }

    /// Works `math` out on the board. With no variable for the result, it only sets the condition
    /// that a jump can test.
    pub fn compute(&mut self, math: Math, into: impl Into<Option<Variable>>) -> Result {
        let command = match math {
            Math::Copy(a) => Command::ReadVar { first: a.0 },
            Math::Add(a, b) => Command::AddVars { first: a.0, second: b.0 },
            Math::Subtract(a, b) => Command::SubVars { first: a.0, second: b.0 },
            Math::Multiply(a, b) => Command::MultVars { first: a.0, second: b.0 },
            Math::Divide(a, b) => Command::DivVars { first: a.0, second: b.0 },
            Math::And(a, b) => Command::AndVars { first: a.0, second: b.0 },
            Math::Or(a, b) => Command::OrVars { first: a.0, second: b.0 },
            Math::Xor(a, b) => Command::XorVars { first: a.0, second: b.0 },
            Math::Not(a) => Command::NotVar { first: a.0 },
            Math::Shift(a, count) => Command::LshiftVar { first: a.0, shift: count.into() },
        };
        let vector = into.into().map_or(Vector::DISCARD, |variable| Vector(variable.0));
        self.send_packet(&Packet::new(Resource::Board, &command).with_vector(vector))
    }

    /// Makes the loads that `load` calls take their values from `first` and the variables after
    /// it, in place of their arguments.
    ///
    /// ```
    /// # use sim73_driver::*;
    /// # fn example(card: &mut Driver<impl Bus>) -> Result {
    /// card.read_into(Variable(1), |card| card.position(Axis::N1))?;
    /// card.load_from(Variable(1), |card| card.move_to(Axis::N2, Counts(0)))
    /// # }
    /// ```
    pub fn load_from(&mut self, first: Variable, load: impl FnOnce(&mut Self) -> Result) -> Result {
        let outer = self.detours.inputs.replace(first);
        let result = load(self);
        self.detours.inputs = outer;
        result
    }

    /// Makes the one read or wait that `read` calls put its results in `first` and the variables
    /// after it. Within `read`, that call gives an error in place of a value.
    pub fn read_into<T>(
        &mut self,
        first: Variable,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result {
        self.detours.results = Some(first);
        let result = read(self);
        match (self.detours.results.take(), result) {
            (None, Ok(_) | Err(crate::Error::Driver(ErrorCode::NO_RETURN_DATA_BUFFER))) => Ok(()),
            (Some(_), Ok(_)) => Err(ErrorCode::ILLEGAL_VECTOR.into()),
            (_, Err(error)) => Err(error),
        }
    }
}

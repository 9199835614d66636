//! The onboard variables, their math, and the vectors that lead commands to them.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use sim73_protocol::wire::{Kind, Reader, Wire, Writer};
use sim73_protocol::{CommandSpec, ErrorCode, Vector, VectorUse};

use crate::{Result, ensure};

const COUNT: u8 = 0x78;
const INDIRECT: u8 = 0x80;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variables {
    values: Vec<i32>,
    /// The result of the latest operation, which a jump can compare with zero.
    pub last_result: i32,
}

impl Default for Variables {
    fn default() -> Self {
        Self { values: vec![0; COUNT.into()], last_result: 0 }
    }
}

/// How many variables a field takes, unless it is a list.
pub(super) fn width(kind: Kind) -> usize {
    if kind == Kind::F64 { 2 } else { 1 }
}

impl Variables {
    /// Variable 1 to 120.
    pub fn value(&self, number: u8) -> Option<i32> {
        self.values.get(usize::from(number).checked_sub(1)?).copied()
    }

    /// The place of the variable that `name` is, or points to. A `name` that is neither is `unknown`.
    fn place(&self, name: u8, unknown: ErrorCode) -> Result<usize> {
        let direct = name & !INDIRECT;
        let held = self.value(direct).ok_or(unknown)?;
        let number = if name == direct { direct.into() } else { held };
        ensure((1..=COUNT.into()).contains(&number), ErrorCode::ILLEGAL_VARIABLE)?;
        Ok(number as usize - 1)
    }

    /// The places of `count` variables in a row, from the one that `vector` names.
    pub(super) fn span(&self, vector: Vector, count: usize) -> Result<Range<usize>> {
        let first = self.place(vector.0, ErrorCode::ILLEGAL_VECTOR)?;
        ensure(count <= self.values.len() - first, ErrorCode::ILLEGAL_VARIABLE)?;
        Ok(first..first + count)
    }

    pub(super) fn load(&mut self, name: u8, value: i32) -> Result {
        let place = self.place(name, ErrorCode::ILLEGAL_VARIABLE)?;
        (self.values[place], self.last_result) = (value, value);
        Ok(())
    }

    /// Applies `operation` to two variables. It gives `None` for an operand that it cannot take.
    pub(super) fn compute(
        &mut self,
        names: [u8; 2],
        operation: impl Fn(i32, i32) -> Option<i32>,
    ) -> Result<i32> {
        let [first, second] = names.map(|name| self.place(name, ErrorCode::ILLEGAL_VARIABLE));
        self.last_result = operation(self.values[first?], self.values[second?])
            .ok_or(ErrorCode::INVALID_FUNCTION_DATA)?;
        Ok(self.last_result)
    }

    /// `data`, with its arguments after the first `fixed` taken from variables instead.
    pub(super) fn substitute(
        &self,
        spec: &CommandSpec,
        fixed: usize,
        data: &[u16],
        vector: Vector,
    ) -> Result<Vec<u16>> {
        let (mut from, mut to, mut used) = (Reader::new(data), Writer::default(), 0);
        for (place, field) in spec.arguments.iter().enumerate() {
            let sent = field.kind.take(&mut from).ok_or(ErrorCode::PACKET_LENGTH)?;
            if place < fixed {
                field.kind.put(&sent, &mut to);
                continue;
            }
            let count = match sent {
                sim73_protocol::wire::Value::List(points) => points.len(),
                _ => width(field.kind),
            };
            for &value in &self.values[self.span(vector, used + count)?][used..] {
                // Short values are right-aligned, and the rest is dropped.
                match field.kind {
                    Kind::U8 => (value as u8).put(&mut to),
                    Kind::U16 | Kind::I16 | Kind::Override => (value as u16).put(&mut to),
                    _ => value.put(&mut to),
                }
            }
            used += count;
        }
        Ok(to.finish())
    }

    /// Puts the results of a command into variables.
    pub(super) fn receive(&mut self, spec: &CommandSpec, data: &[u16], vector: Vector) -> Result {
        let mut from = Reader::new(data);
        let mut values = Vec::new();
        for field in spec.results {
            match field.kind {
                Kind::U16 if spec.vector != VectorUse::ReturnPacked => {
                    values.extend(u16::take(&mut from).map(i32::from))
                }
                Kind::I16 => values.extend(i16::take(&mut from).map(i32::from)),
                Kind::Points => values.extend(std::iter::from_fn(|| i32::take(&mut from))),
                kind => {
                    values.extend(std::iter::from_fn(|| i32::take(&mut from)).take(width(kind)))
                }
            }
        }
        let span = self.span(vector, values.len())?;
        self.values[span].copy_from_slice(&values);
        Ok(())
    }
}

/// A logical shift: to the left, or to the right by a negative count.
pub(super) fn shift(value: i32, count: i16) -> Option<i32> {
    let (bits, places) = (value as u32, count.unsigned_abs().into());
    if count < 0 { bits.checked_shr(places) } else { bits.checked_shl(places) }
        .map(|bits| bits as i32)
}

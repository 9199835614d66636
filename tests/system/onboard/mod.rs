//! Onboard programs, variables and memory.

mod flash;
mod memory;
mod programs;
mod properties;
mod scheduling;
mod variables;

use crate::support::*;

const ONE: Variable = Variable(120);

/// Stores an endless loop that counts its rounds in the variable of its own number.
fn store_counter(card: &mut Card, program: u8, slice_ms: Option<u16>) -> Result {
    card.store_program(program, |card| {
        card.load_variable(ONE, 1)?;
        slice_ms.map_or(Ok(()), |slice_ms| card.load_time_slice(program, slice_ms))?;
        card.label(1)?;
        card.compute(Math::Add(Variable(program), ONE), Variable(program))?;
        card.jump_if(Condition::ALWAYS, 1)
    })
}

fn variable(rig: &Rig, number: u8) -> f64 {
    rig.get(&format!("board.variable{number}")).unwrap()
}

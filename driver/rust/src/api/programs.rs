//! Onboard programs, numbered 1 to 255.

use std::time::Duration;

use sim73_protocol::{
    AxisMap, Command, ConditionCode, ErrorCode, ObjectOperation, Packet, ProgramStatus, Resource,
    Vector,
};

use crate::error::argument;
use crate::{Bus, Driver, Result};

/// What a program can wait for or jump on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    code: ConditionCode,
    resource: u8,
    must_on: u16,
    must_off: u16,
    any: bool,
}

impl Condition {
    /// Holds always; for a jump.
    pub const ALWAYS: Self = Self::result(ConditionCode::Always);

    /// How the result of the latest math compares with zero; for a jump.
    pub const fn result(code: ConditionCode) -> Self {
        Self { code, resource: 0, must_on: 0, must_off: 0, any: false }
    }

    /// `code` is true of all these axes.
    pub fn axes(code: ConditionCode, axes: impl Into<AxisMap>) -> Self {
        Self { must_on: axes.into().0, ..Self::result(code) }
    }

    /// A capture or breakpoint has happened on all these encoders.
    pub fn encoders(code: ConditionCode, channels: impl Into<AxisMap>) -> Self {
        Self { resource: Resource::Encoders.id(), ..Self::axes(code, channels) }
    }

    /// The moves of all these axes are complete.
    pub fn move_complete(axes: impl Into<AxisMap>) -> Self {
        Self::axes(ConditionCode::MoveComplete, axes)
    }

    /// The lines `active` of a port are so, and the lines `inactive` are not.
    pub fn port(port: u8, active: u8, inactive: u8) -> Self {
        let (must_on, must_off) = (active.into(), inactive.into());
        Self { resource: port, must_on, must_off, ..Self::result(ConditionCode::PortMatch) }
    }

    /// A program is not running.
    pub fn program_complete(program: u8) -> Self {
        Self { resource: program, ..Self::result(ConditionCode::ProgramComplete) }
    }

    /// The same, and false of all these axes or encoders.
    #[must_use]
    pub fn but_not(self, axes: impl Into<AxisMap>) -> Self {
        Self { must_off: axes.into().0, ..self }
    }

    /// The same, but one axis, encoder or line that agrees is enough.
    #[must_use]
    pub fn any(self) -> Self {
        Self { any: true, ..self }
    }
}

impl<B: Bus> Driver<B> {
    /// Stores the commands that `write` sends as a program, without running them. A read among
    /// them must go [into a variable](Self::read_into).
    ///
    /// It first fails with any modal error that is outstanding. If `write` fails, or the board
    /// refuses a command, the RAM is left with no program of this number.
    pub fn store_program(
        &mut self,
        program: u8,
        write: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        self.transaction(|driver| {
            driver.check()?;
            driver.send(Resource::Number(program), Command::BeginStore {})?;
            // Had the board refused that, it would run what follows.
            if let Err(error) = driver.check() {
                if driver.program_status(program).is_ok_and(|it| it == ProgramStatus::Storing) {
                    driver.send(Resource::Number(program), Command::EndStore {})?;
                }
                return Err(error);
            }
            driver.detours.storing = true;
            let written = write(driver);
            driver.detours.storing = false;
            driver.send(Resource::Number(program), Command::EndStore {})?;
            let stored = written.and(driver.check());
            if stored.is_err() {
                driver.manage_object(program, ObjectOperation::Free)?;
                driver.take_errors()?;
            }
            stored
        })
    }

    /// Runs a program from its start.
    pub fn run_program(&mut self, program: u8) -> Result {
        self.send(Resource::Number(program), Command::RunProg {})
    }

    /// Ends a program. Its moves go on.
    pub fn stop_program(&mut self, program: u8) -> Result {
        self.send(Resource::Number(program), Command::StopProg {})
    }

    /// Pauses a program that runs, or resumes one that is paused.
    pub fn toggle_pause(&mut self, program: u8) -> Result {
        self.send(Resource::Number(program), Command::PauseProg {})
    }

    /// Reads what a program is doing.
    pub fn program_status(&mut self, program: u8) -> Result<ProgramStatus> {
        let code: u16 = self.ask(Resource::Number(program), Command::ReadProgramStatus {})?;
        Ok(code.try_into().or(Err(ErrorCode::BAD_RETURN_DATA_BUFFER_PACKET))?)
    }

    /// In a program: marks a place, from 1, to jump to.
    pub fn label(&mut self, label: u16) -> Result {
        self.send(Resource::Board, Command::InsertProgramLabel { label })
    }

    /// In a program: goes on from `label` if `condition` holds.
    pub fn jump_if(&mut self, condition: Condition, label: u16) -> Result {
        let Condition { code, resource, must_on, must_off, any } = condition;
        let (condition, match_any) = (code.code(), any.into());
        let command = Command::JumpOnEvent { condition, must_on, must_off, match_any, label };
        self.send(Resource::Number(resource), command)
    }

    /// In a program: waits until any of `conditions` holds. Running out of `timeout`, which is
    /// rounded up to tenths of a second, is an error that pauses the program.
    pub fn wait_on(&mut self, conditions: &[Condition], timeout: Option<Duration>) -> Result {
        const NEVER: u16 = 0xFFFF;
        let tenths = |timeout: Duration| {
            let tenths = timeout.as_nanos().div_ceil(100_000_000);
            argument(tenths.try_into().ok().filter(|&tenths| tenths != NEVER))
        };
        let timeout = timeout.map_or(Ok(NEVER), tenths)?;
        let last = argument(conditions.len().checked_sub(1))?;
        let results = self.detours.results.take().map_or(Vector::DISCARD, |it| Vector(it.0));
        for (place, &Condition { code, resource, must_on, must_off, any }) in
            conditions.iter().enumerate()
        {
            let (wait_or, condition, match_any) = ((place < last).into(), code.code(), any.into());
            let command =
                Command::WaitOnEvent { wait_or, condition, must_on, must_off, match_any, timeout };
            let vector = if place < last { Vector::DISCARD } else { results };
            self.send_packet(
                &Packet::new(Resource::Number(resource), &command).with_vector(vector),
            )?;
        }
        Ok(())
    }

    /// In a program: waits this long, rounded up to milliseconds.
    pub fn delay(&mut self, delay: Duration) -> Result {
        let delay_ms = argument(delay.as_nanos().div_ceil(1_000_000).try_into().ok())?;
        self.send(Resource::Board, Command::LoadDelay { delay_ms })
    }

    /// In a program: sets how long each turn of `program` is. All together get 20 ms at most.
    pub fn load_time_slice(&mut self, program: u8, slice_ms: u16) -> Result {
        self.send(Resource::Number(program), Command::LoadProgramTimeSlice { slice_ms })
    }
}

//! From a machine file and options to a rig.

use std::{path::PathBuf, time::Duration};

use sim73_board::{Board, Inputs};
use sim73_driver::{Bar, Bus, BusError, Driver, Settings, Width};
use sim73_plant::{Physics, Plant};

use crate::flash::FlashFile;
use crate::machine::{Document, Machine};
use crate::signal::Registry;
use crate::simulation::{Layout, Simulation, State};
use crate::{Result, Rig};

#[derive(Clone, Debug)]
enum Source {
    NameOrPath(String),
    Text(String),
}

/// The options of a [`Rig`].
#[derive(Clone, Debug)]
#[must_use]
pub struct RigBuilder {
    source: Source,
    overrides: Vec<(String, String)>,
    physics: Physics,
    board_id: Option<u8>,
    cold: bool,
    flash: Option<PathBuf>,
}

impl RigBuilder {
    /// For the built-in machine of this name, or the machine file at this path.
    pub fn new(machine: &str) -> Self {
        Self::with_source(Source::NameOrPath(machine.into()))
    }

    /// For the machine file that has this text.
    pub fn from_toml(text: &str) -> Self {
        Self::with_source(Source::Text(text.into()))
    }

    fn with_source(source: Source) -> Self {
        Self {
            source,
            overrides: Vec::new(),
            physics: Physics::default(),
            board_id: None,
            cold: false,
            flash: None,
        }
    }

    /// Overrides one value of the machine file, such as `drive.m1.gear.play` with `0.5 deg`.
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.overrides.push((key.into(), value.to_string()));
        self
    }

    /// Chooses the integrator.
    pub fn physics(self, physics: Physics) -> Self {
        Self { physics, ..self }
    }

    /// Gives the first board another ID than the file does.
    pub fn board_id(self, id: u8) -> Self {
        Self { board_id: Some(id), ..self }
    }

    /// Leaves the boards in the power-up state.
    pub fn cold(self) -> Self {
        Self { cold: true, ..self }
    }

    /// Keeps the boards' flash in this file, which is made if it is missing and replaced whenever
    /// a board writes its flash. A clone of the rig does not write to it.
    pub fn flash(self, path: impl Into<PathBuf>) -> Self {
        Self { flash: Some(path.into()), ..self }
    }

    /// Reads the machine, and builds the rig at time 0.
    pub fn build(&self) -> Result<Rig> {
        let document = match &self.source {
            Source::NameOrPath(name) => Document::open(name, &self.overrides)?,
            Source::Text(text) => Document::new("machine", text, &self.overrides),
        };
        let machine = Machine::read(&document, self.board_id)?;
        let plant = Plant::new(machine.drives, self.physics);

        let ids: Vec<_> = machine.boards.iter().map(|it| (it.id, it.settings.clone())).collect();
        let mut signals = Registry::new(&ids, &plant, &machine.wiring);
        let daqs = (machine.daqs.iter().enumerate())
            .map(|(index, (name, daq))| daq.settle((index, name), &document, &mut signals))
            .collect::<std::result::Result<Vec<_>, _>>()?;

        // A board powers up with the machine's levels already on its pins.
        let boards = machine.boards.iter().map(|it| Board::new(it.config, Inputs::default()));
        let mut state = State::new(boards.collect(), plant, daqs.len());
        machine.wiring.drive_boards(&mut state);
        for board in &mut state.boards {
            *board = Board::new(*board.config(), board.inputs().clone());
        }
        let flash = self.flash.as_ref().map(|path| FlashFile::open(path, &mut state.boards));
        let flash = flash.transpose()?;
        for (board, described) in state.boards.iter_mut().zip(&machine.boards) {
            // Settings that the board refuses are an error even in a cold rig, whose driver has them.
            let ready = initialized(board.clone(), &described.settings)
                .map_err(|error| document.error_at(&described.key, &error.to_string()))?;
            if !self.cold {
                *board = ready;
            }
        }
        let (wiring, skip_spins) = (machine.wiring, machine.skip_spins);
        let layout = Layout { boards: ids, wiring, signals, daqs, skip_spins };
        Ok(Rig::from_simulation(Simulation::new(layout, state, flash)))
    }
}

/// `board` as the vendor's set-up tool would leave it.
fn initialized(mut board: Board, settings: &Settings) -> sim73_driver::Result<Board> {
    Driver::new(SetupBus { board: &mut board, now: Duration::ZERO }).initialize(settings)?;
    board.take_events().for_each(drop);
    Ok(board)
}

/// Reaches a board's registers before the run's clock starts: its commands take no time.
struct SetupBus<'a> {
    board: &'a mut Board,
    /// Only for the driver's time-outs.
    now: Duration,
}

impl Bus for SetupBus<'_> {
    fn read(&mut self, _: Bar, offset: u32, _: Width) -> std::result::Result<u32, BusError> {
        self.now += Duration::from_millis(1);
        self.board.run_queued_commands();
        Ok(self.board.read(offset).into())
    }

    fn write(
        &mut self,
        _: Bar,
        offset: u32,
        _: Width,
        value: u32,
    ) -> std::result::Result<(), BusError> {
        self.board.write(offset, value as u16);
        Ok(())
    }

    fn sleep(&mut self, duration: Duration) -> std::result::Result<(), BusError> {
        self.now += duration;
        Ok(())
    }

    fn now(&mut self) -> std::result::Result<Duration, BusError> {
        Ok(self.now)
    }
}

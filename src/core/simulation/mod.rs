//! Boards, plant and clock together.

mod acquisition;
mod clock;
mod cues;
mod events;
mod inputs;
mod logic;
mod rest;
mod sprint;

use std::sync::Arc;
use std::time::Duration;

use sim73_board::Board;
use sim73_driver::Axis;
use sim73_plant::NonFinite;

use crate::core::error::{Error, Result};
use crate::core::event::Event;
use crate::core::file_error::FileError;
use crate::core::history::History;
use crate::core::layout::Layout;
use crate::core::part::fitted::Fitted;
use crate::core::state::State;
use crate::core::view::View;
use crate::core::watch::Watcher;
use crate::core::why::Why;
use sprint::SprintTrials;

/// Keeps the boards' flash between runs.
pub(crate) trait FlashStore: Send {
    /// Replaces what it holds with the flash of these boards.
    fn save(&self, boards: &[Board]) -> Result<(), FileError>;
}

/// Traces why an axis of the board with this ID has stopped. Whoever builds a rig supplies it.
pub(crate) type FindCauses = fn(View<'_>, &History, u8, Axis) -> Option<Why>;

/// Why a simulation can go no further.
#[derive(Clone)]
enum Breakdown {
    Plant(NonFinite),
    /// The logic of this name has no value for its wire.
    Logic(String),
    /// A user's part has failed.
    Part {
        part: String,
        time: Duration,
        cause: String,
    },
}

impl Breakdown {
    /// The plant knows only which of its parts could not go on. A user's own can say why.
    #[cold]
    fn of_plant(stop: NonFinite, state: &State) -> Self {
        match Fitted::failure_of(&state.plant, &stop.part) {
            Some(cause) => {
                Self::Part { part: stop.part, time: Duration::from_nanos(state.now_ns), cause }
            }
            None => Self::Plant(stop),
        }
    }
}

impl From<Breakdown> for Error {
    fn from(breakdown: Breakdown) -> Self {
        match breakdown {
            Breakdown::Plant(cause) => cause.into(),
            Breakdown::Logic(name) => Self::LogicNotFinite(name),
            Breakdown::Part { part, time, cause } => Self::PartFailed { part, time, cause },
        }
    }
}

pub(crate) struct Simulation {
    pub layout: Arc<Layout>,
    pub state: State,
    /// The time that the clock cannot pass. It is the layout's at first.
    pub limit_ns: u64,
    /// As it was at time 0.
    start: Arc<State>,
    pub history: History,
    /// Room for the events on their way there, kept to spare an allocation.
    news: Vec<Event>,
    pub watchers: Vec<Box<dyn Watcher>>,
    find_causes: FindCauses,
    failure: Option<Breakdown>,
    flash_store: Option<Box<dyn FlashStore>>,
    /// Whether a flash has been written since the store last saved it.
    flash_changed: bool,
    /// No rest is looked for before this. It changes only how long a wait takes.
    next_rest_trial_ns: u64,
    sprint_trials: SprintTrials,
}

/// A clone has no watchers, and writes no flash file.
impl Clone for Simulation {
    fn clone(&self) -> Self {
        Self {
            layout: Arc::clone(&self.layout),
            state: self.state.clone(),
            limit_ns: self.limit_ns,
            start: Arc::clone(&self.start),
            history: self.history.clone(),
            news: Vec::new(),
            watchers: Vec::new(),
            find_causes: self.find_causes,
            failure: self.failure.clone(),
            flash_store: None,
            flash_changed: false,
            next_rest_trial_ns: 0,
            sprint_trials: SprintTrials::default(),
        }
    }
}

impl Simulation {
    pub fn new(
        layout: Layout,
        mut state: State,
        flash_store: Option<Box<dyn FlashStore>>,
        find_causes: FindCauses,
    ) -> Self {
        let settle = |state: &mut State| {
            layout.start_logic(state);
            layout.wiring.settle(state);
            layout.wiring.drive_plant(state, 0);
        };
        settle(&mut state);
        if !layout.logic.is_empty() {
            // Logic may read an input that has only now been given its wire's level.
            settle(&mut state);
            layout.wiring.drive_boards(&mut state);
        }
        layout.acquire(&mut state);
        Self {
            limit_ns: layout.limit_ns,
            layout: Arc::new(layout),
            start: Arc::new(state.clone()),
            state,
            history: History::default(),
            news: Vec::new(),
            watchers: Vec::new(),
            find_causes,
            failure: None,
            flash_store,
            flash_changed: false,
            next_rest_trial_ns: 0,
            sprint_trials: SprintTrials::default(),
        }
    }

    /// Why an axis of the board with this ID has stopped, or has not arrived.
    pub fn why(&self, board: u8, axis: Axis) -> Option<Why> {
        (self.find_causes)(self.view(), &self.history, board, axis)
    }

    pub fn view(&self) -> View<'_> {
        View { layout: &self.layout, state: &self.state }
    }
}

//! A linter for drivers: it watches the bus, and reports what a card forgives only on a good day.
//!
//! ```
//! use sim73::lint::{Lint, Linter};
//! use sim73::{Rig, driver::{Axis, Counts}};
//!
//! let rig = Rig::new("bench")?;
//! let linter = Linter::watch(&rig);
//! rig.driver().move_to(Axis::N1, Counts(5_000))?;
//! assert_eq!(linter.findings()[0].lint, Lint::ExitWhileMoving);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalogue;
mod conduct;
mod moves;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, Weak};
use std::{fmt, time::Duration};

pub use catalogue::Lint;
use conduct::Conduct;

use crate::watch::locked;
use crate::{Event, Input, Origin, Rig, View, Watcher};

/// The first time that a lint was met on a board.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Which.
    pub lint: Lint,
    /// The ID of the board.
    pub board: u8,
    /// When.
    pub time: Duration,
    /// What happened, with the decoded command.
    pub detail: String,
    /// How often it happened.
    pub count: u64,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lint, board, time, detail, count } = self;
        write!(f, "{lint} at {:.4} s on board {board}: {detail}", time.as_secs_f64())?;
        if *count > 1 {
            write!(f, " ({count} times)")?;
        }
        write!(f, "; {}", lint.advice())
    }
}

struct Follower(Weak<Mutex<Vec<Conduct>>>);

impl Follower {
    fn on_board(&self, id: u8, act: impl FnOnce(&mut Conduct)) {
        let Some(boards) = self.0.upgrade() else { return };
        if let Some(board) = locked(&boards).iter_mut().find(|board| board.id == id) {
            act(board);
        }
    }
}

impl Watcher for Follower {
    fn tick(&mut self, rig: View<'_>) -> ControlFlow<()> {
        let Some(boards) = self.0.upgrade() else { return ControlFlow::Break(()) };
        locked(&boards).iter_mut().for_each(|board| board.tick(rig));
        ControlFlow::Continue(())
    }

    fn event(&mut self, event: &Event) {
        if let Origin::Board(id, kind) = &event.origin {
            self.on_board(*id, |board| board.event(event.time, kind));
        }
    }

    fn after_input(&mut self, rig: View<'_>, input: &Input, value: u32) {
        if let Input::Read { board, .. } | Input::Write { board, .. } = *input {
            self.on_board(board, |board| board.access(rig, input, value as u16));
        }
    }
}

/// Judges the conduct of whatever drives a rig, for as long as this lives.
#[must_use = "a linter fails nothing until its findings are taken"]
pub struct Linter {
    rig: Rig,
    boards: Arc<Mutex<Vec<Conduct>>>,
}

impl Linter {
    /// Begins now.
    pub fn watch(rig: &Rig) -> Self {
        Self::attach(
            rig,
            rig.board_ids()
                .into_iter()
                .enumerate()
                .map(|(index, id)| Conduct::new(index, id))
                .collect(),
        )
    }

    fn attach(rig: &Rig, boards: Vec<Conduct>) -> Self {
        let boards = Arc::new(Mutex::new(boards));
        rig.watch(Follower(Arc::downgrade(&boards)));
        Self { rig: rig.share(), boards }
    }

    /// One that knows what this one does, and goes on with `copy`, a clone of its rig.
    #[doc(hidden)]
    pub fn fork(&self, copy: &Rig) -> Self {
        let boards = locked(&self.boards).clone();
        Self::attach(copy, boards)
    }

    /// What it has found, if the driver exits now, in the order of their times.
    pub fn findings(&self) -> Vec<Finding> {
        // The commands that are still in a FIFO are run on a copy, to see what they do.
        let (copy, end) = (self.rig.clone(), self.rig.time());
        let rest = self.fork(&copy);
        copy.run_queued_commands();
        let mut findings: Vec<_> = copy.look(|view| {
            locked(&rest.boards).drain(..).flat_map(|board| board.exit(view, end)).collect()
        });
        findings.sort_by_key(|finding| finding.time);
        findings
    }

    /// For the end of a test.
    ///
    /// # Panics
    ///
    /// If it has found anything that is not `allowed`.
    #[track_caller]
    pub fn assert_clean(&self, allowed: &[Lint]) {
        let findings = self.findings().into_iter().filter(|it| !allowed.contains(&it.lint));
        let lines: Vec<_> = findings.map(|finding| finding.to_string()).collect();
        assert!(lines.is_empty(), "\n{}", lines.join("\n"));
    }
}

impl fmt::Debug for Linter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Linter").finish_non_exhaustive()
    }
}

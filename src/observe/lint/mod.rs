//! A linter for drivers: it watches the bus, and reports what a card forgives only on a good day.
//! It also reports harm to the machine, and faults that never fired.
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
mod finding;
mod heedless;
mod mishaps;
mod moves;
mod polls;
mod sent;
mod unfired;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub use catalogue::Lint;
use conduct::Conduct;
pub use finding::Finding;
use finding::Findings;
use mishaps::Mishaps;

use crate::core::event::{Event, Origin};
use crate::core::input::Input;
use crate::core::lock::locked;
use crate::core::rig::Rig;
use crate::core::view::View;
use crate::core::watch::Watcher;

/// Stands for the function that was called while the server clears up after a client that has gone.
pub(crate) const TIDYING_UP: &str = "a disconnect";

/// All that a linter knows.
#[derive(Clone, Default)]
struct Judge {
    boards: Vec<Conduct>,
    /// Whether the host has ended, after which the boards get no more findings.
    host_has_ended: bool,
    mishaps: Mishaps,
    /// The faults that were still waiting when a run ended.
    unfired: Findings,
}

impl Judge {
    /// The boards whose host is still being judged.
    fn open_boards(&mut self) -> &mut [Conduct] {
        if self.host_has_ended { &mut [] } else { &mut self.boards }
    }

    fn board(&mut self, id: u8) -> Option<&mut Conduct> {
        self.open_boards().iter_mut().find(|board| board.id == id)
    }

    /// Runs the commands that are still in a FIFO on `copy`, and gives the boards as they are then.
    fn boards_after_queues(&self, copy: &Rig) -> Vec<Conduct> {
        let rest = Linter::attach(copy, Self { boards: self.boards.clone(), ..Self::default() });
        copy.run_queued_commands();
        std::mem::take(&mut locked(&rest.judge).boards)
    }

    /// Judges the host as if it left now. `copy` is a clone of the rig, which this uses up.
    fn judge_exit(&mut self, copy: &Rig) {
        if !self.host_has_ended {
            let end = copy.time();
            self.boards = self.boards_after_queues(copy);
            copy.look(|view| self.boards.iter_mut().for_each(|board| board.exit(view, end)));
        }
    }

    /// The same for the whole run.
    fn judge_end(&mut self, copy: &Rig) {
        copy.look(|view| {
            for detail in unfired::unfired(view) {
                self.unfired
                    .add_for(&detail, Lint::FaultNeverFired, view.time(), || detail.clone());
            }
        });
        self.mishaps.end_run();
        self.judge_exit(copy);
    }

    /// Judges what a reset of one board would hide.
    fn judge_reset(&mut self, id: u8, copy: &Rig) {
        let Some(board) = self.board(id) else { return };
        copy.look(|view| board.report_reply(view));
        let later = self.boards_after_queues(copy).into_iter().find(|board| board.id == id);
        if let Some((board, later)) = self.board(id).zip(later) {
            *board = later;
            copy.look(|view| board.reset(view));
        }
    }
}

/// It holds its judge outright, since a weak handle would cost each register access two more
/// atomic operations.
struct LintWatcher(Arc<Mutex<Judge>>);

impl LintWatcher {
    /// Breaks once its linter has gone.
    fn with_judge(&self, act: impl FnOnce(&mut Judge)) -> ControlFlow<()> {
        if Arc::strong_count(&self.0) == 1 {
            return ControlFlow::Break(());
        }
        act(&mut locked(&self.0));
        ControlFlow::Continue(())
    }

    fn on_board(&self, id: u8, act: impl FnOnce(&mut Conduct)) {
        let _ = self.with_judge(|judge| judge.board(id).map_or((), act));
    }
}

impl Watcher for LintWatcher {
    fn skips_rest_until(&self, _: View<'_>) -> Duration {
        let mut is_timing = false;
        let _ = self.with_judge(|judge| is_timing = judge.mishaps.is_timing());
        if is_timing { Duration::ZERO } else { Duration::MAX }
    }

    fn lets_sprint(&self) -> bool {
        !locked(&self.0).mishaps.needs_every_tick()
    }

    fn tick(&mut self, rig: View<'_>) -> ControlFlow<()> {
        self.with_judge(|judge| {
            judge.open_boards().iter_mut().for_each(|board| board.tick(rig));
            judge.mishaps.tick(rig);
        })
    }

    fn event(&mut self, event: &Event) {
        match &event.origin {
            Origin::Board(id, kind) => self.on_board(*id, |board| board.event(event.time, kind)),
            Origin::Plant(mishap) => {
                _ = self.with_judge(|judge| judge.mishaps.event(event.time, mishap))
            }
            _ => {}
        }
    }

    fn after_input(&mut self, rig: View<'_>, input: &Input, value: u32) {
        if let Input::Read { board, .. } | Input::Write { board, .. } = *input {
            self.on_board(board, |board| board.access(rig, input, value as u16));
        }
    }

    fn before_reset(&mut self, input: &Input, copy: &dyn Fn() -> Rig) {
        let _ = self.with_judge(|judge| match *input {
            Input::Write { board, .. } | Input::Reset(board) | Input::PowerCycle(board) => {
                judge.judge_reset(board, &copy())
            }
            _ => judge.judge_end(&copy()),
        });
    }
}

/// Judges the conduct of whatever drives a rig, for as long as this lives. No reset of a board or
/// of the rig takes a finding away.
#[must_use = "a linter fails nothing until its findings are taken"]
pub struct Linter {
    rig: Rig,
    judge: Arc<Mutex<Judge>>,
}

impl Linter {
    /// Begins now.
    pub fn watch(rig: &Rig) -> Self {
        let ids = rig.board_ids().into_iter().enumerate();
        let boards = ids.map(|(index, id)| Conduct::new(index, id)).collect();
        Self::attach(rig, Judge { boards, mishaps: rig.look(Mishaps::new), ..Judge::default() })
    }

    fn attach(rig: &Rig, judge: Judge) -> Self {
        let judge = Arc::new(Mutex::new(judge));
        rig.watch(LintWatcher(Arc::clone(&judge)));
        Self { rig: rig.share(), judge }
    }

    /// One that knows what this one does, and goes on with `copy`, a clone of its rig.
    #[doc(hidden)]
    pub fn fork(&self, copy: &Rig) -> Self {
        let judge = locked(&self.judge).clone();
        Self::attach(copy, judge)
    }

    /// Judges the host's exit now. From here on, only the machine and the faults give findings.
    #[doc(hidden)]
    pub fn host_ended(&self) {
        let copy = self.rig.clone();
        let mut judge = locked(&self.judge);
        judge.judge_exit(&copy);
        judge.host_has_ended = true;
    }

    /// What it has found, if the driver exits now, in the order of their times.
    pub fn findings(&self) -> Vec<Finding> {
        let copy = self.rig.clone();
        let mut judge = locked(&self.judge).clone();
        judge.judge_end(&copy);
        let of_boards = judge.boards.into_iter().map(|board| board.findings);
        let mut findings: Vec<_> = of_boards
            .chain([judge.mishaps.findings, judge.unfired])
            .flat_map(Findings::into_vec)
            .collect();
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

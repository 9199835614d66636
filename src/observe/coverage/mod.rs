//! What a suite has never met, and which assumptions it has relied on.

mod assumptions;
#[cfg(test)]
mod ledger_tests;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sim73_board::EventKind as BoardEvent;
use sim73_driver::{Bar, ErrorCode, Model, OperationMode};
use sim73_protocol::{Opcode, registers};

use crate::core::event::{Event, Origin};
use crate::core::fault_kind::FaultKind;
use crate::core::input::Input;
use crate::core::layout::BoardSetup;
use crate::core::lock::locked;
use crate::core::rig::Rig;
use crate::core::view::View;
use crate::core::watch::Watcher;
use assumptions::{ASSUMPTIONS, Assumption, Mark};

/// What some runs have met. It shows as a report.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// The IDs of the commands, and the values of the error codes.
    commands: BTreeSet<u16>,
    errors: BTreeSet<i32>,
    faults: BTreeSet<FaultKind>,
    /// Other things that an assumption hangs on.
    marks: BTreeSet<Mark>,
}

/// Follows a rig for its [`Coverage`].
#[derive(Debug)]
pub struct CoverageMeter {
    rig: Rig,
    met: Arc<Mutex<Coverage>>,
}

impl CoverageMeter {
    /// Begins now.
    pub fn watch(rig: &Rig) -> Self {
        let mark = |board: &BoardSetup| match board.settings.model {
            Model::CanOpen => Some(Mark::CanOpen),
            Model::Ormec => Some(Mark::Ormec),
            _ => None,
        };
        let marks = rig.look(|view| view.layout.boards.iter().filter_map(mark).collect());
        let met = Arc::new(Mutex::new(Coverage { marks, ..Coverage::default() }));
        rig.watch(CoverageWatcher { met: Arc::clone(&met), has_seen_mcs_read: false });
        Self { rig: rig.share(), met }
    }

    /// What the rig has met so far, and what the commands that are still in a FIFO will.
    pub fn coverage(&self) -> Coverage {
        let rest = Self::watch(&self.rig.clone());
        rest.rig.run_queued_commands();
        let mut met = locked(&self.met).clone();
        met.merge(&locked(&rest.met));
        met
    }
}

struct CoverageWatcher {
    met: Arc<Mutex<Coverage>>,
    /// Spares every later read of the MCS register the lock.
    has_seen_mcs_read: bool,
}

impl Watcher for CoverageWatcher {
    fn skips_rest_until(&self, _: View<'_>) -> Duration {
        Duration::MAX
    }

    fn lets_sprint(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) {
        let met = &mut *locked(&self.met);
        met.faults.extend(
            event
                .fault()
                .filter(|fault| fault.is_set)
                .and_then(|fault| fault.kind)
                .filter(|kind| kind.typical_value().is_some()),
        );
        let Origin::Board(_, event) = &event.origin else { return };
        let mark = match event {
            BoardEvent::Command(packet) => {
                met.commands.insert(packet.command);
                met.marks.insert(Mark::AnyCommand);
                let mode = packet.data.first().filter(|_| packet.command == Opcode::SetOpMode.id());
                match OperationMode::ALL.iter().find(|&&it| Some(&(it as u16)) == mode) {
                    Some(OperationMode::Relative | OperationMode::RelativeToCapture) => {
                        Some(Mark::RelativeMode)
                    }
                    Some(OperationMode::AbsoluteContouring | OperationMode::RelativeContouring) => {
                        Some(Mark::ContouringMode)
                    }
                    _ => None,
                }
            }
            BoardEvent::Error(error) => {
                met.errors.insert(error.code.value());
                Some(Mark::ModalError)
            }
            BoardEvent::Reset => Some(Mark::Reset),
            BoardEvent::EmptyRead => Some(Mark::EmptyRead),
            BoardEvent::NoRegister(_) => Some(Mark::NoRegister),
            BoardEvent::PacketError => Some(Mark::PacketError),
            BoardEvent::WordLost(_) => Some(Mark::WordLost),
            BoardEvent::Stalled => Some(Mark::Stalled),
            BoardEvent::MoveStarted(_) => Some(Mark::MoveStarted),
            BoardEvent::Saturated(..) => Some(Mark::Saturated),
            BoardEvent::ConstraintsOutOfProportion(_) => Some(Mark::OutOfProportion),
            _ => None,
        };
        met.marks.extend(mark);
    }

    fn input(&mut self, _: Duration, input: &Input, _: u32) {
        if !self.has_seen_mcs_read
            && matches!(input, Input::Read { bar: Bar::Board, offset: registers::MCS, .. })
        {
            self.has_seen_mcs_read = locked(&self.met).marks.insert(Mark::McsRead);
        }
    }
}

impl Coverage {
    /// Adds what another run has met.
    pub fn merge(&mut self, other: &Self) {
        self.commands.extend(&other.commands);
        self.errors.extend(&other.errors);
        self.faults.extend(&other.faults);
        self.marks.extend(&other.marks);
    }

    /// The commands that were never sent.
    pub fn missed_commands(&self) -> Vec<Opcode> {
        Opcode::ALL.iter().copied().filter(|it| !self.commands.contains(&it.id())).collect()
    }

    /// The error codes that no board raised.
    pub fn missed_errors(&self) -> Vec<ErrorCode> {
        ErrorCode::all().filter(|it| it.value() < 0 && !self.errors.contains(&it.value())).collect()
    }

    /// The kinds of fault that were never put in, by the last words of their signals.
    pub fn missed_faults(&self) -> Vec<&'static str> {
        let counted = FaultKind::ALL.iter().filter(|kind| kind.typical_value().is_some());
        counted.filter(|kind| !self.faults.contains(kind)).map(|kind| kind.name()).collect()
    }

    /// The subjects of `docs/fidelity.md` whose assumptions may have mattered. It errs toward more.
    pub fn assumptions(&self) -> Vec<&'static str> {
        let is_met = |assumption: &&Assumption| {
            assumption.commands.iter().any(|command| self.commands.contains(&command.id()))
                || assumption.marks.iter().any(|mark| self.marks.contains(mark))
        };
        ASSUMPTIONS.iter().filter(is_met).map(|assumption| assumption.subject).collect()
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists: [(_, Vec<String>); 4] = [
            (
                "Commands never sent",
                self.missed_commands().iter().map(|it| format!("{it:?}")).collect(),
            ),
            (
                "Error codes never raised",
                self.missed_errors().iter().map(|it| it.value().to_string()).collect(),
            ),
            ("Faults never put in", self.missed_faults().into_iter().map(Into::into).collect()),
            (
                "Assumptions of docs/fidelity.md to confirm on a card",
                self.assumptions().into_iter().map(Into::into).collect(),
            ),
        ];
        lists.iter().try_for_each(|(title, items)| {
            write!(f, "\n{title} ({}):\n  {}\n", items.len(), items.join(", "))
        })
    }
}

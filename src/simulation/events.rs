//! Gathering the events of boards, plant and faults, and showing them to the watchers.

use std::time::Duration;

use sim73_board::Board;

use super::{Simulation, State};
use crate::{BoardEvent, Event, Origin};

const KEPT_EVENTS: usize = 4_096;

impl Simulation {
    pub(super) fn collect_events(&mut self) {
        let State { boards, plant, faults, .. } = &self.state;
        if boards.iter().any(Board::has_events) || plant.has_events() || !faults.news.is_empty() {
            self.publish_events();
        }
    }

    #[inline(never)]
    fn publish_events(&mut self) {
        let mut troubled = Vec::new();
        let mut keep = |time_ns, origin| {
            let event = Event { time: Duration::from_nanos(time_ns), origin };
            self.watchers.iter_mut().for_each(|watcher| watcher.event(&event));
            self.flash_changed |=
                matches!(event.origin, Origin::Board(_, BoardEvent::FlashWritten));
            if let Origin::Board(id, BoardEvent::AxisStopped(axis, ..)) = event.origin
                && event.is_trouble()
            {
                troubled.push((id, axis));
            }
            // A host that polls would soon push out everything else.
            if event.is_traffic() {
                return;
            }
            if self.events.len() == KEPT_EVENTS {
                self.events.pop_front();
            }
            self.events.push_back(event);
        };
        for (signal, value) in self.state.faults.news.drain(..) {
            keep(
                self.state.now_ns,
                Origin::Fault(self.layout.signals.describe(signal).name.clone(), value),
            );
        }
        for (board, (id, _)) in self.state.boards.iter_mut().zip(&self.layout.boards) {
            board
                .take_events()
                .for_each(|event| keep(event.time_ns, Origin::Board(*id, event.kind)));
        }
        self.state
            .plant
            .take_events()
            .for_each(|event| keep(self.state.now_ns, Origin::Plant(event)));
        for (board, axis) in
            troubled.into_iter().filter(|_| !self.watchers.is_empty()).collect::<Vec<_>>()
        {
            let why = self.why(board, axis);
            self.watchers
                .iter_mut()
                .for_each(|watcher| why.iter().for_each(|why| watcher.stop(why)));
        }
    }
}

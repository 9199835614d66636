//! A program that has been started.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use sim73::driver::Bar;
use sim73::internal::locked;
use sim73::{Event, Input, Rig, View, Watcher};
use sim73_protocol::registers::{CSR, MCS};
use sim73_server::Server;

use super::sandbox::{Folder, exit_of, pass_on};
use crate::Exit;
use crate::error::about;
use crate::service::ProgramService;

const KEPT_PACKETS: usize = 6;

#[derive(Debug, Default)]
struct LatestTraffic {
    packets: VecDeque<Event>,
    polled: Option<Polling>,
}

/// The reads of the status registers since the program last did anything else with the card.
#[derive(Clone, Copy, Debug)]
struct Polling {
    last_offset: u32,
    last_value: u32,
    reads: u64,
}

/// Notes what the program asks of the board, for as long as the program runs.
struct TrafficWatcher(Arc<Mutex<LatestTraffic>>);

impl Watcher for TrafficWatcher {
    fn skips_rest_until(&self, _: View<'_>) -> Duration {
        Duration::MAX
    }

    fn lets_sprint(&self) -> bool {
        true
    }

    fn tick(&mut self, _: View<'_>) -> ControlFlow<()> {
        let is_running = Arc::strong_count(&self.0) > 1;
        if is_running { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn event(&mut self, event: &Event) {
        if event.is_traffic() || event.is_trouble() {
            let packets = &mut locked(&self.0).packets;
            packets.drain(..packets.len().saturating_sub(KEPT_PACKETS - 1));
            packets.push_back(event.clone());
        }
    }

    fn input(&mut self, _: Duration, input: &Input, value: u32) {
        let polled = &mut locked(&self.0).polled;
        match *input {
            Input::Read { bar: Bar::Board, offset: offset @ (CSR | MCS), .. } => {
                let reads = polled.map_or(0, |earlier| earlier.reads) + 1;
                *polled = Some(Polling { last_offset: offset, last_value: value, reads });
            }
            Input::Read { .. } | Input::Write { .. } => *polled = None,
            _ => {}
        }
    }
}

/// A program that has been started. Dropping it kills the program and all that it has started.
#[derive(Debug)]
pub struct Running {
    child: Child,
    began: Instant,
    rig: Rig,
    latest: Arc<Mutex<LatestTraffic>>,
    /// It serves the program until this is dropped.
    _server: Server,
    service: Arc<ProgramService>,
    folder: Folder,
}

impl Running {
    pub(super) fn new(
        mut command: Command,
        rig: Rig,
        server: Server,
        service: Arc<ProgramService>,
        mut folder: Folder,
    ) -> crate::Result<Self> {
        let latest = Arc::default();
        rig.watch(TrafficWatcher(Arc::clone(&latest)));
        let child = folder.start(&mut command).map_err(about(command.get_program().display()))?;
        Ok(Self { child, began: Instant::now(), rig, latest, _server: server, service, folder })
    }

    pub(super) fn keep_time(&self) -> crate::Result {
        self.service.keep_time_for(self.child.id())
    }

    /// Waits for its end, or kills it once it has run for `timeout` by the wall clock or the rig
    /// can go no further. Each signal that `next_signal` gives meanwhile is passed on.
    pub fn wait(
        mut self,
        timeout: Option<Duration>,
        mut next_signal: impl FnMut() -> Option<i32>,
    ) -> Exit {
        loop {
            let exited = self.child.try_wait().ok().flatten();
            if let Some(cause) = self.service.refusal() {
                return Exit::Refused(cause.into());
            }
            let stopped = self.rig.stopped().map(|error| error.to_string());
            let stopped = stopped.or_else(|| self.service.stall());
            let late = timeout
                .filter(|&it| self.began.elapsed() > it)
                .map(|it| format!("the program has run for {it:?}"));
            match (exited, stopped.or(late.filter(|_| exited.is_none()))) {
                (_, Some(cause)) => return Exit::Ended(format!("{cause}{}", self.last_asked())),
                (Some(status), _) => return exit_of(status),
                _ => {}
            }
            match next_signal() {
                Some(signal) => pass_on(signal, &self.child),
                None => thread::sleep(Duration::from_millis(2)),
            }
        }
    }

    fn last_asked(&self) -> String {
        let (now, latest) = (self.rig.time().as_secs_f64(), locked(&self.latest));
        let mut lines: Vec<_> = latest.packets.iter().map(Event::to_string).collect();
        if let Some(Polling { last_offset, last_value, reads: reads @ 10.. }) = latest.polled {
            let name = if last_offset == CSR { "CSR" } else { "MCS register" };
            lines.push(format!(
                "then {reads} reads of the status registers; the {name} was last {last_value:#06x}"
            ));
        }
        match lines.is_empty() {
            true => format!("; at {now:.6} s of virtual time it has asked nothing of the board"),
            false => format!(
                "; at {now:.6} s of virtual time, it last asked of the board:\n  {}",
                lines.join("\n  ")
            ),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.folder.end(&mut self.child);
    }
}

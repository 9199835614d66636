//! Boards, plant and clock, and how an input changes them.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use sim73_board::Board;
use sim73_driver::Bar;
use sim73_plant::{NonFinite, Plant};
use sim73_protocol::TERMINATOR;
use sim73_protocol::registers::{self, Csr};

use crate::agenda::Agenda;
use crate::builder::Recipe;
use crate::daq::{Daq, DaqSettings};
use crate::flash::FlashFile;
use crate::link::Faults;
use crate::recording::AxisInfo;
use crate::signal::Registry;
use crate::wiring::{RtsiBus, Wiring};
use crate::{BoardEvent, Error, Event, Input, Origin, Result, View, Watcher};

const LONGEST_WAIT: Duration = Duration::from_secs(24 * 3_600);
/// After this many reads of status registers that have not changed, the host is taken to spin.
const SPIN_READS: u32 = 16;
const KEPT_EVENTS: usize = 4_096;

/// What never changes during a run, and is shared between clones.
pub(crate) struct Layout {
    /// The ID of each board, and the settings that its driver gets.
    pub boards: Vec<(u8, sim73_driver::Settings)>,
    pub axes: Vec<AxisInfo>,
    pub wiring: Wiring,
    pub signals: Registry,
    pub daqs: Vec<DaqSettings>,
    pub skip_spins: bool,
    pub limit_ns: u64,
    pub recipe: Recipe,
    pub dialect: sim73_driver::Dialect,
}

/// Everything that the future of a run depends on.
#[derive(Clone, serde::Serialize)]
pub(crate) struct State {
    pub now_ns: u64,
    /// When the latest tick began and ended. The plant is never ahead of now.
    pub tick_ns: (u64, u64),
    pub boards: Vec<Board>,
    pub plant: Plant,
    pub rtsi: RtsiBus,
    pub daqs: Vec<Daq>,
    pub agenda: Agenda,
    pub faults: Faults,
    /// The latest values that the host has read from the MCS register and the CSR, and how many
    /// reads in a row have found nothing new.
    spin: ([u32; 2], u32),
}

impl State {
    pub fn new(boards: Vec<Board>, plant: Plant, daqs: usize) -> Self {
        let (daqs, rtsi, spin) =
            (vec![Daq::default(); daqs], RtsiBus::default(), Default::default());
        Self {
            now_ns: 0,
            tick_ns: (0, 0),
            boards,
            plant,
            rtsi,
            daqs,
            agenda: Agenda::default(),
            faults: Faults::none(),
            spin,
        }
    }
}

pub(crate) struct Simulation {
    pub layout: Arc<Layout>,
    pub state: State,
    /// As it was at time 0.
    start: Arc<State>,
    pub events: VecDeque<Event>,
    pub watchers: Vec<Box<dyn Watcher>>,
    failure: Option<NonFinite>,
    flash_file: Option<FlashFile>,
    /// Whether a flash has been written since that file was.
    flash_changed: bool,
}

/// A clone has no watchers, and writes no flash file.
impl Clone for Simulation {
    fn clone(&self) -> Self {
        Self {
            layout: Arc::clone(&self.layout),
            state: self.state.clone(),
            start: Arc::clone(&self.start),
            events: self.events.clone(),
            watchers: Vec::new(),
            failure: self.failure.clone(),
            flash_file: None,
            flash_changed: false,
        }
    }
}

impl Simulation {
    pub fn new(layout: Layout, mut state: State, flash_file: Option<FlashFile>) -> Self {
        layout.wiring.settle(&mut state);
        layout.wiring.drive_plant(&mut state, 0);
        layout.acquire(&mut state);
        Self {
            layout: Arc::new(layout),
            start: Arc::new(state.clone()),
            state,
            events: VecDeque::new(),
            watchers: Vec::new(),
            failure: None,
            flash_file,
            flash_changed: false,
        }
    }

    pub fn view(&self) -> View<'_> {
        View { layout: &self.layout, state: &self.state }
    }

    /// Gives the value of a read, and 0 for any other input.
    pub fn apply(&mut self, input: Input) -> Result<u32> {
        if let Some(failure) = self.failure.as_ref().filter(|_| input != Input::Restart) {
            return Err(failure.clone().into());
        }
        let time = self.view().time();
        let spin = std::mem::take(&mut self.state.spin);
        let result = self.perform(input, spin);
        self.collect_events();
        match result {
            Ok(value) => {
                let view = View { layout: &self.layout, state: &self.state };
                for watcher in &mut self.watchers {
                    watcher.input(time, &input, value);
                    watcher.after_input(view, &input, value);
                }
            }
            // An input that is refused changes nothing.
            Err(_) => self.state.spin = spin,
        }
        if std::mem::take(&mut self.flash_changed)
            && let Some(file) = &self.flash_file
        {
            file.save(&self.state.boards)?;
        }
        result
    }

    fn perform(&mut self, input: Input, spin: ([u32; 2], u32)) -> Result<u32> {
        match input {
            Input::Read { board, bar, offset, width } => {
                let board = self.layout.board_index(board)?;
                let polled = [registers::MCS, registers::CSR]
                    .iter()
                    .position(|&status| (bar, offset) == (Bar::Board, status));
                let spinning = polled.is_some() && self.layout.skip_spins && spin.1 >= SPIN_READS;
                let earliest_ns = self.state.faults.arrival_ns(self.state.now_ns);
                self.run_until(if spinning {
                    self.next_change_ns(self.next_tick_ns()).max(earliest_ns)
                } else {
                    earliest_ns
                })?;
                let value =
                    self.state.faults.read(&mut self.state.boards[board], bar, offset, width);
                if let Some(register) = polled {
                    let (mut values, reads) = spin;
                    let unchanged = std::mem::replace(&mut values[register], value) == value;
                    self.state.spin =
                        (values, if unchanged { SPIN_READS.min(reads + 1) } else { 0 });
                }
                return Ok(value);
            }
            Input::Write { board, bar, offset, width, value } => {
                let board = self.layout.board_index(board)?;
                let csr = self.state.boards[board].csr();
                if (bar, offset) == (Bar::Board, registers::DATA)
                    && !csr.has(Csr::IN_PROGRESS | Csr::PACKET_ERROR)
                    && value != u32::from(TERMINATOR)
                    && self.state.faults.reach(&self.state.boards[board])
                {
                    self.state.agenda.commands += 1;
                    self.layout.act_on_cues(&mut self.state, false);
                    self.collect_events();
                }
                self.run_until(self.state.faults.arrival_ns(self.state.now_ns))?;
                self.state.faults.write(&mut self.state.boards[board], bar, offset, width, value);
            }
            Input::Wait(duration) => self.run_until(self.deadline_ns(duration)?)?,
            Input::Set(signal, value) => {
                self.layout.signals.write(signal, &mut self.state, value)?
            }
            Input::Restart => {
                let (now_ns, tick_ns) = (self.state.now_ns, self.state.tick_ns);
                self.state = State { now_ns, tick_ns, ..State::clone(&self.start) };
                self.state.boards.iter_mut().for_each(|board| board.skip_to(tick_ns.1, now_ns));
                (self.failure, self.flash_changed) = (None, true);
            }
            Input::Schedule(cue) => self.layout.schedule(cue, &mut self.state)?,
            Input::Reset(board) => self.state.boards[self.layout.board_index(board)?].reset(),
            Input::PowerCycle(board) => {
                self.state.boards[self.layout.board_index(board)?].power_cycle()
            }
        }
        Ok(0)
    }

    pub fn stopped(&self) -> Option<Error> {
        let limit = (self.state.now_ns >= self.layout.limit_ns)
            .then(|| Error::TimeLimit(self.view().time()));
        self.failure.clone().map(Into::into).or(limit)
    }

    pub fn deadline_ns(&self, after: Duration) -> Result<u64> {
        if after > LONGEST_WAIT {
            Err(Error::TooLong(after))
        } else {
            Ok(self.state.now_ns + after.as_nanos() as u64)
        }
    }

    /// The plant ticks at the greatest common divisor of the boards' periods.
    pub fn tick_length_ns(&self) -> u64 {
        let periods = self.state.boards.iter().map(|board| board.period().nanos());
        periods.reduce(greatest_common_divisor).unwrap_or(1)
    }

    pub fn next_tick_ns(&self) -> u64 {
        let tick_ns = self.tick_length_ns();
        (self.state.now_ns / tick_ns + 1) * tick_ns
    }

    /// When the firmware of any board next acts, or `latest_ns` if that is sooner.
    fn next_change_ns(&self, latest_ns: u64) -> u64 {
        self.state.boards.iter().filter_map(Board::next_change_ns).fold(latest_ns, u64::min)
    }

    fn run_until(&mut self, end_ns: u64) -> Result {
        let limit_ns = self.layout.limit_ns;
        if end_ns > limit_ns {
            // The time up to the limit passes as a wait of its own, so that a replay has it too.
            self.apply(Input::Wait(Duration::from_nanos(limit_ns - self.state.now_ns)))?;
            return Err(Error::TimeLimit(Duration::from_nanos(limit_ns)));
        }
        loop {
            // Stopping at each command lets one that changes the period move the next tick.
            let tick_ns = self.next_tick_ns();
            let now_ns = self.next_change_ns(self.state.agenda.next_ns(tick_ns.min(end_ns)));
            self.state.now_ns = now_ns;
            self.state.boards.iter_mut().for_each(|board| board.advance(now_ns));
            self.layout.wiring.follow_commands(&mut self.state);
            if now_ns == tick_ns {
                self.tick().inspect_err(|failure| self.failure = Some(failure.clone()))?;
            }
            if !self.state.agenda.is_empty() {
                self.layout.act_on_cues(&mut self.state, now_ns == tick_ns);
                self.collect_events();
            }
            if now_ns == end_ns {
                return Ok(());
            }
        }
    }

    fn tick(&mut self) -> std::result::Result<(), NonFinite> {
        let (state, wiring) = (&mut self.state, &self.layout.wiring);
        let (from_ns, now_ns) = (state.tick_ns.1, state.now_ns);
        state.tick_ns = (from_ns, now_ns);
        state.plant.advance((now_ns - from_ns).cast_signed() as f64 / 1e9)?;
        wiring.drive_boards(state);
        state.boards.iter_mut().for_each(|board| board.sample(now_ns));
        wiring.carry_edges(state);
        let mut updated = 0;
        for (index, board) in state.boards.iter_mut().enumerate() {
            updated |= u32::from(board.update()) << index;
        }
        wiring.drive_plant(state, updated);
        if !self.layout.daqs.is_empty() {
            self.layout.acquire(state);
        }
        self.collect_events();
        let view = View { layout: &self.layout, state: &self.state };
        self.watchers.retain_mut(|watcher| watcher.tick(view).is_continue());
        Ok(())
    }

    fn collect_events(&mut self) {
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

impl Layout {
    fn acquire(&self, state: &mut State) {
        for (index, daq) in self.daqs.iter().enumerate() {
            daq.acquire(index, &self.signals, state);
        }
    }

    pub fn board_index(&self, id: u8) -> Result<usize> {
        self.boards.iter().position(|board| board.0 == id).ok_or(Error::NoBoard(id))
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

//! The driver's link to a board: requests and their replies, errors and recovery.

mod handshake;

use std::time::Duration;

use sim73_protocol::registers::{self, Csr, ERROR_STACK_DEPTH, Mcs, QUEUE_DEPTH};
use sim73_protocol::wire::Wire;
use sim73_protocol::{
    Axis, AxisMap, BoardInfo, Command, Dialect, ErrorCode, MAX_SPACES, ModalError, Opcode, Packet,
    Reply, Resource,
};

use crate::api::Detours;
use crate::{Bus, Error, Result, Settings, Waiting};

/// Long enough for a full FIFO behind a stall that the watchdog lets pass.
const DEFAULT_TIMEOUT: Duration = Duration::from_millis(500);
/// Long enough for a command that has nothing ahead of it.
const ONE_COMMAND: Duration = Duration::from_millis(5);
const LONGEST_PACKET: usize = 255;

/// A driver for one board.
#[derive(Debug)]
pub struct Driver<B> {
    bus: B,
    timeout: Duration,
    /// Whether a reply that was given up on may still come.
    abandoned_reply: bool,
    /// The members of each vector space, as far as this driver has set them.
    pub(crate) spaces: [AxisMap; MAX_SPACES],
    pub(crate) settings: Option<Settings>,
    /// The latest failure of [`Driver::call`].
    pub(crate) last_error: Option<ModalError>,
    pub(crate) detours: Detours,
    /// Packets and replies have our IDs everywhere but on the bus.
    pub(crate) dialect: Dialect,
}

impl<B: Bus> Driver<B> {
    /// A driver on `bus`. This sends nothing.
    pub fn new(bus: B) -> Self {
        Self {
            bus,
            timeout: DEFAULT_TIMEOUT,
            abandoned_reply: false,
            spaces: Default::default(),
            settings: None,
            last_error: None,
            detours: Detours::default(),
            dialect: Dialect::default(),
        }
    }

    /// Gives it the settings that `flex_initialize_controller` sends.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings: Some(settings), ..self }
    }

    /// Has it send the command IDs of `dialect`. Even a [`PciBus`](crate::PciBus) lets those pass.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Sets how long it waits for the board to take a word or give a reply; 500 ms at first.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// A driver that knows all that this one does, on the bus of a snapshot of its board.
    #[doc(hidden)]
    pub fn fork<C>(&self, bus: C) -> Driver<C> {
        let Self { timeout, abandoned_reply, spaces, last_error, .. } = *self;
        let (settings, detours, dialect) =
            (self.settings.clone(), self.detours.clone(), self.dialect.clone());
        Driver { bus, timeout, abandoned_reply, spaces, settings, last_error, detours, dialect }
    }

    /// Its bus.
    pub fn bus(&mut self) -> &mut B {
        &mut self.bus
    }

    /// Lets time pass on the board's clock.
    pub fn sleep(&mut self, duration: Duration) -> Result {
        Ok(self.bus.sleep(duration)?)
    }

    /// Reads the communication status register.
    pub fn csr(&mut self) -> Result<Csr> {
        self.status(registers::CSR).map(Csr)
    }

    fn status(&mut self, register: u32) -> Result<u16> {
        // A card that has gone reads as all ones.
        match self.bus.read16(register)? {
            0xFFFF => Err(ErrorCode::BOARD_FAILURE.into()),
            word => Ok(word),
        }
    }

    /// Reads the move-complete status register. Straight after a start it is stale.
    pub fn mcs(&mut self) -> Result<Mcs> {
        self.status(registers::MCS).map(Mcs)
    }

    /// Sends any command that has no reply.
    pub fn send(&mut self, to: impl Into<Resource>, command: Command) -> Result {
        let vector = self.detours.input_vector(command.opcode());
        self.send_packet(&Packet::new(to, &command).with_vector(vector))
    }

    /// Sends any command that has a reply, and decodes that.
    pub fn ask<T: Wire>(&mut self, to: impl Into<Resource>, command: Command) -> Result<T> {
        let packet = Packet::new(to, &command);
        if let Some(vector) = self.detours.take_return_vector(command.opcode())? {
            self.send_packet(&packet.with_vector(vector))?;
            return Err(ErrorCode::NO_RETURN_DATA_BUFFER.into());
        }
        let reply = self.ask_packet(&packet)?;
        Ok(T::from_words(&reply.data).ok_or(ErrorCode::BAD_RETURN_DATA_BUFFER_PACKET)?)
    }

    /// Sends a packet, and leaves any reply in the return buffer.
    pub fn send_packet(&mut self, packet: &Packet) -> Result {
        self.transaction(|driver| {
            driver.write_packet(packet)?;
            // Waiting here keeps a run of slow commands from timing a later one out.
            let slow = Opcode::from_id(packet.command).is_some_and(|opcode| opcode.spec().slow);
            if slow && !driver.csr()?.has(Csr::DATA_READY) { driver.sync() } else { Ok(()) }
        })
    }

    /// Sends a packet, and gives its reply.
    pub fn ask_packet(&mut self, packet: &Packet) -> Result<Reply> {
        self.transaction(|driver| {
            if driver.abandoned_reply {
                driver.discard_late_replies()?;
            }
            if driver.csr()?.has(Csr::DATA_READY) {
                return Err(ErrorCode::RETURN_DATA_BUFFER_NOT_EMPTY.into());
            }
            driver.write_packet(packet)?;
            driver.abandoned_reply = true;
            let reply = driver.reply_to(packet)?;
            driver.abandoned_reply = false;
            match reply {
                Some(reply) => Ok(reply),
                None => Err(driver.refusal()?),
            }
        })
    }

    /// The reply to `packet`, or `None` if the board has refused it.
    fn reply_to(&mut self, packet: &Packet) -> Result<Option<Reply>> {
        let marker = self.marker();
        // A refused command gets no reply. If there is an error, a marker sent after the command
        // shows whether the board has passed it by, sooner than the time-out would.
        let suspect = self
            .wait_for(ONE_COMMAND, Csr::DATA_READY)?
            .is_err_and(|csr| csr.has(Csr::MODAL_ERROR));
        let reads_errors = [Opcode::ReadErrorMsg, Opcode::ReadErrorDetail]
            .map(Opcode::id)
            .contains(&packet.command);
        let marked = suspect && marker != *packet && !reads_errors;
        if marked {
            self.write_packet(&marker)?;
        }
        let answers = |reply: &Reply, request: &Packet| {
            request.command == Opcode::ReadErrorMsg.id()
                || (reply.command, reply.resource) == (request.command, request.resource)
        };
        let reply = self.read_reply()?;
        if marked && answers(&reply, &marker) && !answers(&reply, packet) {
            return Ok(None);
        }
        if !answers(&reply, packet) || (marked && !answers(&self.read_reply()?, &marker)) {
            return Err(ErrorCode::WRONG_RETURN_DATA.into());
        }
        Ok(Some(reply))
    }

    /// The error that a command left in place of its reply, which is the newest.
    fn refusal(&mut self) -> Result<Error> {
        Ok(self
            .take_error()?
            .map_or(Error::Timeout(Waiting::Reply), |error| Error::Refused(vec![error])))
    }

    /// A request that every running board answers.
    fn marker(&self) -> Packet {
        if self.bus.takes_assumed_commands() {
            Packet::new(
                Resource::Board,
                &Command::ReadBoardInfo { item: BoardInfo::Family.code().into() },
            )
        } else {
            Packet::new(Axis::N1, &Command::ReadPos {})
        }
    }

    /// Waits until the board has run every command sent so far.
    pub fn sync(&mut self) -> Result {
        self.ask_packet(&self.marker()).map(drop)
    }

    /// Waits until the board has run every command sent so far, and fails if it refused any.
    pub fn check(&mut self) -> Result {
        self.sync()?;
        self.check_errors_so_far()
    }

    pub(crate) fn check_errors_so_far(&mut self) -> Result {
        let errors = self.take_errors()?;
        if errors.is_empty() { Ok(()) } else { Err(Error::Refused(errors)) }
    }

    /// Takes the newest modal error off the board's stack.
    pub fn take_error(&mut self) -> Result<Option<ModalError>> {
        let reply = self.ask_packet(&Packet::new(Resource::Board, &Command::ReadErrorMsg {}))?;
        let [resource, code, ..] = reply.data[..] else {
            return Err(ErrorCode::BAD_RETURN_DATA_BUFFER_PACKET.into());
        };
        let error = ModalError {
            command: reply.command,
            resource: resource as u8,
            code: ErrorCode::from_word(code),
        };
        Ok((code != 0).then_some(error))
    }

    /// Empties the board's error stack, and gives its entries, the oldest first.
    pub fn take_errors(&mut self) -> Result<Vec<ModalError>> {
        let mut errors = Vec::new();
        // The bound holds against a board that raises errors as fast as they are read.
        for _ in 0..4 * ERROR_STACK_DEPTH {
            if !self.csr()?.has(Csr::MODAL_ERROR) {
                break;
            }
            errors.extend(self.take_error()?);
        }
        errors.reverse();
        Ok(errors)
    }

    /// Reads the next reply from the return buffer, waiting for one if need be.
    pub fn read_reply(&mut self) -> Result<Reply> {
        self.transaction(|driver| {
            let [count, resource] = driver.read_word(Waiting::Reply)?.to_be_bytes();
            if count < 2 {
                return Err(ErrorCode::BAD_RETURN_DATA_BUFFER_PACKET.into());
            }
            let command =
                driver.read_word(Waiting::RestOfReply).map(|id| driver.dialect.swap(id))?;
            let data = (2..count)
                .map(|_| driver.read_word(Waiting::RestOfReply))
                .collect::<Result<_>>()?;
            Ok(Reply { resource, command, data })
        })
    }

    /// Empties the return buffer.
    pub fn flush_replies(&mut self) -> Result {
        self.transaction(|driver| {
            for _ in 0..=QUEUE_DEPTH * LONGEST_PACKET {
                // The bit may drop between words, and a queued command may be about to reply.
                if driver.wait_for(ONE_COMMAND, Csr::DATA_READY)?.is_err() {
                    return Ok(());
                }
                driver.bus.read16(registers::DATA)?;
            }
            Err(ErrorCode::RETURN_DATA_BUFFER_FLUSH.into())
        })
    }

    fn discard_late_replies(&mut self) -> Result {
        self.flush_replies()?;
        self.abandoned_reply = false;
        Ok(())
    }

    /// Brings the link to a known state, whatever an earlier program left: ends a half-sent
    /// packet, clears a packet error and empties the return buffer.
    pub fn recover(&mut self) -> Result {
        self.transaction(|driver| {
            driver.end_broken_packet()?;
            driver.discard_late_replies()
        })
    }

    /// Leaves the power-up state, and waits until the board has. A running board is unaffected.
    pub fn clear_power_up(&mut self) -> Result {
        self.send(Resource::Board, Command::ClearPuStatus {})?;
        let started = self.wait_until(self.timeout, |csr| !csr.has(Csr::POWER_UP))?;
        started.map(drop).map_err(|_| Error::Timeout(Waiting::StartUp))
    }

    /// Resets the board to the power-up state. This also revives it after its watchdog has fired.
    pub fn reset(&mut self) -> Result {
        if !self.bus.takes_assumed_commands() {
            return Err(Error::NotPublic(registers::RESET_KEY));
        }
        self.bus.write16(registers::RESET, registers::RESET_KEY)?;
        (self.abandoned_reply, self.spaces) = (false, Default::default());
        self.wait_for(self.timeout, Csr::READY)?
            .map(drop)
            .map_err(|_| Error::Timeout(Waiting::StartUp))
    }

    pub(crate) fn transaction<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.bus.begin()?;
        let result = work(self);
        let ended = self.bus.end();
        result.and_then(|value| Ok(ended.map(|()| value)?))
    }
}

//! The line protocol: one request a line, one reply a line.
//!
//! ```
//! use sim73::{Rig, line::Session};
//!
//! let mut session = Session::new(&Rig::new("bench")?);
//! assert_eq!(session.respond("step 1.5ms").as_deref(), Some("ok 1500000"));
//! assert_eq!(session.respond("call flex_read_pos_rtn NIMC_AXIS1").as_deref(), Some("ok 0 0"));
//! # Ok::<(), sim73::Error>(())
//! ```

mod call;
mod words;

use std::collections::{BTreeMap, btree_map::Entry};
use std::io::{self, BufRead, Read, Write};

use sim73_driver::{Bus, Driver};

use crate::signal::{is_of_a_board, on_board};
use crate::{Error, Input, Rig, RigBus, Value, suggestion};

const MAX_LINE_BYTES: usize = 1 << 20;

const USAGES: &[&str] = &[
    "read OFFSET",
    "write OFFSET VALUE",
    "step DURATION",
    "time",
    "call flex_NAME ARG...",
    "get SIGNAL",
    "set SIGNAL VALUE",
    "signals",
    "until SIGNAL OP VALUE TIMEOUT",
    "acquired DAQ NUMBER",
    "reset",
    "power-cycle",
    "board ID",
    "lock",
    "unlock",
    "digest",
];

/// Why a line was not carried out.
struct Refusal(String);

impl<E: ToString> From<E> for Refusal {
    fn from(cause: E) -> Self {
        Self(cause.to_string())
    }
}

type Outcome<T = String> = Result<T, Refusal>;

/// One client's connection to a rig. Dropping it releases its locks.
#[derive(Debug)]
pub struct Session {
    rig: Rig,
    /// The ID of the selected board.
    board: u8,
    /// For each board that it has used: its driver, and whether it holds the lock.
    boards: BTreeMap<u8, (Driver<RigBus>, bool)>,
}

impl Session {
    /// A session with the first board selected.
    pub fn new(rig: &Rig) -> Self {
        Self { rig: rig.share(), board: rig.board_ids()[0], boards: BTreeMap::new() }
    }

    /// The reply to one line, without its end. A blank line or a comment has none.
    pub fn respond(&mut self, line: &str) -> Option<String> {
        let outcome = match words::split(line) {
            Ok(words) if words.is_empty() => return None,
            Ok(words) => self.carry_out(&words),
            Err(refusal) => Err(refusal),
        };
        Some(match outcome {
            Ok(values) => format!("ok {values}").trim_end().into(),
            Err(Refusal(cause)) => format!("err {}", cause.replace(char::is_control, " ")),
        })
    }

    /// Answers lines until `input` ends.
    pub fn serve(&mut self, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let mut line = Vec::new();
        loop {
            line.clear();
            if input.by_ref().take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line)? == 0 {
                return Ok(());
            }
            let reply = if line.len() > MAX_LINE_BYTES && !line.ends_with(b"\n") {
                input.skip_until(b'\n')?;
                Some("err the line is longer than 1 MiB".into())
            } else {
                // Bytes that are no UTF-8 can make no valid request, and are harmless in a comment.
                self.respond(&String::from_utf8_lossy(&line))
            };
            if let Some(reply) = reply {
                output.write_all((reply + "\n").as_bytes())?;
                output.flush()?;
            }
        }
    }

    fn carry_out(&mut self, words: &[&str]) -> Outcome {
        let nothing = |()| String::new();
        let now = |rig: &Rig| rig.time().as_nanos().to_string();
        Ok(match *words {
            ["read", offset] => {
                self.bus()?.read16(words::integer(offset, "an offset")?)?.to_string()
            }
            ["write", offset, value] => {
                let (offset, value) = (
                    words::integer(offset, "an offset")?,
                    words::integer(value, "a 16-bit value")?,
                );
                self.bus()?.write16(offset, value).map(nothing)?
            }
            ["step", duration] => {
                self.rig.step(words::duration(duration)?).map(|()| now(&self.rig))?
            }
            ["time"] => now(&self.rig),
            ["call", function, ref arguments @ ..] => {
                call::call(&mut self.selected()?.0, function, arguments)?
            }
            ["get", signal] => self.rig.value(&self.signal_name(signal))?.to_string(),
            ["set", signal, value] => {
                let signal = self.rig.signal(&self.signal_name(signal))?;
                self.rig.apply(Input::Set(signal, words::number(value)?)).map(drop).map(nothing)?
            }
            ["signals"] => self
                .rig
                .signals()
                .into_iter()
                .map(|signal| signal.name)
                .collect::<Vec<_>>()
                .join(" "),
            ["until", signal, operator, value, timeout] => {
                self.until(signal, operator, value, timeout)?
            }
            ["acquired", daq, number] => self.acquired(daq, words::integer(number, "a count")?)?,
            ["reset"] => self.rig.apply(Input::Reset(self.board)).map(drop).map(nothing)?,
            ["power-cycle"] => {
                self.rig.apply(Input::PowerCycle(self.board)).map(drop).map(nothing)?
            }
            ["board", id] => {
                let id = words::integer(id, "a board ID")?;
                self.board = self
                    .rig
                    .board_ids()
                    .into_iter()
                    .find(|&known| known == id)
                    .ok_or(Error::NoBoard(id))?;
                String::new()
            }
            ["lock"] => self.hold(true).map(nothing)?,
            ["unlock"] => self.hold(false).map(nothing)?,
            ["digest"] => self.rig.digest().to_string(),
            _ => return Err(misuse(words[0]).into()),
        })
    }

    fn selected(&mut self) -> Outcome<&mut (Driver<RigBus>, bool)> {
        Ok(match self.boards.entry(self.board) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert((self.rig.driver_for(self.board)?, false)),
        })
    }

    fn bus(&mut self) -> Outcome<&mut RigBus> {
        Ok(self.selected()?.0.bus())
    }

    fn hold(&mut self, lock: bool) -> Outcome<()> {
        let (driver, locked) = self.selected()?;
        match (*locked, lock) {
            (false, true) => driver.bus().begin()?,
            (true, false) => driver.bus().end()?,
            _ => {}
        }
        *locked = lock;
        Ok(())
    }

    /// A board's signals mean the selected board's, unless they say which.
    fn signal_name(&self, name: &str) -> String {
        let names_a_board = name.strip_prefix("board").is_some_and(|rest| !rest.starts_with('.'));
        let first_is_selected = self.board == self.rig.board_ids()[0];
        if first_is_selected || names_a_board || !is_of_a_board(name) {
            name.into()
        } else {
            on_board(name, self.board)
        }
    }

    fn acquired(&self, daq: &str, number: u64) -> Outcome {
        let row = self.rig.look(|view| view.acquired(daq, number).map(|mut rows| rows.next()))?;
        let missing = || format!("trigger {number} of `{daq}` has not come, or is no longer kept");
        let row = row.filter(|row| row.number == number).ok_or_else(missing)?;
        let values = row.values.iter().map(|&value| format!(" {}", Value::Number(value)));
        Ok(row.time.as_nanos().to_string() + &values.collect::<String>())
    }

    fn until(&self, signal: &str, operator: &str, value: &str, timeout: &str) -> Outcome {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let accepted: &[_] = match operator {
            "<" => &[Less],
            "<=" => &[Less, Equal],
            "==" => &[Equal],
            "!=" => &[Less, Greater],
            ">=" => &[Equal, Greater],
            ">" => &[Greater],
            _ => return Err(format!("`{operator}` is none of <, <=, ==, !=, >= and >").into()),
        };
        let signal = self.signal_name(signal);
        let bound = match self.rig.value(&signal)? {
            Value::Number(_) => words::number(value)?,
            Value::Text(_) if matches!(operator, "==" | "!=") => f64::NAN,
            Value::Text(_) => {
                return Err(format!("`{signal}` is a text, so only == and != apply").into());
            }
        };
        let holds = |found| {
            let order = match found {
                Value::Number(number) => number.partial_cmp(&bound),
                Value::Text(text) => Some(text.cmp(value)),
            };
            order.is_some_and(|order| accepted.contains(&order))
        };
        match self.rig.until(&signal, words::duration(timeout)?, holds) {
            Err(error @ Error::Timeout(_)) => {
                Err(format!("{error}: {signal} is {}", self.rig.value(&signal)?).into())
            }
            outcome => Ok(outcome?.as_nanos().to_string()),
        }
    }
}

fn misuse(request: &str) -> String {
    let name = |usage: &&'static str| usage.split(' ').next().unwrap_or_default();
    match USAGES.iter().find(|usage| name(usage) == request) {
        Some(usage) => format!("wrong number of arguments; usage: {usage}"),
        None => format!(
            "unknown request {}{}",
            words::quoted(request),
            suggestion(request, USAGES.iter().map(name))
        ),
    }
}

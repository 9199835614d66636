//! Where a run comes from: a scenario that runs here, a recording, or another process.

mod live;

use std::sync::{Arc, Mutex};
use std::{thread, time::Instant};

use crossbeam::channel::{Receiver, Sender, unbounded};
use sim73::driver::SocketBus;
use sim73::internal::locked;
use sim73::recording::Recording;

use crate::history::{History, Outline};
use crate::timeline::Timeline;

/// A run, with the threads that feed its history.
pub struct Source {
    /// What is known of it.
    pub history: Arc<Mutex<History>>,
    /// A scenario that runs here goes no further than this wants.
    pub timeline: Arc<Mutex<Timeline>>,
    /// Takes lines of the line protocol, and gives their replies, unless it is a recording.
    pub remote: Option<(Sender<String>, Receiver<String>)>,
    /// The digest of a scenario that runs here, at its end.
    pub digest: Option<Receiver<u64>>,
}

impl Source {
    fn new(history: History) -> Self {
        let timeline = Arc::new(Mutex::new(Timeline::new(Instant::now())));
        Self { history: Arc::new(Mutex::new(history)), timeline, remote: None, digest: None }
    }

    /// A recording, or else a scenario.
    pub fn open(name: &str, overrides: &[(String, String)]) -> Result<Self, String> {
        let mut start = [0; 5];
        let read = std::fs::File::open(name)
            .and_then(|mut it| std::io::Read::read_exact(&mut it, &mut start));
        match name.to_lowercase().contains(".mcap") || (read.is_ok() && start == *b"\x89MCAP") {
            true if overrides.is_empty() => Self::recording(name),
            true => Err("a recording cannot be changed with --set".into()),
            false => Self::live(name, overrides),
        }
    }

    /// It opens at its first failed check.
    fn recording(path: &str) -> Result<Self, String> {
        let recording = Arc::new(Recording::open(path).map_err(|error| error.to_string())?);
        let mut history = History::of(Arc::clone(&recording));
        let failures = history.verdicts.iter().filter(|verdict| !verdict.passed);
        let first_ns = failures.map(|verdict| verdict.time.as_nanos() as u64).min();
        history.block_at(first_ns.unwrap_or(0));
        if let Some(cause) = history.fault.take().or((recording.spans().len() == 0)
            .then(|| format!("{path}: this recording was cut short before its first second")))
        {
            return Err(cause);
        }
        let source = Self::new(history);
        match first_ns {
            Some(time_ns) => locked(&source.timeline).seek(Instant::now(), time_ns),
            None => locked(&source.timeline).play(Instant::now(), 0),
        }
        let history = Arc::clone(&source.history);
        thread::spawn(move || {
            for (place, segment) in recording.segments().enumerate() {
                match segment.map(|segment| (Outline::of(&segment, recording.header()), segment)) {
                    Ok((outline, segment)) => {
                        locked(&history).learn(place, outline, &segment.notes)
                    }
                    Err(error) => locked(&history).fault = Some(error.to_string()),
                }
            }
        });
        Ok(source)
    }

    /// Follows a server.
    pub fn connect(address: &str) -> Result<Self, String> {
        let connect = || SocketBus::connect(address).map_err(|error| error.to_string());
        let (mut stream, mut control) = (connect()?, connect()?);
        let header = stream.request("watch").map_err(|error| error.to_string())?;
        let header = serde_json::from_str(&header)
            .map_err(|_| format!("{address}: this server is of another release"))?;
        let mut source = Self::new(History::growing(header).map_err(|error| error.to_string())?);
        source.take_requests(move |line| {
            control.request(line).map_or_else(|it| format!("err {it}"), |it| format!("ok {it}"))
        });
        let (now, history) = (Instant::now(), Arc::clone(&source.history));
        locked(&source.timeline).play(now, 0);
        thread::spawn(move || {
            while let Some(segment) =
                stream.next_line().ok().flatten().and_then(|it| serde_json::from_str(&it).ok())
            {
                locked(&history).push(segment);
            }
            locked(&history).has_ended = true;
        });
        Ok(source)
    }

    fn take_requests(&mut self, mut respond: impl FnMut(&str) -> String + Send + 'static) {
        let ((sender, requests), (replies, receiver)) = (unbounded::<String>(), unbounded());
        thread::spawn(move || requests.iter().try_for_each(|line| replies.send(respond(&line))));
        self.remote = Some((sender, receiver));
    }
}

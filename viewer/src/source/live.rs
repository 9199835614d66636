//! A scenario that runs on a thread of its own.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::bounded;
use sim73::internal::Capture;
use sim73::internal::locked;
use sim73::line::Session;
use sim73_scenarios::Scenario;

use super::Source;
use crate::history::History;

const SEGMENT: Duration = Duration::from_millis(200);
/// Past this many, segments are dropped and the run goes on.
const QUEUED_SEGMENTS: usize = 256;
const PAUSE: Duration = Duration::from_millis(10);

impl Source {
    pub(super) fn live(name: &str, overrides: &[(String, String)]) -> Result<Self, String> {
        let prepared = Scenario::open(name, overrides).and_then(|scenario| scenario.prepare());
        let run = prepared.map_err(|error| error.to_string())?;
        let header = Capture::header(run.rig(), name, &run.checked_signals())
            .map_err(|it| it.to_string())?;
        let mut source =
            Self::new(History::growing(header.clone()).map_err(|error| error.to_string())?);
        let mut session = Session::new(run.rig());
        source.take_requests(move |line| session.respond(line).unwrap_or_default());

        let ((sender, segments), (ended, outcome), (digests, digest)) =
            (bounded(QUEUED_SEGMENTS), bounded(1), bounded(1));
        let sink = Capture::lossy(move |segment| sender.try_send(segment).is_ok());
        let capture = Arc::new(Capture::start(run.rig(), &header, SEGMENT, sink));
        let (timeline, waiting) = (Arc::clone(&source.timeline), Arc::downgrade(&capture));
        let run = run.gated(move |time| {
            while time >= Duration::from_nanos(locked(&timeline).wanted_ns(Instant::now())) {
                waiting.upgrade().into_iter().for_each(|capture| capture.flush());
                thread::sleep(PAUSE);
            }
        });
        let (history, checks) = (Arc::clone(&source.history), run.checks());
        thread::spawn(move || {
            let outcome = run.run();
            capture.flush();
            ended.send(outcome).is_ok()
        });
        thread::spawn(move || {
            for segment in segments {
                let verdicts = checks.verdicts();
                let history = &mut *locked(&history);
                history.push(segment);
                history.verdicts = verdicts;
            }
            let (outcome, history) = (outcome.recv(), &mut *locked(&history));
            history.has_ended = true;
            outcome
                .map(|outcome| (history.verdicts = outcome.verdicts, digests.send(outcome.digest)))
        });
        locked(&source.timeline).play(Instant::now(), 0);
        Ok(Self { digest: Some(digest), ..source })
    }
}

//! Writing a recording as the run goes on.

use std::collections::{BTreeMap, HashSet};
use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use mcap::records::{MessageHeader, Metadata};
use mcap::write::NoSeek;
use mcap::{Compression, WriteOptions};

use super::{Capture, Ending, Header, NoteKind, Segment, format};
use crate::check::Verdict;
use crate::{FileError, Result, Rig};

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// How much of a run the writer gets at once. A run's end has to wait for the last of these.
const HANDED_ON: Duration = Duration::from_millis(125);

enum Job {
    Write(Segment),
    End(Ending),
}

/// Records a rig in a file, until it is finished or dropped.
#[derive(Debug)]
pub struct Recorder {
    path: PathBuf,
    /// Where the file that had this path waits, until the new one is whole.
    earlier: Option<PathBuf>,
    capture: Capture,
    jobs: SyncSender<Job>,
    writer: Option<JoinHandle<Outcome>>,
}

impl Recorder {
    /// Begins to record `rig` under a title. The signals named in `also` are sampled at every
    /// tick, beside the usual ones.
    pub fn start(rig: &Rig, path: impl Into<PathBuf>, title: &str, also: &[&str]) -> Result<Self> {
        let (path, header) = (path.into(), Capture::header(rig, title, also)?);
        let earlier = set_aside(&path).map_err(|error| failed(&path, &error))?;
        let mut file = McapFile::create(&path, &header).map_err(|error| {
            earlier.iter().for_each(|earlier| drop(fs::rename(earlier, &path)));
            failed(&path, &*error)
        })?;
        // The queue is short, so a slow disk holds the run up and does not fill the memory.
        let (jobs, queue) = mpsc::sync_channel(6);
        let writer = thread::Builder::new().spawn(move || {
            loop {
                match queue.recv()? {
                    Job::Write(segment) => file.write(&segment)?,
                    Job::End(ending) => return file.end(&ending),
                }
            }
        });
        let writer = Some(writer.map_err(|error| failed(&path, &error))?);
        let sender = jobs.clone();
        let sink = move |segment| drop(sender.send(Job::Write(segment)));
        let capture = Capture::start(rig, &header, HANDED_ON, sink);
        Ok(Self { path, earlier, capture, jobs, writer })
    }

    /// Ends the file with these verdicts, and tells whether all of it could be written.
    pub fn finish(mut self, verdicts: &[Verdict]) -> Result {
        self.end(verdicts)
    }

    fn end(&mut self, verdicts: &[Verdict]) -> Result {
        let Some(writer) = self.writer.take() else { return Ok(()) };
        self.capture.flush();
        let ending = Ending { digest: self.capture.rig.digest(), verdicts: verdicts.into() };
        let _ = self.jobs.send(Job::End(ending));
        let written = writer.join().unwrap_or_else(|_| Err("its writer has failed".into()));
        match (written, &self.earlier) {
            (Ok(()), None) => Ok(()),
            (Ok(()), Some(earlier)) => fs::remove_file(earlier).map_err(|it| failed(earlier, &it)),
            (Err(error), earlier) => {
                earlier.iter().for_each(|earlier| drop(fs::rename(earlier, &self.path)));
                Err(failed(&self.path, &*error))
            }
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.end(&[]);
    }
}

fn failed(path: &Path, error: &(dyn Error + 'static)) -> crate::Error {
    let root = std::iter::successors(Some(error), |&it| it.source()).last().unwrap_or(error);
    FileError::new(&path.to_string_lossy(), format!("the recording cannot be written: {root}"))
        .into()
}

/// Moves a file that is in the way to a name of its own, where a kill would leave it.
fn set_aside(path: &Path) -> io::Result<Option<PathBuf>> {
    let Some(found) = fs::symlink_metadata(path).ok().filter(|it| it.is_file()) else {
        return Ok(None);
    };
    if found.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let names = (1..).map(|number| path.with_added_extension(format!("earlier{number}")));
    let free =
        names.take(10_000).find(|name| !name.exists()).ok_or(io::ErrorKind::AlreadyExists)?;
    fs::rename(path, &free).map(|()| Some(free))
}

/// Keeps its first error to itself, since the MCAP writer panics if it is used after one.
struct Output {
    file: BufWriter<File>,
    errors: mpsc::Sender<io::Error>,
    broken: bool,
}

impl Output {
    fn attempt(&mut self, action: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) {
        if !self.broken
            && let Err(error) = action(&mut self.file)
        {
            self.broken = true;
            let _ = self.errors.send(error);
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|file| file.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(BufWriter::flush);
        Ok(())
    }
}

struct McapFile {
    mcap: mcap::Writer<NoSeek<Output>>,
    errors: mpsc::Receiver<io::Error>,
    bytes: Vec<u8>,
    has_segments: bool,
}

impl McapFile {
    fn create(path: &Path, header: &Header) -> Outcome<Self> {
        let (sender, errors) = mpsc::channel();
        let output =
            Output { file: BufWriter::new(File::create(path)?), errors: sender, broken: false };
        let options = WriteOptions::new()
            .library(concat!("sim73 ", env!("CARGO_PKG_VERSION")))
            .compression(Some(Compression::Lz4))
            .chunk_size(None)
            .disable_seeking(true);
        let mcap = options.create(NoSeek::new(output))?;
        let mut file = Self { mcap, errors, bytes: Vec::new(), has_segments: false };
        file.metadata(format::HEADER_RECORD, serde_json::to_string(header)?)?;
        file.flush()?;
        let schema = message_definition(header);
        let schema = file.mcap.add_schema("sim73/Signals", "ros2msg", schema.as_bytes())?;
        for (id, (topic, encoding)) in (1..).zip(format::CHANNELS) {
            let schema = if id == format::SIGNALS { schema } else { 0 };
            file.mcap.add_channel_with_id(id, schema, topic, encoding, &BTreeMap::new())?;
        }
        Ok(file)
    }

    fn metadata(&mut self, name: &str, json: String) -> Outcome {
        let entries = [
            ("version", format::VERSION.into()),
            ("xxh3", format::checksum(&json)),
            ("json", json),
        ];
        let metadata = entries.map(|(key, value)| (key.into(), value)).into();
        Ok(self.mcap.write_metadata(&Metadata { name: name.into(), metadata })?)
    }

    fn flush(&mut self) -> Outcome {
        self.mcap.flush()?;
        self.errors.try_recv().map_or(Ok(()), |error| Err(error.into()))
    }

    fn message(
        &mut self,
        channel_id: u16,
        time_ns: u64,
        fill: impl FnOnce(&mut Vec<u8>) -> Outcome,
    ) -> Outcome {
        self.bytes.clear();
        fill(&mut self.bytes)?;
        let header =
            MessageHeader { channel_id, sequence: 0, log_time: time_ns, publish_time: time_ns };
        Ok(self.mcap.write_to_known_channel(&header, &self.bytes)?)
    }

    /// A whole frame begins a new chunk.
    fn write(&mut self, segment: &Segment) -> Outcome {
        // The first chunk has begun already, with the channels.
        if std::mem::replace(&mut self.has_segments, true) && segment.begins_whole() {
            self.flush()?;
        }
        let (mut frames, mut notes) =
            (segment.frames.iter().peekable(), segment.notes.iter().peekable());
        let last = segment.times_ns.len().saturating_sub(1);
        for (tick, &time_ns) in segment.times_ns.iter().enumerate() {
            self.message(format::SIGNALS, time_ns, |bytes| {
                bytes.extend(format::CDR_PREAMBLE);
                segment.row(tick).iter().for_each(|value| bytes.extend(value.to_le_bytes()));
                Ok(())
            })?;
            while let Some(frame) = frames.next_if(|frame| frame.time_ns <= time_ns) {
                self.message(format::FRAMES, time_ns, |to| Ok(serde_json::to_writer(to, frame)?))?;
            }
            let next_ns = if tick < last { segment.times_ns[tick + 1] } else { u64::MAX };
            while let Some(note) = notes.next_if(|note| note.time_ns < next_ns) {
                let on_bus = matches!(note.kind, NoteKind::Command | NoteKind::Reply);
                let channel = if on_bus { format::BUS } else { format::EVENTS };
                self.message(channel, note.time_ns, |to| Ok(serde_json::to_writer(to, note)?))?;
            }
            if tick == last && !segment.inputs.is_empty() {
                self.message(format::INPUTS, time_ns, |to| Ok(to.write_all(&segment.inputs)?))?;
            }
        }
        Ok(())
    }

    fn end(mut self, ending: &Ending) -> Outcome {
        self.flush()?;
        self.metadata(format::ENDING_RECORD, serde_json::to_string(ending)?)?;
        self.mcap.finish()?;
        self.mcap.into_inner().flush()?;
        self.errors.try_recv().map_or(Ok(()), |error| Err(error.into()))
    }
}

/// The sampled signals as the fields of a ROS 2 message, whose names allow less than ours.
fn message_definition(header: &Header) -> String {
    let mut taken = HashSet::new();
    let field = |&signal: &usize| {
        let name = header.signals[signal].name.to_lowercase();
        let mut name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !name.starts_with(char::is_alphabetic) || !taken.insert(name.clone()) {
            name = format!("s{signal}_{name}");
        }
        format!("float64 {name}\n")
    };
    header.sampled.iter().map(field).collect()
}

//! Where two recordings part.

use std::{fmt, time::Duration};

use sim73::FileError;
use sim73::recording::{Note, NoteKind, Recording, Segment};

/// The first differences between two runs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parting {
    /// When a signal first differs, its name, and its value in each. `time` stands for ticks that
    /// one run has and the other has not.
    pub signal: Option<(Duration, String, [Option<f64>; 2])>,
    /// The first command that differs in its words or its time, as each run has it.
    pub command: Option<[Option<Note>; 2]>,
    /// The last command that both runs have before they part.
    pub shared_command: Option<Note>,
}

impl Parting {
    /// When the runs first differ in any way.
    pub fn time(&self) -> Option<Duration> {
        let commands =
            self.command.iter().flatten().flatten().map(|it| Duration::from_nanos(it.time_ns));
        self.signal.iter().map(|signal| signal.0).chain(commands).min()
    }
}

type Item<T> = Result<T, FileError>;

/// What `take` gives of each segment, one after another.
fn stream<'a, T: 'a>(
    recording: &'a Recording,
    take: impl Fn(Segment) -> Vec<T> + 'a,
) -> impl Iterator<Item = Item<T>> + 'a {
    recording.segments().flat_map(move |segment| match segment {
        Ok(segment) => take(segment).into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    })
}

/// The first pair that differs, with `None` for one that has ended.
fn first_difference<T: PartialEq>(
    [mut a, mut b]: [impl Iterator<Item = Item<T>>; 2],
    mut same: impl FnMut(T),
) -> Item<Option<[Option<T>; 2]>> {
    loop {
        match (a.next().transpose()?, b.next().transpose()?) {
            (None, None) => return Ok(None),
            (Some(a), Some(b)) if a == b => same(a),
            (a, b) => return Ok(Some([a, b])),
        }
    }
}

/// Compares the commands of two recordings, and the signals that both have.
pub fn diff(recordings: [&Recording; 2]) -> Result<Parting, FileError> {
    let [a, b] = recordings.map(Recording::header);
    // A signal that only one of them samples at every tick would differ between frames.
    let pair = |in_a: usize| {
        let in_b = b.signal(&a.signals[in_a].name)?;
        (a.column(in_a).is_some() == b.column(in_b).is_some()).then_some([in_a, in_b])
    };
    let mut shared: Vec<_> =
        (0..a.signals.len()).filter(|&it| a.signals[it].name != "time").filter_map(pair).collect();
    shared.sort_by_key(|pair| a.column(pair[0]).is_none());
    let shared = &shared;
    let rows = [0, 1].map(|side| {
        stream(recordings[side], move |segment| {
            let mut rows = Vec::new();
            segment.each_tick(recordings[side].header(), |time_ns, values| {
                rows.push((
                    time_ns,
                    shared.iter().map(|pair| values[pair[side]]).collect::<Vec<_>>(),
                ));
            });
            rows
        })
    });
    let signal = first_difference(rows, drop)?.map(|rows| {
        let time_ns = rows.iter().flatten().map(|row| row.0).min().unwrap_or(0);
        let place = match &rows {
            [Some(a), Some(b)] if a.0 == b.0 => a.1.iter().zip(&b.1).position(|(a, b)| a != b),
            _ => None,
        };
        let name = place.map_or("time", |place| &a.signals[shared[place][0]].name);
        let values =
            rows.map(|row| row.map(|row| place.map_or(row.0 as f64 / 1e9, |it| row.1[it])));
        (Duration::from_nanos(time_ns), name.into(), values)
    });

    let only_commands =
        |it: Segment| it.notes.into_iter().filter(|note| note.kind == NoteKind::Command).collect();
    let mut shared_command = None;
    let command =
        first_difference(recordings.map(|it| stream(it, only_commands)), |note: Note| {
            if signal.as_ref().is_none_or(|signal| Duration::from_nanos(note.time_ns) <= signal.0) {
                shared_command = Some(note);
            }
        })?;
    Ok(Parting { signal, command, shared_command })
}

impl fmt::Display for Parting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(time) = self.time() else { return f.write_str("the runs are the same") };
        write!(f, "the runs part at {:.6} s", time.as_secs_f64())?;
        let told = |note: &Option<Note>| match note {
            Some(note) => format!("{:.6} s: {}", note.time_ns as f64 / 1e9, note.text),
            None => "none".into(),
        };
        match &self.signal {
            Some((time, name, values)) => {
                let [a, b] = values.map(|value| value.map_or("ended".into(), |it| it.to_string()));
                write!(
                    f,
                    "\nfirst signal: {name} at {:.6} s\n  A  {a}\n  B  {b}",
                    time.as_secs_f64()
                )?
            }
            None => f.write_str("\nno signal differs")?,
        }
        match &self.command {
            Some([a, b]) => write!(f, "\nfirst command:\n  A  {}\n  B  {}", told(a), told(b))?,
            None => f.write_str("\nno command differs")?,
        }
        write!(f, "\nlast command before they part: {}", told(&self.shared_command))
    }
}

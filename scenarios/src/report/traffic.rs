//! The lists of commands and of events.

use std::collections::VecDeque;
use std::fmt::Write;

use html_escape::encode_safe as text;
use sim73::recording::{Note, NoteKind};

/// A long list keeps this many rows at each end.
const KEPT_ROWS: usize = 1_000;
/// How many different reads a polling loop may have.
const LOOP_ROWS: usize = 8;

struct Row {
    note: Note,
    /// The latest reply, if it is a read.
    reply: Option<String>,
    times: u64,
}

#[derive(Default)]
pub(super) struct Log {
    first: Vec<Row>,
    left_out: u64,
    latest: VecDeque<Row>,
}

impl Log {
    pub fn is_traffic(note: &Note) -> bool {
        matches!(note.kind, NoteKind::Command | NoteKind::Reply)
    }

    /// A reply joins its command, and a read that is polled takes one row.
    pub fn add(&mut self, note: &Note) {
        let answers = |row: &mut Row| note.kind == NoteKind::Reply && row.reply.is_none();
        let Some(mut asked) = self.latest.pop_back_if(answers) else {
            return self.push(Row { note: note.clone(), reply: None, times: 1 });
        };
        asked.reply = Some(note.text.split_once("->").map_or("", |it| it.1).trim().into());
        let polls =
            self.latest.iter_mut().rev().take(LOOP_ROWS).take_while(|row| row.reply.is_some());
        match polls
            .into_iter()
            .find(|it| (&it.note.text, it.note.board) == (&asked.note.text, asked.note.board))
        {
            Some(earlier) => (earlier.reply, earlier.times) = (asked.reply, earlier.times + 1),
            None => self.push(asked),
        }
    }

    fn push(&mut self, row: Row) {
        self.latest.push_back(row);
        if self.latest.len() > KEPT_ROWS {
            let oldest = self.latest.pop_front();
            if self.first.len() < KEPT_ROWS {
                self.first.extend(oldest);
            } else {
                self.left_out += 1;
            }
        }
    }

    pub fn write(&self, page: &mut String, heading: &str) {
        if self.latest.is_empty() {
            return;
        }
        let _ = writeln!(page, "<h2>{heading}</h2>\n<div class=\"log\"><table>");
        self.first.iter().for_each(|row| row.write(page));
        if self.left_out > 0 {
            let _ = writeln!(
                page,
                "<tr class=\"quiet\"><td><td><td>{} more are in the recording<td>",
                self.left_out
            );
        }
        self.latest.iter().for_each(|row| row.write(page));
        *page += "</table></div>\n";
    }
}

impl Row {
    fn write(&self, page: &mut String) {
        let Note { time_ns, kind, board, text: words, .. } = &self.note;
        let _ = writeln!(
            page,
            "<tr{}><td>{:.6}&nbsp;s<td class=\"quiet\">{}<td>{}{}<td class=\"quiet\">{}",
            if *kind == NoteKind::Trouble { " class=\"trouble\"" } else { "" },
            *time_ns as f64 / 1e9,
            board.map_or("machine".into(), |id| format!("board&nbsp;{id}")),
            text(words),
            self.reply.as_ref().map_or(String::new(), |reply| format!(" → {}", text(reply))),
            if self.times > 1 { format!("last of {}", self.times) } else { String::new() },
        );
    }
}

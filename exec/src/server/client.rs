//! One client, from its first line to its last.

use std::io::{self, BufReader, Read};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use sim73::driver::{Bar, Width};
use sim73::internal::{locked, read_line};
use sim73::{Input, Rig, line::Session};
use sim73_protocol::{registers::BRIDGE_WINDOW, text};

use super::stream::Stream;
use super::{Hub, watch};

/// By the wall clock: how long a client may keep a lock while it says nothing, or leave a reply
/// unread; how long it has to give its token; and how long one request may take.
const SILENCE: Duration = Duration::from_secs(30);
const GREETING: Duration = Duration::from_secs(5);
const LONGEST_REQUEST: Duration = Duration::from_secs(3_600);

pub(super) fn serve(hub: &Arc<Hub>, stream: &Arc<Stream>, token: Option<&str>) {
    let began = Arc::new(Mutex::new(Instant::now()));
    let (owner, client, since) = (Arc::clone(hub), Arc::clone(stream), Arc::clone(&began));
    let rig = hub.rig.interruptible(move || {
        owner.stopping.load(SeqCst)
            || client.has_hung_up()
            || locked(&since).elapsed() > LONGEST_REQUEST
    });
    let mut session = Session::new(&rig);
    // Whatever ends the conversation, the client has gone.
    let _ = converse(hub, stream, token, (&rig, &mut session), &began);
    if hub.tidies {
        session.tidy_up();
    }
}

fn converse(
    hub: &Hub,
    stream: &Stream,
    token: Option<&str>,
    (rig, session): (&Rig, &mut Session),
    began: &Mutex<Instant>,
) -> io::Result<()> {
    if token.is_some_and(|token| !is_admitted(stream, token)) {
        return stream
            .say("err this server needs its token; set SIM73_TOKEN, or begin with `auth TOKEN`");
    }
    token.map_or(Ok(()), |_| stream.say("ok"))?;
    stream.set_time_outs(None, SILENCE)?;
    let (mut input, mut buffer, mut held_lock) = (BufReader::new(stream), Vec::new(), false);
    while let Some(line) = read_line(&mut input, &mut buffer)? {
        *locked(began) = Instant::now();
        let mut words = line.as_deref().unwrap_or_default().split_ascii_whitespace();
        let numbers = words.clone().skip(1).map(|word| word.parse::<u64>().ok());
        let reply = match (words.next(), &line) {
            (_, Err(refusal)) => Some((*refusal).into()),
            // A web page can make a browser send lines to a loopback port.
            (Some("GET" | "POST" | "HEAD" | "PUT" | "OPTIONS"), _) => return Ok(()),
            (Some("auth"), _) => Some("ok".into()),
            (Some("watch"), _) => return watch::stream(hub, stream, &words.collect::<Vec<_>>()),
            (Some(request @ ("sleep" | "map")), _) if !hub.tidies => {
                let done =
                    match (request, &numbers.collect::<Option<Vec<_>>>().unwrap_or_default()[..]) {
                        ("sleep", &[ns, thread]) => {
                            hub.sleepers.sleep(hub, rig, Duration::from_nanos(ns), thread).is_ok()
                        }
                        ("map", &[board]) => shut_window(hub, board as u8),
                        _ => false,
                    };
                Some(if done { "ok" } else { "err" }.into())
            }
            (_, Ok(line)) => {
                hub.busy.fetch_add(1, SeqCst);
                let reply = session.respond(line);
                hub.busy.fetch_sub(1, SeqCst);
                reply
            }
        };
        reply.map_or(Ok(()), |reply| stream.say(&reply))?;
        if std::mem::replace(&mut held_lock, session.holds_lock()) != held_lock {
            stream.set_time_outs(held_lock.then_some(SILENCE), SILENCE)?;
        }
    }
    Ok(())
}

/// Reads the first line byte by byte, so that a stranger gets neither much time nor much memory.
fn is_admitted(mut stream: &Stream, token: &str) -> bool {
    let (began, mut line, mut byte) = (Instant::now(), Vec::new(), [0]);
    let _ = stream.set_time_outs(Some(GREETING), GREETING);
    while byte != *b"\n"
        && line.len() < 4_096
        && began.elapsed() < GREETING
        && stream.read_exact(&mut byte).is_ok()
    {
        line.extend(byte);
    }
    let line = String::from_utf8_lossy(&line);
    let given = line
        .trim()
        .strip_prefix("auth ")
        .map(|word| text::unquoted(word.trim()))
        .unwrap_or_default();
    // The time that this takes says nothing of where they differ.
    given
        .bytes()
        .zip(token.bytes())
        .fold(given.len() ^ token.len(), |differs, (a, b)| differs | usize::from(a ^ b))
        == 0
}

/// A rig starts with the bridge's window open. The first program to map the card finds it shut, as
/// it would be after the computer has started.
fn shut_window(hub: &Hub, board: u8) -> bool {
    let shut = Input::Write {
        board,
        bar: Bar::Bridge,
        offset: BRIDGE_WINDOW,
        width: Width::Long,
        value: 0,
    };
    let mut mapped = locked(&hub.mapped);
    !mapped.insert(board) || hub.rig.apply(shut).is_ok()
}

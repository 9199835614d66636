//! Words and strings, as the line protocol has them.

use alloc::string::String;
use alloc::vec::Vec;

/// Splits at white space, up to a `#` that begins a word. Double quotes keep a word whole. Gives
/// `None` if a quote is not closed.
pub fn words(line: &str) -> Option<Vec<&str>> {
    let mut words = Vec::new();
    let mut rest = line.trim_start_matches('\u{feff}').trim_start();
    while !rest.is_empty() && !rest.starts_with('#') {
        let mut escaped = false;
        let closes = |c: char| {
            let plain = !escaped;
            escaped = plain && c == '\\';
            plain && c == '"'
        };
        let end = match rest.strip_prefix('"') {
            Some(inside) => inside.find(closes)? + 2,
            None => rest.find(char::is_whitespace).unwrap_or(rest.len()),
        };
        words.push(&rest[..end]);
        rest = rest[end..].trim_start();
    }
    Some(words)
}

/// The string that a word stands for. Within quotes, it has the escapes of Rust's `{:?}`.
pub fn unquoted(word: &str) -> String {
    let Some(inside) = word.strip_prefix('"').and_then(|it| it.strip_suffix('"')) else {
        return word.into();
    };
    let (mut text, mut chars) = (String::new(), inside.chars());
    while let Some(next) = chars.next() {
        text.extend(match (next, (next == '\\').then(|| chars.next()).flatten()) {
            (_, Some('n')) => Some('\n'),
            (_, Some('r')) => Some('\r'),
            (_, Some('t')) => Some('\t'),
            (_, Some('0')) => Some('\0'),
            (_, Some('u')) => {
                let digits: String = chars.by_ref().skip(1).take_while(|&c| c != '}').collect();
                u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32)
            }
            (plain, escaped) => escaped.or(Some(plain)),
        });
    }
    text
}

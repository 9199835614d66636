//! The vendor's command IDs, for a user who has them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use crate::{FIRST_ASSUMED_ID, Function, Opcode};

/// Other IDs for the commands whose IDs are ours.
///
/// Its text has a function's name and its ID on each line, in either order, with white space, a
/// comma, a semicolon or `=` between them. Further columns, headings and `#` comments are passed
/// over. It may begin with `version 1`.
///
/// ```
/// use sim73_protocol::{Dialect, Opcode};
///
/// let dialect: Dialect = "flex_load_follow_err 0x2F".parse()?;
/// assert_eq!(dialect.swap(Opcode::LoadFollowErr.id()), 47);
/// # Ok::<(), sim73_protocol::DialectError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dialect(Vec<(Opcode, u16)>);

/// A line of a dialect is at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DialectError {
    /// The line, from 1.
    pub line: usize,
    /// What is wrong.
    pub cause: String,
}

impl fmt::Display for DialectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl core::error::Error for DialectError {}

impl Dialect {
    /// The ID on the bus for one of [`Opcode`]'s, or the other way round.
    pub fn swap(&self, id: u16) -> u16 {
        let other = |&(opcode, theirs): &(Opcode, u16)| {
            (id == theirs).then_some(opcode.id()).or((id == opcode.id()).then_some(theirs))
        };
        self.0.iter().find_map(other).unwrap_or(id)
    }

    fn add(&mut self, name: &str, id: u32) -> Result<(), String> {
        let of_function = Function::named(name).map(Function::opcode);
        let named = || Opcode::ALL.iter().copied().find(|opcode| format!("{opcode:?}") == name);
        let opcode = match of_function {
            Some(opcode) => opcode.ok_or_else(|| format!("`{name}` is no single command"))?,
            None => named().ok_or_else(|| format!("there is no function `{name}`"))?,
        };
        let id = u16::try_from(id).ok().filter(|id| (1..FIRST_ASSUMED_ID).contains(id));
        let id = id.ok_or("an ID is from 1 to 16,383")?;
        match (self.swap(opcode.id()), Opcode::from_id(self.swap(id))) {
            (known, _) if known == id => {}
            (known @ ..FIRST_ASSUMED_ID, _) => {
                return Err(format!("`{name}` already has ID {known}"));
            }
            (_, Some(other)) => return Err(format!("ID {id} is already that of {other:?}")),
            (_, None) => self.0.push((opcode, id)),
        }
        Ok(())
    }
}

impl FromStr for Dialect {
    type Err = DialectError;

    fn from_str(text: &str) -> Result<Self, DialectError> {
        let number = |word: &str| match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
            Some(hex) => u32::from_str_radix(hex, 16).ok(),
            None => word.strip_suffix(".0").unwrap_or(word).parse().ok(),
        };
        let (mut dialect, mut is_first) = (Self::default(), true);
        let lines = text.trim_start_matches('\u{feff}').lines().flat_map(|it| it.split('\r'));
        for (line, text) in (1..).zip(lines) {
            let text = text.split('#').next().unwrap_or_default();
            let has_id =
                text.split(['\t', ',', ';', '=', '"']).any(|it| number(it.trim()).is_some());
            let columns = text.split(|c: char| c.is_whitespace() || ",;=\"".contains(c));
            let words: Vec<_> = columns.filter(|word| !word.is_empty()).take(2).collect();
            let added = match words[..] {
                [] | ["version", "1"] => continue,
                ["version", _] => Err("this release of sim73 reads only `version 1`".into()),
                [name, id] | [id, name] if let Some(id) = number(id) => dialect.add(name, id),
                // A title or a heading.
                _ if is_first && !has_id && !text.contains("flex_") => continue,
                _ => Err("expected a function's name and its ID, such as `flex_blend 12`".into()),
            };
            added.map_err(|cause| DialectError { line, cause })?;
            is_first = false;
        }
        Ok(dialect)
    }
}

/// A text that gives the same dialect.
impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(opcode, id)| writeln!(f, "{opcode:?} {id}"))
    }
}

//! How a check came out.

use std::{fmt, time::Duration};

use serde::{Deserialize, Serialize};

use super::Check;
use super::range::Range;

/// How a check came out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Verdict {
    /// The check's name.
    pub name: String,
    /// What it looked at.
    pub signal: String,
    /// Whether it passed.
    pub passed: bool,
    /// Its range and when that has to hold, in words.
    pub expected: String,
    /// The deciding value, in words: the last, the worst or the best.
    pub found: String,
    /// That value in the signal's unit, if any moment was judged.
    pub value: Option<f64>,
    /// When it first failed, or else when that value was found.
    pub time: Duration,
}

impl Verdict {
    /// `first` is the first failure, if that came before the deciding value.
    pub(super) fn new(
        check: &Check,
        range: &Range,
        deciding: Option<(f64, Duration)>,
        first: Option<(f64, Duration)>,
    ) -> Self {
        let text = |value| range.shown.text(value);
        let found = match (first, deciding) {
            (Some((first, _)), Some((worst, _))) if text(first) != text(worst) => {
                format!("{} (at worst {})", text(first), text(worst))
            }
            (_, Some((value, _))) => text(value),
            _ => "nothing to judge".into(),
        };
        Self {
            name: check.name.clone(),
            signal: check.signal.clone(),
            passed: deciding.is_some_and(|(value, _)| range.excess(value) <= 0.0),
            expected: range.expected.clone(),
            found,
            value: deciding.map(|it| it.0).filter(|value| value.is_finite()),
            time: first.or(deciding).map_or(Duration::ZERO, |it| it.1),
        }
    }

    /// The verdict on something that is no signal.
    #[doc(hidden)]
    pub fn of(name: &str, passed: bool, [expected, found]: [&str; 2], time: Duration) -> Self {
        let (name, expected, found) = (name.into(), expected.into(), found.into());
        Self { name, passed, expected, found, time, ..Self::default() }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, expected, found, .. } = self;
        let (verdict, time) = (if self.passed { "pass" } else { "FAIL" }, self.time.as_secs_f64());
        write!(f, "{verdict}  {name}: expected {expected}, found {found} at {time:.4} s")
    }
}

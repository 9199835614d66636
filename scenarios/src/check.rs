//! One measurement against what it should be.

use std::fmt;

/// A measurement, and the range that it must be in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// What was measured.
    pub name: String,
    /// What it should be.
    pub expected: f64,
    /// How far from that it may be.
    pub tolerance: f64,
    /// What it was.
    pub found: f64,
    /// The unit of all three.
    pub unit: &'static str,
}

impl Check {
    pub(crate) fn near(
        name: &str,
        found: f64,
        expected: f64,
        tolerance: f64,
        unit: &'static str,
    ) -> Self {
        Self { name: name.into(), expected, tolerance, found, unit }
    }

    /// Whether the measurement is in its range.
    pub fn passed(&self) -> bool {
        (self.found - self.expected).abs() <= self.tolerance
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, expected, tolerance, found, unit } = self;
        let digits = if *unit == "counts" { 0 } else { 4 };
        let verdict = if self.passed() { "pass" } else { "FAIL" };
        write!(
            f,
            "{verdict}  {name}: {found:.digits$} {unit} (expected {expected:.digits$} ± {tolerance:.digits$})"
        )
    }
}

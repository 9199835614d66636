//! A fault in a file.

use std::{fmt, ops::Range};

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// A file cannot be read, or says something wrong. It shows as `FILE:LINE:COLUMN: CAUSE`.
#[derive(Debug)]
pub struct FileError(Box<Fault>);

#[derive(Debug)]
struct Fault {
    /// The file's name, or the override that is at fault.
    origin: String,
    cause: String,
    /// Which of a document's overrides is at fault.
    in_override: Option<usize>,
    place: Option<(NamedSource<String>, Range<usize>)>,
}

impl FileError {
    #[doc(hidden)]
    pub fn new(origin: &str, cause: impl ToString) -> Self {
        let (origin, cause) = (origin.into(), cause.to_string());
        Self(Box::new(Fault { origin, cause, in_override: None, place: None }))
    }

    pub(super) fn in_override(mut self, place: usize) -> Self {
        self.0.in_override = Some(place);
        self
    }

    /// The place of the override that is at fault, if one is, and the cause alone.
    #[doc(hidden)]
    pub fn of_override(&self) -> Option<(usize, &str)> {
        Some((self.0.in_override?, &self.0.cause))
    }

    #[doc(hidden)]
    pub fn at(mut self, text: &str, span: Range<usize>) -> Self {
        self.0.place = Some((NamedSource::new(&self.0.origin, text.into()), span));
        self
    }

    /// The line and column of the fault, both from 1, if it has a place in the file.
    pub fn position(&self) -> Option<(usize, usize)> {
        let (source, span) = self.0.place.as_ref()?;
        let before = source.inner().get(..span.start)?;
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        Some((before.matches('\n').count() + 1, before[line_start..].chars().count() + 1))
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position() {
            Some((line, column)) => {
                write!(f, "{}:{line}:{column}: {}", self.0.origin, self.0.cause)
            }
            None => write!(f, "{}: {}", self.0.origin, self.0.cause),
        }
    }
}

impl std::error::Error for FileError {}

impl Diagnostic for FileError {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.0.place.as_ref()?.0)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new([LabeledSpan::underline(self.0.place.as_ref()?.1.clone())].into_iter()))
    }
}

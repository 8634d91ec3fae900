//! What is wrong with an input, and where.

use std::{fmt, io};

/// An error in an input, or a warning about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    line: Option<u64>,
    cause: String,
}

impl Diagnostic {
    pub(crate) fn at(line: u64, cause: impl Into<String>) -> Diagnostic {
        Diagnostic { line: Some(line), cause: cause.into() }
    }

    pub(crate) fn general(cause: impl Into<String>) -> Diagnostic {
        Diagnostic { line: None, cause: cause.into() }
    }

    /// The line, counted from 1, unless the whole input is concerned.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// What is wrong, in one line.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Diagnostic {}

impl From<io::Error> for Diagnostic {
    fn from(error: io::Error) -> Diagnostic {
        Diagnostic::general(error.to_string())
    }
}

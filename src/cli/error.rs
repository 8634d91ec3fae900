//! Why the command gave up, and the exit code that says so.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::signals::Signal;
use crate::Diagnostic;

pub(super) type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug)]
pub(super) struct Error {
    message: String,
    code: u8,
}

impl Error {
    /// The arguments make no sense together.
    pub fn usage(cause: impl Display) -> Error {
        Error { message: format!("stalsat: {cause}"), code: 2 }
    }

    /// A failure that concerns no one file.
    pub fn failed(cause: impl Display) -> Error {
        Error { message: format!("stalsat: {cause}"), code: 1 }
    }

    /// A signal has ended a command that has no partial answer to give.
    pub fn interrupted(signal: Signal) -> Error {
        Error { code: signal.exit_code(), ..Error::failed(signal) }
    }

    /// A file is malformed, or cannot be read or written.
    pub fn in_file(path: &Path, cause: impl Into<Diagnostic>) -> Error {
        Error { message: locate(path, &cause.into()), code: 1 }
    }

    /// A file is malformed at a known character.
    pub fn at_column(path: &Path, line: usize, column: usize, cause: &str) -> Error {
        Error { message: format!("{}:{line}:{column}: {cause}", name(path)), code: 1 }
    }

    /// Writes the message to standard error, on one line, and returns the exit code.
    pub fn report(&self) -> u8 {
        let line = self.message.replace(char::is_control, "?");
        // If standard error is gone too, the exit code is all that is left.
        let _ = writeln!(io::stderr(), "{line}");
        self.code
    }

    /// Reports the error and ends the process, from any thread.
    pub fn exit(&self) -> ! {
        std::process::exit(self.report().into())
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Error {
        match error {
            crate::Error::Config(_) => Error::usage(error),
            _ => Error::failed(error),
        }
    }
}

/// `FILE:LINE: cause`, as editors understand it.
pub(super) fn locate(path: &Path, diagnostic: &Diagnostic) -> String {
    let line = diagnostic.line().map_or(String::new(), |line| format!(":{line}"));
    format!("{}{line}: {}", name(path), diagnostic.cause())
}

/// What messages call a file.
pub(super) fn name(path: &Path) -> String {
    if path.as_os_str() == "-" { "<stdin>".into() } else { path.display().to_string() }
}

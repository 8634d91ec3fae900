//! `--proof`: the file that a solver streams its proof to.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::error::{Error, Result};
use super::output::Output;
use crate::{Config, ProofFormat, Solver};

pub(super) fn formats() -> impl TypedValueParser<Value = ProofFormat> {
    PossibleValuesParser::new(["binary", "text"])
        .map(|name| if name == "text" { ProofFormat::Text } else { ProofFormat::Binary })
}

/// A solver is made first, so that bad settings are refused before any file is touched. This stands
/// in for the proof's file, if one is wanted, until that is opened.
#[derive(Clone)]
pub(super) struct ProofFile {
    path: Option<PathBuf>,
    output: Arc<OnceLock<Output>>,
}

impl ProofFile {
    pub fn new(path: Option<&Path>) -> ProofFile {
        ProofFile { path: path.map(PathBuf::from), output: Arc::default() }
    }

    /// A solver that writes its proof here.
    pub fn solver(&self, config: Config, format: Option<ProofFormat>) -> Result<Solver> {
        Ok(match self.path {
            Some(_) => Solver::with_proof(config, self.clone(), format.unwrap_or_default()),
            None => Solver::with_config(config),
        }?)
    }

    /// Empties `output`, and sends the proof to it.
    pub fn connect(&self, mut output: Output) -> Result {
        output.empty()?;
        self.output.get_or_init(|| output);
        Ok(())
    }

    /// Names the file in a solver's error, if it is at fault.
    pub fn blame(&self, error: crate::Error) -> Error {
        match (&error, &self.path) {
            (crate::Error::Proof(_), Some(path)) => Error::in_file(path, io::Error::other(error)),
            _ => error.into(),
        }
    }
}

impl Write for ProofFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.get().ok_or(io::ErrorKind::NotFound)?.file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

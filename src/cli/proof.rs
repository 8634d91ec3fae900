//! `--proof`: the file that a solver streams its proof to.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use stalsat_archive::{Format, Writer};

use super::error::{Error, Result};
use super::output::Output;
use crate::{Config, ProofFormat, Solver};

pub(super) fn formats() -> impl TypedValueParser<Value = ProofFormat> {
    PossibleValuesParser::new(["binary", "text", "lrat", "veripb"]).map(|name| match &*name {
        "text" => ProofFormat::Text,
        "lrat" => ProofFormat::Lrat,
        "veripb" => ProofFormat::Veripb,
        _ => ProofFormat::Binary,
    })
}

/// The sink that the solver writes its proof to. The solver is made before any file is touched, so
/// that bad settings cost no file; [`ProofFile::connect`] supplies the file later.
#[derive(Clone)]
pub(super) struct ProofFile {
    path: Option<PathBuf>,
    /// `Some` from [`ProofFile::connect`] on, until [`ProofFile::finish`] completes an archive.
    writer: Arc<Mutex<Option<Writer<File>>>>,
}

impl ProofFile {
    pub fn new(path: Option<&Path>) -> ProofFile {
        ProofFile { path: path.map(PathBuf::from), writer: Arc::default() }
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
        let mut writer = self.writer();
        *writer = Some(output.start().map_err(|error| self.blame(crate::Error::Proof(error)))?);
        Ok(())
    }

    /// Completes the archive, if the proof is one. Every way out of a run passes through here before
    /// the verdict. A solver that is still at work fails at its next step.
    pub fn finish(&self) -> Result {
        // A plain proof is complete as it is, and its lock may be held by a write to a full pipe.
        if self.is_plain() {
            return Ok(());
        }
        let finished = self.writer().take().map(Writer::finish).transpose();
        finished.map(drop).map_err(|error| self.blame(crate::Error::Proof(error)))
    }

    fn is_plain(&self) -> bool {
        self.path.as_ref().and_then(Format::of_name).is_none()
    }

    fn writer(&self) -> MutexGuard<'_, Option<Writer<File>>> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Converts a solver's error, and names the proof's file in it if writing the proof has failed.
    pub fn blame(&self, error: crate::Error) -> Error {
        match (&error, &self.path) {
            (crate::Error::Proof(_), Some(path)) => Error::in_file(path, io::Error::other(error)),
            _ => error.into(),
        }
    }
}

impl Write for ProofFile {
    /// Takes all of `bytes`, which are whole steps, so that an archive never ends inside one.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut writer = self.writer();
        let writer = writer.as_mut().ok_or(io::ErrorKind::NotFound)?;
        writer.write_all(bytes)?;
        if self.is_plain() {
            writer.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! The files that a command reads and writes. As an input, `-` stands for standard input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::console;
use super::error::{Error, Result, locate, name};
use crate::formats::{self, Input, Rules};
use crate::{Diagnostic, Formula};

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The raw bytes of an input. [`formats::decompress`] and [`formats::text`] go on from here.
pub(super) fn open(path: &Path) -> Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin().lock()));
    }
    Ok(Box::new(File::open(path).map_err(|error| Error::in_file(path, error))?))
}

/// Reads a file in any format. Its warnings are left to the caller.
pub(super) fn read_input(path: &Path, rules: Rules) -> Result<Input> {
    formats::read(open(path)?, rules).map_err(|error| Error::in_file(path, error))
}

/// Reads a single formula, with all the variables of its header, and prints its warnings.
pub(super) fn read_formula(path: &Path) -> Result<Formula> {
    let input = read_input(path, Rules::Lenient)?;
    let dimacs = input.into_dimacs().map_err(|error| Error::in_file(path, error))?;
    warn(path, &dimacs.warnings)?;
    Ok(dimacs.formula)
}

pub(super) fn warn(path: &Path, warnings: &[Diagnostic]) -> Result {
    console::comments(warnings.iter().map(|warning| format!("warning: {}", locate(path, warning))))
}

/// Creates or empties the file at `path`. [`refuse_overwriting`] comes first.
pub(super) fn create(path: &Path) -> Result<File> {
    File::create(path).map_err(|error| Error::in_file(path, error))
}

/// A file that is written in one go, and named in the error if that fails.
pub(super) struct Output {
    path: PathBuf,
    file: Option<File>,
}

impl Output {
    /// Leaves the file alone until it is opened or written.
    pub fn deferred(path: PathBuf) -> Output {
        Output { path, file: None }
    }

    pub fn create(path: &Path) -> Result<Output> {
        Ok(Output { path: path.into(), file: Some(create(path)?) })
    }

    pub fn open(&mut self) -> Result<&File> {
        let file = self.file.take().map_or_else(|| create(&self.path), Ok)?;
        Ok(self.file.insert(file))
    }

    pub fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        let mut out = BufWriter::new(self.open()?);
        let written = write(&mut out).and_then(|()| out.flush());
        drop(out);
        written.map_err(|error| Error::in_file(&self.path, error))
    }
}

/// Fails if `output` is no place to write to, or one of `others` under any name.
pub(super) fn refuse_overwriting(output: &Path, others: &[&Path]) -> Result {
    if is_stdin(output) {
        return Err(Error::usage("'-' cannot be written to: standard output is for the answer"));
    }
    let Some(target) = identity(output) else { return Ok(()) };
    match others.iter().find(|other| identity(other).as_ref() == Some(&target)) {
        Some(other) => {
            Err(Error::usage(format!("writing {} would overwrite {}", name(output), name(other))))
        }
        None => Ok(()),
    }
}

/// Only regular files are told apart: opening a named pipe would block, and `/dev/null` may well
/// be named twice.
fn identity(path: &Path) -> Option<Handle> {
    if is_stdin(path) {
        return Handle::stdin().ok();
    }
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Handle::from_path(path).ok()
}

//! The files that a command writes.
//!
//! A run that is refused loses nothing. So a command [`open`]s all its outputs together, which
//! changes no content, and empties them only when nothing is left to refuse.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::error::{Error, Result, name};
use super::files::is_stdin;
use crate::Lit;

/// A file that is open for writing, and named in the error if that fails.
pub(super) struct Output {
    path: PathBuf,
    file: File,
    /// Where the file is, if opening made it and it has not been used. It then goes with this.
    unused: Option<PathBuf>,
}

/// Opens all of `outputs`, or else leaves every file as it was.
pub(super) fn open<const N: usize>(
    outputs: [Option<&Path>; N],
    inputs: &[&Path],
) -> Result<[Option<Output>; N]> {
    let mut opened = [const { None }; N];
    for (slot, path) in opened.iter_mut().zip(outputs) {
        *slot = path.map(Output::open).transpose()?;
    }
    // Two names for one new file can be seen only once it exists.
    refuse_clashes(&outputs, inputs)?;
    Ok(opened)
}

impl Output {
    fn open(path: &Path) -> Result<Output> {
        let is_new = !path.exists();
        let file = File::options().write(true).create(true).truncate(false).open(path);
        let file = file.map_err(|error| Error::in_file(path, error))?;
        // If `path` is a link that led nowhere, the new file is its target.
        let unused = is_new.then(|| path.canonicalize().ok()).flatten();
        Ok(Output { path: path.into(), file, unused })
    }

    /// Gives up the old content. A pipe or a device has none.
    pub fn empty(&mut self) -> Result {
        self.unused = None;
        let emptied = if self.is_regular() { self.file.set_len(0) } else { Ok(()) };
        emptied.map_err(|error| Error::in_file(&self.path, error))
    }

    /// Replaces the content by what `write` writes.
    pub fn write(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        self.empty()?;
        let mut out = BufWriter::new(&self.file);
        let written = write(&mut out).and_then(|()| out.flush());
        written.map_err(|error| Error::in_file(&self.path, error))
    }

    /// Writes the line `header` and then the rest. A regular file gets its header last, so that no
    /// reader takes it for whole if the writing is cut short.
    pub fn write_headed(
        self,
        header: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result {
        let twin = self.is_regular().then(|| self.file.try_clone()).transpose();
        let twin = twin.map_err(|error| Error::in_file(&self.path, error))?;
        self.write(|out| {
            let first = if twin.is_some() { "stopped" } else { header };
            writeln!(out, "{first:0$.0$}", header.len())?;
            write(out)?;
            let Some(mut twin) = twin else { return Ok(()) };
            out.flush()?;
            twin.rewind()?;
            twin.write_all(header.as_bytes())
        })
    }

    fn is_regular(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.is_file())
    }

    pub fn file(&self) -> &File {
        &self.file
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some(path) = &self.unused {
            // At worst an empty file stays.
            let _ = fs::remove_file(path);
        }
    }
}

/// Fails if an output is no place to write to, or is an input or another output under any name.
pub(super) fn refuse_clashes(outputs: &[Option<&Path>], inputs: &[&Path]) -> Result {
    let mut taken = inputs.to_vec();
    for &output in outputs.iter().flatten() {
        if is_stdin(output) {
            return Err(Error::usage(
                "'-' cannot be written to: standard output is for the answer",
            ));
        }
        if let target @ Some(_) = identity(output)
            && let Some(other) = taken.iter().find(|other| identity(other) == target)
        {
            let (output, other) = (name(output), name(other));
            return Err(Error::usage(format!("writing {output} would overwrite {other}")));
        }
        taken.push(output);
    }
    Ok(())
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

/// Writes `lits` and a final 0 on one line, as DIMACS does.
pub(super) fn write_lits(
    out: &mut dyn Write,
    lits: impl IntoIterator<Item = Lit>,
) -> io::Result<()> {
    lits.into_iter().try_for_each(|lit| write!(out, "{lit} "))?;
    writeln!(out, "0")
}

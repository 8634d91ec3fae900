//! The files that a command writes, compressed if their names say so.
//!
//! A run that is refused must leave existing files intact. So a command first [`open`]s all its
//! outputs without truncating them, and empties them only after its last check has passed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use stalsat_archive::{Format, Writer};

use super::error::{Error, Result};
use super::identity;
use super::target::{self, Target};
use super::watch::Watch;
use crate::Lit;
use crate::formats::written::UNFINISHED;

/// A file that is open for writing, and named in the error if that fails.
pub(super) struct Output {
    path: PathBuf,
    file: File,
    /// Whether the content can be replaced. A pipe, a device or a standard stream is only added to.
    is_replaceable: bool,
    /// The real path of a file that opening created and nothing has written yet. `Drop` removes it.
    unused: Option<PathBuf>,
}

/// Opens all of `targets`, or else leaves every file as it was.
pub(super) fn open<const N: usize>(
    targets: [Option<Target>; N],
    inputs: &[&Path],
) -> Result<[Option<Output>; N]> {
    let mut opened = [const { None }; N];
    for (slot, target) in opened.iter_mut().zip(targets) {
        let open =
            |Target { path, .. }| Output::open(path).map_err(|error| Error::in_file(path, error));
        *slot = target.map(open).transpose()?;
    }
    // Two names for one new file can be seen only once it exists.
    target::refuse_clashes(&targets, inputs)?;
    Ok(opened)
}

impl Output {
    fn open(path: &Path) -> io::Result<Output> {
        let (is_new, stream) = (!path.exists(), identity::stream_at(path));
        let file = match stream {
            Some(stream) => identity::share(stream)?,
            None => File::options().write(true).create(true).truncate(false).open(path)?,
        };
        let is_replaceable = stream.is_none() && file.metadata()?.is_file();
        // If `path` is a link that led nowhere, the new file is its target.
        let unused = is_new.then(|| path.canonicalize().ok()).flatten();
        Ok(Output { path: path.into(), file, is_replaceable, unused })
    }

    /// Discards the old content, and returns a writer for the new, which must be finished.
    pub fn start(&mut self) -> io::Result<Writer<File>> {
        self.unused = None;
        if self.is_replaceable {
            self.file.set_len(0)?;
            self.file.rewind()?;
        }
        Writer::new(self.file.try_clone()?, Format::of_name(&self.path))
    }

    /// Discards the old content. A compressed file is left as a valid, empty archive.
    pub fn empty(&mut self) -> Result {
        if self.is_replaceable { self.fill(|_| Ok(())) } else { Ok(()) }
    }

    /// Replaces the content by what `write` writes.
    pub fn write(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        self.fill(write)
    }

    /// Like [`Output::write`], but `watch` does not end the run with a file half written. A pipe
    /// gets no such delay, since its reader may never come back.
    pub fn write_whole(
        self,
        watch: &Watch,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result {
        if self.is_replaceable { watch.defer(|| self.write(write)) } else { self.write(write) }
    }

    /// Writes the line `header` and then the rest. A plain file starts with a placeholder that the
    /// header overwrites last, so that no reader accepts a file whose writing was cut short. An
    /// archive needs no placeholder, since its decoder detects truncation.
    pub fn write_headed(
        mut self,
        header: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result {
        let comes_last = self.is_replaceable && Format::of_name(&self.path).is_none();
        self.fill(|out| {
            let first = if comes_last { UNFINISHED } else { header };
            writeln!(out, "{first:0$.0$}", header.len())?;
            write(out)
        })?;
        if comes_last {
            let written = self.file.rewind().and_then(|()| self.file.write_all(header.as_bytes()));
            written.map_err(|error| Error::in_file(&self.path, error))?;
        }
        Ok(())
    }

    fn fill(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        let written = self.start().and_then(|writer| {
            let mut out = BufWriter::with_capacity(1 << 16, writer);
            write(&mut out)?;
            out.into_inner()?.finish()
        });
        written.map(drop).map_err(|error| Error::in_file(&self.path, error))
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

/// Writes `lits` and a final 0 on one line, as DIMACS does.
pub(super) fn write_lits(
    out: &mut dyn Write,
    lits: impl IntoIterator<Item = Lit>,
) -> io::Result<()> {
    lits.into_iter().try_for_each(|lit| write!(out, "{lit} "))?;
    writeln!(out, "0")
}

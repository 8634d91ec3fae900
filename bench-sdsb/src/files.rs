//! Files as people save them: compressed, in odd encodings, and under odd names.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use stalsat_archive::Format;
use tempfile::TempDir;

use crate::text;

/// Opens a file, through the decompressor that its first bytes call for.
pub fn open(path: &Path) -> Result<Box<dyn Read>> {
    Ok(stalsat_archive::decompress(File::open(path)?)?)
}

/// The content of a file, decompressed.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    let read = open(path).and_then(|mut file| Ok(file.read_to_end(&mut content)?));
    read.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(content)
}

pub fn read_text(path: &Path) -> Result<String> {
    let content = read(path)?;
    Ok(text::spelt(&decode(&content).with_context(|| format!("cannot read {}", path.display()))?))
}

/// Takes off a byte-order mark, and turns UTF-16 into UTF-8.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let (mut reader, changes) = stalsat_archive::decode(bytes)?;
    if !changes {
        return Ok(Cow::Borrowed(bytes));
    }
    let mut text = Vec::new();
    reader.read_to_end(&mut text)?;
    Ok(Cow::Owned(text))
}

/// The result of `action` on a file, or `None` if there is no such file.
pub fn if_present<'a, T>(
    path: &'a Path,
    action: impl FnOnce(&'a Path) -> io::Result<T>,
) -> Result<Option<T>> {
    match action(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        result => result.map(Some).with_context(|| format!("cannot use {}", path.display())),
    }
}

/// Whether standard output or standard error goes to the file at `path`.
pub fn is_printed_to(path: &Path) -> bool {
    let identity = |meta: fs::Metadata| (meta.dev(), meta.ino());
    let Ok(file) = path.metadata().map(identity) else { return false };
    [io::stdout().as_fd(), io::stderr().as_fd()].iter().any(|stream| {
        let meta = stream.try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
        meta.is_ok_and(|meta| identity(meta) == file)
    })
}

/// A temporary folder, which is deleted when it is dropped.
pub fn scratch() -> Result<TempDir> {
    TempDir::with_prefix("bench-sdsb-").context("cannot create a temporary folder")
}

/// Writes a file, and the folders that lead to it.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    make_parent(path)?;
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

pub fn make_parent(path: &Path) -> Result<()> {
    let Some(parent) = path.parent() else { return Ok(()) };
    fs::create_dir_all(parent).with_context(|| format!("cannot create {}", parent.display()))
}

pub fn sha256(content: &[u8]) -> String {
    format!("{:x}", Sha256::digest(content))
}

/// `name` without the ending that a compressor gave it.
pub fn uncompressed_name(name: &str) -> &str {
    let split = name.rsplit_once('.').filter(|_| Format::of_name(name).is_some());
    split.map_or(name, |(stem, _)| stem)
}

/// Whether a shell or a file system would read `c` as nothing but a letter of a name.
pub fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-+.".contains(c)
}

/// A file name that resembles `name` and needs no quoting anywhere.
pub fn plain_name(name: &str) -> String {
    name.chars().take(100).map(|c| if is_plain(c) { c } else { '_' }).collect()
}

/// `text` with control characters spelt out, so that it stays on its line of a table.
pub fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}

//! Suites that come as one file.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::TempDir;

use super::find::is_clutter;
use crate::files;

/// Unpacks into a temporary folder, and finds the suite's root by descending for as long as a
/// folder holds nothing but one subfolder.
pub fn unpack(archive: &Path) -> Result<(TempDir, PathBuf)> {
    let folder = files::scratch()?;
    let name = archive.file_name().unwrap_or_default().to_string_lossy();
    let mut root = folder.path().join(name.split('.').find(|part| !part.is_empty()).unwrap_or("_"));
    let mut magic = [0; 2];
    File::open(archive)?.read_exact(&mut magic)?;
    if &magic == b"PK" {
        zip::ZipArchive::new(File::open(archive)?)?.extract(&root)?;
    } else {
        let mut tar = tar::Archive::new(files::open(archive)?);
        tar.unpack(&root)?;
        // The compressor's checksum comes after the end of the archive.
        io::copy(&mut tar.into_inner(), &mut io::sink())?;
    }
    loop {
        let mut entries = fs::read_dir(&root)?.collect::<io::Result<Vec<_>>>()?;
        entries.retain(|entry| !is_clutter(&entry.file_name()));
        match entries.as_slice() {
            [only] if only.file_type()?.is_dir() => root = only.path(),
            _ => return Ok((folder, root)),
        }
    }
}

//! Where the files of a suite are, once any archive is unpacked.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::{archive, find};
use crate::results::Problem;

pub struct Location {
    /// The folder at which the names of instances begin.
    pub(super) root: PathBuf,
    /// The root, or the suite's only file.
    pub(super) start: PathBuf,
    pub(super) unpacked: Option<TempDir>,
}

impl Location {
    pub fn of(suite: &Path) -> Result<Location> {
        let shown = suite.display();
        let given = suite.canonicalize().with_context(|| format!("cannot read {shown}"))?;
        let (root, start, unpacked) = if given.is_dir() {
            (given.clone(), given, None)
        } else if find::is_formula(&given, Problem::Sat)
            || find::is_formula(&given, Problem::MaxSat)
        {
            (given.parent().unwrap_or(&given).to_owned(), given, None)
        } else {
            let (folder, root) = archive::unpack(&given)
                .with_context(|| format!("{shown} is no .cnf file, and cannot be unpacked"))?;
            (root.clone(), root, Some(folder))
        };
        Ok(Location { root, start, unpacked })
    }

    /// The problem that the names of its files suggest.
    pub fn problem(&self) -> Problem {
        find::problem(&self.start)
    }
}

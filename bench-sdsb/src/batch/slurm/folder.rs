//! The folder `RESULTS.slurm/`, which holds all that a submitter needs to take over a job.
//!
//! | File | Content |
//! |---|---|
//! | `job` | What `sbatch` printed. It exists from before the submission until the job has ended. |
//! | `replace` | The old records that give way to those of the job: see [`ReplaceFile`] |
//! | `N.jsonl` | The records of task N |

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::files::{self, if_present};
use crate::results::{self, Outdated, Record, Spared, Store};

const REPLACE_VERSION: u32 = 1;

/// The file `replace`, as JSON. Its form without a version is a list of solvers, one a line, whose
/// records all give way.
#[derive(Serialize, Deserialize)]
struct ReplaceFile<T> {
    version: u32,
    outdated: T,
}

/// A submitter that was killed while it wrote the file may have left it empty.
fn parse_outdated(text: &str) -> Result<Outdated> {
    if !text.starts_with('{') {
        return Ok(Outdated(text.lines().map(|name| (name.to_owned(), Spared::new())).collect()));
    }
    let ReplaceFile { version, outdated } = serde_json::from_str(text)?;
    ensure!(version == REPLACE_VERSION, "it has version {version}, which this build does not know");
    Ok(outdated)
}

pub struct Folder {
    pub path: PathBuf,
}

impl Folder {
    pub fn of(out: &Path) -> Result<Folder> {
        Ok(Folder { path: std::path::absolute(out.with_added_extension("slurm"))? })
    }

    pub fn job_file(&self) -> PathBuf {
        self.path.join("job")
    }

    pub fn shard_file(&self, task: usize) -> PathBuf {
        self.path.join(format!("{task}.jsonl"))
    }

    fn replace_file(&self) -> PathBuf {
        self.path.join("replace")
    }

    pub fn outdated(&self) -> Result<Outdated> {
        let path = self.replace_file();
        let text = if_present(&path, fs::read_to_string)?.unwrap_or_default();
        parse_outdated(&text).with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn set_outdated(&self, outdated: &Outdated) -> Result<()> {
        let file = ReplaceFile { version: REPLACE_VERSION, outdated };
        files::write(&self.replace_file(), serde_json::to_vec(&file)?)
    }

    /// What the tasks have recorded so far.
    pub fn records(&self) -> Result<Vec<Record>> {
        results::read_all(&self.shard_files()?)
    }

    /// Moves the records of a job that has ended into `store`, and returns the solvers whose old
    /// records they replace. After a kill at any point, another call completes the move.
    pub fn gather(&self, store: &mut Store) -> Result<BTreeSet<String>> {
        let paths = self.shard_files()?;
        let mut records = Vec::new();
        for path in &paths {
            // Opening it for writing fails while a task holds its lock, whatever the queue said.
            let shard = Store::open(path).context("cannot gather the records of a Slurm task")?;
            records.extend_from_slice(shard.records());
        }
        let mut renewed = BTreeSet::new();
        for (solver, spared) in self.outdated()?.0 {
            if records.iter().any(|record| record.solver.name == solver) {
                store.outdate(&solver, spared);
                renewed.insert(solver);
            }
        }
        store.merge(records)?;
        for path in [self.replace_file(), self.job_file()].iter().chain(&paths) {
            if_present(path, fs::remove_file)?;
        }
        Ok(renewed)
    }

    fn shard_files(&self) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for entry in if_present(&self.path, fs::read_dir)?.into_iter().flatten() {
            let path = entry?.path();
            let task = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            paths.extend(task.map(|task| self.shard_file(task)).filter(|shard| *shard == path));
        }
        Ok(paths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_the_replace_file_is_read() {
        let read = |text| Vec::from_iter(parse_outdated(text).unwrap().0);
        assert_eq!(read(""), []);
        assert_eq!(read("a\nb\n"), [("a".into(), Spared::new()), ("b".into(), Spared::new())]);
        assert_eq!(
            read(r#"{"version":1,"outdated":{"a":[["f.cnf","00",7]]}}"#),
            [("a".into(), Spared::from([("f.cnf".into(), "00".into(), Some(7))]))]
        );
        assert!(parse_outdated(r#"{"version":2,"outdated":{}}"#).is_err());
    }
}

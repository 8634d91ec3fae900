//! The folder `RESULTS.slurm/`, which holds all that a submitter needs to take over a job.
//!
//! | File | Content |
//! |---|---|
//! | `job` | What `sbatch` printed. It exists from before the submission until the job has ended. |
//! | `replace` | The old records that give way to those of the job, as JSON |
//! | `N.jsonl` | The records of task N |

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::files::{self, if_present};
use crate::results::{self, Outdated, Record, Store};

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
        // A submitter that was killed while it wrote this file may have left it empty.
        let json = if_present(&path, fs::read)?.filter(|json| !json.is_empty());
        let outdated = json.map(|json| serde_json::from_slice(&json)).transpose();
        Ok(outdated.with_context(|| format!("cannot read {}", path.display()))?.unwrap_or_default())
    }

    pub fn set_outdated(&self, outdated: &Outdated) -> Result<()> {
        files::write(&self.replace_file(), serde_json::to_vec(outdated)?)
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

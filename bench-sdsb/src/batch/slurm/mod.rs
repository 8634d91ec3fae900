//! Runs a batch as a Slurm job array. Each task is this same command with one shard and a results
//! file of its own; the submitter watches the queue and gathers those files. A results file has at
//! most one job at a time, and nothing of that job is deleted until Slurm says that it has ended.

mod folder;
mod job;

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result};

use super::{Batch, Placement, Shard, pool};
use crate::files;
use crate::process::Launcher;
use crate::results::{self, Record, Store};
use crate::text::counted;
use folder::Folder;
use job::Job;

const DEFAULT_TASKS: usize = 16;

#[derive(clap::Args, Default)]
#[group(id = "cluster")]
#[command(next_help_heading = "Clusters")]
pub struct Args {
    /// Submit the runs as a Slurm job array, wait for it and gather its results
    #[arg(long)]
    pub slurm: bool,
    /// Tasks in the job array [default: 16]
    #[arg(long, value_name = "N", requires = "slurm")]
    tasks: Option<NonZeroUsize>,
    /// An option for sbatch, such as --sbatch=--partition=short; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    #[arg(long, hide = true)]
    pub array_task: Option<Shard>,
}

/// A task's own results file, and the gathered records that still count.
pub fn open_task(out: &Path, shard: Shard) -> Result<(Store, Vec<Record>)> {
    let folder = Folder::of(out)?;
    let outdated = folder.outdated()?;
    let mut gathered = results::read(out)?;
    gathered.retain(|record| !outdated.covers(record));
    Ok((Store::open(&folder.shard_file(shard.number))?, gathered))
}

/// Submits what is still to do, and sees it through.
pub fn submit(batch: &Batch, at: &Placement, store: &mut Store, launcher: &Launcher) -> Result<()> {
    let runnable = |&(instance, _): &(usize, usize)| batch.instances[instance].is_readable();
    if !batch.pending(store.records()).iter().any(runnable) || launcher.is_stopped() {
        return Ok(());
    }
    let folder = Folder::of(&at.out)?;
    let script = folder.path.join("task.sh");
    let logs = format!("--output={}", log_pattern(&folder.path)?);
    folder.set_outdated(store.outdated())?;
    let mut tasks = at.cluster.tasks.map_or(DEFAULT_TASKS, usize::from).min(batch.instances.len());
    loop {
        files::write(&script, task_script(tasks)?)?;
        let own =
            [logs.clone(), format!("--array=1-{tasks}"), format!("--cpus-per-task={}", at.jobs)];
        match job::submit(own.iter().chain(&at.cluster.sbatch), &script, &folder.job_file()) {
            // Slurm gives this message for any limit on an array's size, so try half as many.
            Err(error) if tasks > 1 && error.to_string().contains("Invalid job array spec") => {
                let fewer = counted(tasks / 2, "task");
                eprintln!(
                    "warning: Slurm refuses {tasks} tasks (see MaxArraySize); trying {fewer}"
                );
                tasks /= 2;
            }
            submitted => break submitted?,
        }
    }
    rejoin(batch, at, store, launcher).map(drop)
}

/// Waits for the job that was submitted for this results file, if any, and gathers its records.
/// Returns the solvers whose old records the job has replaced.
pub fn rejoin(
    batch: &Batch,
    at: &Placement,
    store: &mut Store,
    launcher: &Launcher,
) -> Result<BTreeSet<String>> {
    let folder = Folder::of(&at.out)?;
    if let Some(job) = Job::read(&folder.job_file())? {
        eprintln!("Waiting for Slurm job {job}, whose logs go to {}", folder.path.display());
        let pending = batch.pending(store.records()).len();
        wait(&job, &folder, batch, pending, launcher).with_context(|| {
            let marker = folder.job_file();
            format!(
                "cannot follow Slurm job {job}; try again, or once it has ended delete {}",
                marker.display()
            )
        })?;
    }
    folder.gather(store)
}

fn wait(job: &Job, folder: &Folder, batch: &Batch, runs: usize, launcher: &Launcher) -> Result<()> {
    let progress = pool::progress_bar(runs);
    progress.set_message(format!("Slurm job {job}"));
    let start = Instant::now();
    let mut cancelled = false;
    while job.is_queued()? {
        // A task may be halfway through a write that another machine sees in pieces.
        let records = folder.records().unwrap_or_default();
        progress.set_position(records.len() as u64);
        if !cancelled && (launcher.is_stopped() || records.iter().any(|r| batch.settles(r))) {
            job.cancel()?;
            cancelled = true;
        }
        // Poll often while the job is young, and then less often, to spare the controller.
        let next = Instant::now() + (start.elapsed() / 20).min(Duration::from_secs(30));
        thread::sleep(Duration::from_millis(500));
        while Instant::now() < next && !launcher.is_stopped() {
            thread::sleep(Duration::from_millis(100));
        }
    }
    Ok(())
}

/// Slurm reads `%` in the whole path as a pattern, and a backslash as the end of all patterns.
fn log_pattern(folder: &Path) -> Result<String> {
    let text = folder.to_str().filter(|text| !text.contains('\\'));
    let text = text.context("Slurm needs an --out path in UTF-8 and without a backslash")?;
    Ok(text.replace('%', "%%") + "/%a.log")
}

/// This very command, from this very folder, as one task of the array.
fn task_script(tasks: usize) -> Result<Vec<u8>> {
    let quote = |word: &OsStr| shlex::bytes::try_quote(word.as_bytes()).map(|word| word.to_vec());
    let mut script = b"#!/bin/sh\ncd ".to_vec();
    script.extend(quote(env::current_dir()?.as_os_str())?);
    script.extend(b" || exit 1\nexec ");
    script.extend(quote(env::current_exe()?.as_os_str())?);
    for (position, word) in env::args_os().skip(1).enumerate() {
        script.push(b' ');
        script.extend(quote(&word)?);
        if position == 0 {
            script.extend(format!(" --array-task \"$SLURM_ARRAY_TASK_ID/{tasks}\"").bytes());
        }
    }
    script.push(b'\n');
    Ok(script)
}

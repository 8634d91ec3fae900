//! Runs a batch as a Slurm job array. Each task is this same command with one shard and a results
//! file of its own in `RESULTS.slurm/`; the submitter watches the queue and gathers those files.
//! The job's number is kept there too, so a submitter that was killed finds its job again.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, bail, ensure};

use super::{Batch, Placement, Shard, pool};
use crate::files;
use crate::process::Launcher;
use crate::results::{self, Record, Store};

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

fn folder(out: &Path) -> PathBuf {
    out.with_added_extension("slurm")
}

fn job_file(out: &Path) -> PathBuf {
    folder(out).join("job")
}

pub fn shard_file(out: &Path, shard: Shard) -> PathBuf {
    folder(out).join(format!("{}.jsonl", shard.number))
}

/// Submits what is still to do, and sees it through.
pub fn submit(batch: &Batch, at: &Placement, store: &mut Store, launcher: &Launcher) -> Result<()> {
    let tasks = at.cluster.tasks.map_or(DEFAULT_TASKS, usize::from).min(batch.instances.len());
    if batch.pending(store.records()).is_empty() || launcher.is_stopped() {
        return Ok(());
    }
    let folder = std::path::absolute(folder(&at.out))?;
    let script = folder.join("task.sh");
    files::write(&script, task_script(tasks)?)?;
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--parsable", "--job-name=bench-sdsb", "--output", &log_pattern(&folder)?]);
    sbatch.arg(format!("--array=1-{tasks}")).arg(format!("--cpus-per-task={}", at.jobs));
    let reply = call(sbatch.args(&at.cluster.sbatch).arg(&script))?;
    let job = reply.trim().split(';').next().unwrap_or_default();
    files::write(&job_file(&at.out), job)?;

    rejoin(batch, at, store, launcher)
}

/// Waits for the job that was submitted for this results file, if any, and gathers its records.
pub fn rejoin(batch: &Batch, at: &Placement, store: &mut Store, launcher: &Launcher) -> Result<()> {
    let Ok(job) = fs::read_to_string(job_file(&at.out)) else { return Ok(()) };
    eprintln!("Waiting for Slurm job {job}, whose logs go to {}", folder(&at.out).display());
    let progress = pool::progress_bar(batch.pending(store.records()).len());
    progress.set_message(format!("Slurm job {job}"));
    let start = Instant::now();
    let mut cancelled = false;
    while is_queued(&job).with_context(|| {
        let marker = job_file(&at.out);
        format!("cannot follow Slurm job {job}; try again, or delete {}", marker.display())
    })? {
        // A task may be halfway through a write that another machine sees in pieces.
        let records = read_shards(&at.out).unwrap_or_default();
        progress.set_position(records.len() as u64);
        if !cancelled && (launcher.is_stopped() || records.iter().any(|r| batch.settles(r))) {
            call(Command::new("scancel").arg(&job))?;
            cancelled = true;
        }
        // Short jobs are seen to end soon, and long ones do not burden the controller.
        let next = Instant::now() + (start.elapsed() / 20).min(Duration::from_secs(30));
        thread::sleep(Duration::from_millis(500));
        while Instant::now() < next && !launcher.is_stopped() {
            thread::sleep(Duration::from_millis(100));
        }
    }
    store.merge(read_shards(&at.out)?)?;
    shard_files(&at.out)?.iter().try_for_each(fs::remove_file)?;
    Ok(fs::remove_file(job_file(&at.out))?)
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

fn is_queued(job: &str) -> Result<bool> {
    match call(Command::new("squeue").args(["--noheader", "--format=%i", "--jobs", job])) {
        Ok(listing) => Ok(!listing.trim().is_empty()),
        // The controller forgets a job some minutes after its end.
        Err(error) if error.to_string().contains("Invalid job id") => Ok(false),
        Err(error) => Err(error),
    }
}

fn shard_files(out: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder(out))?.flatten().map(|entry| entry.path());
    Ok(entries.filter(|path| path.extension() == Some("jsonl".as_ref())).collect())
}

fn read_shards(out: &Path) -> Result<Vec<Record>> {
    results::read_all(&shard_files(out)?)
}

fn call(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = match command.output() {
        Ok(output) => output,
        Err(error) => bail!("cannot run {name}, one of Slurm's commands: {error}"),
    };
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{name} failed: {}", complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

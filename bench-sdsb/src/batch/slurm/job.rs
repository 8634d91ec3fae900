//! Slurm's commands `sbatch`, `squeue` and `scancel`.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Output};
use std::{env, fmt};

use anyhow::{Context, Result, bail, ensure};

use crate::files::if_present;

/// The beginnings of the names of variables that would make `squeue` or `scancel` overlook a job.
const FILTERS: [&str; 3] = ["SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS"];

/// What `sbatch` says when it has sent a job and the controller's reply is lost.
const NO_REPLY: [&str; 2] = ["timed out", "Zero Bytes were transmitted"];

pub struct Job {
    number: u64,
    cluster: Option<String>,
}

/// Runs `sbatch` with its output in `marker`, so that the job's number is kept even if this process
/// is killed. The marker is taken away again only if it is certain that there is no job.
pub fn submit<'a>(
    options: impl Iterator<Item = &'a String>,
    script: &Path,
    marker: &Path,
) -> Result<()> {
    // With `--quiet`, or an abbreviation of it, `sbatch` would not print the number.
    let quiet = |option: &str| option == "-Q" || option.len() > 3 && "--quiet".starts_with(option);
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--parsable", "--job-name=bench-sdsb"]);
    sbatch.args(options.filter(|option| !quiet(option))).arg(script);
    let file =
        File::create(marker).with_context(|| format!("cannot write {}", marker.display()))?;
    let output = start(sbatch.stdout(file)).inspect_err(|_| drop(fs::remove_file(marker)))?;
    // With `--wait`, `sbatch` exits with the job's own code. So a job number in the marker shows
    // that the submission succeeded, whatever the exit code.
    if output.status.success() || Job::read(marker).is_ok() {
        return Ok(());
    }
    let complaint = complaint(&output);
    if output.status.code().is_none() || NO_REPLY.iter().any(|words| complaint.contains(words)) {
        bail!("sbatch failed: {complaint}; {}", no_number(marker));
    }
    fs::remove_file(marker)?;
    bail!("sbatch failed: {complaint}")
}

fn no_number(marker: &Path) -> String {
    format!(
        "a job may have been submitted, but its number is unknown. Look for it with squeue, and \
         write its number into {0}; if there is no such job, delete {0}",
        marker.display()
    )
}

impl Job {
    /// The job that `marker` names as `NUMBER` or `NUMBER;CLUSTER`, if there is a marker.
    pub fn read(marker: &Path) -> Result<Option<Job>> {
        let Some(text) = if_present(marker, fs::read)? else { return Ok(None) };
        let parse = |line: &str| {
            let mut fields = line.trim().split(';');
            let number = fields.next()?.parse().ok()?;
            let cluster = fields.next().filter(|name| !name.is_empty()).map(str::to_owned);
            Some(Job { number, cluster })
        };
        // A site's wrapper may print lines of its own.
        let job = String::from_utf8_lossy(&text).lines().rev().find_map(parse);
        job.map(Some).with_context(|| no_number(marker))
    }

    /// Whether any task is waiting or running.
    pub fn is_queued(&self) -> Result<bool> {
        let mut squeue = self.command("squeue");
        squeue.args(["--noheader", "--format=%i", "--jobs", &self.number.to_string()]);
        let output = start(&mut squeue)?;
        // The controller forgets a job some minutes after its end.
        let forgotten = complaint(&output).contains("Invalid job id");
        ensure!(output.status.success() || forgotten, "squeue failed: {}", complaint(&output));
        let is_task = |line: &str| !line.trim().is_empty() && !line.starts_with("CLUSTER:");
        Ok(String::from_utf8_lossy(&output.stdout).lines().any(is_task))
    }

    pub fn cancel(&self) -> Result<()> {
        let output = start(self.command("scancel").arg(self.number.to_string()))?;
        ensure!(output.status.success(), "scancel failed: {}", complaint(&output));
        Ok(())
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        for (name, _) in env::vars_os() {
            if FILTERS.iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes())) {
                command.env_remove(name);
            }
        }
        // In a process group of its own, `squeue` or `scancel` is not killed by the Ctrl-C that is
        // meant to cancel the job.
        command.process_group(0);
        command
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

fn start(command: &mut Command) -> Result<Output> {
    let name = command.get_program().to_string_lossy().into_owned();
    command.output().with_context(|| format!("cannot run {name}, one of Slurm's commands"))
}

fn complaint(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).trim().to_owned()
}

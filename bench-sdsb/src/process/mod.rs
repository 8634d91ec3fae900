//! Runs one command under limits and measures it.
//!
//! Each command gets a supervisor, a second copy of this program, as its parent. That keeps the
//! harness's own memory out of the command's peak, gives orphans someone to be adopted by, and
//! leaves someone to end the command when the harness is killed. The supervisors' standard input is
//! one pipe that only the harness can write to: when it closes, for whatever reason, they stop.

pub mod supervisor;
mod tree;

use std::ffi::OsString;
use std::io::{self, PipeReader, PipeWriter};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::{env, fmt, thread};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// Wall time.
    pub seconds: f64,
    /// Resident memory of all the command's processes together.
    pub memory_mib: Option<u64>,
    /// If present, the time limit brings SIGTERM, and the kill comes this many seconds later.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub grace_seconds: Option<f64>,
}

impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a time limit of {} s", self.seconds)?;
        if let Some(grace) = self.grace_seconds {
            write!(f, ", a grace of {grace} s")?;
        }
        match self.memory_mib {
            Some(mib) => write!(f, " and a memory limit of {mib} MiB"),
            None => write!(f, " and no memory limit"),
        }
    }
}

/// How a command came to its end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    Exit(i32),
    Signal(i32),
    TimeLimit,
    MemoryLimit,
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            End::Exit(code) => write!(f, "exit code {code}"),
            End::Signal(number) => match nix::sys::signal::Signal::try_from(number) {
                Ok(signal) => write!(f, "killed by {signal}"),
                Err(_) => write!(f, "killed by signal {number}"),
            },
            End::TimeLimit => write!(f, "out of time"),
            End::MemoryLimit => write!(f, "out of memory"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Usage {
    pub end: End,
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_kib: u64,
    /// Processes that the command left running when it ended by itself. They have been killed.
    pub strays: usize,
}

/// A command that has ended, and where its output is.
pub struct Finished {
    pub usage: Usage,
    /// Present whenever the command exited by itself, even after the time limit.
    pub exit_code: Option<i32>,
    pub stdout: PathBuf,
    pub stderr: PathBuf,
}

/// Starts commands, and can stop all of them at once.
pub struct Launcher {
    lifeline: PipeReader,
    held_end: Arc<Mutex<Option<PipeWriter>>>,
}

impl Launcher {
    /// A launcher that SIGINT and SIGTERM stop.
    pub fn new() -> Result<Launcher> {
        let (lifeline, held_end) = io::pipe()?;
        let held_end = Arc::new(Mutex::new(Some(held_end)));
        let mut signals = Signals::new([SIGINT, SIGTERM])?;
        let shared = Arc::clone(&held_end);
        thread::spawn(move || signals.forever().for_each(|_| *shared.lock().unwrap() = None));
        Ok(Launcher { lifeline, held_end })
    }

    pub fn stop(&self) {
        *self.held_end.lock().unwrap() = None;
    }

    pub fn is_stopped(&self) -> bool {
        self.held_end.lock().unwrap().is_none()
    }

    /// Runs `argv` with its output in `folder`. Gives `None` if the launcher stopped meanwhile.
    pub fn run(
        &self,
        argv: &[OsString],
        limits: Limits,
        folder: &Path,
    ) -> Result<Option<Finished>> {
        let (stdout, stderr) = (folder.join("stdout"), folder.join("stderr"));
        let output = Command::new(this_program()?)
            .arg("supervise")
            .arg(serde_json::to_string(&limits)?)
            .args([&stdout, &stderr])
            .arg("--")
            .args(argv)
            .stdin(self.lifeline.try_clone()?)
            .process_group(0)
            .output()
            .context("cannot start a supervisor")?;
        if self.is_stopped() {
            return Ok(None);
        }
        match serde_json::from_slice(&output.stdout) {
            Ok((usage, exit_code)) => Ok(Some(Finished { usage, exit_code, stdout, stderr })),
            Err(_) => {
                let message = String::from_utf8_lossy(&output.stderr);
                let message = message.trim().trim_start_matches("error: ");
                bail!("a run could not be supervised ({}): {message}", output.status)
            }
        }
    }
}

/// Prefers the link that stays valid when the executable is rebuilt during a run.
fn this_program() -> io::Result<PathBuf> {
    let link = Path::new("/proc/self/exe");
    if link.exists() { Ok(link.to_owned()) } else { env::current_exe() }
}

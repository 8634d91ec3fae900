//! The processes below a supervisor. The process group reaches most of them on any Unix; on Linux
//! `/proc` also shows those that left the group, since orphans are handed to the supervisor.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::{Pid, getpid};

pub fn adopt_orphans() -> nix::Result<()> {
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_child_subreaper(true)?;
    Ok(())
}

/// Sends SIGTERM to `group`. A process that has left the group gets none, unless from its parent.
pub fn terminate(group: Pid) {
    let _ = killpg(group, Signal::SIGTERM);
}

/// Kills `group` and every descendant. Errors only say that a process has gone already.
pub fn kill_all(group: Pid) {
    let _ = killpg(group, Signal::SIGKILL);
    for pid in descendants() {
        let _ = kill(pid, Signal::SIGKILL);
    }
}

/// Kills and reaps whatever the command left behind, and says how many processes that was.
pub fn sweep(group: Pid) -> usize {
    let survivors = if has_living_child() { descendants().len() } else { 0 };
    let _ = killpg(group, Signal::SIGKILL);
    while has_living_child() {
        kill_all(group);
        sleep(Duration::from_millis(1));
    }
    survivors
}

pub fn resident_kib() -> u64 {
    let resident = |pid: Pid| {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    };
    descendants().into_iter().filter_map(resident).sum()
}

/// Whether any child is still running. Children that have exited are reaped.
pub fn has_living_child() -> bool {
    loop {
        match waitpid(None, Some(WaitPidFlag::WNOHANG)) {
            Ok(WaitStatus::StillAlive) => return true,
            Ok(_) => {}
            Err(_) => return false,
        }
    }
}

fn descendants() -> Vec<Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let links: Vec<(Pid, Pid)> =
        pids.map(Pid::from_raw).filter_map(|pid| Some((parent(pid)?, pid))).collect();
    let mut found = vec![getpid()];
    let mut visited = 0;
    while let Some(&above) = found.get(visited) {
        found.extend(links.iter().filter(|link| link.0 == above).map(|link| link.1));
        visited += 1;
    }
    found.split_off(1)
}

fn parent(pid: Pid) -> Option<Pid> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The program's name, in brackets, may itself hold spaces and brackets.
    let stat = String::from_utf8_lossy(&stat);
    let (_, fields) = stat.rsplit_once(')')?;
    fields.split_whitespace().nth(1)?.parse().ok().map(Pid::from_raw)
}

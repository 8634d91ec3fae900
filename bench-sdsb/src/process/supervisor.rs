//! The parent of one measured command. The clock runs from just before the start to the return of a
//! blocking wait, so a run of a millisecond is timed as well as one of an hour; only the memory
//! limit needs polling, and a second thread does that.

use std::ffi::OsString;
use std::fs::File;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::{Context, Result, bail};
use nix::sys::resource::{Resource, UsageWho, getrusage, setrlimit};
use nix::sys::time::TimeValLike;
use nix::unistd::Pid;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::{End, Limits, Usage, tree};

const MEMORY_POLL: Duration = Duration::from_millis(50);
const GRACE_POLL: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
pub struct Args {
    limits: String,
    stdout: PathBuf,
    stderr: PathBuf,
    #[arg(last = true, required = true)]
    argv: Vec<OsString>,
}

enum Event {
    Started(Pid, Instant),
    Ended,
    Cancelled,
}

/// Runs the command and prints its [`Usage`] and exit code as JSON.
pub fn supervise(args: &Args) -> Result<()> {
    let limits: Limits = serde_json::from_str(&args.limits)?;
    tree::adopt_orphans()?;
    setrlimit(Resource::RLIMIT_CORE, 0, 0)?;

    let (events, inbox) = mpsc::channel();
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    let (on_signal, on_hangup) = (events.clone(), events.clone());
    thread::spawn(move || signals.forever().try_for_each(|_| on_signal.send(Event::Cancelled)));
    thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        on_hangup.send(Event::Cancelled)
    });
    let watchdog = thread::spawn(move || watch(&inbox, limits));

    let mut command = Command::new(&args.argv[0]);
    command.args(&args.argv[1..]).process_group(0).stdin(Stdio::null());
    command.stdout(File::create(&args.stdout)?).stderr(File::create(&args.stderr)?);
    let start = Instant::now();
    let mut child =
        command.spawn().with_context(|| format!("cannot start {}", args.argv[0].display()))?;
    let group = Pid::from_raw(child.id() as i32);
    let _ = events.send(Event::Started(group, start));
    let status = child.wait()?;
    let wall_seconds = start.elapsed().as_micros() as f64 / 1e6;
    let _ = events.send(Event::Ended);
    let verdict = watchdog.join().expect("the watchdog does not panic");
    let survivors = tree::sweep(group);

    let used = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let cpu_seconds = (used.user_time() + used.system_time()).num_microseconds() as f64 / 1e6;
    // macOS counts in bytes, and Linux in KiB.
    let peak_kib = used.max_rss() as u64 / if cfg!(target_os = "macos") { 1024 } else { 1 };
    let (end, strays) = match verdict? {
        Some(end) => (end, 0),
        None if wall_seconds > limits.seconds => (End::TimeLimit, survivors),
        None if exceeds(peak_kib, limits) => (End::MemoryLimit, survivors),
        None => {
            (status.code().map_or(End::Signal(status.signal().unwrap_or(0)), End::Exit), survivors)
        }
    };
    let usage = Usage { end, wall_seconds, cpu_seconds, peak_kib, strays };
    Ok(serde_json::to_writer(io::stdout(), &(usage, status.code()))?)
}

/// Waits for the command's end, and brings it about if a limit is reached or the run is cancelled.
fn watch(inbox: &Receiver<Event>, limits: Limits) -> Result<Option<End>> {
    let mut cancelled = false;
    let (group, start) = loop {
        match inbox.recv()? {
            Event::Started(group, start) => break (group, start),
            _ => cancelled = true,
        }
    };
    let deadline = start + Duration::from_secs_f64(limits.seconds);
    while !cancelled {
        let left = deadline.saturating_duration_since(Instant::now());
        let pause = if limits.memory_mib.is_some() { left.min(MEMORY_POLL) } else { left };
        let end = match inbox.recv_timeout(pause) {
            Ok(Event::Ended) => return Ok(None),
            Err(RecvTimeoutError::Timeout) if pause == left => End::TimeLimit,
            Err(RecvTimeoutError::Timeout) if exceeds(tree::resident_kib(), limits) => {
                End::MemoryLimit
            }
            Err(RecvTimeoutError::Timeout) => continue,
            _ => {
                cancelled = true;
                continue;
            }
        };
        if let Some(seconds) = limits.grace_seconds.filter(|_| end == End::TimeLimit) {
            tree::terminate(group);
            if !wait_out_grace(inbox, Duration::from_secs_f64(seconds)) {
                break;
            }
        }
        tree::kill_all(group);
        return Ok(Some(end));
    }
    tree::kill_all(group);
    bail!("the supervisor of a run was told to stop")
}

/// Waits until all processes have ended or the grace is over, and gives `false` if the run is
/// cancelled first. A wrapper script may die of SIGTERM while its solver is still printing, so the
/// end of the command itself is not enough.
fn wait_out_grace(inbox: &Receiver<Event>, grace: Duration) -> bool {
    let deadline = Instant::now() + grace;
    let mut ended = false;
    // `has_living_child` reaps dead children, so it is called only after the main thread has
    // collected the command's exit status.
    while Instant::now() < deadline && (!ended || tree::has_living_child()) {
        match inbox.recv_timeout(GRACE_POLL) {
            Ok(Event::Ended) => ended = true,
            Err(RecvTimeoutError::Timeout) => {}
            _ => return false,
        }
    }
    true
}

fn exceeds(kib: u64, limits: Limits) -> bool {
    limits.memory_mib.is_some_and(|mib| kib > mib.saturating_mul(1024))
}

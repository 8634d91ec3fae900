//! The signals that ask a run to stop.
//!
//! They are blocked in every thread and taken by one that does nothing else. No handler is
//! involved, so no system call is interrupted.

use std::fmt;

/// A signal that has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signal {
    name: &'static str,
    number: u8,
}

impl Signal {
    /// What a shell reports of a process that this signal has ended.
    pub fn exit_code(self) -> u8 {
        128 + self.number
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted by {}", self.name)
    }
}

/// Calls `hear` for each signal, in a thread of its own. Must come before any other thread starts,
/// since threads inherit what is blocked.
#[cfg(unix)]
pub(super) fn listen(hear: impl Fn(Signal) + Send + 'static) -> std::io::Result<()> {
    use nix::sys::signal::SigSet;
    use nix::sys::signal::Signal::{SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

    // With SIGXFSZ blocked, a file size limit makes `write` fail instead of killing the process.
    SigSet::from(SIGXFSZ).thread_block()?;
    let stops = SigSet::from_iter([SIGINT, SIGTERM, SIGXCPU]);
    stops.thread_block()?;
    std::thread::Builder::new().spawn(move || {
        while let Ok(signal) = stops.wait() {
            hear(Signal { name: signal.as_str(), number: signal as u8 });
        }
    })?;
    Ok(())
}

/// Elsewhere, Ctrl-C ends the process in the usual way.
#[cfg(not(unix))]
pub(super) fn listen(_: impl Fn(Signal) + Send + 'static) -> std::io::Result<()> {
    Ok(())
}

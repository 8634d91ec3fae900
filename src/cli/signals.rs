//! The signals that ask a run to stop.
//!
//! They are blocked in every thread and taken by one that does nothing else. No handler is
//! involved, so it does not matter that METIS replaces the handlers while it runs, and no system
//! call is interrupted.

/// A signal that has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signal {
    pub name: &'static str,
    pub number: i32,
}

/// Calls `hear` for each signal, in a thread of its own. Must come before any other thread starts,
/// since threads inherit what is blocked.
#[cfg(unix)]
pub(super) fn listen(hear: impl Fn(Signal) + Send + 'static) -> std::io::Result<()> {
    use nix::sys::signal::SigSet;
    use nix::sys::signal::Signal::{SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

    // Blocked and never taken, this one turns a file size limit into an error of `write`.
    SigSet::from(SIGXFSZ).thread_block()?;
    let stops = SigSet::from_iter([SIGINT, SIGTERM, SIGXCPU]);
    stops.thread_block()?;
    std::thread::Builder::new().spawn(move || {
        while let Ok(signal) = stops.wait() {
            hear(Signal { name: signal.as_str(), number: signal as i32 });
        }
    })?;
    Ok(())
}

/// Elsewhere, Ctrl-C ends the process in the usual way.
#[cfg(not(unix))]
pub(super) fn listen(_: impl Fn(Signal) + Send + 'static) -> std::io::Result<()> {
    Ok(())
}

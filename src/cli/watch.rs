//! Makes limits and signals take effect promptly, whatever the main thread is doing.
//!
//! The solver is cancelled first, so that it ends in good order. But the main thread may not be
//! polling for that: it may be waiting for input, or be inside one long step. After a short grace
//! period the watch therefore ends the run itself.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, process, thread};

use super::error::{Error, Result};
use super::signals::{self, Signal};
use crate::limits::resident_bytes;
use crate::{Canceller, Config, Limit};

/// How long a cancelled solver is waited for.
const GRACE: Duration = Duration::from_millis(60);
/// This long after a signal the process exits, even if it is blocked on writing the answer.
const PATIENCE: Duration = Duration::from_secs(2);
const MEMORY_PERIOD: Duration = Duration::from_millis(10);

/// Why a run ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Limit(Limit),
    Signal(Signal),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Limit(limit) => limit.fmt(f),
            Stop::Signal(signal) => signal.fmt(f),
        }
    }
}

pub(super) struct Watch {
    stop: OnceLock<Stop>,
    canceller: Canceller,
    overdue: Mutex<Option<Overdue>>,
}

type Overdue = Box<dyn Fn(Stop) + Send>;

impl Watch {
    /// Watches for signals and for the limits of `config`, which count from now and for the whole
    /// run. `overdue` is called in another thread if the run outlasts its grace.
    pub fn start(
        config: &Config,
        canceller: Canceller,
        overdue: impl Fn(Stop) + Send + 'static,
    ) -> Result<Arc<Watch>> {
        let overdue = Mutex::new(Some(Box::new(overdue) as Overdue));
        let watch = Arc::new(Watch { stop: OnceLock::new(), canceller, overdue });
        let listener = Arc::clone(&watch);
        signals::listen(move |signal| listener.hear(signal)).map_err(Error::failed)?;

        let deadline = config.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let memory = config.memory_limit;
        if deadline.is_some() || memory.is_some() {
            let timer = Arc::clone(&watch);
            let wait = move || timer.halt(Stop::Limit(await_limit(deadline, memory)));
            thread::Builder::new().spawn(wait).map_err(Error::failed)?;
        }
        Ok(watch)
    }

    /// What has asked the run to stop, if anything has.
    pub fn stopped(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    /// Why a solver stopped with `limit`. If it was cancelled, that is the watch's signal or limit.
    pub fn explain(&self, limit: Limit) -> Stop {
        self.stopped().filter(|_| limit == Limit::Cancelled).unwrap_or(Stop::Limit(limit))
    }

    /// Disarms the watch: once this returns, `overdue` is not running and will never be called.
    pub fn stand_down(&self) {
        *self.overdue.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    /// Runs `work`, and lets no call of `overdue` begin until it is done.
    pub fn defer<T>(&self, work: impl FnOnce() -> T) -> T {
        let _held = self.overdue.lock().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    fn halt(&self, stop: Stop) {
        self.stop.get_or_init(|| stop);
        self.canceller.cancel();
        thread::sleep(GRACE);
        if let Some(overdue) = &*self.overdue.lock().unwrap_or_else(PoisonError::into_inner) {
            overdue(stop);
        }
    }

    fn hear(&self, signal: Signal) {
        thread::scope(|scope| {
            scope.spawn(|| self.halt(Stop::Signal(signal)));
            thread::sleep(PATIENCE);
            process::exit(signal.exit_code().into());
        })
    }
}

fn await_limit(deadline: Option<Instant>, memory: Option<u64>) -> Limit {
    loop {
        let left =
            deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        if left.is_zero() {
            return Limit::Time;
        }
        if memory.is_some_and(|limit| resident_bytes().is_some_and(|held| held > limit)) {
            return Limit::Memory;
        }
        thread::sleep(if memory.is_some() { left.min(MEMORY_PERIOD) } else { left });
    }
}

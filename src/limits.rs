//! The reasons to give up: time, memory and cancellation.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Limit;

/// Stops a [`Solver`](crate::Solver) from another thread.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the running call, or else the next one, give up. The solver stays usable.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// Asked now and then whether the search should give up.
pub(crate) type Terminator = Box<dyn FnMut() -> bool + Send>;

/// Reading the size of the process costs a system call, so it is done this seldom.
const MEMORY_PERIOD: Duration = Duration::from_millis(5);

/// The limits of one call on one thread. Once reached, a limit stays reached.
#[derive(Default)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    pub(crate) memory: Option<u64>,
    /// The count of conflicts at which the learning search gives up.
    pub(crate) last_conflict: Option<u64>,
    /// The caller's canceller and, with several threads, one by which the first to finish stops the
    /// rest.
    pub(crate) cancellers: Vec<Canceller>,
    pub(crate) terminator: RefCell<Option<Terminator>>,
    memory_read_at: Cell<Option<Instant>>,
    reached: Cell<Option<Limit>>,
}

impl Limits {
    /// Those of the limits that another search on this thread can watch as well.
    pub(crate) fn shared(&self) -> Limits {
        let cancellers = self.cancellers.clone();
        Limits { deadline: self.deadline, memory: self.memory, cancellers, ..Limits::default() }
    }

    /// The limit that [`Limits::check`] has found to be reached.
    #[inline]
    pub(crate) fn reached(&self) -> Option<Limit> {
        self.reached.get()
    }

    pub(crate) fn set_reached(&self, limit: Option<Limit>) {
        self.reached.set(limit);
    }

    /// Looks at the clock, the memory and the cancellers, and says whether to give up.
    pub(crate) fn check(&self) -> bool {
        if self.reached.get().is_none() {
            self.reached.set(self.exceeded());
        }
        self.reached.get().is_some()
    }

    fn exceeded(&self) -> Option<Limit> {
        let terminated = || self.terminator.borrow_mut().as_mut().is_some_and(|ask| ask());
        if self.cancellers.iter().any(Canceller::is_cancelled) || terminated() {
            return Some(Limit::Cancelled);
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Some(Limit::Time);
        }
        let limit = self.memory?;
        if self.memory_read_at.get().is_some_and(|then| now < then + MEMORY_PERIOD) {
            return None;
        }
        self.memory_read_at.set(Some(now));
        (resident_bytes()? > limit).then_some(Limit::Memory)
    }
}

/// The memory that the process holds, where the system tells.
#[cfg(any(windows, target_os = "macos"))]
pub(crate) fn resident_bytes() -> Option<u64> {
    memory_stats::memory_stats().map(|memory| memory.physical_mem as u64)
}

/// The memory that the process holds, where the system tells.
#[cfg(not(any(windows, target_os = "macos")))]
pub(crate) fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

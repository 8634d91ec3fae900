//! The reasons to stop that come from Python: a signal, `interrupt()`, or an exception in a domain.

use std::cell::Cell;
use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Taking the interpreter lock can mean waiting for another thread, so it is done this seldom.
pub const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// Holds the first exception that was raised during a call, until the call has returned.
#[derive(Clone, Default)]
pub struct Failure(Arc<(AtomicBool, Mutex<Option<PyErr>>)>);

impl Failure {
    pub fn record(&self, error: PyErr) {
        self.0.1.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        self.0.0.store(true, Ordering::Release);
    }

    pub fn has_happened(&self) -> bool {
        self.0.0.load(Ordering::Acquire)
    }

    /// Raises the exception, if there is one, and forgets it.
    pub fn raise(&self) -> PyResult<()> {
        if !self.has_happened() {
            return Ok(());
        }
        self.0.0.store(false, Ordering::Release);
        self.0.1.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}

/// A flag that another thread can raise while the solver is busy.
#[pyclass(frozen, module = "stalsat._native")]
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

#[pymethods]
impl Interrupt {
    #[new]
    fn new() -> Interrupt {
        Interrupt::default()
    }

    pub fn set(&self, value: bool) {
        self.0.store(value, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

thread_local! {
    /// False once this thread is known not to be Python's main one, which alone handles signals.
    static MAY_BE_MAIN: Cell<bool> = const { Cell::new(true) };
}

fn handle_signals(py: Python<'_>) -> PyResult<()> {
    py.check_signals()?;
    let threading = py.import("threading")?;
    let main = threading.call_method0("main_thread")?;
    MAY_BE_MAIN.set(threading.call_method0("get_ident")?.eq(main.getattr("ident")?)?);
    Ok(())
}

/// Runs Python's signal handlers now and then, and says whether one of them has raised an
/// exception. That goes to `failure`.
pub fn signal_watch(failure: Failure) -> impl FnMut() -> bool + Send {
    let mut next = Instant::now() + SIGNAL_PERIOD;
    move || {
        if MAY_BE_MAIN.get() && Instant::now() >= next {
            // A daemon thread may outlive the interpreter.
            if let Some(Err(error)) = Python::try_attach(handle_signals) {
                failure.record(error);
            }
            next = Instant::now() + SIGNAL_PERIOD;
        }
        failure.has_happened()
    }
}

/// A reader that fails once its [`signal_watch`] says so.
pub struct Watched<R, W>(pub R, pub W);

impl<R: Read, W: FnMut() -> bool> Read for Watched<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1() { Err(io::Error::other("stopped by a signal")) } else { self.0.read(buffer) }
    }
}

//! The destination of a DRAT proof, shared by all threads, and its two encodings.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use stalsat_domains::{Lit, Var};

use crate::ProofFormat;

/// A step of a proof. The value is its first byte in the binary encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Add = b'a' as isize,
    Delete = b'd' as isize,
}

/// Appends one step to `bytes`.
#[inline]
pub(super) fn encode(
    format: ProofFormat,
    step: Step,
    lits: impl Iterator<Item = Lit>,
    bytes: &mut Vec<u8>,
) {
    match format {
        ProofFormat::Binary => {
            bytes.push(step as u8);
            for lit in lits {
                let mut code = lit.index() + 2;
                while code >= 0x80 {
                    bytes.push(code as u8 | 0x80);
                    code >>= 7;
                }
                bytes.push(code as u8);
            }
            bytes.push(0);
        }
        ProofFormat::Text => {
            if step == Step::Delete {
                bytes.extend_from_slice(b"d ");
            }
            for lit in lits {
                write!(bytes, "{lit} ").expect("a vector takes every write");
            }
            bytes.extend_from_slice(b"0\n");
        }
    }
}

struct Output {
    writer: Box<dyn Write + Send>,
    /// The first failure. Nothing is written after it.
    error: Option<io::Error>,
    /// Whether the empty clause has been written, which must be the last lemma.
    complete: bool,
}

/// Where the proof goes, and the supply of its extension variables.
pub(crate) struct Sink {
    pub(super) format: ProofFormat,
    output: Mutex<Output>,
    formula_vars: AtomicU32,
    extensions: AtomicU32,
}

impl Sink {
    pub(crate) fn new(writer: Box<dyn Write + Send>, format: ProofFormat) -> Sink {
        let output = Mutex::new(Output { writer, error: None, complete: false });
        Sink { format, output, formula_vars: AtomicU32::new(0), extensions: AtomicU32::new(0) }
    }

    /// Sets the formula's variables aside. Fails if extension variables already took their numbers.
    pub(crate) fn reserve(&self, num_vars: usize) -> bool {
        let fits = self.extensions.load(Ordering::Relaxed) == 0
            || num_vars as u32 <= self.formula_vars.load(Ordering::Relaxed);
        if fits {
            self.formula_vars.fetch_max(num_vars as u32, Ordering::Relaxed);
        }
        fits
    }

    /// The next variable after the formula's and the extensions so far.
    pub(super) fn fresh(&self) -> Var {
        let taken = self.extensions.fetch_add(1, Ordering::Relaxed);
        Var::new((self.formula_vars.load(Ordering::Relaxed) + taken) as usize)
    }

    fn output(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes whole steps, the last of which is the empty clause if `completes`.
    /// Returns whether every write so far has succeeded.
    pub(super) fn write(&self, bytes: &[u8], completes: bool) -> bool {
        let mut output = self.output();
        if output.error.is_none() && !output.complete {
            output.error = output.writer.write_all(bytes).err();
            output.complete = completes;
        }
        output.error.is_none()
    }

    /// Flushes the writer, and reports the first failure there has been.
    pub(crate) fn flush(&self) -> io::Result<()> {
        let mut output = self.output();
        if output.error.is_none() {
            output.error = output.writer.flush().err();
        }
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        output.error.as_ref().map(copy).map_or(Ok(()), Err)
    }
}

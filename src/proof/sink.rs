//! The destination of a proof, shared by all threads, and the encodings of DRAT.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use stalsat_domains::{Lit, Var};

use super::veripb;
use crate::ProofFormat;

/// The most of a VeriPB proof that is held back, so that it can still be dropped.
const MAX_HELD_BYTES: usize = 1 << 26;

/// A step of a proof. The value is its first byte in the binary encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Add = b'a' as isize,
    Delete = b'd' as isize,
}

/// Appends one step of binary DRAT to `bytes`.
#[inline]
pub(super) fn encode_binary(step: Step, lits: impl Iterator<Item = Lit>, bytes: &mut Vec<u8>) {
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

/// Appends one step of text DRAT to `bytes`.
pub(super) fn encode_text(step: Step, lits: impl Iterator<Item = Lit>, bytes: &mut Vec<u8>) {
    if step == Step::Delete {
        bytes.extend_from_slice(b"d ");
    }
    for lit in lits {
        write!(bytes, "{lit} ").expect("a vector takes every write");
    }
    bytes.extend_from_slice(b"0\n");
}

struct Output {
    writer: Box<dyn Write + Send>,
    /// The first failure. Nothing is written after it.
    error: Option<io::Error>,
    /// Whether the empty clause has been written, which must be the last lemma.
    complete: bool,
    /// The steps so far, while they are held back: for LRAT always, and for VeriPB at first.
    held: Option<Vec<u8>>,
}

impl Output {
    fn write(&mut self, bytes: &[u8]) {
        if self.error.is_none() {
            self.error = self.writer.write_all(bytes).err();
        }
    }

    /// Starts to write a VeriPB proof, unless that has been done.
    fn release(&mut self) {
        if let Some(held) = self.held.take() {
            self.write(veripb::HEADER);
            self.write(&held);
        }
    }
}

/// Where the proof goes, and the supply of its extension variables.
pub(crate) struct Sink {
    pub(super) format: ProofFormat,
    output: Mutex<Output>,
    formula_vars: AtomicU32,
    extensions: AtomicU32,
    labels: AtomicU64,
}

impl Sink {
    pub(crate) fn new(writer: Box<dyn Write + Send>, format: ProofFormat) -> Sink {
        let held = (!format.is_drat()).then(Vec::new);
        let output = Mutex::new(Output { writer, error: None, complete: false, held });
        let (formula_vars, extensions, labels) = Default::default();
        Sink { format, output, formula_vars, extensions, labels }
    }

    /// Whether the proof has made up the variable that it calls `name`.
    pub(super) fn is_extension(&self, name: Var) -> bool {
        name.index() >= self.formula_vars.load(Ordering::Relaxed) as usize
    }

    /// A number, from 1 on, that no inequality has yet.
    pub(super) fn fresh_label(&self) -> u64 {
        self.labels.fetch_add(1, Ordering::Relaxed) + 1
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
            output.complete = completes;
            match &mut output.held {
                Some(held) => held.extend_from_slice(bytes),
                None => output.write(bytes),
            }
            let is_full = output.held.as_ref().is_some_and(|held| held.len() > MAX_HELD_BYTES);
            if self.format == ProofFormat::Veripb && (completes || is_full) {
                output.release();
                output.write(if completes { veripb::REFUTED } else { b"" });
            }
        }
        output.error.is_none()
    }

    /// Prepares for a new derivation from the formula's clauses alone, as symmetry breaking needs.
    /// Returns false if it is too late for that.
    ///
    /// Earlier lemmas do no harm in DRAT. In VeriPB a witness would have to map them too, so they
    /// must still be held back, and are dropped.
    pub(crate) fn start_over(&self) -> bool {
        self.drop_steps() || self.format.is_drat() && !self.output().complete
    }

    /// Drops all steps so far. Returns false if they are no longer held, or are a refutation.
    pub(crate) fn drop_steps(&self) -> bool {
        let mut output = self.output();
        !output.complete && output.held.as_mut().map(Vec::clear).is_some()
    }

    /// Ends a VeriPB proof that has not refuted the formula, after the last call.
    pub(crate) fn end(&self) {
        let mut output = self.output();
        if self.format == ProofFormat::Veripb && !std::mem::replace(&mut output.complete, true) {
            output.release();
            output.write(veripb::UNDECIDED);
        }
    }

    /// For LRAT, once the formula is refuted: calls `convert` to write the proof from the binary
    /// DRAT that is held. If `convert` gives up and returns false, the DRAT is kept for a later
    /// call.
    pub(crate) fn elaborate(
        &self,
        convert: impl FnOnce(&[u8], &mut dyn Write) -> io::Result<bool>,
    ) {
        let Output { writer, error, complete, held } = &mut *self.output();
        let is_due = self.format == ProofFormat::Lrat && *complete && error.is_none();
        let Some(drat) = held.as_ref().filter(|_| is_due) else { return };
        match convert(drat, writer) {
            Ok(false) => {}
            result => (*error, *held) = (result.err(), None),
        }
    }

    /// Flushes the writer, and reports the first failure there has been.
    pub(crate) fn flush(&self) -> io::Result<()> {
        let mut output = self.output();
        if self.format == ProofFormat::Veripb {
            output.release();
        }
        if output.error.is_none() {
            output.error = output.writer.flush().err();
        }
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        output.error.as_ref().map(copy).map_or(Ok(()), Err)
    }
}

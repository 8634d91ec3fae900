//! Writing DRAT proofs.
//!
//! Each thread has a [`Log`] that renames its variables to the formula's and buffers its steps.
//! The threads share one [`Sink`]. Their steps may interleave there, because a lemma that follows
//! from one thread's clauses follows from more clauses too, and no thread deletes what another uses.

mod sink;

use std::sync::Arc;

pub(crate) use sink::Sink;
use sink::Step;
use stalsat_domains::internal::normalize;
use stalsat_domains::{Lit, Proof, Var};

/// A variable with this index or more exists only in the proof, under its index less this.
const EXTENSION: usize = 1 << 30;

const BUFFER_BYTES: usize = 1 << 16;

/// One thread's part of the proof. Without a sink it does nothing.
#[derive(Default)]
pub(crate) struct Log {
    sink: Option<Arc<Sink>>,
    /// The number in the proof of each variable of the search.
    names: Vec<Var>,
    bytes: Vec<u8>,
    tidied: Vec<Lit>,
    pub(crate) lemmas: u64,
    /// Whether a write has failed, which makes further search pointless.
    pub(crate) broken: bool,
}

impl Log {
    pub(crate) fn new(sink: Option<Arc<Sink>>) -> Log {
        Log { sink, ..Log::default() }
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    /// The log as a domain sees it, if it is on.
    #[inline]
    pub(crate) fn for_domains(&mut self) -> Option<&mut (dyn Proof + 'static)> {
        if self.is_on() { Some(self) } else { None }
    }

    /// Names the search's next variable: as in the formula, or else as an extension.
    pub(crate) fn name_next(&mut self, name: Option<Var>) {
        if let Some(sink) = &self.sink {
            self.names.push(name.unwrap_or_else(|| sink.fresh()));
        }
    }

    /// Adds a lemma of distinct variables.
    #[inline]
    pub(crate) fn add_lemma(&mut self, lemma: &[Lit]) {
        if self.is_on() {
            self.step(Step::Add, lemma);
        }
    }

    /// Deletes a clause of distinct variables. Checkers disagree on deleted units, so those stay.
    #[inline]
    pub(crate) fn delete_clause(&mut self, clause: &[Lit]) {
        if self.is_on() && clause.len() > 1 {
            self.step(Step::Delete, clause);
        }
    }

    /// Hands the buffered steps to the sink.
    pub(crate) fn flush(&mut self) {
        self.write(false);
    }

    fn write(&mut self, completes: bool) {
        if let Some(sink) = &self.sink {
            self.broken |= !sink.write(&self.bytes, completes);
            self.bytes.clear();
        }
    }

    fn step(&mut self, step: Step, lits: &[Lit]) {
        let Some(sink) = &self.sink else { return };
        let rename = |lit: &Lit| {
            let index = lit.var().index();
            let name = index.checked_sub(EXTENSION).map_or_else(|| self.names[index], Var::new);
            name.lit(lit.is_positive())
        };
        sink::encode(sink.format, step, lits.iter().map(rename), &mut self.bytes);
        self.lemmas += u64::from(step == Step::Add);
        if lits.is_empty() || self.bytes.len() >= BUFFER_BYTES {
            self.write(lits.is_empty());
        }
    }

    /// Runs `write` on `lits` without repetitions and with the pivot still first,
    /// unless they are a tautology.
    fn tidy(&mut self, lits: &[Lit], write: fn(&mut Log, &[Lit])) {
        if !self.is_on() {
            return;
        }
        let mut tidied = std::mem::take(&mut self.tidied);
        tidied.clear();
        tidied.extend_from_slice(lits);
        if normalize(&mut tidied) {
            if let Some(at) = lits.first().and_then(|pivot| tidied.binary_search(pivot).ok()) {
                tidied.swap(0, at);
            }
            write(self, &tidied);
        }
        self.tidied = tidied;
    }
}

impl Proof for Log {
    fn add(&mut self, lemma: &[Lit]) {
        self.tidy(lemma, Log::add_lemma);
    }

    fn delete(&mut self, lemma: &[Lit]) {
        self.tidy(lemma, Log::delete_clause);
    }

    fn fresh(&mut self) -> Var {
        let sink = self.sink.as_ref().expect("domains see the log only when it is on");
        Var::new(EXTENSION + sink.fresh().index())
    }
}

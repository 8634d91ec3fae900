//! Writing proofs. Every part of the search writes DRAT lemmas, and the log puts them in the format.
//!
//! Each thread has a [`Log`] that renames its variables to the formula's and buffers its steps.
//! The threads share one [`Sink`]. Their steps may interleave there, because a lemma that follows
//! from one thread's clauses follows from more clauses too, and no thread deletes what another uses.

mod sink;
mod veripb;

use std::sync::Arc;

pub(crate) use sink::Sink;
use sink::Step;
use stalsat_domains::internal::{Inequalities, normalize};
use stalsat_domains::{Lit, Proof, Var};
pub(crate) use veripb::Order;

use crate::ProofFormat;

/// A variable whose index is `EXTENSION + i` exists only in the proof, where its index is `i`.
const EXTENSION: usize = 1 << 30;

const BUFFER_BYTES: usize = 1 << 16;

/// What becomes of a log's steps.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Route {
    #[default]
    Sink,
    /// They stay in the log until it is released.
    Held,
    /// They are dropped, because the proof has gone on without them.
    Nowhere,
}

/// One thread's part of the proof. Without a sink it does nothing.
#[derive(Default)]
pub(crate) struct Log {
    sink: Option<Arc<Sink>>,
    route: Route,
    /// Where the empty clause ends in the bytes of a draft.
    refuted_at: Option<usize>,
    /// Whether there are outside domains, whose lemmas may be RATs on variables of the formula.
    /// Built-in lemmas are RATs on extension variables only.
    pub(crate) has_outside_lemmas: bool,
    /// Whether a proof by contradiction is open, which no other thread's steps may interrupt.
    is_nested: bool,
    /// The number in the proof of each variable of the search.
    names: Vec<Var>,
    bytes: Vec<u8>,
    tidied: Vec<Lit>,
    pub(crate) lemmas: u64,
    /// Whether a write has failed, which makes further search pointless.
    pub(crate) has_failed: bool,
}

impl Log {
    pub(crate) fn new(sink: Option<Arc<Sink>>) -> Log {
        Log { sink, ..Log::default() }
    }

    /// A *draft*: another log for the same proof, whose steps count only if it is
    /// [released](Log::release).
    pub(crate) fn draft(&self) -> Log {
        Log { route: Route::Held, ..Log::new(self.sink.clone()) }
    }

    /// Hands the steps of a draft to the sink.
    pub(crate) fn release(mut self) {
        self.route = Route::Sink;
        self.bytes.truncate(self.refuted_at.unwrap_or(usize::MAX));
        self.write(self.refuted_at.is_some());
    }

    /// Drops all further steps. The search goes on as if they were written.
    pub(crate) fn mute(&mut self) {
        self.route = Route::Nowhere;
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    pub(crate) fn format(&self) -> Option<ProofFormat> {
        self.sink.as_ref().map(|sink| sink.format)
    }

    /// A literal as the proof numbers it. Without a proof that is as the search does.
    #[inline]
    pub(crate) fn name(&self, lit: Lit) -> Lit {
        let index = lit.var().index();
        let own = || self.names.get(index).copied().unwrap_or(lit.var());
        index.checked_sub(EXTENSION).map_or_else(own, Var::new).lit(lit.is_positive())
    }

    /// From now on, writes `var` as the variable `fresh` that the proof has made up.
    pub(crate) fn rename(&mut self, var: Var, fresh: Var) {
        self.names[var.index()] = self.name(fresh.lit(true)).var();
    }

    /// Lets `permute` rearrange the proof's numbers, when the search renumbers its variables.
    pub(crate) fn reorder(&mut self, permute: impl FnOnce(&mut Vec<Var>)) {
        if self.is_on() {
            permute(&mut self.names);
        }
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
        match (&self.sink, self.route) {
            (Some(sink), Route::Sink) => self.has_failed |= !sink.write(&self.bytes, completes),
            (_, Route::Held) => {
                self.refuted_at = self.refuted_at.or(completes.then_some(self.bytes.len()));
                return;
            }
            _ => {}
        }
        self.bytes.clear();
    }

    /// Hands the steps to the sink if there are many, or if the last one `completes` the proof.
    #[inline]
    fn end_step(&mut self, completes: bool) {
        if completes || self.bytes.len() >= BUFFER_BYTES && !self.is_nested {
            self.write(completes);
        }
    }

    fn step(&mut self, step: Step, lits: &[Lit]) {
        let Some(format) = self.format().filter(|_| self.route != Route::Nowhere) else { return };
        let mut bytes = std::mem::take(&mut self.bytes);
        let names = lits.iter().map(|&lit| self.name(lit));
        match format {
            ProofFormat::Binary | ProofFormat::Lrat => sink::encode_binary(step, names, &mut bytes),
            ProofFormat::Text => sink::encode_text(step, names, &mut bytes),
            ProofFormat::Veripb => self.encode_veripb(step, lits, &mut bytes),
        }
        self.bytes = bytes;
        self.lemmas += u64::from(step == Step::Add);
        self.end_step(lits.is_empty());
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

    fn inequalities(&mut self) -> Option<&mut dyn Inequalities> {
        if self.format() == Some(ProofFormat::Veripb) { Some(self) } else { None }
    }
}

//! A stretch of proof that refutes some assumptions, and leaves nearly nothing behind.
//!
//! Every lemma of a scope carries the negation of a *guard* that implies the assumptions. None is
//! therefore a unit, so all can be deleted and their variables defined anew. That matters: for
//! each RAT lemma the usual checkers look through all variables and all clauses.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Lit, Proof, Var};

/// A literal or a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bit {
    Constant(bool),
    Lit(Lit),
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        match self {
            Bit::Constant(value) => Bit::Constant(!value),
            Bit::Lit(lit) => Bit::Lit(!lit),
        }
    }
}

/// The clause of `bits`, in their order, unless it is always true.
pub(super) fn clause(bits: &[Bit]) -> Option<Vec<Lit>> {
    let mut lits = Vec::with_capacity(bits.len() + 1);
    for &bit in bits {
        match bit {
            Bit::Constant(true) => return None,
            Bit::Lit(lit) if lits.contains(&!lit) => return None,
            Bit::Lit(lit) if !lits.contains(&lit) => lits.push(lit),
            _ => {}
        }
    }
    Some(lits)
}

/// What outlives a scope.
#[derive(Default)]
pub(super) struct Leftovers {
    /// Extension variables that occur in no clause.
    free: Vec<Var>,
    /// Lemmas to delete once the search has written the clause that they were for.
    pub(super) spent: Vec<Vec<Lit>>,
}

pub(super) struct Scope<'a> {
    proof: &'a mut dyn Proof,
    leftovers: &'a mut Leftovers,
    guard: Lit,
    assumptions: Vec<Lit>,
    /// The lemmas, each with whether the coming sweep keeps it.
    lemmas: FxHashMap<Vec<Lit>, bool>,
    vars: Vec<Var>,
    pinned: FxHashSet<Var>,
    survivors: usize,
    is_refuted: bool,
}

impl<'a> Scope<'a> {
    /// Assumes that `goal` is false. After the empty lemma, `goal` follows by unit propagation.
    pub(super) fn new(
        proof: &'a mut dyn Proof,
        leftovers: &'a mut Leftovers,
        goal: &[Lit],
    ) -> Self {
        let (guard, either) = (proof.fresh().lit(true), proof.fresh().lit(true));
        let mut assumptions: Vec<Lit> = goal.iter().map(|&lit| !lit).collect();
        assumptions.sort_unstable();
        assumptions.dedup();
        assumptions.iter().for_each(|&lit| proof.add(&[!guard, lit]));
        // The clause of the guard and the goal is written as two, one for each literal of `either`,
        // so that the guard is not a unit even if the goal is empty.
        for half in [either, !either] {
            let lemma = [&[guard, half], goal].concat();
            proof.add(&lemma);
            leftovers.spent.push(lemma);
        }
        let (lemmas, vars, pinned) = Default::default();
        let (survivors, is_refuted) = (0, false);
        Scope { proof, leftovers, guard, assumptions, lemmas, vars, pinned, survivors, is_refuted }
    }

    pub(super) fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    pub(super) fn fresh(&mut self) -> Lit {
        let var = self.leftovers.free.pop().unwrap_or_else(|| self.proof.fresh());
        self.vars.push(var);
        var.lit(true)
    }

    fn guarded(&self, bits: &[Bit]) -> Option<Vec<Lit>> {
        let mut lemma = clause(bits)?;
        lemma.push(!self.guard);
        Some(lemma)
    }

    /// Adds a lemma, unless it is there already or no more are needed.
    pub(super) fn add(&mut self, bits: &[Bit]) {
        if let Some(lemma) = self.guarded(bits).filter(|_| !self.is_refuted) {
            self.is_refuted = lemma.len() == 1;
            self.lemmas.entry(lemma).or_insert_with_key(|lemma| {
                self.proof.add(lemma);
                false
            });
        }
    }

    /// Whether enough lemmas have come since the last sweep to pay for another.
    pub(super) fn wants_sweep(&self) -> bool {
        self.lemmas.len() > self.survivors * 3 / 2 + 100
    }

    /// Saves a lemma from the coming sweep.
    pub(super) fn keep(&mut self, bits: &[Bit]) {
        if let Some(is_kept) = self.guarded(bits).and_then(|lemma| self.lemmas.get_mut(&lemma)) {
            *is_kept = true;
        }
    }

    /// Saves a variable from the coming sweep, even if no lemma mentions it.
    pub(super) fn pin(&mut self, lit: Lit) {
        self.pinned.insert(lit.var());
    }

    /// Deletes the lemmas that were not saved, and frees the variables that nothing mentions.
    pub(super) fn sweep(&mut self) {
        self.lemmas.retain(|lemma, is_kept| {
            if *is_kept {
                self.pinned.extend(lemma.iter().map(|lit| lit.var()));
            } else if lemma.len() > 1 {
                self.proof.delete(lemma);
            }
            std::mem::take(is_kept)
        });
        self.survivors = self.lemmas.len();
        self.leftovers.free.extend(self.vars.extract_if(.., |var| !self.pinned.contains(var)));
        self.pinned.clear();
    }

    /// Writes the empty lemma, and deletes the rest.
    pub(super) fn close(mut self) {
        self.add(&[]);
        self.abandon();
    }

    /// Deletes the lemmas.
    pub(super) fn abandon(mut self) {
        self.sweep();
        self.assumptions.iter().for_each(|&lit| self.proof.delete(&[!self.guard, lit]));
    }
}

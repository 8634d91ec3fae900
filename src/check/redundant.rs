//! Whether one lemma may be added, and which clauses that depends on.
//!
//! A lemma is RUP if assuming its negation propagates to a conflict. It is RAT on a pivot if its
//! resolvent with every present clause that holds the negated pivot is RUP (Wetzler, Heule and
//! Hunt, "DRAT-trim", SAT 2014).

use super::Summary;
use super::clauses::{Code, Id, NONE};
use super::propagate::Propagator;

/// Why a set of assumptions is contradictory.
#[derive(Clone, Copy)]
pub(super) enum Conflict {
    /// This clause is false.
    Clause(Id),
    /// This literal is true, and was to be assumed false.
    Literal(Code),
}

/// Flags the clauses on which conflicts depend.
pub(super) struct Tracer {
    /// By variable: its reason, and all that this rests on, is in the core.
    traced: Vec<bool>,
    /// The traced literals above the top level. They are forgotten at the end of each trace.
    passing: Vec<Code>,
    stack: Vec<Code>,
}

impl Tracer {
    pub fn new(state: &Propagator) -> Tracer {
        Tracer { traced: vec![false; state.origins.len()], passing: Vec::new(), stack: Vec::new() }
    }

    /// Forgets that `lit` was traced, and says whether it was.
    pub fn forget(&mut self, lit: Code) -> bool {
        std::mem::take(&mut self.traced[lit as usize >> 1])
    }

    /// Puts every clause that `conflict` rests on into the core. The first `top_level` literals of
    /// the trail stay marked as traced, so each of them is traced only once.
    pub fn trace(&mut self, state: &mut Propagator, conflict: Conflict, top_level: usize) {
        match conflict {
            Conflict::Literal(lit) => self.stack.push(lit),
            Conflict::Clause(clause) => self.enter(state, clause),
        }
        while let Some(lit) = self.stack.pop() {
            if std::mem::replace(&mut self.traced[lit as usize >> 1], true) {
                continue;
            }
            let origin = state.origins[lit as usize >> 1];
            if origin.position as usize >= top_level {
                self.passing.push(lit);
            }
            if origin.reason != NONE {
                self.enter(state, origin.reason);
            }
        }
        while let Some(lit) = self.passing.pop() {
            self.forget(lit);
        }
    }

    fn enter(&mut self, state: &mut Propagator, clause: Id) {
        state.promote(clause);
        let lits = state.clauses.lits(clause);
        self.stack.extend(lits.iter().filter(|&&lit| !self.traced[lit as usize >> 1]));
    }
}

/// Whether `lemma`, which must not be present, is RUP or RAT. `used` is called with each conflict
/// that the check finds, while the trail still leads to it.
pub(super) fn is_redundant(
    state: &mut Propagator,
    (lemma, pivot): (Id, Code),
    summary: &mut Summary,
    mut used: impl FnMut(&mut Propagator, Conflict),
) -> bool {
    summary.checked += 1;
    if state.clauses.lits(lemma).is_empty() {
        return false;
    }
    if state.is_extension(pivot) && is_blocked(state, lemma, pivot) {
        summary.rat += 1;
        return true;
    }
    let top_level = state.trail.len();
    let accepted = if let Some(conflict) = refute(state, lemma, None) {
        used(state, conflict);
        true
    } else {
        summary.rat += 1;
        let assumed = state.trail.len();
        let mut index = 0;
        loop {
            let Some(partner) = state.holder(pivot ^ 1, index) else { break true };
            let Some(conflict) = refute(state, partner, Some(pivot ^ 1)) else { break false };
            used(state, conflict);
            state.backtrack(assumed);
            index += 1;
        }
    };
    state.backtrack(top_level);
    accepted
}

/// Whether `lemma` is blocked on `pivot`: every resolvent is a tautology. The definitions of
/// extension variables pass this way, with no propagation.
fn is_blocked(state: &mut Propagator, lemma: Id, pivot: Code) -> bool {
    /// With more literals or more partners than this, the general check is likely to be quicker.
    const EFFORT: usize = 16;
    if state.clauses.lits(lemma).len() > EFFORT {
        return false;
    }
    for index in 0..=EFFORT {
        let Some(partner) = state.holder(pivot ^ 1, index) else { return true };
        let lits = state.clauses.lits(lemma);
        let clashes = |&lit: &Code| lit != pivot ^ 1 && lits.contains(&(lit ^ 1));
        if !state.clauses.lits(partner).iter().any(clashes) {
            break;
        }
    }
    false
}

/// Assumes that the literals of `clause`, but for `except`, are false, and propagates.
pub(super) fn refute(state: &mut Propagator, clause: Id, except: Option<Code>) -> Option<Conflict> {
    for index in 0..state.clauses.lits(clause).len() {
        let lit = state.clauses.lits(clause)[index];
        if Some(lit) == except {
            continue;
        }
        if state.is_true(lit) {
            return Some(Conflict::Literal(lit));
        }
        if state.is_free(lit) {
            state.assign(lit ^ 1, NONE);
        }
    }
    state.propagate().map(Conflict::Clause)
}

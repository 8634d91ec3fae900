//! The XOR and counting constraints that were added as such.
//!
//! The domains get each of them whole. The search enforces it in one of two ways: `native`
//! propagates it as it stands, or `encode` turns it into clauses. A constraint whose clauses need
//! new variables starts out native, and the strategy says when it is to be encoded. While it is
//! native its variables are frozen, because simplification sees only clauses.
//!
//! There is no proof of a formula that has such constraints, so nothing here writes one.

mod constraint;
mod encode;
mod native;

use constraint::Constraint;
pub(crate) use constraint::Rule;
use native::Native;
use stalsat_domains::{Formula, Lit, Var};

use super::{State, Trail};

/// A constraint that would take more clauses stays native for good.
const MAX_CLAUSES: usize = 1 << 21;

/// The constraints, and which of them are native.
#[derive(Default)]
pub(crate) struct Declared {
    constraints: Vec<Constraint>,
    /// The indices of the constraints that have no clauses.
    unencoded: Vec<usize>,
    native: Native,
    /// The number of literals in the constraints that started out native.
    size: usize,
}

/// What a strategy knows of a native constraint when it decides whether to encode it.
pub(crate) struct Candidate {
    pub(crate) rule: Rule,
    /// The number of its literals, and the variable of one of them.
    pub(crate) len: usize,
    pub(crate) var: Var,
    /// An upper bound on the number of its clauses.
    pub(crate) clauses: u64,
    /// What its native propagation has cost so far.
    pub(crate) ticks: u64,
}

impl Declared {
    /// Whether any constraint is native, so that the clauses alone are weaker than the formula.
    #[inline]
    pub(crate) fn has_native(&self) -> bool {
        !self.unencoded.is_empty()
    }

    /// Whether a native constraint mentions `var`.
    pub(crate) fn constrains(&self, var: Var) -> bool {
        self.native.mentions(var)
    }

    /// The variables of all the constraints, native or not, with repeats.
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.constraints.iter().flat_map(|constraint| &constraint.lits).map(|lit| lit.var())
    }

    /// The number of literals in all the constraints that are native or once were. It only grows.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The constraints that are native.
    pub(crate) fn candidates(&self) -> impl Iterator<Item = Candidate> {
        self.unencoded.iter().map(|&id| self.candidate(id))
    }

    fn candidate(&self, id: usize) -> Candidate {
        let constraint = &self.constraints[id];
        let (clauses, ticks) = (constraint.encoded_size() as u64, self.native.ticks(id));
        let (len, var) = (constraint.lits.len(), constraint.lits[0].var());
        Candidate { rule: constraint.rule, len, var, clauses, ticks }
    }

    /// Adds the constraints to a formula for the domains, which expect no repeated literal.
    pub(crate) fn add_to(&self, formula: &mut Formula) {
        for constraint in self.constraints.iter().filter(|constraint| !constraint.has_repeats()) {
            constraint.rule.add_to(formula, &constraint.lits);
        }
    }

    /// Adds the native constraints to a formula, without what the root's `trail` has decided.
    pub(super) fn add_native_to(&self, formula: &mut Formula, trail: &Trail) {
        for Constraint { rule, lits } in self.unencoded.iter().map(|&id| &self.constraints[id]) {
            Constraint::new(*rule, lits.clone(), trail)
                .inspect(|rest| rest.rule.add_to(formula, &rest.lits));
        }
    }

    /// Forgets the innermost branch of `trail`, which is about to be left.
    #[inline]
    pub(super) fn rewind(&mut self, trail: &Trail) {
        if self.has_native() {
            self.native.rewind(trail);
        }
    }
}

impl State {
    /// Adds a constraint at the root. Its literals may repeat or have values.
    pub(crate) fn declare(&mut self, rule: Rule, lits: Vec<Lit>) {
        let Some(constraint) = Constraint::new(rule, lits, &self.trail) else { return };
        if constraint.is_direct() {
            self.add_encoding(&constraint);
        } else {
            let declared = &mut self.declared;
            declared.native.attach(declared.constraints.len(), &constraint);
            declared.unencoded.push(declared.constraints.len());
            declared.size += constraint.lits.len();
        }
        self.declared.constraints.push(constraint);
        self.index.edition += 1;
    }

    /// At the root, replaces the native constraints that pass `is_wanted` by their clauses.
    pub(crate) fn encode_declared(&mut self, is_wanted: impl Fn(&State, Candidate) -> bool) {
        debug_assert_eq!(self.depth(), 0);
        let mut unencoded = std::mem::take(&mut self.declared.unencoded);
        let mut encoded = Vec::new();
        unencoded.retain(|&id| {
            let candidate = self.declared.candidate(id);
            let clauses = candidate.clauses as usize;
            let fits = clauses <= MAX_CLAUSES && self.num_vars() + clauses <= Var::LIMIT;
            if !fits || !is_wanted(self, candidate) || self.must_stop() {
                return true;
            }
            let constraint = &self.declared.constraints[id];
            encoded.push(id);
            let rest = Constraint::new(constraint.rule, constraint.lits.clone(), &self.trail);
            rest.iter().for_each(|rest| self.add_encoding(rest));
            self.counters.encoded += 1;
            self.counters.ticks += clauses as u64;
            false
        });
        self.declared.unencoded = unencoded;
        if !encoded.is_empty() {
            self.declared.native.detach(&encoded, &self.declared.constraints);
        }
    }

    fn add_encoding(&mut self, constraint: &Constraint) {
        let clauses = constraint.encode(self.num_vars());
        if clauses.num_vars() > self.num_vars() {
            self.add_vars(std::iter::repeat_n(None, clauses.num_vars() - self.num_vars()));
        }
        clauses.clauses().for_each(|clause| self.add_given(clause.iter().copied()));
    }
}

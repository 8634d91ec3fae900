//! The Cartesian domain: a partial assignment (thesis 6.2).
//!
//! Its main stack is the solver's trail. A join keeps the literals that both branches assigned.

use crate::{Context, Deltas, Domain, Fact, Formula, Lit, Rewind, Var};

/// A partial assignment with deltas. Other domains embed one to remember what they have met.
#[derive(Clone, Debug, Default)]
pub struct Cartesian {
    /// For each literal: 1 if true, -1 if false, 0 if free.
    signs: Vec<i8>,
    trail: Deltas<Lit>,
}

impl Cartesian {
    /// The empty assignment over `num_vars` variables.
    pub fn new(num_vars: usize) -> Cartesian {
        Cartesian { signs: vec![0; 2 * num_vars], trail: Deltas::default() }
    }

    /// Makes room for `num_vars` variables.
    pub fn grow(&mut self, num_vars: usize) {
        self.signs.resize(self.signs.len().max(2 * num_vars), 0);
    }

    /// The value of `lit`, if it has one.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        let sign = self.signs[lit.index()];
        (sign != 0).then_some(sign > 0)
    }

    /// Whether `lit` is assigned and true.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.signs[lit.index()] > 0
    }

    /// Whether `lit` is assigned and false.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.signs[lit.index()] < 0
    }

    /// Whether `lit` is unassigned.
    #[inline]
    pub fn is_free(&self, lit: Lit) -> bool {
        self.signs[lit.index()] == 0
    }

    /// For each literal's index: 1 if it is true, -1 if it is false, 0 if it is free.
    #[doc(hidden)]
    #[inline]
    pub fn signs(&self) -> &[i8] {
        &self.signs
    }

    /// The true literals in the order of their assignment, cut into deltas.
    #[inline]
    pub fn trail(&self) -> &Deltas<Lit> {
        &self.trail
    }

    /// Makes the free literal `lit` true.
    #[inline]
    pub fn assign(&mut self, lit: Lit) {
        debug_assert!(self.is_free(lit));
        set(&mut self.signs, lit, 1);
        self.trail.record(lit);
    }
}

#[inline]
fn set(signs: &mut [i8], lit: Lit, sign: i8) {
    signs[lit.index()] = sign;
    signs[(!lit).index()] = -sign;
}

impl Domain for Cartesian {
    fn name(&self) -> &'static str {
        "cartesian"
    }

    fn load(&mut self, formula: &Formula, _: &mut Context) -> Vec<Var> {
        *self = Cartesian::new(formula.num_vars());
        (0..formula.num_vars()).map(Var::new).collect()
    }

    #[inline]
    fn meet(&mut self, fact: Fact) {
        if let Fact::Literal(lit) = fact
            && self.is_free(lit)
        {
            self.assign(lit);
        }
    }

    /// Nothing follows from an assignment alone; the search propagates the clauses over it.
    #[inline]
    fn reduce(&mut self, _: &mut Context) {}

    #[inline]
    fn open(&mut self) {
        self.trail.open();
    }

    #[inline]
    fn rewind(&mut self, then: Rewind) {
        self.trail.rewind(then, |&lit| set(&mut self.signs, lit, 0));
    }

    fn replay(&mut self) {
        self.trail.replay(|&lit| set(&mut self.signs, lit, 1));
    }

    #[inline]
    fn discard(&mut self) {
        self.trail.discard();
    }

    /// The common literals enter the state when they are met, like any reported fact.
    fn join(&mut self, _: Lit, cx: &mut Context) {
        let (first, second) = self.trail.branches();
        // Both branches are undone, so their literals are unassigned and `signs` can mark them.
        first.iter().for_each(|lit| self.signs[lit.index()] = 1);
        for &lit in second.iter().filter(|lit| self.signs[lit.index()] > 0) {
            cx.report(Fact::Literal(lit), 0);
        }
        first.iter().for_each(|lit| self.signs[lit.index()] = 0);
        self.trail.discard_branches();
    }

    fn certifies(&self) -> bool {
        true
    }
}

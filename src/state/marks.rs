//! A set of variables that is cleared in time proportional to its size.

use stalsat_domains::{Lit, Var};

/// Marked literals, at most one of each variable, in the order of marking.
#[derive(Default)]
pub(crate) struct Marks {
    signs: Vec<i8>,
    marked: Vec<Lit>,
}

impl Marks {
    pub(crate) fn new(num_vars: usize) -> Marks {
        Marks { signs: vec![0; 2 * num_vars], marked: Vec::new() }
    }

    pub(crate) fn grow(&mut self, num_vars: usize) {
        self.signs.resize(2 * num_vars, 0);
    }

    /// Marks `lit` unless its variable is marked, and says whether it did.
    #[inline]
    pub(crate) fn mark(&mut self, lit: Lit) -> bool {
        let is_new = self.signs[lit.index()] == 0;
        if is_new {
            self.signs[lit.index()] = 1;
            self.signs[(!lit).index()] = -1;
            self.marked.push(lit);
        }
        is_new
    }

    /// 1 if `lit` is marked, -1 if its negation is, and 0 if neither.
    #[inline]
    pub(crate) fn sign(&self, lit: Lit) -> i8 {
        self.signs[lit.index()]
    }

    #[inline]
    pub(crate) fn has(&self, var: Var) -> bool {
        self.sign(var.lit(true)) != 0
    }

    #[inline]
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.marked
    }

    /// Makes `lits` the marked literals.
    #[inline]
    pub(crate) fn set(&mut self, lits: &[Lit]) {
        self.clear();
        for &lit in lits {
            self.mark(lit);
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.truncate(0);
    }

    /// Keeps the first `len` marks only.
    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        for lit in self.marked.drain(len..) {
            self.signs[lit.index()] = 0;
            self.signs[(!lit).index()] = 0;
        }
    }
}

//! A formula as its author gave it: clauses, parity constraints and counting constraints.

use crate::{Lit, Var};

/// Lists of literals, stored end to end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Rows {
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

impl Rows {
    #[inline]
    fn push(&mut self, row: &[Lit]) {
        self.lits.extend_from_slice(row);
        self.ends.push(self.lits.len());
    }

    #[inline]
    fn get(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.lits[start..self.ends[index]]
    }

    fn iter(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}

/// A conjunction of clauses, XOR constraints and at-least constraints.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    num_vars: usize,
    clauses: Rows,
    xors: Rows,
    counted: Rows,
    bounds: Vec<usize>,
}

impl Formula {
    /// The formula with no constraints.
    pub fn new() -> Formula {
        Formula::default()
    }

    /// The number of variables: one more than the greatest index used or declared.
    pub fn num_vars(&self) -> usize {
        self.num_vars
    }

    /// Makes the formula range over at least `count` variables, used or not. Allocates nothing.
    pub fn declare_vars(&mut self, count: usize) {
        self.num_vars = self.num_vars.max(count);
    }

    /// Declares one more variable and returns it.
    pub fn new_var(&mut self) -> Var {
        self.num_vars += 1;
        Var::new(self.num_vars - 1)
    }

    #[inline]
    fn mention(&mut self, lits: &[Lit]) {
        for lit in lits {
            self.declare_vars(lit.var().index() + 1);
        }
    }

    /// Requires one of `lits` to be true.
    #[inline]
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.mention(lits);
        self.clauses.push(lits);
    }

    /// Requires an odd number of `lits` to be true.
    pub fn add_xor(&mut self, lits: &[Lit]) {
        self.mention(lits);
        self.xors.push(lits);
    }

    /// Requires at least `bound` of `lits` to be true. A repeated literal counts each time.
    pub fn add_at_least(&mut self, bound: usize, lits: &[Lit]) {
        self.mention(lits);
        self.counted.push(lits);
        self.bounds.push(bound);
    }

    /// Requires at most `bound` of `lits` to be true. A repeated literal counts each time.
    pub fn add_at_most(&mut self, bound: usize, lits: &[Lit]) {
        let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        self.add_at_least(lits.len().saturating_sub(bound), &negated);
    }

    /// The clauses, in the order in which they were added.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        self.clauses.iter()
    }

    /// The clause at `index` in [`Formula::clauses`].
    #[inline]
    pub fn clause(&self, index: usize) -> &[Lit] {
        self.clauses.get(index)
    }

    /// The XOR constraints: an odd number of each one's literals is true.
    pub fn xors(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        self.xors.iter()
    }

    /// The counting constraints, as a bound and the literals of which that many must be true.
    pub fn at_least(&self) -> impl ExactSizeIterator<Item = (usize, &[Lit])> + Clone {
        self.bounds.iter().copied().zip(self.counted.iter())
    }

    /// Whether every constraint holds when exactly the literals that pass `is_true` are true.
    pub fn is_satisfied_by(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        let count = |lits: &[Lit]| lits.iter().filter(|&&lit| is_true(lit)).count();
        self.clauses().all(|lits| lits.iter().any(|&lit| is_true(lit)))
            && self.xors().all(|lits| count(lits) % 2 == 1)
            && self.at_least().all(|(bound, lits)| count(lits) >= bound)
    }
}

//! Counting constraints in one normal form: at least `bound` of some literals are true.

use crate::{Lit, Var};

/// At least `bound` of `lits` are true, where `bound <= lits.len()`. A repeat counts each time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row<'a> {
    pub(super) lits: &'a [Lit],
    pub(super) bound: usize,
}

impl Row<'_> {
    /// How many of the literals may be false.
    pub(super) fn spare(self) -> usize {
        self.lits.len() - self.bound
    }

    /// The literals of the row that, with a bound of [`Row::spare`], makes this one an equality.
    pub(super) fn negated(self) -> Vec<Lit> {
        self.lits.iter().map(|&lit| !lit).collect()
    }
}

/// A stack of rows, indexed by literal.
#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    lits: Vec<Lit>,
    /// The start and the end of each row in `lits`, and its bound.
    spans: Vec<[u32; 3]>,
    occurrences: Vec<Vec<u32>>,
}

impl Rows {
    pub(super) fn new(num_vars: usize) -> Rows {
        Rows { occurrences: vec![Vec::new(); 2 * num_vars], ..Rows::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    /// The number of literals in all rows together.
    pub(super) fn size(&self) -> usize {
        self.lits.len()
    }

    pub(super) fn num_vars(&self) -> usize {
        self.occurrences.len() / 2
    }

    #[inline]
    pub(super) fn get(&self, id: usize) -> Row<'_> {
        let [start, end, bound] = self.spans[id].map(|field| field as usize);
        Row { lits: &self.lits[start..end], bound }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|id| self.get(id))
    }

    /// The rows that hold `lit`, oldest first.
    #[inline]
    pub(super) fn with(&self, lit: Lit) -> impl ExactSizeIterator<Item = usize> {
        self.occurrences[lit.index()].iter().map(|&id| id as usize)
    }

    /// The variables that occur in some row.
    pub(super) fn vars(&self) -> Vec<Var> {
        let occurs = |var: &Var| [true, false].iter().any(|&on| self.with(var.lit(on)).len() > 0);
        (0..self.num_vars()).map(Var::new).filter(occurs).collect()
    }

    pub(super) fn push(&mut self, Row { lits, bound }: Row) {
        debug_assert!(bound <= lits.len());
        for lit in lits {
            self.occurrences[lit.index()].push(self.spans.len() as u32);
        }
        self.spans.push([self.lits.len(), self.lits.len() + lits.len(), bound].map(|n| n as u32));
        self.lits.extend_from_slice(lits);
    }

    pub(super) fn pop(&mut self) {
        let [start, ..] = self.spans.pop().expect("there is a row");
        for lit in self.lits.drain(start as usize..) {
            self.occurrences[lit.index()].pop();
        }
    }
}

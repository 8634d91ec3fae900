//! Unit propagation over a private copy of some clauses, so that structure recovery and passes can
//! probe assumptions at the root without the search. It uses full occurrence lists and keeps no
//! watches or counters, so a rewind has only the assignment to undo.

use crate::lists::Lists;
use crate::{Cartesian, Domain, Fact, Formula, Lit, Rewind};

#[derive(Debug)]
pub(crate) struct Propagator {
    pub(crate) formula: Formula,
    /// For each literal, the clauses that have it.
    occurrences: Lists<u32>,
    pub(crate) values: Cartesian,
    pub(crate) ticks: u64,
}

impl Propagator {
    pub(crate) fn new(formula: Formula) -> Propagator {
        let occurrences = Lists::of_occurrences(&formula);
        Propagator { values: Cartesian::new(formula.num_vars()), formula, occurrences, ticks: 0 }
    }

    /// The clauses that have `lit`.
    pub(crate) fn with(&self, lit: Lit) -> impl ExactSizeIterator<Item = &[Lit]> {
        self.occurrences.get(lit.index()).iter().map(|&index| self.formula.clause(index as usize))
    }

    pub(crate) fn trail(&self) -> &[Lit] {
        self.values.trail().changes()
    }

    /// Propagates the clauses that are unit as they stand. Returns false at a conflict.
    pub(crate) fn start(&mut self) -> bool {
        let known = self.trail().len();
        self.ticks += self.formula.clauses().len() as u64;
        self.formula.clauses().all(|clause| inspect(clause, &mut self.values))
            && self.propagate(known)
    }

    /// Propagates the literals of the trail from position `next` on. Returns false at a conflict.
    pub(crate) fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(&lit) = self.trail().get(next) {
            next += 1;
            let falsified = self.occurrences.get((!lit).index());
            self.ticks += 2 + falsified.len() as u64;
            let mut clauses = falsified.iter().map(|&index| self.formula.clause(index as usize));
            if !clauses.all(|clause| inspect(clause, &mut self.values)) {
                return false;
            }
        }
        true
    }

    /// Assumes `lits`, propagates, runs `then` and rewinds. Gives `None` at a conflict.
    pub(crate) fn under<T>(
        &mut self,
        lits: &[Lit],
        then: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let known = self.trail().len();
        self.values.open();
        let holds = lits.iter().all(|&lit| {
            self.values.meet(Fact::Literal(lit));
            self.values.is_true(lit)
        });
        let result = (holds && self.propagate(known)).then(|| then(self));
        self.values.rewind(Rewind::Drop);
        result
    }

    /// Whether `lits` propagate to a conflict.
    pub(crate) fn refutes(&mut self, lits: &[Lit]) -> bool {
        self.under(lits, |_| ()).is_none()
    }

    /// The longer clauses that the assumptions have left with just two literals.
    pub(crate) fn pairs(&mut self) -> Vec<[Lit; 2]> {
        let (mut pairs, mut visited) = (Vec::new(), 0);
        for clause in self.trail().iter().flat_map(|&lit| self.with(!lit)) {
            visited += 1;
            let mut open = clause.iter().filter(|&&lit| !self.values.is_false(lit));
            if let (Some(&a), Some(&b), None) = (open.next(), open.next(), open.next())
                && self.values.is_free(a)
                && self.values.is_free(b)
            {
                pairs.push([a, b]);
            }
        }
        self.ticks += 2 * visited;
        pairs
    }
}

/// Assigns the only literal of a unit clause that is not false. Returns false if all are false.
#[inline]
fn inspect(clause: &[Lit], values: &mut Cartesian) -> bool {
    let mut open = clause.iter().copied().filter(|&lit| !values.is_false(lit));
    let Some(first) = open.next() else { return false };
    if open.next().is_none() && values.is_free(first) {
        values.assign(first);
    }
    true
}

//! Unit propagation over a private copy of some clauses, to find out what literals exclude.

use super::rows::{Row, Rows};
use crate::{Cartesian, Domain, Lit, Rewind};

pub(super) struct Prober {
    clauses: Rows,
    values: Cartesian,
    pub(super) ticks: u64,
}

impl Prober {
    pub(super) fn new<'a>(num_vars: usize, all: impl Iterator<Item = &'a [Lit]>) -> Prober {
        let mut clauses = Rows::new(num_vars);
        all.filter(|lits| !lits.is_empty()).for_each(|lits| clauses.push(Row { lits, bound: 1 }));
        let ticks = (2 * clauses.size() + num_vars) as u64;
        Prober { clauses, values: Cartesian::new(num_vars), ticks }
    }

    pub(super) fn clause(&self, id: usize) -> &[Lit] {
        self.clauses.get(id).lits
    }

    pub(super) fn values(&self) -> &Cartesian {
        &self.values
    }

    /// Assumes `lits` and propagates. Unless that conflicts, runs `then` before it is undone.
    pub(super) fn under<T>(
        &mut self,
        lits: &[Lit],
        then: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.values.open();
        let result = self.propagate(lits).then(|| then(self));
        self.values.rewind(Rewind::Drop);
        result
    }

    /// Whether `lits` propagate to a conflict.
    pub(super) fn refutes(&mut self, lits: &[Lit]) -> bool {
        self.under(lits, |_| ()).is_none()
    }

    /// The longer clauses that the assumptions have left with just two literals.
    pub(super) fn pairs(&mut self) -> Vec<[Lit; 2]> {
        let mut pairs = Vec::new();
        for id in self.values.trail().changes().iter().flat_map(|&lit| self.clauses.with(!lit)) {
            self.ticks += 2;
            let mut open = self.clauses.get(id).lits.iter().filter(|&&l| !self.values.is_false(l));
            if let (Some(&a), Some(&b), None) = (open.next(), open.next(), open.next())
                && self.values.is_free(a)
                && self.values.is_free(b)
            {
                pairs.push([a, b]);
            }
        }
        pairs
    }

    fn propagate(&mut self, lits: &[Lit]) -> bool {
        let mut head = self.values.trail().changes().len();
        for &lit in lits {
            match self.values.value(lit) {
                None => self.values.assign(lit),
                Some(true) => {}
                Some(false) => return false,
            }
        }
        while let Some(&lit) = self.values.trail().changes().get(head) {
            head += 1;
            self.ticks += 2 + self.clauses.with(!lit).len() as u64;
            for id in self.clauses.with(!lit) {
                let lits = self.clauses.get(id).lits;
                let mut open = lits.iter().filter(|&&lit| !self.values.is_false(lit));
                match (open.next(), open.next()) {
                    (None, _) => return false,
                    (Some(&unit), None) if self.values.is_free(unit) => self.values.assign(unit),
                    _ => {}
                }
            }
        }
        true
    }
}

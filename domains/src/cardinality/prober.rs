//! Questions to unit propagation about what literals exclude.

use crate::propagator::Propagator;
use crate::{Domain, Fact, Lit, Rewind};

impl Propagator {
    /// Assumes `lits` and propagates. Unless that conflicts, runs `then` before it is undone.
    pub(super) fn under<T>(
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
    pub(super) fn refutes(&mut self, lits: &[Lit]) -> bool {
        self.under(lits, |_| ()).is_none()
    }

    /// The longer clauses that the assumptions have left with just two literals.
    pub(super) fn pairs(&mut self) -> Vec<[Lit; 2]> {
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

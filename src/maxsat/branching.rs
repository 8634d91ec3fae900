//! The tree of a depth-first branch and bound on the linear program.
//!
//! It splits on the fractional variable whose two branches should raise the bound most, as earlier
//! splits on that variable have done (*pseudo-costs*).

use crate::{Lit, Var};

/// A value this near to 0 or 1 counts as that.
const TOLERANCE: f64 = 1e-6;

/// One literal of the path to the current node.
struct Step {
    lit: Lit,
    /// The share of the whole tree that lies below it.
    share: f64,
    /// If its other branch is still to be searched: the parent's bound, and the literal's value there.
    open: Option<(f64, f64)>,
}

pub(super) struct Tree {
    path: Vec<Step>,
    /// The share of the tree that has been closed.
    pub(super) closed: f64,
    /// The pseudo-cost of each literal, as a sum and a count: how much each split on it raised the
    /// bound, divided by how far it moved the literal's value.
    gains: Vec<(f64, f64)>,
    /// The same over all literals.
    overall: (f64, f64),
    /// The last split, the parent's bound and the literal's value there, until the gain is known.
    unmeasured: Option<(Lit, f64, f64)>,
}

impl Tree {
    pub(super) fn new(num_vars: usize) -> Tree {
        let gains = vec![(0.0, 0.0); 2 * num_vars];
        Tree { path: Vec::new(), closed: 0.0, gains, overall: (1.0, 1.0), unmeasured: None }
    }

    /// The literals that hold in the current node.
    pub(super) fn lits(&self) -> impl Iterator<Item = Lit> {
        self.path.iter().map(|step| step.lit)
    }

    fn share(&self) -> f64 {
        self.path.last().map_or(1.0, |step| step.share)
    }

    /// Takes note of the current node's bound.
    pub(super) fn measure(&mut self, bound: f64) {
        if let Some((lit, before, value)) = self.unmeasured.take() {
            let gain = (bound - before).max(0.0) / (1.0 - value);
            for (sum, count) in [&mut self.gains[lit.index()], &mut self.overall] {
                (*sum, *count) = (*sum + gain, *count + 1.0);
            }
        }
    }

    /// Narrows the current node by a literal that all its better models have.
    pub(super) fn force(&mut self, lit: Lit) {
        self.path.push(Step { lit, share: self.share(), open: None });
    }

    /// Splits a node with this `bound` and these `values`, unless none of those is fractional.
    pub(super) fn split(&mut self, bound: f64, values: impl Iterator<Item = (Var, f64)>) -> bool {
        let expected = |lit: Lit, value: f64| {
            let (sum, count) =
                Some(self.gains[lit.index()]).filter(|it| it.1 > 0.0).unwrap_or(self.overall);
            (sum / count * (1.0 - value)).max(TOLERANCE)
        };
        let fractional = values.filter(|(_, value)| (TOLERANCE..1.0 - TOLERANCE).contains(value));
        let scored = fractional.map(|(var, value)| {
            let (up, down) =
                (expected(var.lit(true), value), expected(var.lit(false), 1.0 - value));
            let first =
                if up < down { (var.lit(true), value) } else { (var.lit(false), 1.0 - value) };
            (up * down, first)
        });
        let Some((_, (lit, value))) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return false;
        };
        self.path.push(Step { lit, share: self.share() / 2.0, open: Some((bound, value)) });
        self.unmeasured = Some((lit, bound, value));
        true
    }

    /// Closes the current node, and goes to the next. Returns false if there is none.
    pub(super) fn advance(&mut self) -> bool {
        self.closed += self.share();
        while let Some(Step { lit, share, open }) = self.path.pop() {
            if let Some((bound, value)) = open {
                self.path.push(Step { lit: !lit, share, open: None });
                self.unmeasured = Some((!lit, bound, 1.0 - value));
                return true;
            }
        }
        false
    }
}

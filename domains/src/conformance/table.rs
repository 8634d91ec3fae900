//! The models of a small formula, by brute force.

use crate::{Fact, Formula, Lit};

const MAX_VARS: usize = 22;

/// A set of assignments, each with one bit for a variable.
#[derive(Clone)]
pub(super) struct Table(Vec<u32>);

fn is_true(model: u32, lit: Lit) -> bool {
    (model >> lit.var().index() & 1 == 1) == lit.is_positive()
}

impl Table {
    /// Extends the models one variable at a time, testing each clause at its last variable.
    pub(super) fn of(formula: &Formula) -> Table {
        assert!(formula.num_vars() <= MAX_VARS, "the suite takes at most {MAX_VARS} variables");
        let mut models = vec![0];
        for count in 0..=formula.num_vars() {
            if let Some(bit) = count.checked_sub(1) {
                models = models.iter().flat_map(|&model| [model, model | 1 << bit]).collect();
            }
            for clause in formula.clauses() {
                if clause.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0) == count {
                    models.retain(|&model| clause.iter().any(|&lit| is_true(model, lit)));
                }
            }
        }
        assert!(
            models.iter().all(|&model| formula.is_satisfied_by(|lit| is_true(model, lit))),
            "the formula declares a constraint without its clauses"
        );
        Table(models)
    }

    /// The models in which all of `lits` are true.
    pub(super) fn under(&self, lits: &[Lit]) -> Table {
        let agrees = |&model: &u32| lits.iter().all(|&lit| is_true(model, lit));
        Table(self.0.iter().copied().filter(agrees).collect())
    }

    pub(super) fn entails(&self, fact: Fact) -> bool {
        match fact {
            Fact::Literal(lit) => self.entails_odd(&[lit]),
            Fact::Equivalence(a, b) => self.entails_odd(&[a, !b]),
            Fact::Bottom => self.0.is_empty(),
        }
    }

    pub(super) fn entails_odd(&self, lits: &[Lit]) -> bool {
        self.0.iter().all(|&model| lits.iter().filter(|&&lit| is_true(model, lit)).count() % 2 == 1)
    }
}

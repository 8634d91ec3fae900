//! A MaxSAT problem as its author gave it.

use std::io::Read;

use crate::{Diagnostic, Error, Formula, Lit, Model, formats};

/// Hard constraints, and soft clauses with weights.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    /// The constraints that every model must satisfy.
    pub hard: Formula,
    soft: Formula,
    weights: Vec<u64>,
    total: u64,
}

impl Problem {
    /// The most that the soft clauses may weigh together.
    pub const MAX_WEIGHT: u64 = 1 << 63;

    /// Reads WCNF with or without a header, compressed or not, and returns it with its warnings.
    /// After a `p cnf` header, every clause is soft and weighs 1.
    ///
    /// # Errors
    /// If `source` fails, is malformed or ambiguous, or exceeds a limit on variables or weights.
    pub fn read(source: impl Read) -> Result<(Problem, Vec<Diagnostic>), Diagnostic> {
        formats::read_wcnf(source, None)
    }

    /// Adds a clause that costs `weight` if it is false.
    ///
    /// # Errors
    /// If the weights would add up to more than [`Problem::MAX_WEIGHT`]. Nothing is added then.
    pub fn add_soft(&mut self, weight: u64, lits: &[Lit]) -> Result<(), Error> {
        let total = self.total.checked_add(weight).filter(|&total| total <= Problem::MAX_WEIGHT);
        self.total = total.ok_or(Error::TooMuchWeight)?;
        self.soft.add_clause(lits);
        self.weights.push(weight);
        Ok(())
    }

    /// The weight and the literals of each soft clause, in the order in which they were added.
    pub fn soft(&self) -> impl ExactSizeIterator<Item = (u64, &[Lit])> + Clone {
        self.weights.iter().copied().zip(self.soft.clauses())
    }

    /// The number of variables: one more than the greatest index used or declared.
    pub fn num_vars(&self) -> usize {
        self.hard.num_vars().max(self.soft.num_vars())
    }

    /// The weight of the soft clauses that `model` falsifies, if it satisfies the hard constraints.
    pub fn cost(&self, model: &Model) -> Option<u64> {
        let falsified = self.soft().filter(|(_, lits)| !lits.iter().any(|&lit| model.value(lit)));
        self.hard.is_satisfied_by(|lit| model.value(lit)).then(|| falsified.map(|it| it.0).sum())
    }
}

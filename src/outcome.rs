//! The answer to a call of `solve`.

use std::fmt;

use stalsat_domains::{Lit, Var};

/// What a solver found out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    /// A model, already checked against the constraints as they were added.
    Satisfiable(Model),
    /// There is no model, or none that agrees with the assumptions.
    Unsatisfiable,
    /// The search gave up.
    Unknown(Limit),
}

/// Why a search gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Config::time_limit`](crate::Config::time_limit) was reached.
    Time,
    /// [`Config::memory_limit`](crate::Config::memory_limit) was reached.
    Memory,
    /// [`Config::max_depth`](crate::Config::max_depth) nested dilemmas do not decide the formula.
    Depth,
    /// The caller asked it to stop.
    Cancelled,
    /// [`Config::conflict_limit`](crate::Config::conflict_limit) was reached.
    Conflicts,
    /// The resolvents of `dp` or `resolution` have outgrown the option `resolvent-literals`.
    Resolvents,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Limit::Time => "time limit reached",
            Limit::Memory => "memory limit reached",
            Limit::Depth => "depth limit reached",
            Limit::Cancelled => "cancelled",
            Limit::Conflicts => "conflict limit reached",
            Limit::Resolvents => "limit of resolvent-literals reached",
        })
    }
}

/// A value for every variable of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model {
    pub(crate) values: Vec<bool>,
}

impl Model {
    /// Whether `lit` is true. A variable that the formula does not have is false.
    pub fn value(&self, lit: Lit) -> bool {
        self.values.get(lit.var().index()).is_some_and(|&value| value) == lit.is_positive()
    }

    /// The true literal of each variable, in ascending order.
    pub fn lits(&self) -> impl ExactSizeIterator<Item = Lit> {
        self.values.iter().enumerate().map(|(index, &value)| Var::new(index).lit(value))
    }
}

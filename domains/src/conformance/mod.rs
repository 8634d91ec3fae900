//! A test suite that holds any [`Domain`] to its contract.
//!
//! The suite plays the search on small seeded formulas, in dilemmas and as the learning search
//! does. It checks every report, explanation and parity against the truth table, the lattice laws
//! and the deltas by probing, and every justification with a DRAT checker.
//!
//! ```
//! use stalsat_domains::{Cartesian, conformance};
//!
//! let coverage = conformance::check(Cartesian::default);
//! assert!(coverage.joined > 0);
//! ```

mod audit;
pub(crate) mod checker;
mod formulas;
mod laws;
mod search;
mod table;
#[cfg(test)]
mod tests;

use std::panic::{self, AssertUnwindSafe};

pub use formulas::formula;

use crate::{Domain, Formula};
use search::Search;

/// Runs the default [`Suite`] on domains from `make`.
///
/// # Panics
/// At the first breach of the contract, with the formula and the calls that led to it.
pub fn check<D: Domain>(make: impl FnMut() -> D) -> Coverage {
    Suite::default().check(make)
}

/// What a domain did under test. A domain that reports nothing passes the suite, so a test should
/// check these counts too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Literals that were new, and that the clauses had not propagated.
    pub literals: u64,
    /// Equivalences that were new.
    pub equivalences: u64,
    /// States found to be bottom.
    pub bottoms: u64,
    /// Those of the facts above that came from a join.
    pub joined: u64,
    /// Facts explained by premises.
    pub explained: u64,
    /// Parity constraints handed over.
    pub parities: u64,
    /// Implied clauses added.
    pub clauses: u64,
    /// Clauses justified to the proof checker.
    pub justified: u64,
}

/// The suite with its settings.
pub struct Suite<'a> {
    formulas: Box<dyn FnMut(u64) -> Formula + 'a>,
    rounds: u64,
    heuristic: bool,
}

impl Default for Suite<'_> {
    fn default() -> Self {
        Suite { formulas: Box::new(formula), rounds: 400, heuristic: false }
    }
}

impl<'a> Suite<'a> {
    /// Takes the formula of each round from `generate`, which gets the round's number as a seed.
    /// A formula may have at most 22 variables, and must include the clauses of each XOR or
    /// counting constraint that it declares.
    pub fn formulas(mut self, generate: impl FnMut(u64) -> Formula + 'a) -> Self {
        self.formulas = Box::new(generate);
        self
    }

    /// Sets the number of formulas. The default is 400.
    pub fn rounds(mut self, rounds: u64) -> Self {
        self.rounds = rounds;
        self
    }

    /// Allows what the domain finds to depend on its history, as it does with budgets or aging.
    /// Two probes of one state then need not agree; each must still be sound.
    pub fn heuristic(mut self) -> Self {
        self.heuristic = true;
        self
    }

    /// Tests a fresh domain from `make` on each formula.
    ///
    /// # Panics
    /// At the first breach of the contract, with the formula and the calls that led to it.
    pub fn check<D: Domain>(mut self, mut make: impl FnMut() -> D) -> Coverage {
        let mut coverage = Coverage::default();
        for round in 0..self.rounds {
            let (formula, mut domain) = ((self.formulas)(round), make());
            let mut search = Search::new(&mut domain, &formula, round, &mut coverage);
            let play = AssertUnwindSafe(|| laws::play(&mut search, !self.heuristic));
            if let Err(cause) = panic::catch_unwind(play) {
                let cause = (cause.downcast_ref::<String>().map(String::as_str))
                    .or(cause.downcast_ref::<&str>().copied())
                    .unwrap_or("the domain panicked");
                let calls = &search.calls[search.calls.len().saturating_sub(80)..];
                panic!(
                    "round {round}: {cause}\nclauses: {:?}\nxors: {:?}\nat least: {:?}\n\
                     splits: {:?}\nlast calls: {calls:?}",
                    formula.clauses().collect::<Vec<_>>(),
                    formula.xors().collect::<Vec<_>>(),
                    formula.at_least().collect::<Vec<_>>(),
                    search.splits,
                );
            }
        }
        coverage
    }
}

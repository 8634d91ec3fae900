//! Questions about formulas and circuits, put as satisfiability.
//!
//! Stålmarck's method refutes the negation of a claim, after giving each connective a variable of
//! its own (thesis, section 2.6). [`syntax`] does that for a propositional formula and [`miter`] for
//! the equivalence of two [`aiger`] circuits, after a [`pairing`] of their ports. Both build
//! [`triplets`].

mod aiger;
mod lexer;
mod miter;
mod pairing;
mod syntax;
#[cfg(test)]
mod tests;
mod triplets;

pub(crate) use aiger::Circuit;
pub(crate) use lexer::SyntaxError;
pub(crate) use miter::Miter;
pub(crate) use pairing::{Mismatch, Pairing, Pairs};
pub(crate) use syntax::parse;

use crate::{Formula, Lit};

/// A statement about named inputs that is to be proved for all their values.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    /// Clauses whose models are exactly the counter-examples.
    pub negation: Formula,
    /// In the order of their first appearance.
    pub inputs: Vec<(String, Lit)>,
}

impl Claim {
    /// Each variable but the constant and the inputs is defined by one triplet.
    pub fn triplets(&self) -> usize {
        self.negation.num_vars() - 1 - self.inputs.len()
    }
}

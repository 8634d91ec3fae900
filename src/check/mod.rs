//! Checkers for a solver's answers: DRAT proofs and models.
//!
//! They share no code with the search, so a fault there cannot vouch for itself here.
//!
//! ```
//! use stalsat::{Formula, Lit, check};
//!
//! let mut formula = Formula::new();
//! for clause in [[1, 2], [1, -2], [-1, 2], [-1, -2]] {
//!     formula.add_clause(&clause.map(Lit::from_dimacs));
//! }
//! assert!(check::proof(&formula, "1 0\n0\n".as_bytes()).is_ok());
//! assert!(check::proof(&formula, "0\n".as_bytes()).is_err());
//! ```

mod backward;
mod clauses;
mod error;
mod foreign;
mod forward;
mod model;
mod occurrences;
mod propagate;
mod reader;
mod redundant;
mod script;

use std::io::Read;

pub use error::{Error, Place};
pub use model::model;

use crate::Formula;
use forward::Reasons;
use script::Script;

/// What an accepted proof held, up to the step that refuted the formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Clauses added.
    pub lemmas: u64,
    /// Clauses deleted.
    pub deletions: u64,
    /// Lemmas that were checked.
    pub checked: u64,
    /// Checked lemmas that were accepted as resolution asymmetric tautologies (RAT).
    pub rat: u64,
    /// Deletions that named no present clause, and were skipped.
    pub missing_deletions: u64,
    /// Deletions of a clause that was the reason for a top-level unit.
    pub reason_deletions: u64,
}

/// Checks that a DRAT proof, text or binary, refutes `formula`.
///
/// Only the lemmas that the refutation uses are checked. A clause that is the reason for a
/// top-level unit is kept even if the proof deletes it. The pivot of a RAT lemma comes first.
///
/// # Errors
/// If the proof is unreadable, incomplete or wrong. A wrong proof's first failing step is named.
pub fn proof(formula: &Formula, mut proof: impl Read) -> Result<Summary, Error> {
    judge(formula, &mut proof, |script| match backward::check(script) {
        Some(summary) => Ok(summary),
        None if !script.has_empty_lemma => Err(Error::Unfinished),
        None => forward::check(script, Reasons::Keep),
    })
}

/// Checks a DRAT proof by the rules on which all checkers agree, for testing a solver.
///
/// Unlike [`proof`], this checks every lemma, carries out every deletion, refuses a lemma that
/// mentions a variable twice, and requires the empty clause to be written.
///
/// # Errors
/// If the proof is unreadable, incomplete or wrong. A wrong proof's first failing step is named.
pub fn proof_strictly(formula: &Formula, mut proof: impl Read) -> Result<Summary, Error> {
    judge(formula, &mut proof, |script| {
        if let Some(at) = script.first_repetition {
            return Err(Error::Syntax { at, cause: "the lemma mentions a variable twice".into() });
        }
        let summary = forward::check(script, Reasons::Delete)?;
        if script.has_empty_lemma { Ok(summary) } else { Err(Error::Unfinished) }
    })
}

/// Reads `proof` and has `check` judge it. A file that fails and is no DRAT is called what it is.
fn judge(
    formula: &Formula,
    proof: &mut dyn Read,
    check: fn(&mut Script) -> Result<Summary, Error>,
) -> Result<Summary, Error> {
    let mut head = Vec::new();
    proof.take(1 << 16).read_to_end(&mut head)?;
    let script = Script::read(formula, &mut head.as_slice().chain(proof));
    script.and_then(|mut script| check(&mut script)).map_err(|error| match error {
        Error::Syntax { .. } | Error::Lemma { .. } | Error::Unfinished => {
            foreign::recognise(&head, formula.clauses().len() as u64).unwrap_or(error)
        }
        _ => error,
    })
}

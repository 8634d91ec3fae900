//! Checkers for a solver's answers: DRAT and LRAT proofs, and models.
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
mod hints;
mod lrat;
mod model;
mod occurrences;
mod propagate;
mod queries;
mod reader;
mod redundant;
mod script;
mod solution;

use std::io::Read;

pub use error::{Error, Place};
pub(crate) use hints::write_lrat;
pub use model::model;
pub(crate) use queries::refuted_queries;
pub(crate) use solution::solution;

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

/// Checks that a DRAT or LRAT proof, text or binary, refutes `formula`.
///
/// Of DRAT, only the lemmas that the refutation uses are checked. A clause that is the reason for a
/// top-level unit is kept even if the proof deletes it. The pivot of a RAT lemma comes first.
///
/// # Errors
/// If the proof is unreadable, incomplete or wrong. A wrong proof's first failing step is named.
pub fn proof(formula: &Formula, mut proof: impl Read) -> Result<Summary, Error> {
    judge(formula, &mut proof, |script| match backward::check(script, &|| false) {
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

/// How much of a proof is read to tell its format.
const HEAD_BYTES: u64 = 1 << 16;

/// Checks `proof` as LRAT if it is that, and else has `check` judge it as DRAT.
fn judge(
    formula: &Formula,
    proof: &mut dyn Read,
    check: fn(&mut Script) -> Result<Summary, Error>,
) -> Result<Summary, Error> {
    let head = read_head(proof)?;
    let mut whole = head.as_slice().chain(proof);
    if foreign::is_lrat(&head, formula.clauses().len() as u64) {
        return lrat::check(formula, &mut whole);
    }
    let script = Script::read(formula, &[], &mut whole);
    script.and_then(|mut script| check(&mut script)).map_err(|it| name_format(it, &head, formula))
}

/// Fails unless `formula` has clauses only.
fn require_clauses(formula: &Formula) -> Result<(), Error> {
    if formula.xors().len() + formula.at_least().len() > 0 {
        Err(Error::NotClausal)
    } else {
        Ok(())
    }
}

fn read_head(proof: &mut dyn Read) -> Result<Vec<u8>, Error> {
    let mut head = Vec::new();
    proof.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// If a proof that starts with `head` has failed because it is no DRAT, calls it what it is.
fn name_format(error: Error, head: &[u8], formula: &Formula) -> Error {
    match error {
        Error::Syntax { .. } | Error::Lemma { .. } | Error::Unfinished => {
            foreign::recognise(head, formula.clauses().len() as u64).unwrap_or(error)
        }
        _ => error,
    }
}

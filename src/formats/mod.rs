//! Reading formulas: DIMACS CNF, its XOR lines, KNF and iCNF.
//!
//! An ordinary file gives the same formula as a clean one. An ambiguous one is an error that names
//! the line and the cause. Memory follows the content of a file, never the claims of its header.
//!
//! Bytes stream through [`stalsat_archive`] and [`scanner`] to [`parser`], and [`tally`]
//! judges what was found against the [`header`].

mod diagnostic;
mod header;
mod parser;
mod scanner;
mod tally;
#[cfg(test)]
mod tests;

use std::io::Read;

pub use diagnostic::Diagnostic;
pub(crate) use stalsat_archive::{decompress, text};

use crate::{Formula, Lit};

/// A formula read from DIMACS CNF (XOR lines included) or KNF.
///
/// ```
/// let dimacs = stalsat::Dimacs::read("p cnf 3 2\n1 -2 0\nx 2 3 0\n".as_bytes())?;
/// assert_eq!(dimacs.formula.num_vars(), 3);
/// assert!(dimacs.warnings.is_empty());
/// # Ok::<(), stalsat::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dimacs {
    /// The constraints, over all variables that the file declares or uses.
    pub formula: Formula,
    /// Flaws that leave the meaning clear, such as a header whose counts are wrong.
    pub warnings: Vec<Diagnostic>,
}

impl Dimacs {
    /// Reads `source` to its end. It needs no buffering, and may be compressed with gzip, xz, bzip2,
    /// zstd or lzma.
    ///
    /// # Errors
    /// If `source` fails, is malformed or ambiguous, or has more than [`Var::LIMIT`] variables.
    ///
    /// [`Var::LIMIT`]: crate::Var::LIMIT
    pub fn read(source: impl Read) -> Result<Dimacs, Diagnostic> {
        read(source, Rules::Lenient)?.into_dimacs()
    }
}

/// Which files are accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rules {
    /// All whose meaning is clear.
    Lenient,
    /// Those that keep to the SAT competition's DIMACS rules.
    Strict,
}

/// All that a file holds.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Input {
    /// The constraints, over all variables that the file declares or uses.
    pub formula: Formula,
    /// The `a` lines of an iCNF file.
    pub queries: Vec<Query>,
    pub warnings: Vec<Diagnostic>,
}

impl Input {
    /// What the file holds besides plain clauses, if anything.
    pub fn beyond_clauses(&self) -> Option<&'static str> {
        let counts = [
            (self.queries.len(), "iCNF queries"),
            (self.formula.at_least().len(), "KNF cardinality constraints"),
            (self.formula.xors().len(), "XOR lines"),
        ];
        counts.into_iter().find(|&(count, _)| count > 0).map(|(_, content)| content)
    }

    /// The one formula of a file that is not a series of queries.
    pub fn into_dimacs(self) -> Result<Dimacs, Diagnostic> {
        if !self.queries.is_empty() {
            return Err(Diagnostic::general("this is iCNF with queries, not a single formula"));
        }
        Ok(Dimacs { formula: self.formula, warnings: self.warnings })
    }
}

/// A request to solve the clauses read so far under assumptions.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Query {
    /// How many clauses come before it.
    pub clauses: usize,
    pub assumptions: Vec<Lit>,
}

/// Reads a file in any of the formats.
pub(crate) fn read(source: impl Read, rules: Rules) -> Result<Input, Diagnostic> {
    let (mut text, marked) = stalsat_archive::decode(decompress(source)?)?;
    if marked && rules == Rules::Strict {
        return Err(Diagnostic::at(1, "a byte-order mark or UTF-16, where ASCII is required"));
    }
    parser::parse(&mut text, rules)
}

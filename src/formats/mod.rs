//! Reading formulas: DIMACS CNF, its XOR lines, KNF, iCNF and [`wcnf`].
//!
//! An ordinary file gives the same formula as a clean one. An ambiguous one is an error that names
//! the line and the cause. Memory follows the content of a file, never the claims of its header.
//!
//! Bytes stream through [`stalsat_archive`] and [`scanner`] to [`parser`], and [`tally`]
//! judges what was found against the [`header`]. Some [`comment`]s carry meaning. A file of another
//! [`kind`] is known by its [`opening`] and refused with a [`hint`]. A file that we have [`written`] is
//! known by its form.

mod comment;
mod diagnostic;
mod header;
pub(crate) mod hint;
mod kind;
mod opening;
mod parser;
mod scanner;
mod tally;
#[cfg(test)]
mod tests;
mod wcnf;
pub(crate) mod written;

use std::io::Read;

pub(crate) use comment::Shown;
pub use diagnostic::Diagnostic;
pub(crate) use kind::Kind;
pub(crate) use parser::Parser;
pub(crate) use stalsat_archive::{decompress, text};
pub(crate) use wcnf::read_wcnf;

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
    /// zstd or lzma if the feature `compression` is on.
    ///
    /// # Errors
    /// If `source` fails, is malformed or ambiguous, or has more than [`Var::LIMIT`] variables.
    ///
    /// [`Var::LIMIT`]: crate::Var::LIMIT
    pub fn read(source: impl Read) -> Result<Dimacs, Diagnostic> {
        open(source, Rules::Lenient, None)?.read()?.into_dimacs()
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

/// All that a file holds, or in iCNF all from the end of one query to the end of the next.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Input {
    /// The constraints, over all variables that the file declares or uses.
    pub formula: Formula,
    /// The assumptions of the `a` line at which reading has paused.
    pub query: Option<Vec<Lit>>,
    /// These, and the projection, come with the last input of a file.
    pub warnings: Vec<Diagnostic>,
    pub shown: Shown,
}

impl Input {
    /// What the file holds besides plain clauses, if anything.
    pub fn beyond_clauses(&self) -> Option<&'static str> {
        let counts = [
            (usize::from(self.query.is_some()), "iCNF queries"),
            (self.formula.at_least().len(), "KNF cardinality constraints"),
            (self.formula.xors().len(), "XOR lines"),
        ];
        counts.into_iter().find(|&(count, _)| count > 0).map(|(_, content)| content)
    }

    /// The one formula of a file that is not a series of queries.
    pub fn into_dimacs(self) -> Result<Dimacs, Diagnostic> {
        if self.query.is_some() {
            return Err(Diagnostic::general("this is iCNF with queries, not a single formula"));
        }
        Ok(Dimacs { formula: self.formula, warnings: self.warnings })
    }
}

/// Starts to read a file in any of the formats. `named` is what its name says of it.
pub(crate) fn open<'a>(
    source: impl Read + 'a,
    rules: Rules,
    named: Option<Kind>,
) -> Result<Parser<'a>, Diagnostic> {
    let (text, marked) = stalsat_archive::decode(decompress(source)?)?;
    if marked && rules == Rules::Strict {
        return Err(Diagnostic::at(1, "a byte-order mark or UTF-16, where ASCII is required"));
    }
    Parser::new(text, rules, named)
}

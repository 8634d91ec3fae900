//! The start of a file, which tells whether it is of a kind that is read at all.

use super::comment::Comments;
use super::scanner::{Scanner, Token};
use super::{Diagnostic, Kind, hint};

/// The first bytes of a file.
pub(super) struct Opening(Vec<u8>);

impl Opening {
    /// What `scanner` is about to read.
    pub fn of(scanner: &mut Scanner) -> Opening {
        Opening(scanner.ahead().to_vec())
    }

    pub fn kind(&self) -> Option<Kind> {
        Kind::of_text(&self.0[..])
    }

    /// Reads the comments up to the header or the first clause. `named` is what the file's name says.
    ///
    /// Without a header, WCNF and text proofs would pass for clauses, so they are refused here.
    pub fn read(
        scanner: &mut Scanner,
        comments: &mut Comments,
        named: Option<Kind>,
    ) -> Result<Opening, Diagnostic> {
        let opening = Opening::of(scanner);
        loop {
            scanner.skip_blanks();
            match scanner.ahead().first() {
                Some(b'p' | b'P') => return Ok(opening),
                Some(b'c' | b'C' | b'\n' | b'\r') => {}
                _ => break,
            }
            if let Token::Word = scanner.token() {
                comments.read(scanner);
            }
        }
        let (kind, witness) = match comments.announce_weights {
            true => (Some(Kind::Wcnf), "the opening comments say"),
            false => (named, "the file's name says"),
        };
        let Some(hint) = kind.and_then(hint::for_kind) else { return Ok(opening) };
        Err(Diagnostic::general(format!("there is no 'p cnf' header, and {witness} that {hint}")))
    }

    /// Replaces the `error` of a file without a header, if that file is of another kind altogether.
    pub fn explain(&self, error: Diagnostic) -> Diagnostic {
        match self.kind().and_then(hint::for_kind) {
            Some(hint) => Diagnostic::at(error.line().unwrap_or(1), hint),
            None => error,
        }
    }
}

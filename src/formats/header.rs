//! The `p` line.

use super::scanner::Scanner;
use super::{Diagnostic, Kind, hint};
use crate::Var;

/// The formats that are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Cnf,
    Knf,
    Icnf,
}

/// What a file claims of itself. For iCNF both counts are 0 and mean nothing.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub line: u64,
    pub dialect: Dialect,
    pub vars: usize,
    pub constraints: u64,
}

impl Header {
    /// Reads the rest of a line that began with `p`.
    pub fn parse(scanner: &mut Scanner) -> Result<Header, Diagnostic> {
        let dialect = dialect(scanner).map_err(|cause| Diagnostic::at(scanner.line(), cause))?;
        let header = Header::with_counts(scanner, dialect)?;
        Header::end(scanner).map(|()| header)
    }

    /// Reads the counts that come after the name of the `dialect`.
    pub fn with_counts(scanner: &mut Scanner, dialect: Dialect) -> Result<Header, Diagnostic> {
        let mut header = Header { line: scanner.line(), dialect, vars: 0, constraints: 0 };
        let refuse = |cause| Diagnostic::at(header.line, cause);
        if dialect != Dialect::Icnf {
            let vars = count(scanner, "variables").map_err(refuse)?;
            if vars > Var::LIMIT as u64 {
                return Err(refuse(format!(
                    "the header declares {} variables, above the limit of {}",
                    scanner.word().escape_ascii(),
                    Var::LIMIT
                )));
            }
            (header.vars, header.constraints) =
                (vars as usize, count(scanner, "clauses").map_err(refuse)?);
        }
        Ok(header)
    }

    /// Reads the end of the header's line, which may have a comment.
    pub fn end(scanner: &mut Scanner) -> Result<(), Diagnostic> {
        if scanner.word_on_line() && scanner.word() != b"c" {
            let cause = format!("unexpected {} after the header", scanner.quoted_word());
            return Err(Diagnostic::at(scanner.line(), cause));
        }
        scanner.skip_line();
        Ok(())
    }

    /// The warning for a variable on `line` that is above those declared.
    pub fn undeclared(self, var: usize, line: u64) -> Diagnostic {
        Diagnostic::at(line, format!("variable {var} is above the {} of the header", self.vars))
    }

    /// The warning for a file that has `found` constraints, and not as many as declared.
    pub fn miscounted(self, found: u64) -> Diagnostic {
        let promised = self.constraints;
        let hint = if found < promised { ": it may be cut short" } else { "" };
        let clauses = if promised == 1 { "clause" } else { "clauses" };
        let cause = format!("the header declares {promised} {clauses}, the file has {found}{hint}");
        Diagnostic::at(self.line, cause)
    }
}

fn dialect(scanner: &mut Scanner) -> Result<Dialect, String> {
    if !scanner.word_on_line() {
        return Err("the header is incomplete: expected 'p cnf VARIABLES CLAUSES'".into());
    }
    let name = match &scanner.word().to_ascii_lowercase()[..] {
        b"cnf" => return Ok(Dialect::Cnf),
        b"knf" => return Ok(Dialect::Knf),
        b"inccnf" => return Ok(Dialect::Icnf),
        b"wcnf" => return Err(hint::for_kind(Kind::Wcnf).unwrap_or_default()),
        b"gcnf" => " (GCNF, groups of clauses)",
        b"edge" | b"col" => " (a graph)",
        _ => "",
    };
    Err(format!(
        "the format {}{name} is not supported: expected 'p cnf', 'p knf' or 'p inccnf'",
        scanner.quoted_word()
    ))
}

fn count(scanner: &mut Scanner, what: &str) -> Result<u64, String> {
    if !scanner.word_on_line() {
        return Err(format!("the header lacks the number of {what}"));
    }
    scanner.integer().and_then(|count| u64::try_from(count).ok()).ok_or_else(|| {
        format!("expected the number of {what} in the header, found {}", scanner.quoted_word())
    })
}

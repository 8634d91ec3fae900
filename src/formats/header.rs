//! The `p` line.

use super::Diagnostic;
use super::scanner::Scanner;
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
        let line = scanner.line();
        Header::parse_words(scanner, line).map_err(|cause| Diagnostic::at(line, cause))
    }

    fn parse_words(scanner: &mut Scanner, line: u64) -> Result<Header, String> {
        let mut header = Header { line, dialect: dialect(scanner)?, vars: 0, constraints: 0 };
        if header.dialect != Dialect::Icnf {
            let vars = count(scanner, "variables")?;
            if vars > Var::LIMIT as u64 {
                return Err(format!(
                    "the header declares {} variables, above the limit of {}",
                    scanner.word().escape_ascii(),
                    Var::LIMIT
                ));
            }
            header.vars = vars as usize;
            header.constraints = count(scanner, "clauses")?;
        }
        if scanner.word_on_line() {
            if scanner.word() != b"c" {
                return Err(format!("unexpected {} after the header", scanner.quoted_word()));
            }
            scanner.skip_line();
        }
        Ok(header)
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
        b"wcnf" => " (WCNF, weighted MaxSAT)",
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

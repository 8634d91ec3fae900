//! The files that a command reads, and their warnings. `-` stands for standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::console;
use super::error::{Error, Result, locate, name};
use super::source::Source;
use crate::formats::{self, Input, Kind, Rules};
use crate::maxsat::Problem;
use crate::{Diagnostic, Formula, Lit};

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The raw bytes of an input, still compressed if it is an archive.
pub(super) fn open(path: &Path) -> Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin().lock()));
    }
    Ok(Box::new(File::open(path).map_err(|error| Error::in_file(path, error))?))
}

/// Reads a single formula, with all the variables of its header, and prints its warnings.
pub(super) fn read_formula(path: &Path) -> Result<Formula> {
    let input = Source::open(path, Rules::Lenient)?.read()?;
    let dimacs = input.into_dimacs().map_err(|error| Error::in_file(path, error))?;
    warn(path, &dimacs.warnings)?;
    Ok(dimacs.formula)
}

/// Reads a MaxSAT problem. Its warnings are left to the caller.
pub(super) fn read_problem(path: &Path) -> Result<(Problem, Vec<Diagnostic>)> {
    formats::read_wcnf(open(path)?, Kind::of_name(path))
        .map_err(|error| Error::in_file(path, error))
}

/// A query of iCNF: the number of the clauses that come before it, and its assumptions.
pub(super) type Query = (usize, Vec<Lit>);

/// Reads a formula and its queries, if it has any, and prints its warnings.
pub(super) fn read_with_queries(path: &Path) -> Result<(Formula, Vec<Query>)> {
    let mut source = Source::open(path, Rules::Lenient)?;
    let Input { mut formula, mut query, mut warnings, .. } = source.read()?;
    let mut queries = Vec::new();
    while let Some(assumptions) = query {
        queries.push((formula.clauses().len(), assumptions));
        let next = source.read()?;
        next.formula.clauses().for_each(|clause| formula.add_clause(clause));
        (query, warnings) = (next.query, next.warnings);
    }
    warn(path, &warnings)?;
    Ok((formula, queries))
}

/// Reads a file for a `command` that takes only clauses. Its warnings are left to the caller.
pub(super) fn read_clauses(path: &Path, command: &str) -> Result<Input> {
    let input = Source::open(path, Rules::Lenient)?.read()?;
    let Some(content) = input.beyond_clauses() else { return Ok(input) };
    Err(Error::usage(format!("{} has {content}: {command} needs plain CNF", name(path))))
}

pub(super) fn warn(path: &Path, warnings: &[Diagnostic]) -> Result {
    console::comments(warnings.iter().map(|warning| describe(path, warning)))
}

/// Like [`warn`], for a run whose standard output takes no comments. The warnings still matter,
/// since one may say that the file is cut short.
pub(super) fn warn_on_stderr(path: &Path, warnings: &[Diagnostic]) {
    warnings.iter().for_each(|warning| console::aside(describe(path, warning)));
}

fn describe(path: &Path, warning: &Diagnostic) -> String {
    format!("warning: {}", locate(path, warning))
}

//! A formula file that is being read, and the size of what it has held so far.

use std::path::Path;
use std::time::Instant;

use serde::Serialize;

use super::error::{Error, Result};
use super::files;
use super::plural::counted;
use crate::formats::{self, Input, Kind, Parser, Rules};

pub(super) struct Source<'a> {
    pub path: &'a Path,
    parser: Parser<'static>,
    pub size: Size,
}

impl Source<'_> {
    pub fn open(path: &Path, rules: Rules) -> Result<Source<'_>> {
        let start = Instant::now();
        let parser = formats::open(files::open(path)?, rules, Kind::of_name(path))
            .map_err(|error| Error::in_file(path, error))?;
        let size = Size { read_seconds: start.elapsed().as_secs_f64(), ..Size::default() };
        Ok(Source { path, parser, size })
    }

    /// Reads up to the end of the next query, or else of the file.
    pub fn read(&mut self) -> Result<Input> {
        let start = Instant::now();
        let input = self.parser.read().map_err(|error| Error::in_file(self.path, error))?;
        let size = &mut self.size;
        size.variables = size.variables.max(input.formula.num_vars());
        size.clauses += input.formula.clauses().len();
        size.xors += input.formula.xors().len();
        size.cardinality_constraints += input.formula.at_least().len();
        size.queries += usize::from(input.query.is_some());
        size.read_seconds += start.elapsed().as_secs_f64();
        Ok(input)
    }
}

/// The field `input` of the statistics.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Size {
    pub variables: usize,
    clauses: usize,
    xors: usize,
    cardinality_constraints: usize,
    queries: usize,
    read_seconds: f64,
}

impl Size {
    /// The counts in words. Those that plain CNF lacks are left out if they are 0.
    pub fn describe(&self) -> String {
        let always = [(self.variables, "variable"), (self.clauses, "clause")];
        let others = [
            (self.xors, "XOR constraint"),
            (self.cardinality_constraints, "cardinality constraint"),
            (self.queries, "query"),
        ];
        let shown = always.into_iter().chain(others.into_iter().filter(|&(count, _)| count > 0));
        shown.map(|(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(", ")
    }
}

//! The queries of an iCNF file, each solved with the clauses that come before it.
//!
//! A pipe is read one query at a time, since its writer may wait for each answer. A regular file is
//! read whole first, so that a fault in it is found before any search. In both cases the clauses
//! are handed over to the solver, and no copy stays here.

use std::collections::VecDeque;

use super::error::Result;
use super::identity::Identity;
use super::session::{Answer, Session};
use super::source::Source;
use super::watch::Stop;
use crate::formats::Input;
use crate::{Diagnostic, Formula, Lit};

struct Query {
    /// The clauses added since the previous query. It is boxed to keep a `Query` small, since a
    /// file of cubes may have millions of queries with no clause between them.
    added: Option<Box<Formula>>,
    assumptions: Vec<Lit>,
}

pub(super) struct Queries<'a> {
    source: Source<'a>,
    /// Those that have been read and not yet answered.
    waiting: VecDeque<Query>,
    /// The warnings of the source, once it has ended.
    warnings: Option<Vec<Diagnostic>>,
}

impl<'a> Queries<'a> {
    /// `first` is what has been read from `source`.
    pub fn new(first: Input, source: Source<'a>) -> Result<Queries<'a>> {
        let is_regular = Identity::of(source.path).is_some_and(|file| file.is_regular);
        let mut queries = Queries { source, waiting: VecDeque::new(), warnings: None };
        queries.take(first);
        while is_regular && queries.warnings.is_none() {
            queries.read()?;
        }
        // Declare every variable read so far, so that even the first query's model lists them all.
        if let Some(first) = queries.waiting.front_mut() {
            first.added.get_or_insert_default().declare_vars(queries.source.size.variables);
        }
        Ok(queries)
    }

    /// Answers all queries, and describes the input as soon as all of it has been read.
    pub fn answer(mut self, session: &mut Session) -> Result<Option<Stop>> {
        loop {
            if let Some(warnings) = &self.warnings {
                session.report.describe(&self.source, warnings)?;
            }
            while let Some(Query { added, assumptions }) = self.waiting.pop_front() {
                added.into_iter().for_each(|formula| session.solver.add_formula(*formula));
                match session.solve(&assumptions)? {
                    Answer::Model(model) => session.report.query_satisfied(model)?,
                    Answer::NoModel => {
                        session.report.query_refuted(session.solver.failed_assumptions())?
                    }
                    Answer::Stopped(stop) => return Ok(Some(stop)),
                }
            }
            if self.warnings.is_some() {
                return Ok(None);
            }
            self.read()?;
            session.report.widen(self.source.size.variables);
        }
    }

    fn read(&mut self) -> Result {
        self.source.read().map(|input| self.take(input))
    }

    fn take(&mut self, Input { formula, query, warnings, .. }: Input) {
        let Some(assumptions) = query else { return self.warnings = Some(warnings) };
        // Assumptions declare their own variables when they are solved.
        let has_clauses = formula.clauses().len() > 0;
        let added = has_clauses.then(|| Box::new(formula));
        self.waiting.push_back(Query { added, assumptions });
    }
}

//! Everything that a run says, from the first comment to the verdict.
//!
//! The main thread and the watch may both come to end a run. One lock orders them, so there is
//! exactly one `s` line and no model is cut short. Files are written before the verdict is printed.

use std::process;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::Result;
use super::output::Output;
use super::progress::Progress;
use super::records::Records;
use super::source::Source;
use super::summary::{Summary, Verdict};
use super::watch::Stop;
use super::{console, files};
use crate::{Diagnostic, Lit, Model, Solver, Statistics};

/// Listed models are buffered, and printed once they take this many bytes.
const MAX_PENDING: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

pub(super) struct Report(Mutex<State>);

struct State {
    verbosity: Verbosity,
    shows_models: bool,
    summary: Summary,
    progress: Progress,
    records: Records,
    /// The first model found.
    model: Option<Model>,
    /// The `v` lines of listed models that have not been printed yet.
    pending: Vec<u8>,
    announced: bool,
    ended: bool,
}

impl Report {
    pub fn new(
        summary: Summary,
        verbosity: Verbosity,
        shows_models: bool,
        records: Records,
    ) -> Report {
        Report(Mutex::new(State {
            verbosity,
            shows_models,
            summary,
            progress: Progress::new(verbosity > Verbosity::Quiet, verbosity == Verbosity::Verbose),
            records,
            model: None,
            pending: Vec::new(),
            announced: false,
            ended: false,
        }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the files as [`Records::begin`] does, and prints the first line.
    pub fn begin(&self, outputs: [Option<Output>; 4]) -> Result {
        let state = &mut *self.state();
        state.records.begin(outputs)?;
        state.note(state.summary.describe_settings())
    }

    /// Extends the model to variables that came after its query, and so may have any value.
    pub fn widen(&self, num_vars: usize) {
        self.state().model.iter_mut().for_each(|model| model.values.resize(num_vars, false));
    }

    /// Describes an input that has been read to its end.
    pub fn describe(&self, source: &Source, warnings: &[Diagnostic]) -> Result {
        let state = &mut *self.state();
        let description = state.summary.describe_input(source.size);
        state.note(description)?;
        if state.verbosity > Verbosity::Quiet {
            return files::warn(source.path, warnings);
        }
        files::warn_on_stderr(source.path, warnings);
        Ok(())
    }

    /// Prints a warning, which a quiet run sends to standard error.
    pub fn warn(&self, text: &str) -> Result {
        let state = &mut *self.state();
        if state.verbosity == Verbosity::Quiet {
            console::aside(format!("warning: {text}"));
        }
        state.note(format!("warning: {text}"))
    }

    /// Prints a comment, unless the run is quiet.
    pub fn note(&self, line: String) -> Result {
        self.state().note(line)
    }

    pub fn progress(&self, statistics: &Statistics) {
        let state = &mut *self.state();
        state.summary.statistics.clone_from(statistics);
        state.progress.show(state.summary.elapsed(), statistics);
    }

    /// Takes the model that the verdict will come with.
    pub fn keep(&self, model: Model) {
        self.state().model = Some(model);
    }

    pub fn query_satisfied(&self, model: Model) -> Result {
        let mut state = self.state();
        state.answer_query(Verdict::Satisfiable)?;
        if state.shows_models {
            state.note_lits("model", model.lits())?;
        }
        state.model.get_or_insert(model);
        Ok(())
    }

    pub fn query_refuted(&self, failed: &[Lit]) -> Result {
        let mut state = self.state();
        state.answer_query(Verdict::Unsatisfiable)?;
        state.note_lits("failed assumptions", failed.iter().copied())
    }

    /// Prints one of several models, by the next [`Report::flush`] at the latest.
    pub fn list(&self, model: &Model) -> Result {
        let mut state = self.state();
        state.progress.clear();
        state.summary.count_model();
        if state.announced {
            return state.queue(model);
        }
        state.model = Some(model.clone());
        state.records.write_result(Verdict::Satisfiable, Some(model))?;
        state.announce(Verdict::Satisfiable)
    }

    /// Prints the listed models that are held back. Call it before anything that may take long.
    pub fn flush(&self) -> Result {
        self.state().flush()
    }

    pub fn all_listed(&self) {
        self.state().summary.complete_models();
    }

    /// Ends the run, and returns the exit code.
    pub fn finish(&self, solver: &Solver, stop: Option<Stop>) -> Result<u8> {
        let (statistics, picture) = (solver.statistics(), solver.trace().unwrap_or_default());
        let mut state = self.state();
        state.summary.statistics = statistics;
        state.finish(stop, &picture)
    }

    /// Ends the run and the process with what is known so far, unless the run has ended.
    pub fn preempt(&self, stop: Stop) {
        let mut state = self.state();
        if !state.ended {
            process::exit(
                state.finish(Some(stop), "").unwrap_or_else(|error| error.report()).into(),
            );
        }
    }

    /// Ends the run with no verdict, for an error to follow.
    pub fn abandon(&self) {
        let mut state = self.state();
        state.end();
        state.records.abandon();
    }
}

impl State {
    fn note(&mut self, line: String) -> Result {
        if self.verbosity == Verbosity::Quiet {
            return Ok(());
        }
        self.progress.clear();
        console::comment(line)
    }

    fn note_lits(&mut self, what: &str, lits: impl Iterator<Item = Lit>) -> Result {
        if self.verbosity < Verbosity::Verbose {
            return Ok(());
        }
        let numbers: String = lits.map(|lit| format!(" {lit}")).collect();
        console::comment(format!("  {what}:{numbers} 0"))
    }

    /// Prints the answer to a query, even in a quiet run, since these answers are its result.
    fn answer_query(&mut self, verdict: Verdict) -> Result {
        let number = self.summary.count_query(verdict);
        self.progress.clear();
        console::comment(format!("query {number}: {}", verdict.name()))
    }

    fn end(&mut self) {
        self.ended = true;
        self.progress.clear();
    }

    /// The verdict is SAT if a model was found, even in a run that was then stopped. Without one it
    /// is UNSAT only if nothing stopped the run. `picture` is the trace in DOT.
    fn finish(&mut self, stop: Option<Stop>, picture: &str) -> Result<u8> {
        self.end();
        self.flush()?;
        self.records.end_search(picture)?;
        let verdict = match (&self.model, stop) {
            (Some(_), _) => Verdict::Satisfiable,
            (None, Some(_)) => Verdict::Unknown,
            (None, None) => Verdict::Unsatisfiable,
        };
        self.records.write_json(|out| self.summary.write_json(verdict, stop, out))?;
        self.records.write_result(verdict, self.model.as_ref())?;
        if self.verbosity > Verbosity::Quiet {
            console::comments(self.summary.describe_run(
                verdict,
                stop,
                self.verbosity == Verbosity::Verbose,
            ))?;
        }
        if !self.announced {
            self.announce(verdict)?;
        }
        Ok(verdict.exit_code())
    }

    fn announce(&mut self, verdict: Verdict) -> Result {
        self.announced = true;
        console::status(verdict.name())?;
        let mut shown = self.model.iter().filter(|_| self.shows_models);
        shown.try_for_each(|model| console::values(model.lits()))
    }

    /// Holds a model back, so that many short ones are printed by one system call.
    fn queue(&mut self, model: &Model) -> Result {
        if self.shows_models {
            console::write_values(&mut self.pending, model.lits())
                .expect("a vector takes all bytes");
        }
        if self.pending.len() < MAX_PENDING { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result {
        if self.pending.is_empty() {
            return Ok(());
        }
        let printed = console::print(|out| out.write_all(&self.pending));
        self.pending.clear();
        printed
    }
}

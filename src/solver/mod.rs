//! The solver as its users see it.

mod listing;
mod team;
mod worker;

use std::fmt;
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use listing::Listing;
use stalsat_domains::{Formula, Lit, Var};
use worker::Worker;

use crate::proof::Sink;
use crate::state::Monitor;
use crate::{Canceller, Config, Error, Limit, Outcome, ProofFormat, Statistics, Strategy};

const MAX_THREADS: usize = 1024;

/// An incremental SAT solver.
///
/// Constraints can be added at any time, and what one call has learned serves the next.
/// Every model is checked against the constraints as they were added before it is returned.
///
/// ```
/// use stalsat::{Lit, Outcome, Solver};
///
/// let [a, b] = [1, 2].map(Lit::from_dimacs);
/// let mut solver = Solver::new();
/// solver.add_clause(&[a, b]);
/// solver.add_clause(&[!a]);
/// let Outcome::Satisfiable(model) = solver.solve()? else { panic!("there is a model") };
/// assert!(model.value(b));
/// assert_eq!(solver.solve_assuming(&[!b])?, Outcome::Unsatisfiable);
/// # Ok::<(), stalsat::Error>(())
/// ```
pub struct Solver {
    config: Config,
    formula: Formula,
    workers: Vec<Worker>,
    sink: Option<Arc<Sink>>,
    canceller: Canceller,
    /// The worker that gave the last outcome, and that outcome in a word.
    last: (usize, &'static str),
}

impl Solver {
    /// A solver with the default settings and no constraints.
    pub fn new() -> Solver {
        Solver::with_config(Config::default()).expect("the default settings are valid")
    }

    /// A solver with these settings and no constraints.
    pub fn with_config(config: Config) -> Result<Solver, Error> {
        Solver::build(config, None)
    }

    /// A solver that writes a DRAT proof of the clauses added to it. The proof is flushed before
    /// each call returns, and is complete when one without assumptions finds no model.
    ///
    /// DRAT speaks only of clauses, so XOR and counting constraints are refused when it solves.
    /// So are variables added after a call in which the proof made up variables of its own.
    pub fn with_proof(
        config: Config,
        proof: impl Write + Send + 'static,
        format: ProofFormat,
    ) -> Result<Solver, Error> {
        Solver::build(config, Some(Arc::new(Sink::new(Box::new(proof), format))))
    }

    fn build(config: Config, sink: Option<Arc<Sink>>) -> Result<Solver, Error> {
        let refuse = |cause: String| Err(Error::Config(cause));
        if !(1..=MAX_THREADS).contains(&config.threads) {
            return refuse(format!("the number of threads must be from 1 to {MAX_THREADS}"));
        }
        let has_dilemmas = !matches!(config.strategy, Strategy::Cdcl | Strategy::Walk);
        if !has_dilemmas && (config.max_depth.is_some() || config.trace) {
            return refuse(format!(
                "the strategy {} has no dilemmas to limit or trace",
                config.strategy
            ));
        }
        let strategy = config.effective_strategy();
        if config.conflict_limit.is_some() && !strategy.learns() {
            return refuse(format!("the strategy {strategy} has no conflicts to limit"));
        }
        if config.trace && config.threads > 1 {
            return refuse("a trace shows the dilemmas of one thread only".into());
        }
        let workers = team::assemble(&config, sink.as_ref())?;
        let (formula, canceller) = (Formula::new(), Canceller::default());
        Ok(Solver { config, formula, workers, sink, canceller, last: (0, "unknown") })
    }

    /// The constraints added so far.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// A variable that no constraint mentions yet.
    pub fn new_var(&mut self) -> Var {
        self.formula.new_var()
    }

    /// Requires one of `lits` to be true.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.formula.add_clause(lits);
    }

    /// Requires an odd number of `lits` to be true.
    pub fn add_xor(&mut self, lits: &[Lit]) {
        self.formula.add_xor(lits);
    }

    /// Requires at least `bound` of `lits` to be true.
    pub fn add_at_least(&mut self, bound: usize, lits: &[Lit]) {
        self.formula.add_at_least(bound, lits);
    }

    /// Requires at most `bound` of `lits` to be true.
    pub fn add_at_most(&mut self, bound: usize, lits: &[Lit]) {
        self.formula.add_at_most(bound, lits);
    }

    /// Adds the variables and constraints of a formula.
    pub fn add_formula(&mut self, formula: Formula) {
        if self.formula == Formula::new() {
            self.formula = formula;
        } else {
            self.formula.declare_vars(formula.num_vars());
            formula.clauses().for_each(|lits| self.add_clause(lits));
            formula.xors().for_each(|lits| self.add_xor(lits));
            formula.at_least().for_each(|(bound, lits)| self.add_at_least(bound, lits));
        }
    }

    /// Looks for a model.
    pub fn solve(&mut self) -> Result<Outcome, Error> {
        self.solve_assuming(&[])
    }

    /// Looks for a model in which all `assumptions` are true. They hold for this call only.
    pub fn solve_assuming(&mut self, assumptions: &[Lit]) -> Result<Outcome, Error> {
        assumptions.iter().for_each(|lit| self.formula.declare_vars(lit.var().index() + 1));
        self.begin()?;
        let (outcome, worker) = team::race(&mut self.workers, &self.formula, assumptions);
        self.sink.iter().try_for_each(|sink| sink.flush()).map_err(Error::Proof)?;
        let verdict = match &outcome {
            Outcome::Satisfiable(model) => {
                let is_true = |lit| model.value(lit);
                if !self.formula.is_satisfied_by(is_true)
                    || !assumptions.iter().copied().all(is_true)
                {
                    return Err(Error::InvalidModel);
                }
                "satisfiable"
            }
            Outcome::Unsatisfiable => "unsatisfiable",
            Outcome::Unknown(limit) => {
                if *limit == Limit::Cancelled {
                    self.canceller.reset();
                }
                "unknown"
            }
        };
        self.last = (worker, verdict);
        Ok(outcome)
    }

    /// Cuts the search space into at most `count` cubes, or fewer if a limit is reached. The splits
    /// are on a few variables that determine the rest, or else are chosen by lookahead. Every assignment agrees with exactly one of them.
    pub fn cubes(&mut self, count: usize) -> Result<Vec<Vec<Lit>>, Error> {
        self.begin()?;
        let cubes = self.workers[0].cubes(&self.formula, count);
        if self.monitor().limits.reached() == Some(Limit::Cancelled) {
            self.canceller.reset();
        }
        Ok(cubes)
    }

    /// Checks that the formula can be taken on, and starts the clock.
    fn begin(&mut self) -> Result<(), Error> {
        let formula = &self.formula;
        if formula.num_vars() > Var::LIMIT {
            return Err(Error::TooManyVariables);
        }
        if let Some(sink) = &self.sink {
            if formula.xors().len() + formula.at_least().len() > 0 {
                return Err(Error::Config("a DRAT proof needs a formula of clauses only".into()));
            } else if !sink.reserve(formula.num_vars()) {
                return Err(Error::Config(
                    "the proof has already used the new variables' numbers".into(),
                ));
            }
        }
        let deadline = self.config.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        for worker in &mut self.workers {
            let limits = &mut worker.state.monitor.limits;
            (limits.deadline, limits.memory) = (deadline, self.config.memory_limit);
            let conflicts = worker.state.counters.conflicts;
            limits.last_conflict =
                self.config.conflict_limit.map(|it| it.saturating_add(conflicts));
            limits.cancellers = vec![self.canceller.clone()];
            limits.set_reached(None);
        }
        Ok(())
    }

    /// After [`Outcome::Unsatisfiable`], some of the assumptions that cannot all hold.
    /// There are none if the refutation needed none.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.workers[self.last.0].failed
    }

    /// Changes [`Config::time_limit`] for the calls to come.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.config.time_limit = limit;
    }

    /// A handle that stops this solver from another thread.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    fn monitor(&mut self) -> &mut Monitor {
        &mut self.workers[0].state.monitor
    }

    /// Has `should_stop` asked many times a second during a call, which gives up on true.
    pub fn stop_when(&mut self, should_stop: impl FnMut() -> bool + Send + 'static) {
        self.monitor().limits.terminator.replace(Some(Box::new(should_stop)));
    }

    /// Has `report` called about ten times a second during a call, with the first thread's counts.
    pub fn on_progress(&mut self, report: impl FnMut(&Statistics) + Send + 'static) {
        self.monitor().progress = Some(Box::new(report));
    }

    /// Has `hear` called with each clause of at most `max_len` literals that the first thread learns.
    pub fn on_learn(&mut self, max_len: usize, hear: impl FnMut(&[Lit]) + Send + 'static) {
        self.monitor().listener = Some((max_len, Box::new(hear)));
    }

    /// What all calls so far have done, summed over the threads.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.workers[self.last.0].state.statistics();
        for (_, other) in self.workers.iter().enumerate().filter(|&(index, _)| index != self.last.0)
        {
            statistics.absorb(other.state.statistics());
        }
        if self.last.1 == "unknown" {
            (statistics.decided_by, statistics.deciding_pass) = (None, None);
        }
        statistics
    }

    /// With [`Config::trace`], the dilemmas that gained something as a picture in Graphviz's DOT.
    pub fn trace(&self) -> Option<String> {
        self.workers[0].schedule.trace(self.last.1)
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("config", &self.config).finish_non_exhaustive()
    }
}

//! The solver as its users see it.

mod approach;
mod bounds;
mod broken;
mod checker;
mod control;
mod listing;
mod phases;
mod series;
mod team;
mod threads;
mod worker;

use std::fmt;
use std::io::Write;
use std::sync::Arc;

pub(crate) use bounds::Bounds;
use broken::BrokenSearch;
use checker::Checker;
pub(crate) use listing::Listing;
use rustc_hash::FxHashSet;
pub(crate) use series::{Halt, Reply};
use stalsat_domains::{Formula, Lit, Var};
use team::Team;
use worker::Call;

use crate::limits::resident_bytes;
use crate::proof::Sink;
use crate::turn::SymmetryUse;
use crate::{
    Canceller, Config, Error, Limit, Model, Outcome, ProofFormat, Statistics, Strategy, check,
};

const MAX_THREADS: usize = 1024;

/// How many more calls there may be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Calls {
    Any,
    OneMore,
    Over,
}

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
    /// The threads share it during a call.
    formula: Arc<Formula>,
    team: Team,
    checker: Checker,
    /// The assumptions that the last refutation needed.
    failed: Vec<Lit>,
    /// The variables that the workers have been told not to simplify away.
    kept: FxHashSet<Var>,
    /// The ticks that no present worker has counted: for building models, and for earlier copies.
    other_ticks: u64,
    /// For each variable, the number of diverse models in which it was true less the number of others.
    balance: Vec<i64>,
    sink: Option<Arc<Sink>>,
    canceller: Canceller,
    /// The search of a copy whose symmetries are broken, and the numbers of clauses, XORs and
    /// counting constraints that the formula had when it was copied.
    broken: Option<(BrokenSearch, [usize; 3])>,
    /// The work on the copies of earlier formulas, if there were any.
    past: Option<Statistics>,
    /// The worker that gave the last outcome, unless the copy did, and that outcome in a word.
    last: (Option<usize>, &'static str),
    calls: Calls,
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

    /// A solver that writes a proof of the clauses added to it. The proof is flushed before each
    /// call returns, and is complete when one without assumptions finds no model. After a call
    /// that refutes assumptions, a DRAT proof refutes the clauses so far with those as units.
    ///
    /// A proof speaks only of clauses, so XOR and counting constraints are refused when it solves.
    /// So are variables added after a call in which the proof made up variables of its own.
    /// Symmetries are broken only after [`Solver::promise_last_call`].
    pub fn with_proof(
        config: Config,
        proof: impl Write + Send + 'static,
        format: ProofFormat,
    ) -> Result<Solver, Error> {
        Solver::build(config, Some(Arc::new(Sink::new(Box::new(proof), format))))
    }

    fn build(mut config: Config, sink: Option<Arc<Sink>>) -> Result<Solver, Error> {
        let refuse = |cause: String| Err(Error::Config(cause));
        if !(1..=MAX_THREADS).contains(&config.threads) {
            return refuse(format!("the number of threads must be from 1 to {MAX_THREADS}"));
        }
        if !config.strategy.has_dilemmas() && (config.max_depth.is_some() || config.trace) {
            return refuse(format!(
                "the strategy {} has no dilemmas to limit or trace",
                config.strategy
            ));
        }
        if config.conflict_limit.is_some() {
            config.require_conflicts()?;
        }
        if config.memory_limit.is_some() && resident_bytes().is_none() {
            return refuse("a memory limit cannot be kept: this system does not tell how much memory the process holds".into());
        }
        if config.trace && config.threads > 1 {
            return refuse("a trace shows the dilemmas of one thread only".into());
        }
        if matches!(config.strategy, Strategy::Dp | Strategy::Resolution) {
            // Further threads would make the same resolvents, each in its own memory.
            config.threads = 1;
        }
        let team = Team::new(&config, sink.as_ref())?;
        let (formula, canceller) = (Arc::default(), Canceller::default());
        let (past, last) = (None, (Some(0), "unknown"));
        Ok(Solver {
            config,
            formula,
            team,
            checker: Checker::default(),
            failed: Vec::new(),
            kept: FxHashSet::default(),
            other_ticks: 0,
            balance: Vec::new(),
            sink,
            canceller,
            broken: None,
            past,
            last,
            calls: Calls::Any,
        })
    }

    /// The constraints added so far.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    fn formula_mut(&mut self) -> &mut Formula {
        Arc::make_mut(&mut self.formula)
    }

    /// Makes the formula range over the variables of `lits`.
    fn declare(&mut self, lits: &[Lit]) {
        let count = lits.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        if count > self.formula.num_vars() {
            self.formula_mut().declare_vars(count);
        }
    }

    /// A variable that no constraint mentions yet.
    pub fn new_var(&mut self) -> Var {
        self.formula_mut().new_var()
    }

    /// Requires one of `lits` to be true.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.formula_mut().add_clause(lits);
    }

    /// Requires an odd number of `lits` to be true.
    pub fn add_xor(&mut self, lits: &[Lit]) {
        self.formula_mut().add_xor(lits);
    }

    /// Requires at least `bound` of `lits` to be true.
    pub fn add_at_least(&mut self, bound: usize, lits: &[Lit]) {
        self.formula_mut().add_at_least(bound, lits);
    }

    /// Requires at most `bound` of `lits` to be true.
    pub fn add_at_most(&mut self, bound: usize, lits: &[Lit]) {
        self.formula_mut().add_at_most(bound, lits);
    }

    /// Adds the variables and constraints of a formula.
    pub fn add_formula(&mut self, formula: Formula) {
        if *self.formula == Formula::new() {
            self.formula = Arc::new(formula);
        } else {
            self.formula_mut().declare_vars(formula.num_vars());
            formula.clauses().for_each(|lits| self.add_clause(lits));
            formula.xors().for_each(|lits| self.add_xor(lits));
            formula.at_least().for_each(|(bound, lits)| self.add_at_least(bound, lits));
        }
    }

    /// Promises that the next call is the last, and has any further one refused. Only then may a
    /// proof break symmetries, which it could not take back. A VeriPB proof also gets its closing
    /// lines in that call, even if it refutes nothing.
    pub fn promise_last_call(&mut self) {
        if self.calls == Calls::Any {
            self.calls = Calls::OneMore;
            // The passes that make use of the promise run at the root, so that call must not resume
            // from the last trail.
            self.team.workers.iter_mut().for_each(|it| it.schedule.return_to_root(&mut it.state));
        }
    }

    /// Looks for a model.
    pub fn solve(&mut self) -> Result<Outcome, Error> {
        self.solve_assuming(&[])
    }

    /// Looks for a model in which all `assumptions` are true. They hold for this call only.
    pub fn solve_assuming(&mut self, assumptions: &[Lit]) -> Result<Outcome, Error> {
        self.declare(assumptions);
        let mut bounds = self.begin()?;
        let mut outcome = self.call(assumptions, &mut bounds)?;
        if let Outcome::Satisfiable(model) = &mut outcome {
            let preferences = &self.team.first().state.preferences;
            if !preferences.is_empty() {
                approach::approach(model, &self.formula, assumptions, preferences);
            }
            self.check(model, assumptions)?;
        }
        Ok(outcome)
    }

    /// Checks a model against the constraints as they were added, and against the `assumptions`.
    pub(crate) fn check(&mut self, model: &Model, assumptions: &[Lit]) -> Result<(), Error> {
        let holds = self.checker.accepts(&self.formula, model)
            && assumptions.iter().all(|&lit| model.value(lit));
        if holds { Ok(()) } else { Err(Error::InvalidModel) }
    }

    /// One call within `bounds`. Its model is yet to be checked.
    fn call(&mut self, assumptions: &[Lit], bounds: &mut Bounds) -> Result<Outcome, Error> {
        self.refuse_unsuited()?;
        let (mut outcome, worker) = self.search(assumptions, bounds);
        self.failed.clear();
        self.failed.extend(worker.iter().flat_map(|&index| &self.team.workers[index].failed));
        if outcome == Outcome::Unsatisfiable {
            outcome = self.elaborate(bounds).map_or(outcome, Outcome::Unknown);
        }
        if let Some(sink) = &self.sink {
            if self.calls == Calls::Over {
                sink.end();
            }
            sink.flush().map_err(Error::Proof)?;
        }
        let verdict = match &outcome {
            Outcome::Satisfiable(_) => "satisfiable",
            Outcome::Unsatisfiable => "unsatisfiable",
            Outcome::Unknown(limit) => {
                if *limit == Limit::Cancelled {
                    bounds.canceller.reset();
                }
                "unknown"
            }
        };
        self.last = (worker, verdict);
        Ok(outcome)
    }

    /// Runs the workers, and those of a copy with broken symmetries once there is one.
    fn search(&mut self, assumptions: &[Lit], bounds: &mut Bounds) -> (Outcome, Option<usize>) {
        let sizes = worker::sizes(&self.formula);
        if let Some((stale, _)) = self.broken.take_if(|(_, copied)| *copied != sizes) {
            self.other_ticks += stale.ticks();
            self.past.get_or_insert_default().absorb(stale.statistics());
            self.team.first().schedule.symmetries().start_again();
        }
        // A proof that has broken symmetries is of no use to a later call.
        let may_break = assumptions.is_empty()
            && !self.config.trace
            && !self.team.first().state.preferences.has_chosen()
            && (self.sink.is_none() || self.calls == Calls::Over);
        loop {
            if let Some((search, _)) = self.broken.as_mut().filter(|_| may_break) {
                return search.run(&mut self.team, &self.formula, bounds);
            }
            let symmetry = if may_break { SymmetryUse::Breaking } else { SymmetryUse::Images };
            let call = Call { assumptions, symmetry, ..Call::default() };
            self.team.first().state.monitor.elsewhere = self.work_on_copies();
            let (outcome, worker) = self.team.race(&self.formula, call, bounds);
            // Another thread may have had an answer, or reached a limit, at the same time.
            let broken = self.team.first().schedule.symmetries().take_broken();
            match (outcome, broken) {
                (Some(outcome), broken) => {
                    if broken.is_some() {
                        self.team.first().schedule.symmetries().start_again();
                    }
                    return (outcome, Some(worker));
                }
                (None, broken) => {
                    let (workers, sink) = (&mut self.team, self.sink.as_ref());
                    let start = |it| BrokenSearch::start(it, workers, &self.config, sink);
                    self.broken = broken.and_then(start).map(|search| (search, sizes));
                }
            }
        }
    }

    /// The work on all copies so far, if there were any.
    fn work_on_copies(&self) -> Option<Statistics> {
        let current = self.broken.as_ref().map(|(search, _)| search.statistics());
        current.into_iter().chain(self.past.clone()).reduce(|mut sum, more| {
            sum.absorb(more);
            sum
        })
    }

    /// Writes an LRAT proof, if one is due. Returns the limit that has prevented it, if one has.
    fn elaborate(&mut self, bounds: &Bounds) -> Option<Limit> {
        let (sink, first) = (self.sink.as_ref()?, self.team.first());
        bounds.impose_on(first);
        let limits = &first.state.monitor.limits;
        sink.elaborate(|drat, out| check::write_lrat(&self.formula, drat, out, &|| limits.check()));
        limits.reached()
    }

    /// Cuts the search space into at most `count` cubes, or fewer if a limit is reached. The splits
    /// are on a few variables that determine the rest, or else are chosen by lookahead. Every
    /// assignment agrees with exactly one of the cubes.
    pub fn cubes(&mut self, count: usize) -> Result<Vec<Vec<Lit>>, Error> {
        self.begin()?.impose_on(self.team.first());
        let cubes = self.team.workers[0].cubes(&self.formula, count);
        if self.monitor().limits.reached() == Some(Limit::Cancelled) {
            self.canceller.reset();
        }
        Ok(cubes)
    }

    /// Counts a call, checks that the formula can be taken on, and starts the clock.
    fn begin(&mut self) -> Result<Bounds, Error> {
        match self.calls {
            Calls::Any => {}
            Calls::OneMore => self.calls = Calls::Over,
            Calls::Over => return Err(Error::Config("the last call has been made".into())),
        }
        self.refuse_unsuited()?;
        Ok(Bounds::new(&self.config, self.canceller.clone()))
    }

    /// Like [`Solver::begin`], for work that takes many calls.
    pub(crate) fn begin_series(&mut self) -> Result<Bounds, Error> {
        if self.calls != Calls::Any {
            return Err(Error::Config("this takes many calls, but the last was promised".into()));
        }
        self.begin()
    }

    fn refuse_unsuited(&self) -> Result<(), Error> {
        let formula = &self.formula;
        if formula.num_vars() > Var::LIMIT {
            return Err(Error::TooManyVariables);
        }
        if let Some(sink) = &self.sink {
            if formula.xors().len() + formula.at_least().len() > 0 {
                return Err(Error::Config("a proof needs a formula of clauses only".into()));
            } else if !sink.reserve(formula.num_vars()) {
                return Err(Error::Config(
                    "the proof has already used the new variables' numbers".into(),
                ));
            }
        }
        Ok(())
    }

    /// After [`Outcome::Unsatisfiable`], some of the assumptions that cannot all hold.
    /// There are none if the refutation needed none.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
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

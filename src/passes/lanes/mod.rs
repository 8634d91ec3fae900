//! The pass `lanes`: finds a few variables that determine the rest, and tries all their values.
//!
//! Its ordinary turns look for such a set, and compile each better one to a program. A program has
//! a known cost and shows nothing until it is finished, so it runs on a loan of its own.
//!
//! Elimination makes definitions harder to see and dearer to evaluate. So the pass keeps the formula
//! of its first turn, and looks at the current one only after that.

mod cubes;
mod run;
mod survivors;

use std::sync::Arc;

pub(crate) use cubes::cubes;
use run::Run;
use stalsat_domains::internal::{Finder, LANE_SPLITS, Plan, Program, normalize};
use stalsat_domains::{Forecast, Lit, Structure, Var};
use survivors::Search;

use super::Outlook;
use crate::method::Dilemmas;
use crate::state::State;
use crate::turn::{Job, Turn, assume, within_limits};

/// The first formula is not kept if it has more literals, for the sake of memory.
const MAX_KEPT_LITERALS: u64 = 1 << 22;
/// The first turn looks at once if the run has already taken this many times what that costs. The
/// pass's share is of the search alone, which on a large circuit starts after a long analysis.
const FIRST_LOOK: u64 = 50;
/// One formula is looked at for this many times the ticks of its first closure.
const CLOSURES_PER_FORMULA: u64 = 200;
/// Early tests and outer gates can make a program this many times cheaper than its plan suggests.
const BEST_CASE: u64 = 256;
/// Once a small set has been found, this many closures are taken on a loan. They are quoted at a
/// multiple of their ticks, since unlike a program they promise no verdict.
const LENT_CLOSURES: u64 = 100;
const CLOSURE_MARKUP: u64 = 8;
/// The plans, and the programs, that are held at one time.
const HELD: usize = 3;

/// What the pass remembers between its turns.
#[derive(Default)]
pub(crate) struct Lanes {
    /// The first formula, until it has been looked at, and the size of the call that it is of.
    kept: Option<(Arc<Structure>, usize)>,
    has_begun: bool,
    query: Query,
    search: Search,
}

/// The work under one set of assumptions. Constraints that are added later leave it valid.
#[derive(Default)]
struct Query {
    assumptions: Vec<Lit>,
    /// The finder, the edition of the formula that it reads, and the ticks that are left for it.
    finder: Option<(Finder, u64, u64)>,
    /// The plans that are not compiled yet. The one with the fewest inputs is last.
    plans: Vec<Plan>,
    runs: Vec<Run>,
    /// The inputs of each plan so far, in ascending order.
    known: Vec<Vec<Var>>,
    /// Whether a run has found no model, but has too many inputs for a proof.
    needs_proof: bool,
    /// Whether a small set has been found that determines the whole formula, or leaves few lanes.
    is_promising: bool,
    /// The closures so far, the ticks for all of them, and those for the last.
    closures: u64,
    looked: u64,
    closure_ticks: u64,
    /// The programs so far whose survivors were few.
    credible_runs: usize,
}

impl Lanes {
    /// What the next ordinary turn costs. The first may only take note of the formula.
    pub(super) fn forecast(&self, state: &State) -> Forecast {
        Forecast::Turn(if self.has_begun { self.turn_ticks(state) } else { 0 })
    }

    fn turn_ticks(&self, state: &State) -> u64 {
        let literals = state.arena.irredundant_literals() + state.declared.size() as u64;
        match self.query.finder {
            None => Finder::TICKS_PER_LITERAL * literals,
            Some(_) => self.query.closure_ticks,
        }
    }

    /// The ticks that the search must justify before the pass gets a loan, if it has a use for one.
    pub(super) fn cost(&self, state: &State, job: &Job) -> Option<u64> {
        let query = Some(&self.query).filter(|query| query.assumptions == job.assumptions)?;
        let cheapest = query.runs.iter().map(|run| run.cost(state, job)).min();
        query.next_closure(cheapest).or(cheapest)
    }

    /// An ordinary turn, which looks for a determining set for about `ticks`.
    pub(super) fn look(
        &mut self,
        ticks: u64,
        mut dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        if self.query.assumptions != job.assumptions {
            self.query = Query { assumptions: job.assumptions.to_vec(), ..Query::default() };
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            let is_small = state.arena.irredundant_literals() <= MAX_KEPT_LITERALS;
            let structure =
                is_small.then(|| state.last_structure().unwrap_or_else(|| state.structure()));
            self.kept = structure.map(|structure| (structure, job.size));
            if self.turn_ticks(state) > ticks.max(state.counters.ticks / FIRST_LOOK) {
                // The share should not fall for a turn that only took note of the formula.
                return Ok(Outlook::Promising);
            }
        }
        let (until, runs) = (state.counters.ticks + ticks, self.query.credible_runs);
        while self.improve(dilemmas.as_deref_mut(), state, job)? && state.counters.ticks < until {
            if self.query.credible_runs > runs {
                return Ok(Outlook::Promising);
            }
        }
        Ok(Outlook::Unknown)
    }

    /// Takes one closure, and compiles a plan that is worth it. Returns whether there is more to do.
    fn improve(
        &mut self,
        dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<bool> {
        if self.query.finder.is_none() {
            assume(state, job.assumptions)?;
            state.rewind_to(0);
        }
        let has_work = self.step(state, job);
        within_limits(state)?;
        if let Some(plan) = self.query.plans.pop_if(|plan| is_within_sight(plan, state)) {
            let mut run = Run::new(plan, state);
            run.probe(&mut self.search, dilemmas, state, job)?;
            self.query.hold(run, state, job);
        }
        Ok(has_work)
    }

    /// Takes one closure, unless there is nothing to look at.
    fn step(&mut self, state: &mut State, job: &Job) -> bool {
        let before = state.counters.ticks;
        let (finder, edition, ticks_left) = self.query.finder.get_or_insert_with(|| {
            let kept = self.kept.take().filter(|&(_, size)| size == job.size);
            let (structure, edition) = match kept {
                Some((structure, _)) => (structure, 0),
                None => (state.structure(), state.edition()),
            };
            let given = [state.trail.lits(), job.assumptions].concat();
            let finder = state.with_context(|cx| Finder::new(&structure, &given, cx));
            let literals = structure.formula().clauses().map(<[Lit]>::len).sum::<usize>();
            (finder, edition, CLOSURES_PER_FORMULA * Finder::TICKS_PER_LITERAL * literals as u64)
        });
        let (plan, has_work) = (state.with_context(|cx| finder.step(cx)), finder.has_work());
        let spent = state.counters.ticks - before;
        *ticks_left = ticks_left.saturating_sub(spent);
        if (*ticks_left == 0 || !has_work) && *edition != state.edition() {
            self.query.finder = None;
        }
        self.query.closures += 1;
        (self.query.closure_ticks, self.query.looked) = (spent, self.query.looked + spent);
        plan.into_iter().for_each(|plan| self.query.offer(plan));
        has_work && self.query.finder.is_some()
    }

    /// A turn on a loan: takes one more closure, or goes on with the cheapest program for `ticks`.
    pub(super) fn run(
        &mut self,
        ticks: u64,
        dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        let cost = self.query.runs.iter().map(|run| run.cost(state, job)).min();
        if self.query.next_closure(cost).is_some() {
            return self.improve(dilemmas, state, job).map(|_| Outlook::Unknown);
        }
        let runs = &mut self.query.runs;
        let cheapest = (0..runs.len()).min_by_key(|&at| runs[at].cost(state, job));
        let run = &mut runs[cheapest.expect("a loan is for a program")];
        if !run.is_finished() {
            run.advance(ticks, &mut self.search, dilemmas, state, job)?;
        } else if run.is_provable(state) {
            let mut assumptions = job.assumptions.to_vec();
            normalize(&mut assumptions);
            return Err(run.conclude(assumptions, state));
        } else {
            self.query.needs_proof = true;
            self.query.plans.retain(|plan| plan.inputs().len() <= run::MAX_PROVED_INPUTS);
            runs.retain(|run| run.is_provable(state));
        }
        Ok(Outlook::Unknown)
    }
}

impl Query {
    /// The cost to quote for another closure, if that should come before the `cheapest` program.
    /// Each input fewer halves a program's cost, which makes a few closures a good bet.
    fn next_closure(&self, cheapest: Option<u64>) -> Option<u64> {
        let total = self.looked + self.closure_ticks;
        let is_due = self.is_promising && self.closures < LENT_CLOSURES;
        (is_due && cheapest.is_none_or(|cost| cost > CLOSURE_MARKUP * total))
            .then_some(CLOSURE_MARKUP * total)
    }

    /// Keeps a plan that is new and has fewer inputs than every program that looks like finishing.
    fn offer(&mut self, plan: Plan) {
        let mut inputs = plan.inputs().to_vec();
        inputs.sort_unstable();
        let is_beaten = |run: &Run| run.is_credible() && run.inputs().len() <= inputs.len();
        let is_useless = self.needs_proof && inputs.len() > run::MAX_PROVED_INPUTS;
        if !is_useless && !self.runs.iter().any(is_beaten) && !self.known.contains(&inputs) {
            self.is_promising |= plan.is_whole();
            self.known.push(inputs);
            self.plans.push(plan);
            self.plans.sort_by_key(|plan| std::cmp::Reverse(plan.inputs().len()));
            self.plans.drain(..self.plans.len().saturating_sub(HELD));
        }
    }

    fn hold(&mut self, run: Run, state: &State, job: &Job) {
        self.plans.retain(|plan| !run.is_credible() || plan.inputs().len() < run.inputs().len());
        self.credible_runs += usize::from(run.is_credible());
        self.is_promising |= run.is_credible();
        self.runs.push(run);
        self.runs.sort_by_key(|run| run.cost(state, job));
        self.runs.truncate(HELD);
    }
}

/// Whether a plan might cost no more than the call has so far.
fn is_within_sight(plan: &Plan, state: &State) -> bool {
    let steps = 1 << plan.inputs().len().saturating_sub(LANE_SPLITS);
    Program::ticks_of((plan.size() as u64).saturating_mul(steps)) / BEST_CASE
        <= state.counters.ticks
}

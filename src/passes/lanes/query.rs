//! The pass's work under one set of assumptions: the search for determining sets, the plans that it
//! has found, and the programs that have been compiled from them.
//!
//! Constraints that are added later leave all of it valid, since they only take models away.

use stalsat_domains::internal::{Finder, LANE_SPLITS, Plan, Program};
use stalsat_domains::{Lit, Structure, Var};

use super::run::{MAX_PROVED_INPUTS, Run};
use crate::state::State;
use crate::turn::Job;

/// If the formula has been simplified since it was read, it is read again once the solver's ticks
/// have grown by this factor.
const READ_AGAIN: u64 = 16;
/// Early tests and outer gates can make a program this many times cheaper than its plan suggests.
const BEST_CASE: u64 = 256;
/// A plan is compiled only when the solver has spent this many times what compiling costs.
const COMPILE_SHARE: u64 = 8;
/// This many of a plan's variables do not count in the cost of compiling it, since they take only
/// about a millisecond.
const TRIVIAL_PLAN: usize = 1000;
/// Where a small set is near, this many closures are taken on a loan. The scheduler is told that
/// they cost `CLOSURE_MARKUP` times what they do, since unlike a program they promise no verdict.
const LENT_CLOSURES: u64 = 100;
const CLOSURE_MARKUP: u64 = 8;
/// A set is near if it would be worth compiling with this many inputs fewer.
const NEAR_INPUTS: usize = 8;
/// The plans, and the programs, that are held at one time.
const HELD: usize = 3;

/// A finder and the formula that it reads: the edition, or `None` for the formula of the first
/// turn, and the number of constraints and the solver's ticks when it was read.
struct Looking {
    finder: Finder,
    edition: Option<u64>,
    size: usize,
    since: u64,
}

#[derive(Default)]
pub(super) struct Query {
    pub(super) assumptions: Vec<Lit>,
    looking: Option<Looking>,
    /// The plans that are not compiled yet. The one with the fewest inputs is last.
    plans: Vec<Plan>,
    runs: Vec<Run>,
    /// The inputs of each plan from the current finder, in ascending order.
    known: Vec<Vec<Var>>,
    /// Whether a run has found no model, but has too many inputs for a proof.
    needs_proof: bool,
    /// The number of closures taken, the ticks of all of them, and the ticks of the last one.
    closures: u64,
    ticks: u64,
    closure_ticks: u64,
}

impl Query {
    pub(super) fn new(assumptions: &[Lit]) -> Query {
        Query { assumptions: assumptions.to_vec(), ..Query::default() }
    }

    /// What the next closure should cost, unless a formula must be read first.
    pub(super) fn closure_ticks(&self) -> Option<u64> {
        self.looking.as_ref().map(|_| self.closure_ticks)
    }

    /// Starts to look at a formula: the current one, of this `edition`, or else an earlier one.
    pub(super) fn read(
        &mut self,
        structure: &Structure,
        edition: Option<u64>,
        state: &mut State,
        job: &Job,
    ) {
        let given = [state.trail.lits(), &self.assumptions].concat();
        let finder = state.with_context(|cx| Finder::new(structure, &given, cx));
        self.looking =
            Some(Looking { finder, edition, size: job.size(), since: state.counters.ticks });
        self.known.clear();
    }

    /// Takes one closure in the formula that was read. Returns whether another could follow.
    pub(super) fn take_closure(&mut self, state: &mut State, job: &Job) -> bool {
        let (looking, before) =
            (self.looking.as_mut().expect("a formula was read"), state.counters.ticks);
        let plan = state.with_context(|cx| looking.finder.step(cx));
        self.closure_ticks = state.counters.ticks - before;
        (self.closures, self.ticks) = (self.closures + 1, self.ticks + self.closure_ticks);
        let has_work = looking.finder.has_work();
        let has_grown = job.has_outgrown(looking.size);
        let is_old = !has_work || state.counters.ticks / READ_AGAIN > looking.since;
        let is_stale = has_grown || is_old && looking.edition != Some(state.edition());
        plan.into_iter().for_each(|plan| self.offer(plan));
        if is_stale && !self.deserves_closures(state) {
            self.looking = None;
        }
        has_work && self.looking.is_some()
    }

    /// Keeps a plan that is new, and has fewer inputs than every program that has few survivors.
    fn offer(&mut self, plan: Plan) {
        let mut inputs = plan.inputs().to_vec();
        inputs.sort_unstable();
        let is_better = |run: &Run| run.has_few_survivors() && run.inputs().len() <= inputs.len();
        let is_useless = self.needs_proof && inputs.len() > MAX_PROVED_INPUTS;
        if !is_useless && !self.runs.iter().any(is_better) && !self.known.contains(&inputs) {
            self.known.push(inputs);
            self.plans.push(plan);
            self.plans.sort_by_key(|plan| std::cmp::Reverse(plan.inputs().len()));
            self.plans.drain(..self.plans.len().saturating_sub(HELD));
        }
    }

    /// The plan with the fewest inputs, if it is time to compile it.
    pub(super) fn take_plan(&mut self, state: &State) -> Option<Plan> {
        self.plans.pop_if(|plan| is_worth_compiling(plan, 0, state))
    }

    pub(super) fn hold(&mut self, run: Run, state: &State, job: &Job) {
        self.plans
            .retain(|plan| !run.has_few_survivors() || plan.inputs().len() < run.inputs().len());
        self.runs.push(run);
        self.runs.sort_by_key(|run| run.cost(state, job));
        self.runs.truncate(HELD);
    }

    /// The program that would finish first.
    pub(super) fn cheapest(&mut self, state: &State, job: &Job) -> Option<&mut Run> {
        self.runs.iter_mut().min_by_key(|run| run.cost(state, job))
    }

    /// What the cheapest program still costs.
    pub(super) fn run_cost(&self, state: &State, job: &Job) -> Option<u64> {
        self.runs.iter().map(|run| run.cost(state, job)).min()
    }

    /// The cost to give the scheduler for another closure, if that should come before any program.
    /// Each input fewer halves a program's cost, which makes a few closures a good bet.
    pub(super) fn closure_cost(&self, state: &State, job: &Job) -> Option<u64> {
        let cost = CLOSURE_MARKUP * (self.ticks + self.closure_ticks);
        let is_cheaper = self.run_cost(state, job).is_none_or(|other| other > cost);
        (is_cheaper && self.deserves_closures(state)).then_some(cost)
    }

    /// Whether a small set is near, and the closures for shrinking it are not used up.
    fn deserves_closures(&self, state: &State) -> bool {
        let is_near = |plan: &Plan| plan.is_whole() && is_worth_compiling(plan, NEAR_INPUTS, state);
        self.closures < LENT_CLOSURES
            && (self.plans.iter().any(is_near) || self.runs.iter().any(Run::has_few_survivors))
    }

    /// Notes that a run has found no model but is too large to prove it. Only the plans and
    /// programs with few enough inputs for a proof are kept.
    pub(super) fn keep_provable(&mut self) {
        self.needs_proof = true;
        self.plans.retain(|plan| plan.inputs().len() <= MAX_PROVED_INPUTS);
        self.runs.retain(|run| run.inputs().len() <= MAX_PROVED_INPUTS);
    }
}

/// Whether the solver's ticks so far justify compiling `plan`, and would cover running it in the
/// best case. The plan is judged as if it had `fewer` inputs less.
fn is_worth_compiling(plan: &Plan, fewer: usize, state: &State) -> bool {
    let steps = 1 << plan.inputs().len().saturating_sub(LANE_SPLITS + fewer);
    let to_run = Program::ticks_of((plan.size() as u64).saturating_mul(steps)) / BEST_CASE;
    let to_compile = Program::ticks_to_compile(plan.size().saturating_sub(TRIVIAL_PLAN));
    to_run.max(COMPILE_SHARE * to_compile) <= state.counters.ticks
}

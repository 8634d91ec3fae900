//! The run of one program through all assignments of its inputs, and the refutation at its end.
//!
//! The innermost inputs take all their values at once, one assignment in each lane of a vector, and
//! each assignment of the others is one *step*. A lane that passes all checks is a *survivor*, and
//! goes to the ordinary search.

use std::sync::Arc;

use stalsat_domains::internal::{LANE_SPLITS, Machine, Plan, Program, Vector};
use stalsat_domains::{Lit, Var};

use super::survivors::Search;
use crate::exchange::{Runner, Steps};
use crate::method::Dilemmas;
use crate::state::State;
use crate::turn::{Job, Stop, Turn, exhausted, within_limits};

/// The most inputs of a program whose refutation is written to a proof. That takes a lemma for each
/// assignment of the inputs, which for this many is hundreds of megabytes.
pub(super) const MAX_PROVED_INPUTS: usize = 22;
/// The ticks for writing one lemma. `Run::cost` adds the checker's work, which propagates the
/// plan's variables for each lemma at about two a tick. Otherwise a formula that learning soon
/// refutes would get a far longer proof.
const TICKS_PER_LEMMA: u64 = 15;
/// A survivor that is not refuted yet is taken to need this many times the ticks that it has had. It may
/// be as hard as the formula itself, and its search must not crowd out the strategy's own.
const PENDING_MARKUP: u64 = 64;
/// A new program runs this long at once, which shows whether too many lanes survive.
const PROBE_TICKS: u64 = 5_000;

pub(super) struct Run {
    plan: Plan,
    steps: Arc<Steps>,
    machine: Machine,
    /// A step, and its surviving lanes that the search has not refuted yet.
    waiting: (u64, Vector),
    /// The ticks that the search has spent on survivors, and how many it has refuted.
    searched: u64,
    refuted: u64,
    /// The part of `searched` that has gone to the current survivor, which is not refuted yet.
    pending: u64,
}

impl Run {
    pub(super) fn new(plan: Plan, state: &mut State) -> Run {
        let executable = state.tuning.executable(plan.compile());
        state.counters.ticks += Program::ticks_to_compile(plan.size());
        let machine = Machine::new(&executable);
        Run {
            plan,
            steps: Arc::new(Steps::new(executable)),
            machine,
            waiting: (0, Vector::NONE),
            searched: 0,
            refuted: 0,
            pending: 0,
        }
    }

    pub(super) fn inputs(&self) -> &[Var] {
        self.plan.inputs()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.steps.left() == 0 && self.waiting.1.is_none()
    }

    pub(super) fn is_provable(&self, state: &State) -> bool {
        !state.proof.is_on() || self.inputs().len() <= MAX_PROVED_INPUTS
    }

    /// The ticks for the survivors still to come, if they are as frequent and as hard as so far.
    fn search_cost(&self) -> u64 {
        let waiting = u64::from(self.waiting.1.count()) * (self.searched / (self.refuted + 1));
        self.searched
            .saturating_mul(self.steps.left() / self.steps.done().max(1))
            .saturating_add(waiting)
            .saturating_add(PENDING_MARKUP * self.pending)
    }

    /// Whether searching the survivors is expected to cost no more than running the remaining
    /// steps.
    pub(super) fn has_few_survivors(&self) -> bool {
        self.search_cost() <= self.steps.executable.program().ticks_for(self.steps.left())
    }

    /// The ticks from now until it has found a model or written its refutation.
    pub(super) fn cost(&self, state: &State, job: &Job) -> u64 {
        let steps = self.steps.executable.program().ticks_for(self.steps.left());
        let is_proved = state.proof.is_on() && self.is_provable(state);
        // The proof is priced only once all steps are done, since they may find a model, which
        // needs none.
        let proof = if is_proved && self.is_finished() {
            (TICKS_PER_LEMMA + self.plan.size() as u64 / 2) << self.inputs().len()
        } else {
            0
        };
        (steps / job.thread.1 as u64 + proof).saturating_add(self.search_cost())
    }

    pub(super) fn probe(
        &mut self,
        search: &mut Search,
        dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        // `lanes_left` shows the progress of the program that has the loan, not of one that is
        // probed.
        let shown = state.counters.lanes_left;
        let turn = self.work(PROBE_TICKS, search, dilemmas, state, job);
        state.counters.lanes_left = shown;
        turn
    }

    /// Goes on for about `ticks`, with the help of the other threads.
    pub(super) fn advance(
        &mut self,
        ticks: u64,
        search: &mut Search,
        dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        state.monitor.post(Some(&self.steps));
        let turn = self.work(ticks, search, dilemmas, state, job);
        state.monitor.post(None);
        turn
    }

    fn work(
        &mut self,
        ticks: u64,
        search: &mut Search,
        mut dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        let until = state.counters.ticks.saturating_add(ticks);
        state.counters.lane_inputs = self.inputs().len() as u64;
        let mut is_new_survivor = false;
        while !self.is_finished() && (state.counters.ticks < until || is_new_survivor) {
            is_new_survivor = false;
            if let Some(lane) = self.waiting.1.first() {
                let (before, cube) = (state.counters.ticks, self.cube(lane, state, job));
                let is_refuted =
                    search.refutes(&cube, until, dilemmas.as_deref_mut(), state, job)?;
                self.searched += state.counters.ticks - before;
                if !is_refuted {
                    self.pending += state.counters.ticks - before;
                    break;
                }
                self.pending = 0;
                self.waiting.1.flip(lane);
                self.refuted += 1;
            } else if let Some(stretch) = self.steps.run_chunk(&mut self.machine, Runner::Owner) {
                self.waiting = (stretch.reached, stretch.survivors);
                is_new_survivor = !stretch.survivors.is_none();
                state.counters.ticks += stretch.ticks;
                state.counters.lane_gates += stretch.instructions;
                state.counters.lanes_left = self.steps.left() << LANE_SPLITS;
            } else {
                // Other threads are about to finish the last chunks.
                std::thread::yield_now();
                state.poll();
            }
            within_limits(state)?;
        }
        Ok(())
    }

    /// The cube of a surviving lane: the assumptions, and the literals that the lane's inputs
    /// force, except those of variables that simplification has removed.
    fn cube(&self, lane: u32, state: &mut State, job: &Job) -> Vec<Lit> {
        let values = self.steps.executable.program().assignment(self.waiting.0, lane);
        let forced = self.plan.forced(values.map(|(input, value)| self.inputs()[input].lit(value)));
        state.counters.ticks += 4 * self.plan.size() as u64 + state.num_vars() as u64 / 4;
        state.counters.lane_survivors += 1;
        let present = forced.into_iter().filter(|lit| !state.is_removed(lit.var()));
        job.assumptions.iter().copied().chain(present).collect()
    }

    /// The verdict of a finished run under these distinct `assumptions`.
    pub(super) fn conclude(&self, assumptions: Vec<Lit>, state: &mut State) -> Stop {
        debug_assert!(self.is_finished() && self.is_provable(state));
        if !state.prove_by_cases(&assumptions, self.inputs()) {
            return Stop::Limit;
        }
        exhausted(state, assumptions)
    }
}

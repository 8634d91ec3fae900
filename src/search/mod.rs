//! The strategies: ways of choosing and nesting splits on one [`State`].

mod activity;
mod auto;
mod cdcl;
mod conqueror;
mod cubes;
mod dilemma;
mod divide;
mod dpll;
mod encoding;
mod envelope;
mod lookahead;
mod method;
mod nds;
mod saturate;
mod share;
mod specialists;
mod steward;
mod stop;
mod survey;
mod sweep;
mod walk;

use auto::Schedule;
use cdcl::Cdcl;
use conqueror::Tools;
use dilemma::{Dilemmas, Trace};
pub(crate) use encoding::Upfront;
use rand::Rng;
use saturate::Saturation;
use specialists::Specialists;
use stalsat_domains::Lit;
use steward::Steward;
pub(crate) use stop::Stop;
use stop::{Turn, assume, settle};
use walk::Walk;

use crate::simplify::Simplifier;
use crate::state::State;
use crate::{Config, Strategy};

/// One call of `solve`, as one thread sees it.
pub(crate) struct Job<'a> {
    pub(crate) assumptions: &'a [Lit],
    /// The number of constraints added so far.
    pub(crate) size: usize,
    /// This thread's index, and the number of threads.
    pub(crate) thread: (usize, usize),
}

/// What the strategies remember between their turns, and between calls.
#[derive(Default)]
pub(crate) struct Search {
    strategy: Strategy,
    upfront: Upfront,
    pub(crate) simplifier: Simplifier,
    dilemmas: Dilemmas,
    saturation: Saturation,
    cdcl: Cdcl,
    steward: Steward,
    schedule: Schedule,
    specialists: Specialists,
    refined_at: u64,
    /// How many of the root's equivalences have been substituted.
    substituted: usize,
    is_bridged: bool,
    /// The depth level from which `nds` sweeps again.
    next_sweep: u32,
}

impl Search {
    pub(crate) fn new(config: &Config, upfront: Upfront) -> Search {
        let mut search = Search { strategy: config.strategy, upfront, ..Search::default() };
        if config.strategy == Strategy::Auto && (config.max_depth.is_some() || config.trace) {
            search.strategy = Strategy::Saturate;
        }
        search.dilemmas.max_depth = config.max_depth;
        search.dilemmas.trace = config.trace.then(Trace::default);
        search
    }

    /// Searches from the root until there is a reason to stop, and leaves the trail as it then is.
    pub(crate) fn run(&mut self, state: &mut State, job: &Job) -> Stop {
        encoding::before_search(state, self.upfront);
        let turn = state.account("propagation", |state| self.exchange(state)).and_then(|()| {
            match self.strategy {
                Strategy::Auto => self.auto(state, job),
                Strategy::Saturate => self.saturate(state, job),
                Strategy::Nds => self.nds(state, job),
                Strategy::Dpll => self.dpll(state, job),
                Strategy::Lookahead => self.lookahead(state, job),
                Strategy::Cdcl => self.cdcl(state, job),
                Strategy::Walk => walk(state, job),
            }
        });
        turn.expect_err("a strategy goes on until it must stop")
    }

    /// Goes back to the root after [`Search::run`], keeping the trail's values as phases.
    pub(crate) fn finish(&mut self, state: &mut State) {
        state.save_phases(0);
        self.dilemmas.unwind(state);
        if self.strategy == Strategy::Auto {
            steward::unload_equivalence(state);
        }
        state.rest_learned(false);
        state.domains.findings.joining = false;
    }

    /// The dilemmas so far as a Graphviz picture, if they were recorded.
    pub(crate) fn trace(&self, verdict: &str) -> Option<String> {
        self.dilemmas.trace.as_ref().map(|trace| trace.to_dot(verdict))
    }

    fn tools(&mut self) -> Tools<'_> {
        Tools { dilemmas: &mut self.dilemmas, activity: &mut self.cdcl.activity }
    }

    /// Loads the domains other than `equivalence` unless they know the formula well enough, and
    /// says whether it did.
    fn take_on_domains(&mut self, state: &mut State, job: &Job) -> Turn<bool> {
        let is_due = self.steward.is_due(state, job.size);
        if is_due {
            self.simplifier.clean(state);
            settle(state)?;
            self.steward.load(state, job.assumptions, job.size)?;
        }
        Ok(is_due)
    }

    /// Loads every domain that needs it.
    fn take_on_all_domains(&mut self, state: &mut State, job: &Job) -> Turn {
        if self.take_on_domains(state, job)? {
            steward::unload_equivalence(state);
        }
        // The last call may also have ended while it was unloaded.
        steward::ensure_equivalence(state, job.assumptions)
    }

    /// At the root, swaps facts and clauses with the other threads.
    fn exchange(&mut self, state: &mut State) -> Turn {
        state.exchange();
        settle(state)
    }
}

/// Local search from a random assignment, for as long as it is allowed to.
fn walk(state: &mut State, job: &Job) -> Turn {
    state.account("walk", |state| {
        assume(state, job.assumptions)?;
        loop {
            state.phases.iter_mut().for_each(|phase| *phase = state.rng.random());
            Walk::new(state).run(state, job.assumptions, u64::MAX)?;
        }
    })
}

//! The method of Stålmarck: the dilemma rule, and the ways of choosing and nesting its splits.
//!
//! Each function of [`Method`] is one round of a strategy, in the active branch.

mod branching;
mod conjecture;
mod cube_search;
mod cubes;
mod dilemma;
mod divide;
mod dpll;
mod envelope;
mod lookahead;
mod nds;
mod probing;
mod saturate;

pub(crate) use conjecture::{Attempt, Cone, Proposal, Queries, try_conjectures};
use cube_search::{CubeSearch, Tools};
pub(crate) use cubes::cubes;
use dilemma::Trace;
pub(crate) use dilemma::{Dilemmas, Explorer};
pub(crate) use divide::Work;
use divide::take_branch;
pub(crate) use lookahead::Lookahead;
pub(crate) use nds::Level;
pub(crate) use probing::{Node, Probing};
use saturate::Saturation;

use crate::Config;
use crate::activity::Activity;
use crate::cdcl::Reductions;
use crate::state::State;
use crate::tuning::{Learn, NdsOrder};
use crate::turn::{Job, Stop, Turn};

/// Below this level of `nds`, a round is too short and its splits too ill-informed to share out.
const FIRST_DIVIDED_LEVEL: u32 = 4;

/// The number of variables whose dilemmas [`Method::learn_for`] nests in each other.
const NESTED_SPLITS: usize = 16;

/// What the dilemma strategies remember between their rounds.
pub(crate) struct Method {
    pub(crate) dilemmas: Dilemmas,
    saturation: Saturation,
    /// Whether the splits on equivalences are still to be added.
    wants_bridges: bool,
}

impl Method {
    pub(crate) fn new(config: &Config) -> Method {
        let mut dilemmas = Dilemmas::default();
        (dilemmas.max_depth, dilemmas.joins) = (config.max_depth, config.join);
        if config.is_aided_nds() {
            dilemmas.learns = config.tuning.nds_learn;
            dilemmas.reductions = Some(Reductions::default());
        }
        dilemmas.trace = config.trace.then(Trace::default);
        let wants_bridges = config.tuning.split_equivalences;
        Method { dilemmas, saturation: Saturation::default(), wants_bridges }
    }

    pub(crate) fn tools<'a>(&'a mut self, activity: &'a mut Activity) -> Tools<'a> {
        Tools { dilemmas: &mut self.dilemmas, activity }
    }

    /// k-saturation.
    pub(crate) fn saturate(
        &mut self,
        k: usize,
        activity: &Activity,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        // The threads divide the splits among them, except at the last depth allowed: only a full
        // cycle shows that this depth is not enough.
        let is_last = self.dilemmas.max_depth == Some(k);
        let saturation = &mut self.saturation;
        saturation.list_splits(state, activity);
        (saturation.cursor, saturation.stride) = if is_last { (0, 1) } else { job.thread };
        let root = saturation.root(k);
        self.dilemmas.explore(state, saturation, root, u64::MAX).map(drop)
    }

    /// At the root, adds the splits on the equivalence of a gate's inputs, unless they are there or
    /// are not wanted. Returns whether it did.
    pub(crate) fn bridge(&mut self, state: &mut State) -> bool {
        let is_wanted = std::mem::take(&mut self.wants_bridges);
        if is_wanted {
            let pairs = state.with_gates(|gates| gates.split_pairs());
            self.saturation.bridge(state, pairs.into_iter().map(|(a, b)| (a.var(), b.var())));
        }
        is_wanted
    }

    /// The shallow part of one round of nonuniform-depth search.
    pub(crate) fn nds_shallow(
        &mut self,
        level: &Level,
        activity: &Activity,
        state: &mut State,
    ) -> Turn {
        if state.tuning.nds_order == NdsOrder::Yield {
            self.probe(level.budget() / 4, activity, state)?;
        }
        Ok(())
    }

    /// The deep part of one round of nonuniform-depth search.
    pub(crate) fn nds(
        &mut self,
        level: &Level,
        activity: &mut Activity,
        state: &mut State,
        job: &Job,
    ) -> Turn<Work> {
        let mut round = nds::Round(level);
        if self.is_divided(job) && level.get() >= FIRST_DIVIDED_LEVEL {
            return take_branch(self.tools(activity), state, job, &mut round);
        }
        round.explore(self.tools(activity), state, u64::MAX).map(|()| Work::Unfinished)
    }

    /// At the root, dilemmas for about `ticks` that are aimed at the conjectures about the circuit.
    pub(crate) fn conjecture(&mut self, ticks: u64, state: &mut State) -> Turn {
        try_conjectures(state, state.tuning.conjecture_lanes, ticks, |state, queries, proposal| {
            conjecture::by_join(&mut self.dilemmas, state, queries, proposal)
        })
    }

    /// The dilemma rule with no depth limit.
    pub(crate) fn dpll(&mut self, activity: &mut Activity, state: &mut State, job: &Job) -> Turn {
        self.exhaust(&mut dpll::Unbounded, activity, state, job)
    }

    /// 1-saturation in each branch, whose dilemmas also choose the deep split.
    pub(crate) fn lookahead(
        &mut self,
        activity: &mut Activity,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        self.exhaust(&mut Probing::new(Lookahead::new(state)), activity, state, job)
    }

    /// Dilemmas at the root for about `ticks`, in which a failed branch leaves a learned clause.
    /// If 1-saturation ends early, the ticks left go to 2-saturation of the most active variables.
    pub(crate) fn learn_for(
        &mut self,
        ticks: u64,
        activity: &mut Activity,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        activity.refresh(state);
        let until = state.counters.ticks + ticks;
        self.dilemmas.learns = Learn::Failures;
        let turn = self.probe(ticks, activity, state).and_then(|()| {
            if state.counters.ticks < until {
                self.saturation.splits.truncate(NESTED_SPLITS);
                let root = self.saturation.root(2);
                self.dilemmas.explore(state, &mut self.saturation, root, until)?;
                self.saturation.cursor = 0;
            }
            Ok(())
        });
        self.dilemmas.learns = Learn::None;
        // These dilemmas know nothing of the assumptions, so a model of theirs may not count.
        if turn == Err(Stop::Satisfied)
            && !job.assumptions.iter().all(|&lit| state.trail.is_true(lit))
        {
            self.dilemmas.unwind(state);
            return Ok(());
        }
        turn
    }

    /// Goes on with 1-saturation of the active branch for about `ticks`, most active variables first.
    fn probe(&mut self, ticks: u64, activity: &Activity, state: &mut State) -> Turn {
        let saturation = &mut self.saturation;
        if saturation.cursor == 0 || saturation.cursor >= saturation.splits.len() {
            saturation.list_splits(state, activity);
            saturation.cursor = 0;
        }
        saturation.stride = 1;
        let (root, until) = (saturation.root(1), state.counters.ticks.saturating_add(ticks));
        if self.dilemmas.explore(state, saturation, root, until)? {
            saturation.cursor = 0;
        }
        Ok(())
    }

    /// Explores the active branch to its end, alone or with the other threads.
    fn exhaust(
        &mut self,
        how: &mut impl CubeSearch,
        activity: &mut Activity,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        while self.is_divided(job) {
            take_branch(self.tools(activity), state, job, how)?;
        }
        how.explore(self.tools(activity), state, u64::MAX)
    }

    /// Whether the threads share out dilemmas, or else each searches on its own.
    fn is_divided(&self, job: &Job) -> bool {
        job.thread.1 > 1 && job.assumptions.is_empty() && self.dilemmas.max_depth.is_none()
    }
}

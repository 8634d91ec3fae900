//! The strategies that use the dilemma rule alone and do not learn from conflicts, as rounds of dilemmas.
//!
//! Between rounds the root takes in what they found: units, equivalences to substitute, and other
//! threads' facts. Under assumptions the rounds stay in the assumptions' branch instead.

use stalsat_domains::internal::Gates;

use super::conqueror::Conqueror;
use super::divide::Work;
use super::dpll::Unbounded;
use super::lookahead::Lookahead;
use super::nds::{Level, Round};
use super::steward;
use super::stop::{Stop, Turn, assume, dive, settle};
use super::survey::Survey;
use super::sweep::{Budget, Prover, sweep};
use super::{Job, Search};
use crate::Limit;
use crate::state::State;
use crate::tuning::NdsOrder;

/// The ticks that each domain gets before the first round.
const FIRST_REFINEMENT: u64 = 2_000_000;
/// Below this level of `nds`, a round is too short and its splits too ill-informed to share out.
const FIRST_DIVIDED_LEVEL: u32 = 4;

impl Search {
    /// Stålmarck's method: k-saturation for k = 1, 2, ...
    pub(super) fn saturate(&mut self, state: &mut State, job: &Job) -> Turn {
        self.prepare(state, job)?;
        self.deepen(state, job)
    }

    fn deepen(&mut self, state: &mut State, job: &Job) -> Turn {
        let mut k = 1;
        while self.dilemmas.max_depth.is_none_or(|limit| k <= limit) {
            // Only a full cycle shows that the last depth allowed is not enough.
            let is_last = self.dilemmas.max_depth == Some(k);
            let (thread, threads) = if is_last { (0, 1) } else { job.thread };
            let saturation = &mut self.saturation;
            saturation.list_splits(state, &self.cdcl.activity);
            (saturation.cursor, saturation.stride) = (thread, threads);
            let root = saturation.root(k);
            state.account("saturate", |state| {
                self.dilemmas.explore(state, saturation, root, u64::MAX)
            })?;
            let before = (state.num_vars(), state.counters.imported);
            self.between_rounds(state, job)?;
            if k == 1 && state.depth() == 0 && state.tuning.split_equivalences {
                self.bridge(state, job)?;
            }
            k += usize::from(before == (state.num_vars(), state.counters.imported));
        }
        state.monitor.limits.set_reached(Some(Limit::Depth));
        Err(Stop::Limit)
    }

    /// Adds the splits on the equivalence of a gate's inputs, once.
    fn bridge(&mut self, state: &mut State, job: &Job) -> Turn {
        if steward::has_equivalence(state) && !std::mem::replace(&mut self.is_bridged, true) {
            let gates = Gates::find(&state.formula(), &|| state.monitor.limits.check());
            state.counters.ticks += gates.ticks();
            let pairs = gates.split_pairs();
            self.saturation.bridge(state, pairs.into_iter().map(|(a, b)| (a.var(), b.var())));
            self.cdcl.activity.refresh(state);
            settle(state)?;
            steward::load_equivalence(state, job.assumptions)?;
        }
        Ok(())
    }

    /// Nonuniform-depth search.
    pub(super) fn nds(&mut self, state: &mut State, job: &Job) -> Turn {
        self.prepare(state, job)?;
        let mut level = Level::default();
        while self.dilemmas.max_depth.is_none_or(|limit| level.get() as usize <= limit) {
            self.sweep_by_dilemmas(state, job, &level)?;
            let before = state.knowledge();
            let work = state.account("nds", |state| self.nds_round(state, job, &level))?;
            // Waiting for the other threads says nothing about the depth that is needed.
            if work != Work::None {
                level.after_round(work == Work::Refuted || state.knowledge() != before);
            }
            self.between_rounds(state, job)?;
        }
        self.deepen(state, job)
    }

    /// Tries the splits that simulation proposes, at each third level and while that pays.
    fn sweep_by_dilemmas(&mut self, state: &mut State, job: &Job, level: &Level) -> Turn {
        let is_wanted = state.tuning.sweep
            && state.tuning.nds_order == NdsOrder::Yield
            && steward::has_equivalence(state);
        if !is_wanted
            || state.depth() > 0
            || level.get() < self.next_sweep
            || self.dilemmas.max_depth.is_some()
            || self.dilemmas.trace.is_some()
        {
            return Ok(());
        }
        let (before, total) = (state.num_open(), level.budget().saturating_mul(4));
        steward::without_equivalence(state, job.assumptions, |state| {
            state.account("sweep", |state| {
                let budget = Budget { total, query: total / 10 };
                sweep(state, Prover::Dilemmas(&mut self.dilemmas), budget)?;
                self.dilemmas.assert_units(state);
                self.simplifier.substitute(state);
                Ok(())
            })
        })?;
        self.next_sweep = level.get() + if state.num_open() * 20 < before * 19 { 0 } else { 3 };
        Ok(())
    }

    fn nds_round(&mut self, state: &mut State, job: &Job, level: &Level) -> Turn<Work> {
        if state.tuning.nds_order == NdsOrder::Yield {
            self.probe(state, level.budget() / 4)?;
        }
        if self.is_divided(job) && level.get() >= FIRST_DIVIDED_LEVEL {
            return self.take_branch(state, job, &mut Round(level));
        }
        Round(level).explore(self.tools(), state, u64::MAX).map(|()| Work::Unfinished)
    }

    /// Goes on with 1-saturation of the active branch for about `ticks`, most active variables first.
    pub(super) fn probe(&mut self, state: &mut State, ticks: u64) -> Turn {
        let saturation = &mut self.saturation;
        if saturation.cursor == 0 || saturation.cursor >= saturation.splits.len() {
            saturation.list_splits(state, &self.cdcl.activity);
            saturation.cursor = 0;
        }
        saturation.stride = 1;
        let (root, until) = (saturation.root(1), state.counters.ticks.saturating_add(ticks));
        if self.dilemmas.explore(state, saturation, root, until)? {
            saturation.cursor = 0;
        }
        Ok(())
    }

    /// The dilemma rule with no depth limit.
    pub(super) fn dpll(&mut self, state: &mut State, job: &Job) -> Turn {
        self.load_domains(state, job)?;
        self.cdcl.activity.refresh(state);
        assume(state, job.assumptions)?;
        state.account("dpll", |state| self.exhaust(state, job, &mut Unbounded))?;
        self.deepen(state, job)
    }

    /// 1-saturation in each branch, whose dilemmas also choose the deep split.
    pub(super) fn lookahead(&mut self, state: &mut State, job: &Job) -> Turn {
        self.prepare(state, job)?;
        let mut survey = Survey::new(Lookahead::new(state));
        state.account("lookahead", |state| self.exhaust(state, job, &mut survey))?;
        self.deepen(state, job)
    }

    /// Explores the active branch to its end, alone or with the other threads.
    fn exhaust(&mut self, state: &mut State, job: &Job, how: &mut impl Conqueror) -> Turn {
        while self.is_divided(job) {
            self.take_branch(state, job, how)?;
        }
        how.explore(self.tools(), state, u64::MAX)
    }

    fn load_domains(&mut self, state: &mut State, job: &Job) -> Turn {
        state.domains.findings.joining = true;
        self.simplifier.clean(state);
        settle(state)?;
        self.take_on_all_domains(state, job)?;
        self.steward.refine(state, job.assumptions, |_| FIRST_REFINEMENT)
    }

    fn prepare(&mut self, state: &mut State, job: &Job) -> Turn {
        self.load_domains(state, job)?;
        self.cdcl.activity.refresh(state);
        self.between_rounds(state, job)?;
        assume(state, job.assumptions)
    }

    fn between_rounds(&mut self, state: &mut State, job: &Job) -> Turn {
        if state.depth() == 0 {
            self.dilemmas.assert_units(state);
            self.exchange(state)?;
            self.substitute_equivalences(state, job)?;
            let searched = state.counters.ticks
                - std::mem::replace(&mut self.refined_at, state.counters.ticks);
            self.steward.refine(state, job.assumptions, |_| searched / 2)?;
            self.refined_at = state.counters.ticks;
            self.cdcl.activity.refresh(state);
        }
        state.account("dive", |state| dive(state, job.assumptions))
    }

    /// Lets the clauses see the equivalences that the root has gained.
    fn substitute_equivalences(&mut self, state: &mut State, job: &Job) -> Turn {
        let known = state.knowledge().1;
        if known > std::mem::replace(&mut self.substituted, known) && state.tuning.substitute {
            steward::without_equivalence(state, job.assumptions, |state| {
                state.account("substitute", |state| self.simplifier.substitute(state));
                Ok(())
            })?;
        }
        Ok(())
    }
}

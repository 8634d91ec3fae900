//! The strategies that use the dilemma rule alone and learn no clause, as rounds of dilemmas.
//!
//! Between rounds the root takes in what they found: units, equivalences to substitute, and other
//! threads' facts. Under assumptions the rounds stay in the assumptions' branch instead.

use stalsat_domains::internal::Gates;

use super::dpll::Dpll;
use super::envelope::Envelope;
use super::lookahead::Lookahead;
use super::nds::{Level, Yield};
use super::steward::{self, EQUIVALENCE};
use super::stop::{Stop, Turn, assume, dive, settle};
use super::survey::{self, Survey};
use super::sweep::{Budget, Prover, sweep};
use super::{Job, Search};
use crate::Limit;
use crate::state::State;
use crate::tuning::NdsOrder;

/// The ticks that each domain gets before the first round.
const FIRST_REFINEMENT: u64 = 2_000_000;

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
        if state.domains.position(EQUIVALENCE).is_some()
            && !std::mem::replace(&mut self.is_bridged, true)
        {
            let pairs =
                Gates::find(&state.formula(), &|| state.monitor.limits.check()).split_pairs();
            self.saturation.bridge(state, pairs.into_iter().map(|(a, b)| (a.var(), b.var())));
            self.cdcl.activity.refresh(state);
            settle(state)?;
            steward::load(state, job.assumptions, |name| name == EQUIVALENCE)?;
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
            state.account("nds", |state| self.nds_round(state, &level))?;
            level.after_round(state.knowledge() != before);
            self.between_rounds(state, job)?;
        }
        self.deepen(state, job)
    }

    /// Tries the splits that simulation proposes, at each third level and while that pays.
    fn sweep_by_dilemmas(&mut self, state: &mut State, job: &Job, level: &Level) -> Turn {
        let is_wanted = state.tuning.sweep
            && state.tuning.nds_order == NdsOrder::Yield
            && state.domains.position(EQUIVALENCE).is_some();
        if !is_wanted
            || state.depth() > 0
            || level.get() < self.next_sweep
            || self.dilemmas.max_depth.is_some()
            || self.dilemmas.trace.is_some()
        {
            return Ok(());
        }
        let (before, total) = (state.num_open(), level.budget().saturating_mul(4));
        steward::unload_equivalence(state);
        state.account("sweep", |state| {
            sweep(
                state,
                Prover::Dilemmas(&mut self.dilemmas),
                Budget { total, query: total / 10 },
            )?;
            self.dilemmas.assert_units(state);
            self.simplifier.substitute(state);
            settle(state)
        })?;
        self.next_sweep = level.get() + if state.num_open() * 20 < before * 19 { 0 } else { 3 };
        steward::load(state, job.assumptions, |name| name == EQUIVALENCE)
    }

    fn nds_round(&mut self, state: &mut State, level: &Level) -> Turn {
        if state.tuning.nds_order == NdsOrder::Random {
            let mut envelope = Envelope::draw(state, level.get());
            let root = envelope.root();
            return self.dilemmas.explore(state, &mut envelope, root, u64::MAX).map(drop);
        }
        self.probe(state, level.budget() / 4)?;
        let until = state.counters.ticks.saturating_add(level.budget());
        let mut survey = Survey::new(Yield::new(&mut self.cdcl.activity, state.tuning.nds_width));
        self.dilemmas
            .explore(state, &mut survey, survey::Node::root(level.depth()), until)
            .map(drop)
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
        let mut dpll = Dpll(&mut self.cdcl.activity);
        state.account("dpll", |state| self.dilemmas.explore(state, &mut dpll, false, u64::MAX))?;
        self.deepen(state, job)
    }

    /// 1-saturation in each branch, whose dilemmas also choose the deep split.
    pub(super) fn lookahead(&mut self, state: &mut State, job: &Job) -> Turn {
        self.prepare(state, job)?;
        let mut survey = Survey::new(Lookahead::new(state));
        let root = survey::Node::root(self.dilemmas.max_depth.unwrap_or(usize::MAX));
        state.account("lookahead", |state| {
            self.dilemmas.explore(state, &mut survey, root, u64::MAX)
        })?;
        self.deepen(state, job)
    }

    fn load_domains(&mut self, state: &mut State, job: &Job) -> Turn {
        state.domains.findings.joining = true;
        self.simplifier.clean(state);
        settle(state)?;
        if self.steward.is_due(job.size) {
            steward::load(state, job.assumptions, |_| true)?;
            self.steward.loaded(state, job.size);
        } else if !steward::has_equivalence(state) {
            // The last call ended while it was unloaded for a substitution.
            steward::load(state, job.assumptions, |name| name == EQUIVALENCE)?;
        }
        steward::refine(state, job.assumptions, FIRST_REFINEMENT)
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
            steward::refine(state, job.assumptions, searched / 2)?;
            self.refined_at = state.counters.ticks;
            self.cdcl.activity.refresh(state);
        }
        state.account("dive", |state| dive(state, job.assumptions))
    }

    /// Lets the clauses see the equivalences that the root has gained.
    fn substitute_equivalences(&mut self, state: &mut State, job: &Job) -> Turn {
        let known = state.knowledge().1;
        if known > std::mem::replace(&mut self.substituted, known) && state.tuning.substitute {
            steward::unload_equivalence(state);
            state.account("substitute", |state| self.simplifier.substitute(state));
            settle(state)?;
            steward::load(state, job.assumptions, |name| name == EQUIVALENCE)?;
        }
        Ok(())
    }
}

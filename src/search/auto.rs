//! The schedules of the strategies that learn.

use super::steward::{self, EQUIVALENCE};
use super::stop::{Turn, settle};
use super::{Job, Search};
use crate::state::State;

impl Search {
    /// Conflict-driven learning, with simplification between its turns.
    pub(super) fn cdcl(&mut self, state: &mut State, job: &Job) -> Turn {
        if self.steward.takes_on(job.size) {
            steward::load(state, job.assumptions, |_| true)?;
        }
        loop {
            let searched = self.learn(state, job)?;
            steward::refine(state, job.assumptions, searched / 4)?;
            self.simplify(state, searched)?;
        }
    }

    /// Dilemmas, learning and the domains in turns.
    pub(super) fn auto(&mut self, state: &mut State, job: &Job) -> Turn {
        if self.steward.takes_on(job.size) {
            steward::load(state, job.assumptions, |name| name != EQUIVALENCE)?;
        }
        loop {
            self.steward.begin_trial(state);
            let searched = self.learn(state, job)?;
            self.steward.end_trial(state);
            steward::refine(state, job.assumptions, (searched / 4).max(2_000_000))?;
            steward::load(state, job.assumptions, |name| name == EQUIVALENCE)?;
            state.account("dilemma", |state| self.probe(state, searched / 20))?;
            steward::unload_equivalence(state);
            self.simplify(state, searched)?;
        }
    }

    /// One turn of the learning search. Returns its ticks.
    fn learn(&mut self, state: &mut State, job: &Job) -> Turn<u64> {
        let before = state.counters.ticks;
        let interval = state.tuning.simplify_interval;
        let mut left = interval * self.turns + interval.div_ceil(7);
        while left > 0 {
            let conflicts = if state.monitor.port.is_some() { left.min(500) } else { left };
            state.account("cdcl", |state| self.cdcl.search(state, job.assumptions, conflicts))?;
            self.exchange(state, job)?;
            left -= conflicts;
        }
        self.turns += 1;
        Ok(state.counters.ticks - before)
    }

    fn simplify(&mut self, state: &mut State, searched: u64) -> Turn {
        state.account("simplify", |state| {
            self.simplifier.substitute(state);
            self.simplifier.vivify(state, searched / 6);
            self.simplifier
                .resolve(state, searched / 10 + if self.turns == 1 { 20_000_000 } else { 0 });
            settle(state)
        })
    }
}

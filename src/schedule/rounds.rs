//! The schedules of the strategies that do not learn from conflicts: those that use the dilemma
//! rule alone, and those that only resolve.
//!
//! Between rounds the root takes in what they found: units, equivalences to substitute, and other
//! threads' facts. Under assumptions the rounds stay in the assumptions' branch instead.

use super::Schedule;
use crate::activity::Activity;
use crate::method::{Level, Method, Work};
use crate::state::State;
use crate::turn::{Job, Stop, Turn, assume, complete, exchange, settle};
use crate::{Limit, Strategy, resolve};

pub(super) fn run(
    schedule: &mut Schedule,
    strategy: Strategy,
    state: &mut State,
    job: &Job,
) -> Turn {
    let mut rounds = Rounds { schedule, state, job };
    rounds.prepare(strategy)?;
    match strategy {
        Strategy::Nds => rounds.nds()?,
        Strategy::Dpll => rounds.dpll()?,
        Strategy::Dp => rounds.resolve(strategy, resolve::davis_putnam)?,
        Strategy::Resolution => rounds.resolve(strategy, resolve::saturate)?,
        Strategy::Lookahead => {
            rounds.search("lookahead", |it, activity, state| it.lookahead(activity, state, job))?;
        }
        _ => {}
    }
    // `saturate` starts here. The strategies above get here only at a limit on the depth.
    // Saturation up to that depth then decides the formula, or shows that the depth is not enough.
    rounds.saturate()
}

/// One call of `solve`.
struct Rounds<'a> {
    schedule: &'a mut Schedule,
    state: &'a mut State,
    job: &'a Job<'a>,
}

impl Rounds<'_> {
    /// Stålmarck's method: k-saturation for k = 1, 2, ...
    fn saturate(&mut self) -> Turn {
        let (job, max_depth, mut k) = (self.job, self.schedule.method.dilemmas.max_depth, 1);
        while max_depth.is_none_or(|limit| k <= limit) {
            self.search("saturate", |it, activity, state| it.saturate(k, activity, state, job))?;
            let before = (self.state.num_vars(), self.state.counters.imported);
            self.between_rounds()?;
            if k == 1 && self.state.depth() == 0 && self.schedule.method.bridge(self.state) {
                self.state.domains.unload_transient();
                settle(self.state)?;
                self.schedule.roster.load_transient(self.state, job)?;
                self.schedule.learning.cdcl.order.activity.refresh(self.state);
            }
            k += usize::from(before == (self.state.num_vars(), self.state.counters.imported));
        }
        self.state.monitor.limits.set_reached(Some(Limit::Depth));
        Err(Stop::Limit)
    }

    /// Nonuniform-depth search.
    fn nds(&mut self) -> Turn {
        let (job, max_depth) = (self.job, self.schedule.method.dilemmas.max_depth);
        let mut level = Level::default();
        while max_depth.is_none_or(|limit| level.get() as usize <= limit) {
            // Under assumptions the rounds stay above the root, where the domains cannot be changed.
            let is_at_root = self.state.depth() == 0;
            if is_at_root {
                self.schedule.conjecture(self.state)?;
            }
            let before = self.state.knowledge();
            self.search("nds", |it, activity, state| it.nds_shallow(&level, activity, state))?;
            let may_confine = is_at_root && self.schedule.rests_domains;
            if may_confine {
                settle(self.state)?;
                self.schedule.roster.begin_deep_search(self.state);
            }
            let work =
                self.search("nds", |it, activity, state| it.nds(&level, activity, state, job))?;
            if may_confine {
                self.schedule.roster.end_deep_search(self.state);
            }
            // Waiting for the other threads says nothing about the depth that is needed.
            if work != Work::None {
                level.after_round(work == Work::Refuted || self.state.knowledge() != before);
            }
            self.between_rounds()?;
        }
        Ok(())
    }

    fn dpll(&mut self) -> Turn {
        let job = self.job;
        self.search("dpll", |it, activity, state| it.dpll(activity, state, job))
    }

    /// Runs a `method` that refutes the clauses or makes the phases a model of them.
    fn resolve(&mut self, strategy: Strategy, method: fn(&mut State) -> Turn) -> Turn {
        let assumptions = self.job.assumptions;
        self.state.account(strategy.name(), |state| {
            method(state)?;
            complete(state, assumptions)
        })?;
        // The phases violate something that is not a clause, such as a constraint too large to
        // encode, so DPLL takes over.
        self.schedule.learning.cdcl.order.activity.refresh(self.state);
        let job = Job { thread: (0, 1), ..*self.job };
        self.search("dpll", |it, activity, state| it.dpll(activity, state, &job))
    }

    /// Runs one round, whose ticks set the pace for the passes.
    fn search<T>(
        &mut self,
        name: &'static str,
        round: impl FnOnce(&mut Method, &mut Activity, &mut State) -> Turn<T>,
    ) -> Turn<T> {
        let Schedule { method, learning, agenda, .. } = self.schedule;
        let before = self.state.counters.ticks;
        let turn = self
            .state
            .account(name, |state| round(method, &mut learning.cdcl.order.activity, state));
        agenda.scheduler.record_search(self.state.counters.ticks - before);
        turn
    }

    fn prepare(&mut self, strategy: Strategy) -> Turn {
        self.state.domains.findings.joining = true;
        self.schedule.agenda.toolkit.simplifier.clean(self.state);
        settle(self.state)?;
        self.schedule.update_domains(self.state, self.job)?;
        self.schedule.roster.load_transient(self.state, self.job)?;
        if matches!(strategy, Strategy::Dpll | Strategy::Dp | Strategy::Resolution) {
            self.work_at_root()?;
        } else {
            self.between_rounds()?;
        }
        assume(self.state, self.job.assumptions)
    }

    fn between_rounds(&mut self) -> Turn {
        if self.state.depth() == 0 {
            self.work_at_root()?;
            self.schedule.roster.send_out_resting(self.state);
        }
        self.state.account("dive", |state| complete(state, self.job.assumptions))?;
        self.schedule.roster.recall(self.state);
        Ok(())
    }

    fn work_at_root(&mut self) -> Turn {
        let Rounds { schedule, state, job } = self;
        exchange(state)?;
        schedule.update_domains(state, job)?;
        schedule.work_at_root(state, job)?;
        schedule.roster.load_transient(state, job)?;
        schedule.learning.cdcl.order.activity.refresh(state);
        Ok(())
    }
}

//! Conflict-driven clause learning, on the same state as the dilemmas.
//!
//! The domains propagate inside it and explain their literals when a conflict needs them.
//!
//! Partial backtracking (after Jiang, chapter 5) keeps the assignment where a backjump would undo
//! much: only the conflict's level is left, and the learned clause's literal is *lifted* to the
//! level below it. A later backtrack puts that literal back for as long as its reason stands, so
//! the levels on the trail stay in order, as the deltas of the domains need.

mod analyze;
mod conflict;
mod minimize;
mod queue;
mod reduce;
mod rephase;
mod restart;

pub(crate) use analyze::Analysis;
pub(crate) use conflict::{Learner, learn};
use queue::Queue;
use rephase::Phases;
use restart::Restarts;
use stalsat_domains::{Lit, Var};

use crate::activity::Activity;
use crate::state::State;
use crate::turn::{Stop, Turn, assumption_failed, settle, within_limits};

const DECAY: f64 = 0.95;

/// What the learning search remembers between its turns.
#[derive(Default)]
pub(crate) struct Cdcl {
    pub(crate) activity: Activity,
    queue: Queue,
    analysis: Analysis,
    restarts: Restarts,
    phases: Phases,
    /// Each lifted literal, and the level at which its reason forces it.
    lifted: Vec<(Lit, usize)>,
    /// How many of the assumptions hold, and the depth that it took to make them.
    assumed: usize,
    base: usize,
    reductions: u64,
    next_reduction: u64,
}

impl Cdcl {
    /// A search that rephases by local search too, if it `may_walk`.
    pub(crate) fn new(may_walk: bool) -> Cdcl {
        let mut cdcl = Cdcl::default();
        cdcl.phases.never_walks = !may_walk;
        cdcl
    }

    /// Searches from the root, and returns there once the search has had `conflicts` more, or
    /// after the first conflict at which the tick counter has reached `last_tick`.
    pub(crate) fn search(
        &mut self,
        state: &mut State,
        assumptions: &[Lit],
        conflicts: u64,
        last_tick: u64,
    ) -> Turn {
        let mut analysis = std::mem::take(&mut self.analysis);
        analysis.grow(state.num_vars());
        let turn = self.run(&mut analysis, state, assumptions, (conflicts, last_tick));
        self.analysis = analysis;
        turn
    }

    fn run(
        &mut self,
        analysis: &mut Analysis,
        state: &mut State,
        assumptions: &[Lit],
        (conflicts, last_tick): (u64, u64),
    ) -> Turn {
        self.refresh(state);
        let until = state.counters.conflicts.saturating_add(conflicts);
        let mut ticks = state.counters.ticks;
        loop {
            if let Err(conflict) = state.saturate() {
                state.counters.conflicts += 1;
                learn(self, analysis, state, conflict)?;
                self.restarts.mode_ticks +=
                    state.counters.ticks - std::mem::replace(&mut ticks, state.counters.ticks);
                // Conflicts can follow each other for long with no decision between them.
                within_limits(state)?;
                if ticks >= last_tick {
                    return self.return_to_root(state);
                }
                continue;
            }
            within_limits(state)?;
            if state.counters.conflicts >= until {
                return self.return_to_root(state);
            } else if state.counters.conflicts >= self.next_reduction {
                self.reduce(state);
            } else if state.is_wasteful() {
                state.collect();
            } else if self.restarts.is_switch_due(state) {
                self.return_to_root(state)?;
                self.restarts.switch(state);
                self.refresh(state);
                self.phases.aim_at_saved(state);
            } else if self.restarts.is_due() {
                self.restart(state);
            } else if self.restarts.is_stable && self.phases.is_due(state) {
                self.return_to_root(state)?;
                self.phases.rephase(state, assumptions)?;
            } else {
                self.decide(state, assumptions)?;
            }
        }
    }

    /// Catches up with what others have done to the variables.
    fn refresh(&mut self, state: &State) {
        self.activity.refresh(state);
        self.queue.refresh(state, &self.activity);
        self.phases.refresh(state);
        self.lifted.clear();
        (self.assumed, self.base) = (0, 0);
        self.next_reduction = self.next_reduction.max(state.tuning.reduce_interval);
    }

    fn decide(&mut self, state: &mut State, assumptions: &[Lit]) -> Turn {
        while let Some(&assumption) = assumptions.get(self.assumed) {
            if state.trail.is_false(assumption) {
                return Err(assumption_failed(state, assumption));
            }
            let is_free = state.trail.is_free(assumption);
            self.assumed += 1;
            self.base = state.depth() + usize::from(is_free);
            if is_free {
                state.split(assumption);
                return Ok(());
            }
        }
        let var = self.best(state).ok_or(Stop::Satisfied)?;
        state.split(if self.restarts.is_stable {
            self.phases.target(var)
        } else {
            state.phase_of(var)
        });
        state.counters.decisions += 1;
        state.counters.ticks += 2;
        state.counters.depth = state.counters.depth.max(state.depth() as u64);
        Ok(())
    }

    #[inline]
    fn best(&mut self, state: &State) -> Option<Var> {
        if self.restarts.is_stable { self.activity.best(state) } else { self.queue.best(state) }
    }

    fn return_to_root(&mut self, state: &mut State) -> Turn {
        self.backtrack(state, 0);
        settle(state)
    }

    /// Goes back as far as the first decision that would not be made again.
    fn restart(&mut self, state: &mut State) {
        state.check_saturated();
        self.restarts.restarted();
        state.counters.restarts += 1;
        let Some(next) = self.best(state) else { return };
        let precedes = |split: &&Lit| match self.restarts.is_stable {
            true => self.activity.score(split.var()) > self.activity.score(next),
            false => self.queue.stamp(split.var()) > self.queue.stamp(next),
        };
        let reused = state.trail.splits()[self.base..].iter().take_while(precedes).count();
        self.backtrack(state, self.base + reused);
    }

    fn reduce(&mut self, state: &mut State) {
        reduce::reduce(state);
        self.reductions += 1;
        let interval = state.tuning.reduce_interval as f64 * (self.reductions as f64).sqrt();
        self.next_reduction = state.counters.conflicts + interval as u64;
    }
}

impl Learner for Cdcl {
    fn bump(&mut self, state: &mut State, analysis: &mut Analysis) {
        self.restarts.after_conflict(analysis.glue);
        if self.restarts.is_stable {
            self.phases.offer(&state.trail.lits()[..state.trail.end_of(state.depth() - 1)]);
            analysis.involve_reasons(state);
            analysis.involved.iter().for_each(|&var| self.activity.bump(var));
            self.activity.decay(DECAY);
        } else {
            self.queue.bump(&mut analysis.involved);
        }
        state.counters.ticks += 10 + analysis.involved.len() as u64;
    }

    fn backtrack(&mut self, state: &mut State, depth: usize) {
        if depth >= state.depth() {
            return;
        }
        if self.restarts.is_stable {
            self.activity.release(state.trail.above(depth));
        } else {
            self.queue.release(state.trail.above(depth));
        }
        state.save_phases(depth);
        state.rewind_to(depth);
        if depth < self.base {
            (self.assumed, self.base) = (0, 0);
        }
        self.lifted.retain(|&(_, forced_at)| forced_at <= depth);
        for &(lit, _) in &self.lifted {
            if state.trail.is_free(lit) {
                state.trail.assign(lit, state.trail.reason(lit.var()));
            }
        }
    }

    fn before_late_conflict(&mut self, state: &State, level: usize) {
        self.lifted.retain(|&(lit, _)| state.trail.level(lit.var()) <= level);
    }

    fn backjump(&mut self, state: &mut State, lit: Lit, jump: usize) {
        let (level, limit) = (state.depth(), state.tuning.partial_backtrack);
        let is_partial = limit > 0 && jump > 0 && level - jump > limit;
        self.lifted.retain(|&(other, _)| other.var() != lit.var());
        self.backtrack(state, if is_partial { level - 1 } else { jump });
        if is_partial {
            state.counters.partial_backtracks += 1;
            self.lifted.push((lit, jump));
        }
    }
}

//! Conflict-driven clause learning, on the same state as the dilemmas.
//!
//! The domains propagate inside it and explain their literals when a conflict needs them.
//!
//! Partial backtracking (after Jiang, chapter 5) keeps the assignment where a backjump would undo
//! much: only the conflict's level is left, and the learned clause's literal is *lifted* to the
//! level below it. A later backtrack puts that literal back for as long as its reason stands, so
//! the levels on the trail stay in order, as the deltas of the domains need.

mod analyze;
mod average;
mod conflict;
mod flip;
mod full_run;
mod minimize;
mod modes;
mod order;
mod queue;
mod reduce;
mod rephase;
mod restart;
mod subsume;

pub(crate) use analyze::Analysis;
pub(crate) use conflict::{Learner, learn};
pub(crate) use flip::Flip;
use modes::Modes;
use order::Order;
pub(crate) use reduce::Reductions;
use rephase::Phases;
use restart::Restarts;
use stalsat_domains::{Lit, Var};
use subsume::Subsumer;

use crate::state::{Reason, Renumbering, State};
use crate::turn::{Stop, Turn, assumption_failed, settle, within_limits};

/// What the learning search remembers between its turns.
#[derive(Default)]
pub(crate) struct Cdcl {
    pub(crate) order: Order,
    analysis: Analysis,
    modes: Modes,
    restarts: Restarts,
    phases: Phases,
    subsumer: Subsumer,
    /// Each lifted literal, and the level at which its reason forces it.
    lifted: Vec<(Lit, usize)>,
    /// How many of the assumptions hold, and (`base`) the number of levels that they take up.
    assumed: usize,
    base: usize,
    /// Whether the search ended a call, and nothing but new clauses has touched its trail since.
    is_suspended: bool,
    pub(crate) reductions: Reductions,
    /// How many more descents will be full runs. A restart, or the start of a turn, resets it.
    full_runs_left: u64,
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
        self.refresh(state);
        self.go_on(state, assumptions, (conflicts, last_tick))
    }

    /// At the root, [compacts](State::renumber) the variables and takes over their new numbers.
    pub(crate) fn renumber(&mut self, state: &mut State) -> Renumbering {
        self.refresh(state);
        let new = state.renumber();
        self.order.renumber(state, &new);
        self.phases.renumber(&new);
        new
    }

    pub(crate) fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    /// Like [`Cdcl::search`], but starts from as much of the suspended trail as the new clauses and
    /// these assumptions allow. It does not go through all variables to start.
    pub(crate) fn resume(
        &mut self,
        state: &mut State,
        assumptions: &[Lit],
        conflicts: u64,
        last_tick: u64,
    ) -> Turn {
        debug_assert!(self.is_suspended);
        self.order.extend(state);
        self.phases.refresh(state);
        let (assumed, all_hold) = state.depth_assumed(assumptions);
        // The decisions after the assumptions are undone if an assumption is missing, or if they
        // may have been made for other preferred values.
        if !all_hold || !state.preferences.is_empty() {
            self.backtrack(state, assumed);
        }
        // A lifted literal that comes back on the way may make another new clause false.
        while let depth = state.depth_admitting()
            && depth < state.depth()
        {
            self.backtrack(state, depth);
        }
        let still_hold = all_hold && state.depth() >= assumed;
        self.assumed = if still_hold { assumptions.len() } else { 0 };
        self.base = assumed.min(state.depth());
        state.admit();
        self.restarts.postpone();
        if state.is_refuted() {
            return Err(Stop::Refuted(Vec::new()));
        }
        state.poll();
        self.go_on(state, assumptions, (conflicts, last_tick))
    }

    /// Lets a suspended search decide variables that simplification has restored.
    pub(crate) fn reopen(&mut self, vars: &[Var]) {
        if self.is_suspended {
            vars.iter().for_each(|var| self.order.release(&[var.lit(true)]));
        }
    }

    /// Gives up the suspended trail, if there is one, so that others can work at the root.
    pub(crate) fn abandon(&mut self, state: &mut State) {
        if std::mem::take(&mut self.is_suspended) {
            self.backtrack(state, 0);
            state.admit();
        }
    }

    fn go_on(&mut self, state: &mut State, assumptions: &[Lit], limits: (u64, u64)) -> Turn {
        let mut analysis = std::mem::take(&mut self.analysis);
        analysis.grow(state.num_vars());
        self.is_suspended = true;
        let turn = self.run(&mut analysis, state, assumptions, limits);
        self.is_suspended &= turn.is_err() && !state.is_refuted();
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
        let until = state.counters.conflicts.saturating_add(conflicts);
        let mut ticks = state.counters.ticks;
        let mut images = Ok(());
        loop {
            if let Err(conflict) =
                std::mem::replace(&mut images, Ok(())).and_then(|()| state.saturate())
            {
                state.count_conflict();
                analysis.measures_tiers = !self.modes.is_stable();
                let depth = state.depth();
                if self.full_runs_left > 0 {
                    self.full_runs_left -= 1;
                    self.full_run(analysis, state, conflict)?;
                } else {
                    learn(self, analysis, state, conflict)?;
                }
                let spent =
                    state.counters.ticks - std::mem::replace(&mut ticks, state.counters.ticks);
                self.modes.after_conflict(analysis.glue, depth, spent);
                // Conflicts can follow each other for long with no decision between them.
                within_limits(state)?;
                if ticks >= last_tick {
                    return self.return_to_root(state);
                }
                // After a full run the clause may force nothing, if the run went back further.
                if state.trail.is_true(analysis.clause()[0]) {
                    images = state.propagate_images(analysis.clause());
                }
                continue;
            }
            within_limits(state)?;
            if state.counters.conflicts >= until {
                return self.return_to_root(state);
            } else if self.reductions.is_due(state.counters.conflicts, state) {
                self.subsumer.forget();
                self.reductions.reduce(state.counters.conflicts, state);
            } else if state.is_wasteful() {
                self.subsumer.forget();
                state.collect();
            } else if self.modes.is_switch_due(state.tuning.mode) {
                self.return_to_root(state)?;
                self.modes.switch(&state.tuning);
                self.restarts.reset();
                self.refresh(state);
                self.phases.aim_at_saved(state);
            } else if self.restarts.is_due(self.modes.current) {
                self.restart(state);
            } else if self.order.is_reorder_due(state) {
                self.return_to_root(state)?;
                self.order.reorder(state);
            } else if self.modes.is_stable() && self.phases.is_due(state) {
                self.return_to_root(state)?;
                // If local search ends the call, the trail is its own and cannot be resumed.
                let turn = self.phases.rephase(state, &mut self.order.activity, assumptions);
                turn.inspect_err(|_| self.is_suspended = false)?;
            } else {
                self.decide(state, assumptions)?;
            }
        }
    }

    /// At the root, catches up with the variables and clauses that other parts have changed.
    fn refresh(&mut self, state: &State) {
        self.order.refresh(state, self.modes.current);
        self.phases.refresh(state);
        self.lifted.clear();
        self.subsumer.forget();
        (self.assumed, self.base) = (0, 0);
        self.full_runs_left = state.tuning.full_runs;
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
        // This spares the order a pass over all assigned variables to find that none is open.
        if state.is_plainly_total() {
            return Err(Stop::Satisfied);
        }
        let var = self.order.best(state).ok_or(Stop::Satisfied)?;
        let decision = self.decision(state, var);
        state.split(decision);
        Ok(())
    }

    /// Chooses the phase in which to decide `var`, and counts the decision.
    #[inline]
    fn decision(&self, state: &mut State, var: Var) -> Lit {
        state.counters.decisions += 1;
        state.counters.ticks += 2;
        state.counters.depth = state.counters.depth.max(state.depth() as u64 + 1);
        match state.preferred(var) {
            Some(preferred) => preferred,
            None if self.modes.is_stable() => self.phases.target(var),
            None => state.phase_of(var),
        }
    }

    /// Saves the phases of the literals deeper than `depth`, and lets them be decided again.
    #[inline]
    fn release(&mut self, state: &mut State, depth: usize) {
        self.order.release(state.trail.above(depth));
        state.counters.phase_flips += state.save_phases(depth);
    }

    fn return_to_root(&mut self, state: &mut State) -> Turn {
        self.backtrack(state, 0);
        settle(state)
    }

    /// Restarts with trail reuse: keeps the levels whose decisions rank before the next variable.
    fn restart(&mut self, state: &mut State) {
        state.check_saturated();
        self.restarts.restarted();
        state.counters.restarts += 1;
        self.full_runs_left = state.tuning.full_runs;
        let Some(next) = self.order.best(state) else { return };
        let precedes = |split: &&Lit| self.order.precedes(split.var(), next);
        let reused = state.trail.splits()[self.base..].iter().take_while(precedes).count();
        self.backtrack(state, self.base + reused);
    }
}

impl Learner for Cdcl {
    fn bump(&mut self, state: &mut State, analysis: &mut Analysis) {
        self.restarts.after_conflict(self.modes.current, analysis.glue);
        if self.modes.is_stable() {
            self.phases.offer(state);
        }
        self.order.bump(state, analysis);
        state.counters.ticks += 10 + analysis.involved.len() as u64;
    }

    fn backtrack(&mut self, state: &mut State, depth: usize) {
        if depth >= state.depth() {
            return;
        }
        self.release(state, depth);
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

    fn after_learning(&mut self, state: &mut State, analysis: &Analysis, learned: Reason) {
        if state.tuning.eager {
            self.subsumer.run(state, analysis, learned);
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

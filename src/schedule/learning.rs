//! The turns of the learning search. They grow, and one may span several calls of `solve`.
//!
//! A *glance* is a short search before the structure of the formula is recovered, so that an easy
//! formula is decided without paying for that.

use super::roster::Roster;
use super::scheduler::Scheduler;
use crate::cdcl::Cdcl;
use crate::state::State;
use crate::statistics::Counters;
use crate::turn::{Job, Turn, exchange};

/// Roughly the ticks that recovering the structure takes for each word of the clauses, and the most
/// ticks that a glance may take.
const ANALYSIS_PER_WORD: u64 = 15;
const MAX_GLANCE: u64 = 5_000_000;

/// The ticks that a round of all other parts takes for each word of the clauses, roughly.
const ROUND_PER_WORD: u64 = 200;

/// With native constraints, a turn gets this many ticks for each conflict.
const MAX_TICKS_PER_CONFLICT: u64 = 20_000;

/// The conflicts between two exchanges with other threads.
const EXCHANGE_CONFLICTS: u64 = 300;

/// The learning search, and how far its current turn has got.
pub(super) struct Learning {
    pub(super) cdcl: Cdcl,
    turns: u64,
    /// The ticks when the current turn began.
    began_at: u64,
    conflicts_left: u64,
    /// Whether other parts have had their turns in the middle of this one.
    is_paused: bool,
    /// Whether the next turn is a trial of domains, which does not pause.
    is_trial: bool,
    /// Whether the turn ran out as a call was resumed or ended, so that the other parts are next.
    is_spent: bool,
}

/// About what the domains take to analyse a formula of so many words.
fn analysis_ticks(words: usize) -> u64 {
    (ANALYSIS_PER_WORD * words as u64).min(MAX_GLANCE)
}

/// The conflicts in one slice of a glance. A `simplify_interval` under 20 turns glances off.
fn glance_conflicts(state: &State) -> u64 {
    state.tuning.simplify_interval / 20
}

impl Learning {
    pub(super) fn new(cdcl: Cdcl) -> Learning {
        let (is_paused, is_trial, is_spent) = (false, false, false);
        Learning { cdcl, turns: 0, began_at: 0, conflicts_left: 0, is_paused, is_trial, is_spent }
    }

    /// Goes on from the trail of the last call, for about as long as a [glance](Learning::glance).
    /// That counts towards the current turn, so the other parts get theirs however short the calls are.
    pub(super) fn resume(
        &mut self,
        roster: &mut Roster,
        scheduler: &mut Scheduler,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        if self.conflicts_left == 0 {
            self.begin_turn(roster, state);
        }
        let conflicts = glance_conflicts(state);
        let (before, last_tick) = (state.counters, self.last_tick(roster, None, state));
        let until = last_tick.min(before.ticks + analysis_ticks(state.arena.size()));
        let turn = state.account("cdcl", |state| {
            self.cdcl.resume(state, job.assumptions, conflicts.max(1), last_tick)?;
            while conflicts > 0 && state.counters.ticks < until {
                self.cdcl.search(state, job.assumptions, conflicts, last_tick)?;
            }
            Ok(())
        });
        self.record(scheduler, &before, state);
        if turn.is_err() {
            self.end_call(state);
        } else {
            self.is_spent = self.conflicts_left == 0;
        }
        turn
    }

    /// After a call that the search has ended, notes whether the other parts come next. Many short
    /// calls can use up a turn's conflicts in far less time than a round of those parts takes, and
    /// the turn is then extended until it has had as many ticks as that round.
    fn end_call(&mut self, state: &State) {
        let ticks = state.counters.ticks - self.began_at;
        if self.conflicts_left == 0 && ticks < ROUND_PER_WORD * state.arena.size() as u64 {
            self.conflicts_left = glance_conflicts(state);
        }
        self.is_spent = self.conflicts_left == 0;
    }

    /// Whether the next call can start from the trail of the last one.
    pub(super) fn can_resume(&self) -> bool {
        self.cdcl.is_suspended() && !self.is_spent
    }

    fn begin_turn(&mut self, roster: &mut Roster, state: &State) {
        let interval = state.tuning.simplify_interval;
        self.conflicts_left = (interval * self.turns).max(interval.div_ceil(10));
        (self.turns, self.began_at) = (self.turns + 1, state.counters.ticks);
        roster.begin_learning(state);
    }

    /// Counts what the search has done since the counters were `before`.
    fn record(&mut self, scheduler: &mut Scheduler, before: &Counters, state: &State) {
        let spent = state.counters.conflicts - before.conflicts;
        self.conflicts_left = self.conflicts_left.saturating_sub(spent);
        scheduler.record_search(state.counters.ticks - before.ticks);
    }

    /// Before the first analysis of the formula, learns for about as long as that would take.
    pub(super) fn glance(&mut self, state: &mut State, job: &Job) -> Turn {
        let conflicts = glance_conflicts(state);
        let until = analysis_ticks(state.arena.size());
        while self.turns == 0 && conflicts > 0 && state.counters.ticks < until {
            let last_tick = if state.declared.has_native() { until } else { u64::MAX };
            state.account("cdcl", |state| {
                self.cdcl.search(state, job.assumptions, conflicts, last_tick)
            })?;
        }
        Ok(())
    }

    /// Makes the next turn a short one, in which newly loaded domains are tried.
    pub(super) fn shorten_next_turn(&mut self, roster: &mut Roster, state: &State) {
        self.conflicts_left = state.tuning.simplify_interval.div_ceil(4);
        self.is_trial = true;
        roster.begin_learning(state);
    }

    /// Runs one turn, or the rest of the one that a pause or the last call left unfinished.
    pub(super) fn turn(
        &mut self,
        roster: &mut Roster,
        scheduler: &mut Scheduler,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        if std::mem::take(&mut self.is_spent) {
            return Ok(());
        } else if self.conflicts_left == 0 {
            self.begin_turn(roster, state);
        }
        if std::mem::take(&mut self.is_paused) {
            roster.begin_learning(state);
        }
        let last_tick = self.last_tick(roster, scheduler.take_shortfall(), state);
        let until_pause =
            if std::mem::take(&mut self.is_trial) { None } else { scheduler.take_pause() };
        let pause = state.counters.ticks.saturating_add(until_pause.unwrap_or(u64::MAX));
        while self.conflicts_left > 0 {
            let between_exchanges =
                if state.monitor.port.is_some() { EXCHANGE_CONFLICTS } else { u64::MAX };
            let (before, conflicts) = (state.counters, self.conflicts_left.min(between_exchanges));
            let turn = state.account("cdcl", |state| {
                self.cdcl.search(state, job.assumptions, conflicts, last_tick.min(pause))
            });
            self.record(scheduler, &before, state);
            turn.inspect_err(|_| self.end_call(state))?;
            exchange(state)?;
            if state.counters.ticks >= last_tick {
                self.conflicts_left = 0;
            } else if state.counters.ticks >= pause {
                self.is_paused = true;
                break;
            }
        }
        Ok(())
    }

    /// The tick at which the current turn ends, even with conflicts left. Only native constraints
    /// set one, since a conflict can then cost as much as a constraint is long. The turn is short
    /// if the domains have yet to see one of them, and else ends within `shortfall`, the ticks of
    /// search after which a pass that expects a verdict gets its loan.
    fn last_tick(&self, roster: &Roster, shortfall: Option<u64>, state: &State) -> u64 {
        if !state.declared.has_native() {
            return u64::MAX;
        }
        let ticks = if roster.misses_declared(state) {
            analysis_ticks(state.num_literals() as usize)
        } else {
            (self.conflicts_left * MAX_TICKS_PER_CONFLICT).min(shortfall.unwrap_or(u64::MAX))
        };
        state.counters.ticks + ticks
    }
}

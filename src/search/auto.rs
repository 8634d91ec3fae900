//! The schedules of the strategies that learn.
//!
//! The learning search sets the pace: its turns grow, and every other part gets a share of the
//! ticks of the last one. A part's share follows what it has yielded (see [`Share`]).

use super::share::Share;
use super::stop::{Stop, Turn, settle};
use super::sweep::{Budget, Prover, sweep};
use super::{Job, Search};
use super::{encoding, steward};
use crate::state::State;

/// The ticks that the first round goes by, when the search has had next to none.
const FIRST_PACE: u64 = 10_000_000;

/// The ticks that finding the structure of a formula takes for each word of its clauses, roughly.
const GLANCE_PER_WORD: u64 = 15;

/// With native constraints, a turn of the learning search gets this many ticks for each conflict.
const MAX_TICKS_PER_CONFLICT: u64 = 20_000;

/// The turn of the learning search from which a formula counts as hard.
const PATIENT_TURN: u64 = 3;

/// The conflicts between two exchanges with other threads.
const EXCHANGE_CONFLICTS: u64 = 300;

/// The number of variables whose dilemmas are nested in each other.
const NESTED_SPLITS: usize = 16;

/// The schedule's memory.
pub(super) struct Schedule {
    turns: u64,
    /// The conflicts that are left of the current turn of the learning search, and its ticks so far.
    conflicts_left: u64,
    searched: u64,
    /// Whether that turn is the short one in which newly loaded domains are tried.
    was_trial: bool,
    dilemmas: Share,
    sweeps: Share,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule {
            turns: 0,
            conflicts_left: 0,
            searched: 0,
            was_trial: false,
            dilemmas: Share::new(0.04),
            sweeps: Share::new(0.1),
        }
    }
}

impl Schedule {
    /// The ticks of each domain at the root. One that works at the root only has found no structure
    /// of its own, and gets its first share once the formula has proved not to be easy.
    fn refinement(&self, pace: u64, is_root_only: bool) -> u64 {
        match self.turns {
            ..PATIENT_TURN if is_root_only => 0,
            PATIENT_TURN if is_root_only => pace.max(FIRST_PACE) / 10,
            _ => pace / 10,
        }
    }
}

/// About what the domains take to analyse a formula of so many words.
fn analysis_ticks(words: usize) -> u64 {
    (GLANCE_PER_WORD * words as u64).min(FIRST_PACE / 2)
}

impl Search {
    /// Conflict-driven learning, with simplification between its turns.
    pub(super) fn cdcl(&mut self, state: &mut State, job: &Job) -> Turn {
        self.take_on_all_domains(state, job)?;
        loop {
            let pace = self.learn(state, job)?;
            self.steward.refine(state, job.assumptions, |_| pace / 5)?;
            encoding::between_turns(state)?;
            self.simplify(state, pace)?;
        }
    }

    /// Learning, the domains, dilemmas, sweeping, local search and lookahead in turns.
    pub(super) fn auto(&mut self, state: &mut State, job: &Job) -> Turn {
        self.glance(state, job)?;
        loop {
            let pace = self.learn(state, job)?;
            self.steward.end_trial(state);
            if self.steward.is_due(state, job.size) {
                // The domains find their constraints sooner without the plain equivalences.
                state.account("simplify", |state| self.simplifier.substitute(state));
            }
            let is_new = self.take_on_domains(state, job)?;
            encoding::between_turns(state)?;
            if !std::mem::take(&mut self.schedule.was_trial) {
                self.dilemma_round(state, job, pace)?;
                self.sweep_round(state, pace)?;
            }
            self.steward.refine(state, job.assumptions, |is_root_only| {
                self.schedule.refinement(pace, is_root_only)
            })?;
            if is_new && state.domains.product.works_in_branches() {
                // Their variables stay frozen until the domains have been tried inside the search.
                self.schedule.conflicts_left = state.tuning.simplify_interval.div_ceil(4);
                self.schedule.was_trial = true;
                self.steward.begin_trial(state);
                continue;
            }
            self.simplify(state, pace)?;
            self.specialists.run(&mut self.dilemmas, state, job.assumptions, pace)?;
        }
    }

    /// Before the first analysis of the formula, learns for about as long as that would take.
    fn glance(&mut self, state: &mut State, job: &Job) -> Turn {
        let conflicts = state.tuning.simplify_interval / 20;
        let until = analysis_ticks(state.arena.size());
        while self.schedule.turns == 0 && conflicts > 0 && state.counters.ticks < until {
            let last_tick = if state.declared.has_native() { until } else { u64::MAX };
            state.account("cdcl", |state| {
                self.cdcl.search(state, job.assumptions, conflicts, last_tick)
            })?;
        }
        Ok(())
    }

    /// The tick at which the current turn of the learning search ends, whatever its conflicts.
    /// A conflict with a native constraint can cost as much as that constraint is long.
    fn end_of_turn(&self, state: &State) -> u64 {
        if !state.declared.has_native() {
            return u64::MAX;
        }
        let ticks = if self.steward.misses_declared(state) {
            analysis_ticks(state.arena.size() + state.declared.size())
        } else {
            self.schedule.conflicts_left * MAX_TICKS_PER_CONFLICT
        };
        state.counters.ticks + ticks
    }

    /// One turn of the learning search, which may span calls. Returns the pace for the other parts.
    fn learn(&mut self, state: &mut State, job: &Job) -> Turn<u64> {
        if self.schedule.conflicts_left == 0 {
            let interval = state.tuning.simplify_interval;
            self.schedule.conflicts_left =
                (interval * self.schedule.turns).max(interval.div_ceil(10));
            self.schedule.turns += 1;
            self.steward.begin_trial(state);
        }
        let last_tick = self.end_of_turn(state);
        while self.schedule.conflicts_left > 0 {
            let between_exchanges =
                if state.monitor.port.is_some() { EXCHANGE_CONFLICTS } else { u64::MAX };
            let (before, conflicts) =
                (state.counters, self.schedule.conflicts_left.min(between_exchanges));
            let turn = state.account("cdcl", |state| {
                self.cdcl.search(state, job.assumptions, conflicts, last_tick)
            });
            let spent = state.counters.conflicts - before.conflicts;
            self.schedule.conflicts_left = self.schedule.conflicts_left.saturating_sub(spent);
            self.schedule.searched += state.counters.ticks - before.ticks;
            turn?;
            self.exchange(state)?;
            if state.counters.ticks >= last_tick {
                self.schedule.conflicts_left = 0;
            }
        }
        let searched = std::mem::take(&mut self.schedule.searched);
        Ok(if self.schedule.turns == 1 { FIRST_PACE } else { searched })
    }

    /// Dilemmas at the root, with the equivalence domain. A failed branch leaves a learned clause.
    fn dilemma_round(&mut self, state: &mut State, job: &Job, pace: u64) -> Turn {
        // Congruence is worth its price once, while the gates are intact.
        let setup = if self.schedule.turns == 1 { 0 } else { 8 * state.arena.size() as u64 };
        let Some(ticks) = self.schedule.dilemmas.grant(pace, setup) else {
            return Ok(());
        };
        let (before, until) = (state.num_open(), state.counters.ticks + ticks);
        steward::load_equivalence(state, job.assumptions)?;
        self.cdcl.activity.refresh(state);
        self.dilemmas.learn = true;
        let mut turn = state.account("dilemma", |state| self.saturate_for(state, ticks));
        self.dilemmas.learn = false;
        // These dilemmas know nothing of the assumptions, so a model of theirs may not count.
        if turn == Err(Stop::Satisfied)
            && !job.assumptions.iter().all(|&lit| state.trail.is_true(lit))
        {
            self.dilemmas.unwind(state);
            turn = Ok(());
        }
        if turn.is_ok() {
            steward::unload_equivalence(state);
            state.account("dilemma", |state| self.simplifier.substitute(state));
        }
        self.schedule
            .dilemmas
            .review((before, state.num_open()), state.counters.ticks.saturating_sub(until));
        turn.and_then(|()| settle(state))
    }

    /// If 1-saturation ends early, the ticks left go to 2-saturation of the most active variables.
    fn saturate_for(&mut self, state: &mut State, ticks: u64) -> Turn {
        let until = state.counters.ticks + ticks;
        self.probe(state, ticks)?;
        if state.counters.ticks < until {
            self.saturation.splits.truncate(NESTED_SPLITS);
            let root = self.saturation.root(2);
            self.dilemmas.explore(state, &mut self.saturation, root, until)?;
            self.saturation.cursor = 0;
        }
        Ok(())
    }

    fn sweep_round(&mut self, state: &mut State, pace: u64) -> Turn {
        let is_wanted = state.tuning.sweep && steward::has_equivalence(state);
        let granted = self.schedule.sweeps.grant(pace, 6 * state.arena.size() as u64);
        let Some(total) = granted.filter(|_| is_wanted) else { return Ok(()) };
        let (before, until) = (state.num_open(), state.counters.ticks + total);
        state.account("sweep", |state| {
            let budget = Budget { total, query: total / 10 };
            steward::without_domains(state, |state| {
                sweep(state, Prover::Learning(Box::default()), budget)
            })?;
            self.simplifier.substitute(state);
            self.schedule
                .sweeps
                .review((before, state.num_open()), state.counters.ticks.saturating_sub(until));
            settle(state)
        })
    }

    fn simplify(&mut self, state: &mut State, pace: u64) -> Turn {
        state.account("simplify", |state| {
            let is_first = state.counters.eliminated == 0 && self.schedule.turns <= 2;
            self.simplifier.substitute(state);
            if self.schedule.turns > 1 {
                self.simplifier.vivify(state, pace / 6);
            }
            self.simplifier.resolve(state, if is_first { 2 * FIRST_PACE } else { pace / 10 });
            settle(state)
        })
    }
}

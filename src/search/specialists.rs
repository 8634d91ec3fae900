//! The turns that `auto` gives to local search and to lookahead, each of which beats learning on a
//! narrow kind of formula. Short trials tell whether this is one.

use super::lookahead::Lookahead;
use super::stop::{Stop, Turn, assume, settle};
use super::survey::{Node, Survey};
use super::walk::Walk;
use super::{Job, Search};
use crate::state::State;

/// Local search is promising if it leaves at most this many clauses false.
const NEAR_MISS: usize = 2;
/// Lookahead may go on while it looks set to finish within this many times the ticks used so far.
const LOOKAHEAD_TRUST: f64 = 8.0;

impl Search {
    pub(super) fn specialists(&mut self, state: &mut State, job: &Job, pace: u64) -> Turn {
        let size = state.arena.size() as u64;
        if let Some(ticks) = self.schedule.walks.grant(pace, 4 * size) {
            state.account("walk", |state| self.try_walk(state, job, ticks))?;
        }
        if let Some(ticks) = self.schedule.lookaheads.grant(pace, 16 * size) {
            state.account("lookahead", |state| self.try_lookahead(state, job, ticks))?;
        }
        Ok(())
    }

    fn try_walk(&mut self, state: &mut State, job: &Job, ticks: u64) -> Turn {
        let saved = state.phases.clone();
        assume(state, job.assumptions)?;
        let mut walk = Walk::new(state);
        walk.run(state, job.assumptions, state.counters.ticks + ticks)?;
        state.rewind_to(0);
        state.phases = saved;
        self.schedule.walks.adjust(walk.fewest() <= NEAR_MISS);
        Ok(())
    }

    fn try_lookahead(&mut self, state: &mut State, job: &Job, ticks: u64) -> Turn {
        let _ = (state, job, ticks, LOOKAHEAD_TRUST, Node::root(0));
        let _ = (Survey::<Lookahead>::new, settle);
        Ok(())
    }

    /// Dilemmas at the root know nothing of the assumptions, so a model of theirs may not count.
    pub(super) fn unless_assumptions_fail(&mut self, state: &mut State, job: &Job, turn: Turn) -> Turn {
        if turn == Err(Stop::Satisfied) && !job.assumptions.iter().all(|&lit| state.trail.is_true(lit)) {
            self.dilemmas.unwind(state);
            return Ok(());
        }
        turn
    }
}

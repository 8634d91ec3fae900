//! The turns that `auto` gives to local search and to lookahead, each of which beats learning on
//! formulas with little structure. Short trials tell whether this is one.

use stalsat_domains::Lit;

use super::dilemma::Dilemmas;
use super::lookahead::Lookahead;
use super::share::Share;
use super::stop::{Turn, assume, settle};
use super::survey::{Node, Survey};
use super::walk::Walk;
use crate::state::{Kind, State};

/// Local search is promising if it leaves at most this many clauses false.
const NEAR_MISS: usize = 2;
/// Lookahead may go on while it looks set to finish within this many times the ticks used so far.
const LOOKAHEAD_TRUST: u64 = 16;

/// Whether simplification has found little to do, as it does where no variable stands for a gate.
fn is_unstructured(state: &State) -> bool {
    state.num_open() * 4 > state.num_vars() * 3
}

fn has_few_binaries(state: &State) -> bool {
    let clauses = || state.arena.of_kind(Kind::Irredundant);
    clauses().filter(|&clause| state.arena.len(clause) == 2).count() * 10 < clauses().count()
}

pub(super) struct Specialists {
    walks: Share,
    lookaheads: Share,
}

impl Default for Specialists {
    fn default() -> Specialists {
        Specialists { walks: Share::new(0.05), lookaheads: Share::new(0.05) }
    }
}

impl Specialists {
    pub(super) fn run(
        &mut self,
        dilemmas: &mut Dilemmas,
        state: &mut State,
        assumptions: &[Lit],
        pace: u64,
    ) -> Turn {
        if !is_unstructured(state) {
            return Ok(());
        }
        let size = state.arena.size() as u64;
        // Local search sees only clauses, so its near misses say nothing beside native constraints.
        if let Some(ticks) = self.walks.grant(pace, 4 * size)
            && !state.declared.has_native()
        {
            state.account("walk", |state| self.try_walk(state, assumptions, ticks))?;
        }
        if let Some(ticks) = self.lookaheads.grant(pace, 4 * size)
            && has_few_binaries(state)
        {
            state.account("lookahead", |state| {
                self.try_lookahead(dilemmas, state, assumptions, pace, ticks)
            })?;
        }
        Ok(())
    }

    fn try_walk(&mut self, state: &mut State, assumptions: &[Lit], ticks: u64) -> Turn {
        let saved = state.phases.clone();
        assume(state, assumptions)?;
        let mut walk = Walk::new(state);
        walk.run(state, assumptions, state.counters.ticks + ticks)?;
        state.rewind_to(0);
        state.phases = saved;
        self.walks.adjust(walk.fewest() <= NEAR_MISS, 0);
        Ok(())
    }

    /// Lookahead gains little from learned clauses and pays for each, so they rest meanwhile.
    fn try_lookahead(
        &mut self,
        dilemmas: &mut Dilemmas,
        state: &mut State,
        assumptions: &[Lit],
        pace: u64,
        ticks: u64,
    ) -> Turn {
        state.rest_learned(true);
        settle(state)?;
        assume(state, assumptions)?;
        let mut survey = Survey::new(Lookahead::new(state));
        let now = state.counters.ticks;
        survey.trust(now, LOOKAHEAD_TRUST * now.max(pace));
        dilemmas.explore(state, &mut survey, Node::root(usize::MAX), now + ticks)?;
        state.rewind_to(0);
        state.rest_learned(false);
        dilemmas.assert_units(state);
        self.lookaheads.adjust(survey.covered > 1e-3, 0);
        settle(state)
    }
}

//! Nonuniform-depth search (thesis 4.2 and 6.3): in each round a few variables are explored deeply
//! and many shallowly, and the depth level follows the progress of the last rounds.
//!
//! By default the depths go to the variables whose branches have lately yielded most, chosen anew
//! in each branch. The thesis's order, fixed at random for a round, is in [`super::envelope`].
//!
//! The search is complete: without progress the level rises, and with it both the depth and the
//! budget of a round, until a round is DPLL.

use stalsat_domains::{Lit, Var};

use super::cube_search::{CubeSearch, Tools};
use super::dilemma::Explorer;
use super::dpll::Dpll;
use super::envelope::Envelope;
use super::probing::{Node, Probing, Ranking};
use crate::state::State;
use crate::tuning::NdsOrder;
use crate::turn::Turn;

/// A round may overrun its budget while its estimated total stays within this many budgets.
const TRUSTED_BUDGETS: u64 = 8;

/// The depth level. It rises after two rounds without progress and falls after two with.
#[derive(Default)]
pub(crate) struct Level {
    level: u32,
    last_progressed: Option<bool>,
}

impl Level {
    pub(crate) fn get(&self) -> u32 {
        self.level
    }

    pub(crate) fn after_round(&mut self, progressed: bool) {
        match (self.last_progressed.replace(progressed), progressed) {
            (Some(false), false) => self.level += 1,
            (Some(true), true) => self.level = self.level.saturating_sub(1),
            _ => {}
        }
    }

    /// The greatest depth of a round in the default order.
    pub(crate) fn depth(&self) -> usize {
        2usize.saturating_pow(self.level + 1)
    }

    /// The ticks after which a round in the default order is cut off.
    pub(crate) fn budget(&self) -> u64 {
        (100_000.0 * 1.5f64.powf(f64::from(self.level))) as u64
    }
}

/// Ranks variables by the failures that they took part in, and branches by the facts they gained.
struct Yield<'a> {
    dpll: Dpll<'a>,
    /// How many variables get a shallow dilemma in each branch.
    width: usize,
}

impl Ranking for Yield<'_> {
    fn nominate(&mut self, state: &mut State, candidates: &mut Vec<Var>) {
        self.dpll.0.top(state, self.width, candidates);
        state.counters.ticks += 4 * candidates.len() as u64;
    }

    fn worth(&mut self, state: &mut State) -> f32 {
        state.trail.above(state.depth() - 1).len() as f32
    }

    fn direction(&self, state: &State, var: Var, _: [f32; 2]) -> Lit {
        state.phase_of(var)
    }

    fn failed(&mut self, state: &mut State, involved: &[Lit]) {
        self.dpll.failed(state, involved);
    }

    fn leaving(&mut self, state: &mut State, depth: usize, shallow: bool) {
        if !shallow {
            self.dpll.leaving(state, depth);
        }
    }
}

/// The deep part of one round.
pub(super) struct Round<'a>(pub(super) &'a Level);

impl CubeSearch for Round<'_> {
    const SPARE_SPLITS: u32 = 2;

    fn explore(&mut self, tools: Tools, state: &mut State, until: u64) -> Turn {
        if state.tuning.nds_order == NdsOrder::Random {
            let mut envelope = Envelope::draw(state, self.0.get());
            let root = envelope.root();
            return tools.dilemmas.explore(state, &mut envelope, root, until).map(drop);
        }
        let (now, budget) = (state.counters.ticks, self.0.budget());
        let ranking = Yield { dpll: Dpll(tools.activity), width: state.tuning.nds_width };
        let root = Node::root(self.0.depth());
        let mut probing = Probing::new(ranking);
        if until == u64::MAX {
            probing.trust(now, budget.saturating_mul(TRUSTED_BUDGETS));
        }
        let until = until.min(now.saturating_add(budget));
        tools.dilemmas.explore(state, &mut probing, root, until).map(drop)
    }
}

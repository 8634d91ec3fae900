//! The dilemma rule with no depth limit, which is DPLL (thesis 4.2): a branch is split until it is
//! bottom or a model. The variables that recent failures involved are split first, unless
//! one of the heuristics of [`super::branching`] is asked for.

use stalsat_domains::Lit;

use super::branching::Branching;
use super::cube_search::{CubeSearch, Tools};
use super::dilemma::Explorer;
use crate::activity::Activity;
use crate::state::State;
use crate::tuning::Branch;
use crate::turn::Turn;

const DECAY: f64 = 0.95;

/// The explorer of DPLL.
pub(crate) struct Dpll<'a>(pub(crate) &'a mut Activity);

/// Whether a branch is finished: its last dilemma gained nothing. That takes a limit on the depth.
pub(crate) type Node = bool;

impl Explorer for Dpll<'_> {
    type Node = Node;

    fn choose(&mut self, state: &mut State, is_finished: &mut Node) -> Option<(Lit, Node)> {
        let var = self.0.best(state).filter(|_| !*is_finished)?;
        Some((state.phase_of(var), false))
    }

    fn failed(&mut self, state: &mut State, involved: &[Lit]) {
        involved.iter().for_each(|lit| self.0.bump(lit.var()));
        self.0.decay(DECAY);
        state.counters.ticks += involved.len() as u64;
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        self.0.release(state.trail.above(depth));
        state.save_phases(depth);
    }

    fn concluded(&mut self, is_finished: &mut Node, gained: bool) {
        *is_finished = !gained;
    }
}

/// DPLL below a cube.
pub(super) struct Unbounded;

impl CubeSearch for Unbounded {
    const SPARE_SPLITS: u32 = 4;

    fn explore(&mut self, tools: Tools, state: &mut State, until: u64) -> Turn {
        let mut by_activity = Dpll(tools.activity);
        if state.tuning.branch == Branch::Activity && !state.tuning.pure_literals {
            return tools.dilemmas.explore(state, &mut by_activity, false, until).map(drop);
        }
        let (mut explorer, root) = Branching::new(by_activity, state);
        tools.dilemmas.explore(state, &mut explorer, root, until).map(drop)
    }
}

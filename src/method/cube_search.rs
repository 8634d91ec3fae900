//! What a strategy does below a cube, whether that is the root or a branch that was shared out.

use stalsat_domains::Lit;

use super::dilemma::Dilemmas;
use crate::activity::Activity;
use crate::state::State;
use crate::turn::Turn;

/// The parts of the search that a [`CubeSearch`] borrows.
pub(crate) struct Tools<'a> {
    pub(super) dilemmas: &'a mut Dilemmas,
    pub(super) activity: &'a mut Activity,
}

impl Tools<'_> {
    /// Reborrows the tools.
    pub(super) fn lend(&mut self) -> Tools<'_> {
        Tools { dilemmas: self.dilemmas, activity: self.activity }
    }
}

/// A search that can start from any cube, and can name the split that would divide its work.
pub(super) trait CubeSearch {
    /// How many splits deeper the shared cubes go than it takes to give each thread one.
    const SPARE_SPLITS: u32;

    /// The split of the active branch.
    fn split(&mut self, tools: Tools, state: &mut State) -> Turn<Option<Lit>> {
        Ok(tools.activity.best(state).map(|var| state.phase_of(var)))
    }

    /// Explores the active branch, at most until the tick counter reaches `until`.
    fn explore(&mut self, tools: Tools, state: &mut State, until: u64) -> Turn;
}

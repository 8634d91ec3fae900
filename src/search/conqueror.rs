//! What a strategy does below a cube, whether that is the root or a branch that was shared out.

use stalsat_domains::Lit;

use super::activity::Activity;
use super::dilemma::Dilemmas;
use super::stop::Turn;
use crate::state::State;

/// The parts of the search that a [`Conqueror`] borrows.
pub(super) struct Tools<'a> {
    pub(super) dilemmas: &'a mut Dilemmas,
    pub(super) activity: &'a mut Activity,
}

pub(super) trait Conqueror {
    /// How many more splits are shared out than it takes to give each thread a branch.
    const SPARE_SPLITS: u32;

    /// The split of the active branch.
    fn split(&mut self, tools: Tools, state: &mut State) -> Turn<Option<Lit>> {
        Ok(tools.activity.best(state).map(|var| state.phase_of(var)))
    }

    /// Explores the active branch, at most until the tick counter reaches `until`.
    fn explore(&mut self, tools: Tools, state: &mut State, until: u64) -> Turn;
}

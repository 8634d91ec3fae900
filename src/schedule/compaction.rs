//! When the variables are [compacted](State::renumber).
//!
//! Domains, declared constraints, assumptions and several passes hold variable numbers in
//! structures that are not renumbered. So only the strategy `cdcl` compacts, and only without any
//! of those.

use super::Schedule;
use crate::passes::CorePass::{Backtrack, Images, Lanes, Lookahead, Sweep, Symmetry};
use crate::state::State;
use crate::turn::{Job, Turn, settle};

/// Compaction waits until one in so many of the open variables would move into a gap.
const WORTHWHILE: usize = 10;

impl Schedule {
    /// At the root, compacts the variables if that is due and nothing stands in its way.
    pub(super) fn compact(&mut self, state: &mut State, job: &Job) -> Turn {
        let (least, open) = (state.tuning.compact, state.num_open());
        let is_plain = job.assumptions.is_empty()
            && state.domains.product.members().is_empty()
            && state.declared.vars().next().is_none()
            && ![Lanes, Symmetry, Images, Sweep, Lookahead, Backtrack]
                .into_iter()
                .any(|pass| self.has(pass));
        let gaps = || state.vars().take(open).filter(|&var| !state.is_open(var)).count();
        if least == 0 || !is_plain || gaps() < least.max(open / WORTHWHILE) {
            return Ok(());
        }
        state.account("simplify", |state| {
            let new = self.learning.cdcl.renumber(state);
            self.simplifier().renumber(&new);
            self.agenda.toolkit.forget_walks();
            settle(state)
        })
    }
}

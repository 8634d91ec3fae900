//! The ordinary search, on the cube of a lane that has survived.
//!
//! If the plan has the whole formula, propagation alone makes a model of it. Otherwise the search
//! must see to the variables that the plan left open, and may refute the cube after all.

use stalsat_domains::Lit;

use crate::cdcl::Cdcl;
use crate::method::{Dilemmas, Lookahead, Node, Probing};
use crate::state::State;
use crate::turn::{Job, Stop, Turn, assume, settle};

/// A cube gets at least this many ticks for each word of the clauses, which is enough to complete
/// a model that needs few conflicts.
const LEAST_TICKS_PER_WORD: u64 = 4;

/// A learning search of the pass's own, which leaves the strategy's order and phases as they are.
#[derive(Default)]
pub(super) struct Search(Option<Box<Cdcl>>);

impl Search {
    /// Searches `cube`, which starts with the call's assumptions, until the tick `until`. It does so
    /// by these `dilemmas`, or else by learning. Returns whether it has refuted the cube.
    pub(super) fn refutes(
        &mut self,
        cube: &[Lit],
        until: u64,
        mut dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<bool> {
        let result = assume(state, cube).and_then(|()| {
            let least = LEAST_TICKS_PER_WORD * state.arena.size() as u64;
            let until = until.max(state.counters.ticks + least);
            if state.is_total() {
                Err(Stop::Satisfied)
            } else if let Some(dilemmas) = &mut dilemmas {
                let mut probing = Probing::new(Lookahead::new(state));
                dilemmas.explore(state, &mut probing, Node::root(usize::MAX), until).map(drop)
            } else {
                let splits = state.trail.splits().to_vec();
                state.rewind_to(0);
                self.learn(&splits, until, state)
            }
        });
        let is_refuted = match result {
            Ok(()) => false,
            Err(Stop::Refuted(failed))
                if failed.iter().any(|lit| !job.assumptions.contains(lit)) =>
            {
                // The search has no use for the clause, but the refutation of all lanes rests on it.
                state.proof.add_lemma(&failed.iter().map(|&lit| !lit).collect::<Vec<_>>());
                true
            }
            Err(stop) => return Err(stop),
        };
        state.rewind_to(0);
        settle(state).map(|()| is_refuted)
    }

    fn learn(&mut self, assumptions: &[Lit], until: u64, state: &mut State) -> Turn {
        let (cdcl, phases) =
            (self.0.get_or_insert_with(|| Box::new(Cdcl::new(false))), state.phases.clone());
        cdcl.reductions.defer(state);
        let turn = cdcl.search(state, assumptions, u64::MAX, until);
        state.phases = phases;
        turn
    }
}

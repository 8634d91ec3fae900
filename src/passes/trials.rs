//! The pass `lookahead`, and the tests of whether a formula suits it or `walk`. Both can beat
//! clause learning on formulas with little structure, and short trials tell whether they do on this
//! one.

use stalsat_domains::Lit;

use super::{Budget, Outlook};
use crate::method::{Dilemmas, Lookahead, Node, Probing};
use crate::state::{Kind, State};
use crate::turn::{Turn, assume, settle};

/// Lookahead is promising if it has refuted this part of its tree.
const GOOD_START: f64 = 1e-3;

/// Whether over three quarters of the variables are still open, leaving aside those that were
/// pruned or in an autarky. Simplification removes more than that where variables stand for gates.
fn is_unstructured(state: &State) -> bool {
    let counters = &state.counters;
    let irrelevant = (counters.pruned + counters.autarkic) as usize;
    state.num_open() * 4 > state.num_vars().saturating_sub(irrelevant) * 3
}

/// Local search sees only clauses. Where there are native XOR or counting constraints, few false
/// clauses are no sign that a model is near.
pub(super) fn suits_walk(state: &State) -> bool {
    is_unstructured(state) && !state.declared.has_native()
}

/// Lookahead also needs fewer than a tenth of the irredundant clauses to be binary.
pub(super) fn suits_lookahead(state: &State) -> bool {
    let clauses = || state.arena.of_kind(Kind::Irredundant);
    is_unstructured(state)
        && clauses().filter(|&clause| state.arena.len(clause) == 2).count() * 10 < clauses().count()
}

/// One turn of lookahead. It gains little from the long learned clauses and would pay for
/// propagating them, so they are not watched meanwhile.
pub(super) fn lookahead(
    dilemmas: &mut Dilemmas,
    state: &mut State,
    assumptions: &[Lit],
    budget: Budget,
) -> Turn<Outlook> {
    state.suspend_learned(true);
    settle(state)?;
    assume(state, assumptions)?;
    let (mut probing, now) = (Probing::new(Lookahead::new(state)), state.counters.ticks);
    probing.trust(now, budget.credit);
    dilemmas.explore(state, &mut probing, Node::root(usize::MAX), now + budget.ticks)?;
    state.rewind_to(0);
    state.suspend_learned(false);
    settle(state).map(|()| Outlook::promising_if(probing.covered > GOOD_START))
}

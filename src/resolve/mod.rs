//! The two classic methods that only resolve: saturation, and the procedure of Davis and Putnam
//! (Sinz and Balyo, "Practical SAT Solving", lecture 5).
//!
//! Both work on a copy of the clauses that the active branch leaves open, so the state stays as it
//! was for a later call. Each resolvent is a lemma of the proof. None is deleted there, since a
//! checker may have made it the reason of a unit, and checkers disagree on deleting those.

mod clause_set;
mod davis_putnam;
mod saturation;

use clause_set::{ClauseId, ClauseSet};
pub(crate) use davis_putnam::davis_putnam;
pub(crate) use saturation::saturate;
use stalsat_domains::Var;

use crate::state::State;

/// Gives `var` the phase that satisfies `clauses`, whose other variables have their final phases.
/// Two of them cannot ask for different values, or their resolvent would be false already.
fn satisfy(state: &mut State, var: Var, set: &ClauseSet, clauses: &[ClauseId]) {
    for lits in clauses.iter().map(|&id| set.lits(id)) {
        if lits.iter().all(|&lit| state.phase_of(lit.var()) != lit) {
            state.phases[var.index()] ^= true;
        }
    }
}

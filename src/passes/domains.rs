//! The turns of a domain at the root: loading it, and running one of its passes.

use std::sync::Arc;

use stalsat_domains::Lit;

use crate::state::State;
use crate::turn::{Job, Turn, assume, complete, settle};

/// Loads the domains at these positions from one structure index. Later ones go first, so that
/// they can adopt the parities that earlier ones hand over.
pub(crate) fn load_domains(state: &mut State, job: &Job, members: &[usize]) -> Turn {
    let mut structure = None;
    for &member in members.iter().rev() {
        let structure = Arc::clone(structure.get_or_insert_with(|| state.structure()));
        let name = state.domains.product.members()[member].domain().name();
        state.account(name, |state| {
            turn(state, job, |state| state.load_domain(member, structure))
        })?;
    }
    Ok(())
}

/// Gives `ticks` to a pass, which is named by the position of its domain and its own position there.
pub(crate) fn run_domain_pass(
    state: &mut State,
    job: &Job,
    (member, pass): (usize, usize),
    ticks: u64,
) -> Turn {
    let owner = &state.domains.product.members()[member];
    state.account_pass(owner.domain().name(), owner.passes()[pass].name, |state| {
        turn(state, job, |state| state.run_domain_pass(member, pass, ticks))
    })
}

/// Runs work by one domain, and tries any model that it suggests.
fn turn(state: &mut State, job: &Job, work: impl FnOnce(&mut State)) -> Turn {
    state.domains.culprit = None;
    work(state);
    if state.is_refuted() {
        state.monitor.decided_by = state.domains.culprit.or(state.monitor.decided_by);
    }
    settle(state)?;
    let suggested = std::mem::take(&mut state.domains.findings.suggested);
    if suggested.is_empty() { Ok(()) } else { try_model(state, job.assumptions, &suggested) }
}

/// Ends the search if the `suggested` literals and the saved phases make a model. If they do not,
/// but propagate without conflict, they become the saved phases, since they may satisfy one region
/// of the formula.
fn try_model(state: &mut State, assumptions: &[Lit], suggested: &[Lit]) -> Turn {
    assume(state, assumptions)?;
    let holds = suggested.iter().all(|&lit| {
        !state.is_open(lit.var()) || {
            state.split(lit);
            state.saturate().is_ok() && !state.must_stop()
        }
    });
    if holds {
        state.save_phases(0);
        complete(state, assumptions)?;
    }
    state.rewind_to(0);
    settle(state)
}

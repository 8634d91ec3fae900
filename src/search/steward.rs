//! Looking after the domains at the root: loading them, giving them time to refine, and confining
//! to the root those that do not pay their way inside branches.

use stalsat_domains::{Formula, Lit};

use super::stop::{Turn, dive, settle};
use crate::state::State;

const EQUIVALENCE: &str = "equivalence";

/// A domain stays inside branches if it finds at least one bottom in so many. Less does not make up
/// for its own ticks and for the variables that it keeps from being eliminated.
const USEFUL_SHARE: u64 = 3;

/// What is known of the domains between turns.
#[derive(Default)]
pub(super) struct Steward {
    /// The size of the formula as added, when the domains were last loaded.
    loaded_for: Option<usize>,
    /// The size that the declared constraints had when the domains were last loaded.
    declared: usize,
    /// The bottoms that each member and the whole search had found when the last trial began.
    trial: (Vec<u64>, u64),
    confined: Vec<usize>,
}

/// The irredundant clauses, with the constraints that were declared beside them.
fn formula_for_domains(state: &mut State) -> Formula {
    let mut formula = state.formula();
    state.declared.add_to(&mut formula);
    state.counters.ticks += (state.arena.size() + state.declared.size()) as u64 / 8;
    formula
}

/// Runs work by one domain as a turn of its own, and tries any model that it suggests.
fn turn_of(
    state: &mut State,
    index: usize,
    assumptions: &[Lit],
    work: impl FnOnce(&mut State),
) -> Turn {
    let name = state.domains.product.members()[index].domain().name();
    state.account(name, |state| {
        state.domains.culprit = None;
        work(state);
        if state.is_refuted() {
            state.monitor.decided_by = state.domains.culprit.or(Some(name));
        }
        settle(state)?;
        let suggested = std::mem::take(&mut state.domains.findings.suggested);
        if suggested.is_empty() {
            return Ok(());
        }
        let saved = state.phases.clone();
        suggested.iter().for_each(|lit| state.phases[lit.var().index()] = lit.is_positive());
        dive(state, assumptions)?;
        state.phases = saved;
        Ok(())
    })
}

/// Loads the domains that pass `is_wanted`, later ones first, so that they can adopt parities.
fn load(state: &mut State, assumptions: &[Lit], is_wanted: impl Fn(&str) -> bool) -> Turn {
    let mut formula = None;
    for index in (0..state.domains.product.members().len()).rev() {
        if is_wanted(state.domains.product.members()[index].domain().name()) {
            let formula = formula.get_or_insert_with(|| formula_for_domains(state));
            turn_of(state, index, assumptions, |state| state.load_domain(index, formula))?;
        }
    }
    Ok(())
}

/// Whether the equivalence domain is one of this search's, loaded or not.
pub(super) fn has_equivalence(state: &State) -> bool {
    state.domains.position(EQUIVALENCE).is_some()
}

/// Loads the equivalence domain afresh.
pub(super) fn load_equivalence(state: &mut State, assumptions: &[Lit]) -> Turn {
    load(state, assumptions, |name| name == EQUIVALENCE)
}

/// Loads the equivalence domain unless it is loaded.
pub(super) fn ensure_equivalence(state: &mut State, assumptions: &[Lit]) -> Turn {
    match state.domains.position(EQUIVALENCE) {
        Some(index) if state.domains.product.is_inline(index) => Ok(()),
        _ => load_equivalence(state, assumptions),
    }
}

/// Runs work that removes variables, with the equivalence domain unloaded meanwhile.
pub(super) fn without_equivalence(
    state: &mut State,
    assumptions: &[Lit],
    work: impl FnOnce(&mut State) -> Turn,
) -> Turn {
    unload_equivalence(state);
    work(state)?;
    settle(state)?;
    load_equivalence(state, assumptions)
}

/// Unloads the equivalence domain. It hears of every variable, and would freeze them all.
pub(super) fn unload_equivalence(state: &mut State) {
    if let Some(index) = state.domains.position(EQUIVALENCE) {
        state.domains.product.unload_member(index);
    }
}

/// Runs a search that looks for no model, from the root and with no domain working inside its branches.
pub(super) fn without_domains<T>(
    state: &mut State,
    search: impl FnOnce(&mut State) -> Turn<T>,
) -> Turn<T> {
    let product = &mut state.domains.product;
    let inline: Vec<usize> =
        (0..product.members().len()).filter(|&index| product.is_inline(index)).collect();
    inline.iter().for_each(|&index| product.set_inline(index, false));
    let turn = search(state);
    state.rewind_to(0);
    inline.iter().for_each(|&index| state.domains.product.set_inline(index, true));
    turn
}

fn bottoms(state: &State) -> u64 {
    state.counters.conflicts + state.counters.failed_branches
}

impl Steward {
    /// Whether the domains should be loaded for a formula of this size. Constraints found earlier
    /// stay valid as it grows, so it must have grown by a fair part.
    pub(super) fn is_due(&self, state: &State, size: usize) -> bool {
        self.misses_declared(state)
            || self.loaded_for.is_none_or(|loaded| size > loaded + loaded / 4)
    }

    /// Whether there is a long XOR or a counting constraint that the domains have not seen. One
    /// missing equation can make a linear system as hard as it is without elimination.
    pub(super) fn misses_declared(&self, state: &State) -> bool {
        state.declared.size() > self.declared
    }

    /// Loads all domains but that of equivalences, which comes and goes. With new constraints,
    /// each gets a new chance inside branches.
    pub(super) fn load(&mut self, state: &mut State, assumptions: &[Lit], size: usize) -> Turn {
        load(state, assumptions, |name| name != EQUIVALENCE)?;
        self.confined.drain(..).for_each(|index| state.domains.product.set_inline(index, true));
        (self.loaded_for, self.declared) = (Some(size), state.declared.size());
        Ok(())
    }

    /// Gives ticks at the root to each domain that can use them. `ticks` is told whether the domain
    /// works at the root only by its nature, and not for having failed a trial.
    pub(super) fn refine(
        &self,
        state: &mut State,
        assumptions: &[Lit],
        ticks: impl Fn(bool) -> u64,
    ) -> Turn {
        for index in 0..state.domains.product.members().len() {
            let product = &state.domains.product;
            let ticks = ticks(!product.is_inline(index) && !self.confined.contains(&index));
            if product.members()[index].is_refinable() && ticks > 0 {
                turn_of(state, index, assumptions, |state| state.refine_domain(index, ticks))?;
            }
        }
        Ok(())
    }

    /// Starts to watch what the domains do inside branches.
    pub(super) fn begin_trial(&mut self, state: &State) {
        let found = state.domains.product.members().iter().map(|member| member.usage().bottoms);
        self.trial = (found.collect(), bottoms(state));
    }

    /// Confines to the root each domain that has found too few of the trial's bottoms.
    pub(super) fn end_trial(&mut self, state: &mut State) {
        let all = bottoms(state) - self.trial.1;
        for (index, before) in self.trial.0.iter().enumerate() {
            let product = &mut state.domains.product;
            let member = &product.members()[index];
            let is_useful = (member.usage().bottoms - before) * USEFUL_SHARE >= all;
            if product.is_inline(index) && member.domain().name() != EQUIVALENCE && !is_useful {
                product.set_inline(index, false);
                self.confined.push(index);
            }
        }
    }
}

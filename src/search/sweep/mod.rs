//! Sweeping: random simulation of the recovered circuit proposes equivalences and constants, and a
//! split on each proves it, from the inputs upwards (Kuehlmann; Mishchenko and others).
//!
//! The branch in which the two literals differ is searched within a budget. If it fails, the
//! equivalence becomes two clauses, which make the proofs above it short. If it does not, its
//! assignment is simulated, and tells apart other candidates too.

mod classes;
mod cone;
mod query;

use classes::{Classes, Proposal};
use cone::Cone;
pub(crate) use query::Prover;
use stalsat_domains::internal::{Circuit, Gates};
use stalsat_domains::{Lit, Var};

use super::stop::{Turn, settle, within_limits};
use crate::state::State;

/// A variable is given up after this many of its proposals have been disproved.
const MAX_PROPOSALS: usize = 4;

/// The ticks that each proved proposal adds to the budget: about what a variable fewer is worth.
const REWARD: u64 = 20_000;

/// The ticks that one sweep may take.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// For the whole of it.
    pub(crate) total: u64,
    /// For one direction of one equivalence.
    pub(crate) query: u64,
}

struct Sweep<'a> {
    circuit: &'a Circuit,
    classes: Classes,
    cone: Cone<'a>,
    prover: Prover<'a>,
    query: u64,
}

/// Sweeps at the root.
pub(crate) fn sweep(state: &mut State, prover: Prover, budget: Budget) -> Turn {
    let gates = Gates::find(&state.formula(), &|| state.monitor.limits.check());
    within_limits(state)?;
    state.counters.ticks += gates.ticks() + 2 * state.arena.size() as u64;
    if 4 * gates.iter().len() < state.num_open() {
        return Ok(());
    }
    let circuit = Circuit::orient(&gates, state.num_vars());
    if 4 * circuit.gates().len() < state.num_open() {
        return Ok(());
    }
    let (classes, cone) = (Classes::new(state, &circuit), Cone::new(state, &circuit));
    let mut sweep = Sweep { circuit: &circuit, classes, cone, prover, query: budget.query };
    for var in state.vars().filter(|&var| state.is_open(var) && !sweep.cone.is_defined(var)) {
        sweep.classes.file(var);
    }
    let mut until = state.counters.ticks.saturating_add(budget.total);
    for var in circuit.gates().map(|gate| gate.output.var()) {
        if state.counters.ticks >= until {
            break;
        } else if state.is_open(var) && sweep.settles(state, var)? {
            until = until.saturating_add(REWARD);
            state.counters.swept += 1;
        } else if state.is_open(var) {
            sweep.classes.file(var);
        }
    }
    Ok(())
}

impl Sweep<'_> {
    /// Whether `var` was shown to be constant or equal to an earlier variable.
    fn settles(&mut self, state: &mut State, var: Var) -> Turn<bool> {
        for _ in 0..MAX_PROPOSALS {
            let holds = match self.classes.proposal(var) {
                None => break,
                Some(Proposal::Constant(lit)) => self.excludes(state, &[lit])?,
                Some(Proposal::Equivalent(a, b)) => {
                    self.excludes(state, &[a, !b])? && self.excludes(state, &[!a, b])?
                }
            };
            match self.cone.pattern.take() {
                Some(pattern) if !holds => self.classes.refine(state, self.circuit, &pattern),
                _ => return Ok(holds),
            }
        }
        Ok(false)
    }

    /// Tries to show that `lits` do not hold together, and adds the clause that says so.
    fn excludes(&mut self, state: &mut State, lits: &[Lit]) -> Turn<bool> {
        let is_refuted =
            self.prover.refutes(state, &mut self.cone, lits, state.counters.ticks + self.query)?;
        if is_refuted {
            state.exclude(lits);
        }
        state.rewind_to(0);
        if !state.settle() {
            settle(state)?;
        }
        within_limits(state).map(|()| is_refuted)
    }
}

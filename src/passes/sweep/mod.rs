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
use query::Refuter;
use stalsat_domains::internal::Circuit;
use stalsat_domains::{Lit, Var};

use crate::method::Dilemmas;
use crate::state::State;
use crate::turn::{Turn, settle, within_limits};

/// A variable is given up after this many of its proposals have been disproved.
const MAX_PROPOSALS: usize = 4;

/// The ticks that each proved proposal adds to the budget: about what a variable fewer is worth.
const REWARD: u64 = 20_000;

/// One direction of one equivalence may take this part of the ticks for the whole sweep.
const QUERIES: u64 = 10;

struct Sweep<'a, 'd> {
    circuit: &'a Circuit,
    classes: Classes,
    cone: Cone<'a>,
    refuter: Refuter<'d>,
    query: u64,
}

/// Sweeps at the root for about `ticks`, by these `dilemmas` or else by a learning search.
pub(super) fn sweep(state: &mut State, dilemmas: Option<&mut Dilemmas>, ticks: u64) -> Turn {
    let num_vars = state.num_vars();
    let circuit = state.with_gates(|gates| Circuit::orient(gates, num_vars));
    state.counters.ticks += 2 * state.arena.size() as u64;
    within_limits(state)?;
    if circuit.gates().len() == 0 {
        return Ok(());
    }
    match dilemmas {
        Some(dilemmas) => {
            sweep_circuit(state, &circuit, Refuter::Dilemmas(dilemmas), ticks)?;
            dilemmas.assert_units(state);
            Ok(())
        }
        // No model is looked for, and the queries are too small to need the domains.
        None => state.without_domains(|state| {
            sweep_circuit(state, &circuit, Refuter::Learning(Box::default()), ticks)
        }),
    }
}

fn sweep_circuit(state: &mut State, circuit: &Circuit, refuter: Refuter, ticks: u64) -> Turn {
    let (classes, cone) = (Classes::new(state, circuit), Cone::new(state, circuit));
    let mut sweep = Sweep { circuit, classes, cone, refuter, query: ticks / QUERIES };
    for var in state.vars().filter(|&var| state.is_open(var) && !sweep.cone.is_defined(var)) {
        sweep.classes.file(var);
    }
    let mut until = state.counters.ticks.saturating_add(ticks);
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

impl Sweep<'_, '_> {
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
            self.refuter.refutes(state, &mut self.cone, lits, state.counters.ticks + self.query)?;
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

//! Sweeping: random simulation of the recovered circuit proposes equivalences and constants, and a
//! split on each proves it, from the inputs upwards (Kuehlmann; Mishchenko and others).
//!
//! The branch in which the two literals differ is searched within a budget. If it fails, the
//! equivalence becomes two clauses, which make the proofs above it short. If it does not, its
//! assignment is simulated, and tells apart other candidates too. A branch that a short search leaves
//! open is tried on lanes, if the literals have a cut that is small enough.

mod classes;
mod cone;
mod exhaust;
mod query;

use classes::{Classes, Proposal};
use cone::Cone;
use exhaust::{Answer, exhaust};
use query::Refuter;
use stalsat_domains::internal::{Circuit, Cuts};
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

/// A query is searched for this many ticks before it is tried on lanes.
const SHORT_QUERY: u64 = 20_000;

struct Sweep<'a, 'd> {
    /// The cuts, if queries may be settled on lanes.
    cuts: Option<Cuts<'a>>,
    classes: Classes,
    cone: Cone<'a>,
    refuter: Refuter<'d>,
    query: u64,
}

/// Sweeps at the root for about `ticks`, by these `dilemmas` or else by a learning search.
pub(super) fn sweep(
    state: &mut State,
    dilemmas: Option<&mut Dilemmas>,
    exhausts_cuts: bool,
    ticks: u64,
) -> Turn {
    let num_vars = state.num_vars();
    let structure = state.structure();
    let circuit = state.with_context(|cx| structure.circuit(cx));
    state.counters.ticks += state.arena.size() as u64;
    within_limits(state)?;
    if circuit.gates().len() == 0 {
        return Ok(());
    }
    let cuts = exhausts_cuts.then(|| Cuts::new(circuit, num_vars));
    match dilemmas {
        Some(dilemmas) => {
            sweep_circuit(state, circuit, cuts, Refuter::Dilemmas(dilemmas), ticks)?;
            dilemmas.assert_units(state);
            Ok(())
        }
        // No model is looked for, and the queries are too small to need the domains.
        None => state.without_domains(|state| {
            sweep_circuit(state, circuit, cuts, Refuter::Learning(Box::default()), ticks)
        }),
    }
}

fn sweep_circuit<'a>(
    state: &mut State,
    circuit: &'a Circuit,
    cuts: Option<Cuts<'a>>,
    refuter: Refuter,
    ticks: u64,
) -> Turn {
    let (classes, cone) = (Classes::new(state, circuit), Cone::new(state, circuit));
    let mut sweep = Sweep { cuts, classes, cone, refuter, query: ticks / QUERIES };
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
            let Some(proposal) = self.classes.proposal(var) else { break };
            let holds = match proposal {
                Proposal::Constant(lit) => self.excludes(state, &[lit])?,
                Proposal::Equivalent(a, b) => {
                    self.excludes(state, &[a, !b])? && self.excludes(state, &[!a, b])?
                }
            };
            match (self.cuts.as_mut().filter(|_| holds), proposal) {
                (Some(cuts), Proposal::Constant(lit)) => cuts.fix(lit),
                (Some(cuts), Proposal::Equivalent(a, b)) => cuts.merge(a, b),
                (None, _) => {}
            }
            match self.cone.pattern.take() {
                Some(pattern) if !holds => self.classes.refine(state, &pattern),
                _ => return Ok(holds),
            }
        }
        Ok(false)
    }

    /// Tries to show that `lits` do not hold together, and adds the clause that says so.
    fn excludes(&mut self, state: &mut State, lits: &[Lit]) -> Turn<bool> {
        let first = if self.cuts.is_some() { self.query.min(SHORT_QUERY) } else { self.query };
        let is_refuted = self.search(state, lits, first)?;
        let is_open = !is_refuted && self.cone.pattern.is_none() && first < self.query;
        let Some(cuts) = self.cuts.as_mut().filter(|_| is_open) else { return Ok(is_refuted) };
        match exhaust(state, cuts, lits, self.query) {
            Answer::Refuted => finish(state, lits, true),
            Answer::Pattern(pattern) => {
                self.cone.pattern = Some(pattern);
                Ok(false)
            }
            Answer::Unknown => self.search(state, lits, self.query - first),
        }
    }

    fn search(&mut self, state: &mut State, lits: &[Lit], ticks: u64) -> Turn<bool> {
        let until = state.counters.ticks + ticks;
        let is_refuted = self.refuter.refutes(state, &mut self.cone, lits, until)?;
        finish(state, lits, is_refuted)
    }
}

/// Goes back to a settled root, with the clause of a query that was refuted.
fn finish(state: &mut State, lits: &[Lit], is_refuted: bool) -> Turn<bool> {
    if is_refuted {
        state.exclude(lits);
    }
    state.rewind_to(0);
    if !state.settle() {
        settle(state)?;
    }
    within_limits(state).map(|()| is_refuted)
}

//! Sweeping: each [conjecture](crate::method::try_conjectures) about the circuit is proved by
//! refuting the branches that deny it, and becomes one or two clauses.

use stalsat_domains::Lit;

use crate::cdcl::{self, Analysis, Learner};
use crate::method::{Attempt, Cone, Dilemmas, Proposal, Queries, try_conjectures};
use crate::state::State;
use crate::turn::{Stop, Turn, assume, within_limits};

/// Sweeps at the root for about `ticks`, by these `dilemmas` or else by a learning search.
pub(super) fn sweep(
    state: &mut State,
    dilemmas: Option<&mut Dilemmas>,
    uses_lanes: bool,
    ticks: u64,
) -> Turn {
    let run = |state: &mut State, mut refuter: Refuter| {
        try_conjectures(state, uses_lanes, ticks, |state, queries, proposal| {
            let mut excludes = |lits: &[Lit]| refuter.excludes(state, queries, lits);
            let holds = match proposal {
                Proposal::Constant(lit) => excludes(&[lit])?,
                Proposal::Equivalent(a, b) => excludes(&[a, !b])? && excludes(&[!a, b])?,
            };
            state.counters.swept += u64::from(holds);
            Ok(holds)
        })
    };
    match dilemmas {
        Some(dilemmas) => run(state, Refuter::Dilemmas(dilemmas)),
        // No model is looked for, and the queries are too small to need the domains.
        None => state.without_domains(|state| run(state, Refuter::Learning(Box::default()))),
    }
}

/// How a query is searched.
enum Refuter<'a> {
    Learning(Box<Analysis>),
    Dilemmas(&'a mut Dilemmas),
}

impl Refuter<'_> {
    /// Tries to show that `lits` do not hold together, and adds the clause that says so.
    fn excludes(&mut self, state: &mut State, queries: &mut Queries, lits: &[Lit]) -> Turn<bool> {
        queries.attempt(state, |state, queries, attempt| {
            let is_refuted = match attempt {
                Attempt::Search(ticks) => {
                    self.refutes(state, &mut queries.cone, lits, state.counters.ticks + ticks)?
                }
                Attempt::Lanes => queries.refutes_on_lanes(state, lits),
            };
            if is_refuted {
                state.exclude(lits);
            }
            Ok(is_refuted)
        })
    }

    /// Whether `lits` were shown not to hold together, so that the clause of their negations
    /// follows by unit propagation. Gives up at the tick `until`, or when the whole cone is
    /// assigned without conflict, which the cone records as a pattern.
    fn refutes(
        &mut self,
        state: &mut State,
        cone: &mut Cone,
        lits: &[Lit],
        until: u64,
    ) -> Turn<bool> {
        cone.focus(lits);
        let result = match self {
            Refuter::Learning(analysis) => learn(state, analysis, cone, lits, until),
            Refuter::Dilemmas(dilemmas) => assume(state, lits)
                .and_then(|()| dilemmas.explore(state, cone, (), until).map(drop)),
        };
        match result {
            Ok(()) => Ok(false),
            Err(Stop::Refuted(failed)) if !failed.is_empty() => Ok(true),
            Err(stop) => Err(stop),
        }
    }
}

/// A plain learning search under assumptions, with the cone's decisions and no restarts.
fn learn(
    state: &mut State,
    analysis: &mut Analysis,
    cone: &mut Cone,
    lits: &[Lit],
    until: u64,
) -> Turn {
    analysis.grow(state.num_vars());
    loop {
        if let Err(conflict) = state.saturate() {
            cdcl::learn(cone, analysis, state, conflict)?;
            continue;
        }
        within_limits(state)?;
        let split = match lits.iter().find(|&&lit| !state.trail.is_true(lit)) {
            Some(&lit) if state.trail.is_false(lit) => return Err(Stop::Refuted(lits.to_vec())),
            Some(&lit) => Some(lit),
            None if state.counters.ticks >= until => None,
            None => cone.next_split(state),
        };
        let Some(split) = split else { return Ok(()) };
        state.split(split);
    }
}

impl Learner for Cone<'_> {
    fn backtrack(&mut self, state: &mut State, depth: usize) {
        self.release(state.trail.above(depth));
        state.save_phases(depth);
        state.rewind_to(depth);
    }

    fn bump(&mut self, state: &mut State, analysis: &mut Analysis) {
        self.involve(analysis.involved.iter().copied());
        state.counters.ticks += 20;
    }
}

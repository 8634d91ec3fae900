//! The bounded search that tries to refute a few literals, with learning or by dilemmas alone.

use stalsat_domains::Lit;

use super::cone::Cone;
use crate::cdcl::{self, Analysis, Learner};
use crate::method::{Dilemmas, Explorer};
use crate::state::State;
use crate::turn::{Stop, Turn, assume, within_limits};

/// How a query is searched.
pub(super) enum Refuter<'a> {
    Learning(Box<Analysis>),
    Dilemmas(&'a mut Dilemmas),
}

impl Refuter<'_> {
    /// Whether `lits` were shown not to hold together, so that the clause of their negations follows
    /// by unit propagation. Gives up at `until` ticks, or when the cone has a pattern.
    pub(super) fn refutes(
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
            None => cone.choose(state),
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

impl Explorer for Cone<'_> {
    type Node = ();

    fn choose(&mut self, state: &mut State, _: &mut ()) -> Option<(Lit, ())> {
        self.pattern.is_none().then(|| Cone::choose(self, state)).flatten().map(|split| (split, ()))
    }

    fn failed(&mut self, _: &mut State, involved: &[Lit]) {
        self.involve(involved.iter().map(|lit| lit.var()));
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        self.release(state.trail.above(depth));
    }

    fn concluded(&mut self, _: &State, _: &mut (), _: Lit, _: bool) {}
}

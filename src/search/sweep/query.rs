//! The bounded search that tries to refute a few literals, with learning or by dilemmas alone.

use stalsat_domains::Lit;

use super::cone::Cone;
use crate::search::cdcl::Analysis;
use crate::search::dilemma::{Dilemmas, Explorer};
use crate::search::stop::{Stop, Turn, assume, level_above_root, within_limits};
use crate::state::State;

/// How a query is searched.
pub(crate) enum Prover<'a> {
    Learning(Box<Analysis>),
    Dilemmas(&'a mut Dilemmas),
}

impl Prover<'_> {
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
            Prover::Learning(analysis) => learn(state, analysis, cone, lits, until),
            Prover::Dilemmas(dilemmas) => assume(state, lits)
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
            let level = level_above_root(state, conflict)?;
            cone.release(state.trail.above(level));
            state.rewind_to(level);
            analysis.derive(state, conflict);
            cone.bump(analysis.involved.iter().copied());
            let (lit, reason, jump) = analysis.learn(state);
            cone.release(state.trail.above(jump));
            state.save_phases(jump);
            state.rewind_to(jump);
            state.trail.assign(lit, reason);
            state.counters.ticks += 20;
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

impl Explorer for Cone<'_> {
    type Node = ();

    fn choose(&mut self, state: &mut State, _: &mut ()) -> Option<(Lit, ())> {
        self.pattern.is_none().then(|| Cone::choose(self, state)).flatten().map(|split| (split, ()))
    }

    fn failed(&mut self, _: &mut State, involved: &[Lit]) {
        self.bump(involved.iter().map(|lit| lit.var()));
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        self.release(state.trail.above(depth));
    }

    fn concluded(&mut self, _: &State, _: &mut (), _: Lit, _: bool) {}
}

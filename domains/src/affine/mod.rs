//! The affine domain: systems of equations over GF(2).
//!
//! `recover` finds the equations in the clauses, and `root` eliminates each component of them into
//! a `matrix`. Its `tableau` follows the assignments of the branches, for `reduce` to report on.
//! Equivalences that are met, and the equations that a `join` keeps, become further rows. For each
//! fact, `reason` can name the equations that sum to it, and `proof` sums them in DRAT.
//! At the root, `solution` solves the whole system once, `decode` uses the matrices to look for a
//! model, and `lift` sees through adders.

mod bits;
mod components;
mod decode;
mod dive;
mod echelon;
mod equation;
mod join;
mod lift;
mod matrices;
mod matrix;
mod proof;
mod reason;
mod recover;
mod reduce;
mod root;
mod solution;
mod solve;
mod state;
mod tableau;
#[cfg(test)]
mod tests;

use std::mem;

use rustc_hash::FxHashMap;

use crate::{Context, Domain, Fact, Formula, Lit, Parity, Proof, Rewind, Tag, Var};
use decode::{Decoder, Turn};
use echelon::Kind;
use equation::{Equation, Origin};
use join::Hull;
use lift::Lift;
use matrices::{Cell, Matrices};
use proof::Prover;
use reason::{Reasons, Sources};
use reduce::Reported;
use root::Root;
use solution::{Extent, Solver};
use state::State;

/// The least that `solution`, `decode` and `lift` get in their first turn. They decide most of what they can
/// in that time, and simplification may take their variables away before the next.
const FIRST_TURN: u64 = 8_000_000;

/// Equations over GF(2), with Gauss-Jordan elimination as reduction and the affine hull as join.
#[derive(Default)]
pub struct Affine {
    state: State,
    matrices: Matrices,
    root: Root,
    reasons: Reasons,
    prover: Prover,
    extent: Extent,
    solver: Solver,
    decoder: Option<Decoder>,
    lift: Option<Lift>,
    implied: Vec<Cell>,
    seen: FxHashMap<u64, usize>,
    joined: u64,
    has_refined: bool,
}

impl Domain for Affine {
    fn name(&self) -> &'static str {
        "affine"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        if let Some(proof) = cx.proof() {
            self.prover.retire(&self.state, proof);
        }
        *self = Affine::default();
        let found = recover::recover(formula, &mut self.state.terms, cx);
        let vars = components::variables(&found.equations, &self.state.terms, formula.num_vars());
        for &var in vars.iter().rev() {
            let is_shared = found.is_shared[var.index()];
            self.state.hear(var, if is_shared { Kind::Shared } else { Kind::Private });
        }
        // Even those that are of no use yet may close a cycle with one that is adopted.
        found.equations.into_iter().for_each(|equation| self.state.equations.record(equation));
        (self.extent, self.root.unbuilt) = (found.extent, true);
        if matches!(self.extent, Extent::Part) && !vars.is_empty() {
            self.decoder = Decoder::new(formula, &self.state, cx);
            if self.decoder.is_none() {
                self.lift = Lift::new(formula, vars.len(), cx);
            }
        }
        vars
    }

    #[inline]
    fn meet(&mut self, fact: Fact) {
        match fact {
            Fact::Literal(lit) => self.state.assign(lit),
            Fact::Equivalence(a, b) => self.state.equate(a, b),
            Fact::Bottom => {}
        }
    }

    fn reduce(&mut self, cx: &mut Context) {
        let (Ok(()) | Err(Reported)) = self.find_facts(cx);
        self.account(cx);
    }

    #[inline]
    fn open(&mut self) {
        self.state.open();
        self.matrices.open();
        self.reasons.open();
    }

    #[inline]
    fn rewind(&mut self, then: Rewind) {
        self.state.rewind(then, |equation| self.prover.forget(equation));
        self.matrices.rewind();
        self.reasons.rewind();
    }

    /// The matrices catch up in the next `reduce`.
    fn replay(&mut self) {
        self.state.replay();
    }

    fn discard(&mut self) {
        self.state.discard(|equation| self.prover.forget(equation));
    }

    /// Reports the common literals. What the other equations imply is for the next `reduce`.
    fn join(&mut self, split: Lit, cx: &mut Context) {
        let hull = Hull::new(&self.state, &self.matrices);
        cx.tick(hull.ticks);
        for &lit in &hull.literals {
            self.reasons.report_sum(Fact::Literal(lit), Vec::new(), &self.state, cx);
        }
        let (splits, mut kept) = (cx.splits(), Vec::new());
        let from = Sources::new(&self.state, &self.matrices, &self.root.histories);
        for agreement in &hull.agreements {
            if !self.prover.can_afford_more() {
                break;
            }
            let (vars, odd) = join::sum(&agreement.items[0]);
            let number = self.joined + kept.len() as u64;
            if let Some(proof) = cx.proof() {
                let parent = agreement.in_parent(&self.matrices, from);
                let branches = [(split, agreement.equations(0)), (!split, agreement.equations(1))];
                let equation = (number, &vars[..], odd);
                self.prover.join(equation, branches, &parent, splits, &self.state, proof);
            }
            kept.push(Equation { vars, odd, origin: Origin::Joined(number) });
        }
        self.discard();
        self.discard();
        self.joined += kept.len() as u64;
        kept.into_iter().for_each(|equation| self.state.equations.record(equation));
    }

    /// Pays for eliminations that were too dear at first, and looks for a model.
    fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        self.root.credit = self.root.credit.saturating_add(ticks).min(u64::MAX / 4);
        let is_reduced = self.find_facts(cx).is_ok();
        self.account(cx);
        if !is_reduced {
            return true;
        }
        let ticks =
            if mem::replace(&mut self.has_refined, true) { ticks } else { ticks.max(FIRST_TURN) };
        if self.is_unsolved() && self.solve(ticks, cx).is_err() {
            return true;
        }
        if let Some(mut decoder) = self.decoder.take() {
            match decoder.run(ticks, &self.state, &mut self.matrices, cx) {
                Turn::Model(model) => cx.suggest(model),
                Turn::Unfinished => self.decoder = Some(decoder),
                Turn::Hopeless => {}
            }
        }
        let mut facts = Vec::new();
        self.lift.take_if(|lift| !lift.run(ticks, (&self.state, &mut self.prover), &mut facts, cx));
        for fact in facts.into_iter().filter(|&fact| self.state.hears(fact)) {
            self.reasons.report_sum(fact, Vec::new(), &self.state, cx);
        }
        self.root.is_behind() || self.is_unsolved() || self.decoder.is_some() || self.lift.is_some()
    }

    fn adopt(&mut self, parity: &Parity) -> bool {
        if parity.lits.is_empty() {
            return false;
        }
        parity.lits.iter().for_each(|lit| self.state.hear(lit.var(), Kind::Shared));
        let origin = Origin::Adopted(Box::new(parity.clone()));
        self.state.equations.record(Equation::odd(&parity.lits, origin));
        self.root.unbuilt = true;
        self.decoder.take_if(|decoder| !parity.lits.iter().all(|lit| decoder.knows(lit.var())));
        true
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let from = Sources::new(&self.state, &self.matrices, &self.root.histories);
        self.reasons.explain(fact, tag, from, premises)
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let from = Sources::new(&self.state, &self.matrices, &self.root.histories);
        let recipe = self.reasons.recipe(tag, from);
        let settled = self.reasons.settled(tag, &self.state);
        self.prover.justify(recipe, clause, (&self.state, settled), proof);
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let tableaus = || self.matrices.all.iter().map(|matrix| &matrix.tableau);
        vec![
            ("equations", self.state.equations.end_of(0) as u64),
            ("builds", self.root.builds),
            ("matrices", self.matrices.all.len() as u64),
            ("rows", tableaus().map(|tableau| tableau.len() as u64).sum()),
            ("pivots", tableaus().map(|tableau| tableau.pivots).sum()),
            ("explanations", self.reasons.explained),
            ("premises", self.reasons.premises),
            ("hull equations", self.joined),
            ("lemmas", self.prover.lemmas()),
        ]
    }
}

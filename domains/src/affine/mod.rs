//! The affine domain: systems of equations over GF(2).
//!
//! The equations come from the structure index, and `root` eliminates each component of them into a
//! `matrix`. Its `tableau` follows the assignments of the branches, and `reduce` reports what they
//! imply. Equivalences passed to `meet`, and the equations that a `join` keeps, become further
//! rows. For each fact, `reason` can name the equations that sum to it, and `proof` sums them in
//! DRAT. The more expensive work at the root is in `passes`.

mod components;
mod echelon;
mod equation;
mod join;
mod matrices;
mod matrix;
mod passes;
mod proof;
mod reason;
mod reduce;
mod root;
mod state;
mod tableau;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::{Context, Domain, Fact, Formula, Lit, Parity, Passes, Proof, Rewind, Tag, Var};
use echelon::Kind;
use equation::{Equation, Origin};
use join::Hull;
use matrices::{Cell, Matrices};
use passes::Work;
use proof::SumProver;
use reason::{Reasons, Sources};
use reduce::Reported;
use root::Root;
use state::State;

/// Equations over GF(2), with Gauss-Jordan elimination as reduction and the affine hull as join.
#[derive(Default)]
pub struct Affine {
    state: State,
    matrices: Matrices,
    root: Root,
    reasons: Reasons,
    prover: SumProver,
    work: Work,
    implied: Vec<Cell>,
    seen: FxHashMap<u64, usize>,
    joined: u64,
}

impl Affine {
    /// Creates the domain. With `is_for_dilemmas`, its matrices reserve more rows for equations
    /// that are added in branches than CDCL needs.
    pub fn new(is_for_dilemmas: bool) -> Affine {
        Affine { root: Root::new(is_for_dilemmas), ..Affine::default() }
    }
}

impl Domain for Affine {
    fn name(&self) -> &'static str {
        "affine"
    }

    fn load(&mut self, _: &Formula, cx: &mut Context) -> Vec<Var> {
        if let Some(proof) = cx.proof() {
            self.prover.retire(&self.state, proof);
        }
        *self = Affine::new(self.root.is_for_dilemmas);
        let structure = cx.structure();
        let found = structure.all_parities(cx);
        let equations: Vec<Equation> = found.equations.iter().map(Equation::from).collect();
        self.state.terms = found.terms.clone();
        let reachable = |var| structure.components(cx).size_around(var);
        let vars = components::variables(&equations, found, reachable);
        for &var in vars.iter().rev() {
            let is_shared = found.is_shared[var.index()];
            self.state.hear(var, if is_shared { Kind::Shared } else { Kind::Private });
        }
        // Keep the equations outside the useful components too: an equation adopted later may close
        // a cycle through them.
        equations.into_iter().for_each(|equation| self.state.equations.record(equation));
        self.root.unbuilt = true;
        self.work = Work::new(structure, &vars, cx);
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

    /// Reports the literals common to both branches, and records the other equations of their
    /// affine hull. The next `reduce` reports what those imply.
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

    fn passes(&mut self) -> Option<&mut dyn Passes> {
        Some(self)
    }

    fn adopt(&mut self, parity: &Parity) -> bool {
        if parity.lits.is_empty() {
            return false;
        }
        parity.lits.iter().for_each(|lit| self.state.hear(lit.var(), Kind::Shared));
        let origin = Origin::Adopted(Box::new(parity.clone()));
        self.state.equations.record(Equation::odd(&parity.lits, origin));
        self.root.unbuilt = true;
        self.work.adopt(parity);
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

//! The affine domain: systems of equations over GF(2).
//!
//! `recover` finds the equations in the clauses, and `root` eliminates each component of them into
//! a `matrix`. Its `tableau` follows the assignments of the branches and propagates completely.
//! Equivalences that are met, and the equations that a `join` keeps, become further rows. For each
//! fact, `reason` can name the equations that sum to it, and `proof` sums them in DRAT.
//! At the root, `decode` uses the matrices to look for a model, and `lift` sees through adders.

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
mod root;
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
use matrices::{Cell, Matrices, Tier};
use proof::Prover;
use reason::{Reasons, Sources};
use root::Root;
use state::State;

/// In a branch, a matrix of more words is not searched for equivalences.
const MAX_SEARCHED: usize = 1 << 14;

/// Equations over GF(2), with Gauss-Jordan elimination as reduction and the affine hull as join.
#[derive(Debug, Default)]
pub struct Affine {
    state: State,
    matrices: Matrices,
    root: Root,
    reasons: Reasons,
    prover: Prover,
    /// Whether the equations are so much of the formula that their solutions are worth a try.
    suggests: bool,
    decoder: Option<Decoder>,
    lift: Option<Lift>,
    implied: Vec<Cell>,
    seen: FxHashMap<u64, usize>,
    joined: u64,
}

/// Borrows only the fields that reasons refer to, so that the others can change meanwhile.
macro_rules! sources {
    ($affine:ident) => {
        Sources {
            state: &$affine.state,
            matrices: &$affine.matrices.all,
            histories: &$affine.root.histories,
        }
    };
}

/// That a call has reported something, and so will be followed by another unless that was bottom.
struct Reported;

impl Affine {
    /// Reports the strongest kind of fact that follows: bottom, else literals, else equivalences.
    fn find_facts(&mut self, cx: &mut Context) -> Result<(), Reported> {
        let is_root = self.state.is_root();
        if is_root {
            self.settle_root(cx)?;
        }
        self.matrices.follow(Tier::Eager, self.state.trail());
        self.propagate(cx)?;
        let is_thorough = is_root || cx.is_joining();
        if is_thorough || cx.splits().last().is_none_or(|at| self.matrices.needs_lazy(at.var())) {
            self.matrices.follow(Tier::Lazy, self.state.trail());
            self.propagate(cx)?;
        }
        if is_thorough {
            while let Some(id) = self.matrices.next_equation(self.state.equations.changes().len()) {
                let equation = &self.state.equations.changes()[id as usize];
                self.root.stale |= !self.matrices.impose(id, equation) && is_root;
                self.propagate(cx)?;
            }
            if is_root && self.root.is_due() {
                return self.find_facts(cx);
            }
            self.report_equivalences(cx);
        }
        Ok(())
    }

    fn settle_root(&mut self, cx: &mut Context) -> Result<(), Reported> {
        if self.root.is_due() {
            self.matrices = Matrices::default();
            self.matrices = self.root.build(&self.state, cx).map_err(|ids| {
                self.reasons.report_sum(Fact::Bottom, ids, cx);
                Reported
            })?;
        }
        if self.root.report_forced(&self.state, &mut self.reasons, cx) {
            Err(Reported)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn propagate(&mut self, cx: &mut Context) -> Result<(), Reported> {
        self.implied.clear();
        if let Err(violated) = self.matrices.propagate(&mut self.implied) {
            self.reasons.report_row(Fact::Bottom, violated, sources!(self), cx);
            return Err(Reported);
        }
        for &cell in &self.implied {
            let lit = self.matrices.all[cell.matrix as usize].lit(cell.col);
            self.reasons.report_row(Fact::Literal(lit), cell, sources!(self), cx);
        }
        if self.implied.is_empty() { Ok(()) } else { Err(Reported) }
    }

    /// Accounts for the effort since the last time, including that of calls without a context.
    #[inline]
    fn account(&mut self, cx: &mut Context) {
        let ticks = 2 + mem::take(&mut self.matrices.ticks) + mem::take(&mut self.reasons.ticks);
        self.root.credit += ticks;
        cx.tick(ticks + self.prover.take_ticks());
    }

    fn report_equivalences(&mut self, cx: &mut Context) {
        let mut found = Vec::new();
        for index in self.matrices.take_changed() {
            let matrix = &self.matrices.all[index as usize];
            if !self.state.is_root() && matrix.tableau.size() > MAX_SEARCHED {
                continue;
            }
            matrix.equivalences(&mut self.seen, &mut found);
            cx.tick((2 * matrix.tableau.len() + matrix.tableau.size() / 2) as u64);
            for (col, other, differ) in found.drain(..) {
                let a = matrix.vars[col as usize].lit(true);
                let b = matrix.vars[other as usize].lit(!differ);
                if self.state.merge(a, b) {
                    let fact = Fact::Equivalence(a, b);
                    self.reasons.report_columns(fact, index, &[col, other], sources!(self), cx);
                }
            }
        }
    }
}

impl Domain for Affine {
    fn name(&self) -> &'static str {
        "affine"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        if let Some(proof) = cx.proof() {
            self.prover.retire(proof);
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
        (self.suggests, self.root.unbuilt) = (found.is_dominant, true);
        if !self.suggests && !vars.is_empty() {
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
            self.reasons.report_sum(Fact::Literal(lit), Vec::new(), cx);
        }
        let (splits, mut kept) = (cx.splits(), Vec::new());
        for agreement in &hull.agreements {
            let (vars, odd) = join::sum(&agreement.items[0]);
            let chain = cx.proof().map(|proof| {
                let parent = agreement.in_parent(&self.matrices, sources!(self));
                let branches = [(split, agreement.equations(0)), (!split, agreement.equations(1))];
                self.prover.join((&vars, odd), branches, &parent, splits, &self.state, proof)
            });
            kept.push(Equation { vars, odd, origin: Origin::Joined(chain.map(Box::new)) });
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
        if self.suggests && !self.root.solution.is_empty() {
            cx.suggest(mem::take(&mut self.root.solution));
        }
        if let Some(mut decoder) = self.decoder.take() {
            match decoder.run(ticks, &self.state, &mut self.matrices, cx) {
                Turn::Model(model) => cx.suggest(model),
                Turn::Unfinished => self.decoder = Some(decoder),
                Turn::Hopeless => {}
            }
        }
        let mut facts = Vec::new();
        self.lift.take_if(|lift| !lift.run(ticks, &self.state, &mut facts, cx));
        for fact in facts.into_iter().filter(|&fact| self.state.hears(fact)) {
            self.reasons.report_sum(fact, Vec::new(), cx);
        }
        self.root.is_behind() || self.decoder.is_some() || self.lift.is_some()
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
        self.reasons.explain(fact, tag, sources!(self), premises)
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let recipe = self.reasons.recipe(tag, sources!(self));
        self.prover.justify(recipe, clause, &self.state, proof);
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

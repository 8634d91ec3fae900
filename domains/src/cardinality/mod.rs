//! The cardinality domain: bounds on how many literals of a set are true.
//!
//! Counting constraints are recovered from the clauses and added up, which refutes in a moment
//! what costs resolution exponential time. A linear program proposes each sum, and integer
//! arithmetic confirms it. The thesis names this domain as future work.

mod cancel;
mod compose;
mod cover;
mod join;
mod loaded;
mod models;
mod parity;
mod prober;
mod probes;
mod proof;
mod recover;
mod refine;
mod relaxation;
mod rows;
mod simplex;
mod stage;
mod state;
mod sum;
#[cfg(test)]
mod tests;
mod throttle;
mod walk;

use crate::{Context, Domain, Fact, Formula, Lit, Proof, Rewind, Tag, Var};
use compose::Composer;
use loaded::{Loaded, Reason, Statistics};
use recover::{Core, Extent};
use state::Origin;

/// The effort spent at once on a formula that is all about counting, so that its equalities are
/// there before the search judges what the domain is worth. Others get the first stage only.
const FIRST_TICKS: u64 = 1_000_000;
/// That effort grows by this much for each literal of a declared row, so that a few pivots of the
/// linear program are paid for however long the rows are.
const TICKS_PER_DECLARED: u64 = 60;

/// At-least and at-most constraints, and their sums.
#[derive(Default)]
pub struct Cardinality {
    loaded: Option<Box<Loaded>>,
    /// The counters of earlier loads.
    earlier: Statistics,
}

impl Cardinality {
    fn active(&mut self) -> &mut Loaded {
        self.loaded.as_mut().expect("a domain that wants no variables is not called")
    }
}

impl Domain for Cardinality {
    fn name(&self) -> &'static str {
        "cardinality"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.earlier = self.loaded.take().map_or(self.earlier, |loaded| loaded.statistics);
        let mut ticks = 0;
        let core = recover::recover(formula, cx.proof().is_none(), &mut ticks);
        let composer = Composer::new(formula, &mut ticks);
        cx.tick(ticks);
        if core.is_none() && composer.is_none() {
            return Vec::new();
        }
        let core = core.unwrap_or_else(|| Core::empty(formula.num_vars()));
        let mut vars = core.rows.vars();
        vars.extend(composer.iter().flat_map(Composer::vars));
        vars.sort_unstable();
        vars.dedup();
        let declared: usize = core.rows.iter().take(core.declared).map(|row| row.lits.len()).sum();
        let ticks = match core.extent {
            Extent::Pure => FIRST_TICKS + TICKS_PER_DECLARED * declared as u64,
            _ => 1,
        };
        let loaded = Box::new(Loaded::new(core, composer, cx.seed(), self.earlier));
        self.loaded.insert(loaded).refine(ticks, cx);
        vars
    }

    fn meet(&mut self, fact: Fact) {
        if let Fact::Literal(lit) = fact {
            let this = self.active();
            this.state.assign(lit);
            this.throttle.hear();
        }
    }

    fn reduce(&mut self, cx: &mut Context) {
        let this = self.active();
        if !this.propagate(cx) && this.throttle.is_due(4 * this.core.rows.size()) {
            this.add_up(cx);
        }
    }

    fn open(&mut self) {
        let this = self.active();
        this.state.open();
        this.sums.open();
    }

    fn rewind(&mut self, then: Rewind) {
        let this = self.active();
        this.prover.rewind(this.sums.depth(), then == Rewind::Keep);
        this.state.rewind(then);
        this.sums.rewind(Rewind::Drop, |_| {});
    }

    fn replay(&mut self) {
        self.active().state.replay();
    }

    fn discard(&mut self) {
        self.active().state.discard();
    }

    fn join(&mut self, split: Lit, cx: &mut Context) {
        let (this, splits, mut ticks) = (self.active(), cx.splits(), 0);
        let origin = Origin::Joined { split, at_root: splits.is_empty() };
        // Unit propagation can undo one case split, but not one within another.
        let nested = cx.proof().is_none();
        let (common, bounds) = join::join(&this.core, &this.state, origin, nested, &mut ticks);
        cx.tick(ticks);
        if let Some(proof) = cx.proof() {
            this.prover.tidy(proof);
            this.prover.join(proof, &this.state, &bounds, splits, split);
        }
        this.state.discard();
        this.state.discard();
        this.statistics.joined += bounds.len() as u64;
        bounds.into_iter().for_each(|bound| this.state.add(bound));
        common.into_iter().for_each(|lit| cx.report(Fact::Literal(lit), Reason::Join.tag()));
    }

    fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        self.active().refine(ticks, cx)
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let this = self.active();
        match Reason::of(tag) {
            Reason::Bound(id) => match this.state.bounds().changes()[id].origin {
                Origin::Joined { at_root: false, .. } => return false,
                _ => this.state.explain(fact, id, premises),
            },
            Reason::Sum(index) => {
                let falsified = this.sums.changes()[index].falsified.iter();
                premises.extend(falsified.filter(|&&lit| fact != Fact::Literal(lit)).map(|&l| !l));
            }
            Reason::Tight(_) | Reason::Composition | Reason::Cover => {}
            Reason::Join => return false,
        }
        true
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let this = self.active();
        this.prover.tidy(proof);
        match Reason::of(tag) {
            Reason::Bound(id) => match this.state.bounds().changes()[id].origin {
                Origin::Tight(index) => this.prove_tight(index, proof),
                Origin::Joined { split, .. } => this.prover.joined(proof, split, clause),
                Origin::Declared => {}
            },
            Reason::Sum(index) => {
                let sum = &this.sums.changes()[index];
                if proof::can_wait(&this.core.rows, sum) {
                    this.prover.contradiction(proof, &this.core.rows, sum, clause, &|| false);
                }
            }
            Reason::Tight(index) => this.prove_tight(index, proof),
            Reason::Composition => {
                this.composition
                    .iter()
                    .for_each(|found| this.prover.composition(proof, found, clause));
            }
            Reason::Cover => {
                (0..this.tights.len()).for_each(|index| this.prove_tight(index, proof));
                this.cover.iter().for_each(|cover| proof::exhaustion(proof, cover));
            }
            Reason::Join => {}
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let loaded = self.loaded.as_deref();
        let statistics = loaded.map_or(self.earlier, |this| this.statistics);
        vec![
            ("constraints", loaded.map_or(0, |this| this.core.counting as u64)),
            ("pivots", loaded.map_or(0, |this| this.relaxation.simplex.pivots)),
            ("sums", statistics.sums),
            ("equalities", statistics.equalities),
            ("parities", statistics.parities),
            ("joined-bounds", statistics.joined),
            ("models", statistics.models),
        ]
    }
}

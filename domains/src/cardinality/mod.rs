//! The cardinality domain: bounds on how many literals of a set are true.
//!
//! The domain adds up the counting constraints of the structure index, which quickly refutes
//! formulas that cost resolution exponential time. A linear program proposes each sum, and integer
//! arithmetic confirms it. The thesis names this domain as future work.

mod core;
mod counting;
mod join;
mod objective;
mod passes;
mod proof;
mod reasons;
mod relaxation;
mod rows;
mod simplex;
mod state;
mod sum;
#[cfg(test)]
mod tests;
mod throttle;

use self::core::Core;
use crate::{Context, Domain, Fact, Formula, Lit, Passes, Proof, Rewind, Tag, Var};
use counting::{Counting, Statistics};
pub use objective::{DualBound, LinearProgram, Status};
use passes::{Composer, Work};
use reasons::Reason;
use state::Origin;

/// At-least and at-most constraints, and their sums.
#[derive(Default)]
pub struct Cardinality {
    loaded: Option<Box<(Counting, Work)>>,
    /// The counters of earlier loads.
    earlier: Statistics,
}

impl Cardinality {
    fn active(&mut self) -> &mut Counting {
        &mut self.loaded.as_mut().expect("a domain that wants no variables is not called").0
    }
}

impl Domain for Cardinality {
    fn name(&self) -> &'static str {
        "cardinality"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        self.earlier = self.loaded.take().map_or(self.earlier, |loaded| loaded.0.statistics);
        let structure = cx.structure();
        let mut core = Core::new(formula, structure.all_counts(cx), &mut cx.out.ticks);
        let composer = Composer::new(&structure, cx);
        if core.counting == 0 && composer.is_none() {
            return Vec::new();
        } else if core.counting == 0 {
            core = Core::empty(formula.num_vars());
        }
        let mut vars = core.rows.vars();
        vars.extend(composer.iter().flat_map(Composer::vars));
        vars.sort_unstable();
        vars.dedup();
        let counting = Counting::new(core, cx.seed(), self.earlier);
        let work = Work::new(&counting, composer);
        self.loaded = Some(Box::new((counting, work)));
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
        self.active().reduce(cx);
    }

    fn open(&mut self) {
        let this = self.active();
        this.state.open();
        this.reasons.sums.open();
    }

    fn rewind(&mut self, then: Rewind) {
        let this = self.active();
        this.reasons.prover.rewind(this.reasons.sums.depth(), then == Rewind::Keep);
        this.state.rewind(then);
        this.reasons.sums.rewind(Rewind::Drop, |_| {});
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
        // A joined bound is proved by one case split. A bound that rests on an inner join would
        // need nested splits, so with a proof only the branches' literals are used.
        let nested = cx.proof().is_none();
        let (common, bounds) = join::join(&this.core, &this.state, origin, nested, &mut ticks);
        cx.tick(ticks);
        if let Some(proof) = cx.proof() {
            this.reasons.prover.tidy(proof);
            this.reasons.prover.join(proof, &this.state, &bounds, splits, split);
        }
        this.state.discard();
        this.state.discard();
        this.statistics.joined += bounds.len() as u64;
        bounds.into_iter().for_each(|bound| this.state.add(bound));
        common.into_iter().for_each(|lit| cx.report(Fact::Literal(lit), Reason::Join.tag()));
    }

    fn passes(&mut self) -> Option<&mut dyn Passes> {
        Some(self)
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let this = self.active();
        this.reasons.explain(fact, tag, &this.state, premises)
    }

    fn certifies(&self) -> bool {
        true
    }

    fn justify(&mut self, _: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let this = self.active();
        this.reasons.justify(tag, clause, (&this.core.rows, &this.state), proof);
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let loaded = self.loaded.as_deref().map(|(counting, _)| counting);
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

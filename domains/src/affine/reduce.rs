//! Reduction: brings the matrices up to date with the state, and reports what they imply.

use std::mem;

use super::Affine;
use super::matrices::{Matrices, Tier};
use super::reason::Sources;
use crate::{Context, Fact};

/// In a branch, a matrix of more words is not searched for equivalences.
const MAX_SEARCHED: usize = 1 << 14;

/// Ends a reduction early because it has reported a fact. Unless the fact is bottom, `reduce` will
/// be called again.
pub(super) struct Reported;

impl Affine {
    /// Reports the strongest kind of fact that follows: bottom, else literals, else equivalences.
    pub(super) fn find_facts(&mut self, cx: &mut Context) -> Result<(), Reported> {
        let is_root = self.state.is_root();
        if is_root {
            self.settle_root(cx)?;
        } else if !self.prover.can_afford_more() {
            return Ok(());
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
            // After a stop signal, every build would be cut short and be due again, so the
            // recursion would not end.
            if is_root && self.root.is_due() && !cx.must_stop() {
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
                self.reasons.report_sum(Fact::Bottom, ids, &self.state, cx);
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
        let outcome = self.matrices.propagate(&mut self.implied);
        let from = Sources::new(&self.state, &self.matrices, &self.root.histories);
        if let Err(violated) = outcome {
            self.reasons.report_row(Fact::Bottom, violated, from, cx);
            return Err(Reported);
        }
        for &cell in &self.implied {
            let lit = self.matrices.all[cell.matrix as usize].lit(cell.col);
            self.reasons.report_row(Fact::Literal(lit), cell, from, cx);
        }
        if self.implied.is_empty() { Ok(()) } else { Err(Reported) }
    }

    /// Accounts for the effort since the last time, including that of calls without a context.
    #[inline]
    pub(super) fn account(&mut self, cx: &mut Context) {
        let ticks = 2 + mem::take(&mut self.matrices.ticks) + mem::take(&mut self.reasons.ticks);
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
                    let from = Sources::new(&self.state, &self.matrices, &self.root.histories);
                    self.reasons.report_columns(fact, index, &[col, other], from, cx);
                }
            }
        }
    }
}

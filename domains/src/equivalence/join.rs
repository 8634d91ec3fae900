//! The exact join: the intersection of two partitions, with the constants as a class.
//!
//! Each branch labels the parent's representatives that it assigned or merged: with a constant, or
//! with their representative in the branch. Two literals stay equivalent if their labels agree in
//! both branches. A class that a branch did not touch equals no other there, so only the deltas are
//! read.

use super::classes::{Classes, Conflict};
use super::reasons::{BY_SPLITS, Reasons};
use crate::{Context, Fact, Lit, Var};

/// The label of a true literal. Like `UNTOUCHED`, it lies beyond the variables of any formula.
const TRUE: Lit = Var::new(Var::LIMIT << 1).lit(true);
/// The label, in either polarity, of a variable that the branch did not touch.
const UNTOUCHED: Lit = Var::new((Var::LIMIT << 1) + 1).lit(true);

#[derive(Default)]
pub(super) struct Join {
    /// For each variable, its label in each branch. All are untouched between two joins.
    labels: Vec<[Lit; 2]>,
    /// The variables that have a label.
    touched: Vec<Var>,
    /// The parent's representatives that both branches touched, sorted by their two labels. Each
    /// has the sign that makes its first label positive.
    common: Vec<([Lit; 2], Lit)>,
}

impl Join {
    pub(super) fn new(num_vars: usize) -> Join {
        Join { labels: vec![[UNTOUCHED; 2]; num_vars], ..Join::default() }
    }

    fn label(&self, lit: Lit, branch: usize) -> Option<Lit> {
        let label = self.labels[lit.var().index()][branch];
        (label != UNTOUCHED).then_some(label ^ !lit.is_positive())
    }

    fn set_label(&mut self, lit: Lit, branch: usize, label: Lit) {
        self.labels[lit.var().index()][branch] = label ^ !lit.is_positive();
        self.touched.push(lit.var());
    }

    /// Reads the two kept branches of `parent`.
    pub(super) fn compare(&mut self, parent: &Classes, cx: &mut Context) {
        let trails = <[_; 2]>::from(parent.values.trail().branches());
        let merges = <[_; 2]>::from(parent.partition.merges().branches());
        for branch in 0..2 {
            trails[branch].iter().for_each(|&lit| self.set_label(lit, branch, TRUE));
            // Newest merge first, so that `root` has its final label before `absorbed` copies it.
            for &(absorbed, root) in merges[branch].iter().rev() {
                let label = self.label(root, branch).unwrap_or(root);
                self.set_label(root, branch, label);
                self.set_label(absorbed, branch, label);
            }
        }
        self.common.clear();
        cx.tick(self.touched.len() as u64);
        for var in self.touched.drain(..) {
            let labels = std::mem::replace(&mut self.labels[var.index()], [UNTOUCHED; 2]);
            let lit = var.lit(labels[0].is_positive());
            if !labels.contains(&UNTOUCHED) && parent.partition.find(lit) == lit {
                self.common.push((labels.map(|label| label ^ !lit.is_positive()), lit));
            }
        }
        self.common.sort_unstable();
    }

    /// Adds what the compared branches agree on to their parent.
    pub(super) fn keep(
        &self,
        parent: &mut Classes,
        reasons: &mut Reasons,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        for class in self.common.chunk_by(|a, b| a.0 == b.0) {
            let (labels, first) = class[0];
            for &(_, lit) in class {
                let is_constant = labels == [TRUE; 2];
                let fact =
                    if is_constant { Fact::Literal(lit) } else { Fact::Equivalence(first, lit) };
                parent.conclude(fact, BY_SPLITS, reasons, cx)?;
            }
        }
        Ok(())
    }
}

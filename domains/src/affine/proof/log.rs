//! The proof as the affine domain writes it: with a count of its lemmas, and with the literals of
//! the root that lemmas may take for granted.

use crate::affine::state::State;
use crate::{Lit, Proof, Var};

pub(in crate::affine) struct Log<'a> {
    pub(super) proof: &'a mut dyn Proof,
    pub(super) lemmas: &'a mut u64,
    pub(super) state: &'a State,
    /// The first so many literals of the trail are units of the proof.
    pub(super) settled: usize,
}

impl Log<'_> {
    /// The unit clause that the proof has for `var`, if any. `var` may be an extension variable,
    /// which the state does not know.
    pub(super) fn unit(&self, var: Var) -> Option<Lit> {
        let State { values, .. } = self.state;
        let is_settled = var.lit(true).index() < values.signs().len()
            && self.state.is_among_first(var, self.settled);
        is_settled.then(|| var.lit(values.is_true(var.lit(true))))
    }

    /// An equation without the variables that have units.
    pub(super) fn reduced(&self, vars: &[Var], odd: bool) -> (Vec<Var>, bool) {
        let ones = vars.iter().filter(|&&var| self.unit(var).is_some_and(Lit::is_positive)).count();
        let free = vars.iter().copied().filter(|&var| self.unit(var).is_none());
        (free.collect(), odd ^ (ones % 2 == 1))
    }
}

impl Proof for Log<'_> {
    fn add(&mut self, lemma: &[Lit]) {
        *self.lemmas += 1;
        self.proof.add(lemma);
    }

    fn delete(&mut self, lemma: &[Lit]) {
        self.proof.delete(lemma);
    }

    fn fresh(&mut self) -> Var {
        self.proof.fresh()
    }
}

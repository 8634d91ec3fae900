//! The tags of this domain's facts, from which they are explained and justified.
//!
//! A fact from the classes or from a join follows by unit propagation. A fact from gates does too
//! once the gates' few input classes have values, so it is justified by a case split on those.

use crate::{Context, Deltas, Lit, Proof, Rewind, Tag};

/// The fact follows from the open splits by unit propagation.
pub(super) const BY_SPLITS: Tag = 0;

/// Marks a tag that holds a literal. Any other is one more than a position in `Reasons::cases`.
const PREMISE: Tag = 1 << 31;

/// The fact is equivalent to `premise` at the root.
pub(super) fn by_premise(premise: Lit) -> Tag {
    PREMISE | premise.index() as Tag
}

pub(super) fn premise(tag: Tag) -> Option<Lit> {
    (tag & PREMISE != 0).then(|| Lit::from_index((tag & !PREMISE) as usize))
}

#[derive(Default)]
pub(super) struct Reasons {
    /// Lists of literals to split on, each ended by `None`. Kept only with a proof.
    cases: Deltas<Option<Lit>>,
    /// The lemmas of the last justification, each ended by `None`. The search has since added the
    /// clause that they were for, so the next justification deletes them.
    scaffold: Vec<Option<Lit>>,
    lemma: Vec<Lit>,
}

impl Reasons {
    /// The fact follows from the open splits by unit propagation, for all values of `lits`.
    pub(super) fn by_cases(
        &mut self,
        lits: impl IntoIterator<Item = Lit>,
        cx: &mut Context,
    ) -> Tag {
        if cx.proof().is_none() {
            return BY_SPLITS;
        }
        let start = self.cases.changes().len();
        for lit in lits {
            if !self.cases.changes()[start..].contains(&Some(lit)) {
                self.cases.record(Some(lit));
            }
        }
        self.cases.record(None);
        start as Tag + 1
    }

    pub(super) fn justify(&mut self, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        if tag == BY_SPLITS || premise(tag).is_some() {
            return;
        }
        self.lemma.clear();
        for lit in self.scaffold.drain(..) {
            match lit {
                Some(lit) => self.lemma.push(lit),
                None => {
                    proof.delete(&self.lemma);
                    self.lemma.clear();
                }
            }
        }
        self.lemma.extend_from_slice(clause);
        self.split(tag as usize - 1, proof);
    }

    /// Makes `self.lemma` follow by unit propagation, by splitting on the cases from `at` on.
    fn split(&mut self, at: usize, proof: &mut dyn Proof) {
        let Some(case) = self.cases.changes()[at] else { return };
        if self.lemma.iter().any(|lit| lit.var() == case.var()) {
            return self.split(at + 1, proof);
        }
        self.lemma.push(case);
        self.split(at + 1, proof);
        proof.add(&self.lemma);
        self.scaffold.extend(self.lemma.iter().copied().map(Some).chain([None]));
        // That lemma propagates `case`, so the other case needs no lemma of its own.
        self.lemma.pop();
        self.lemma.push(!case);
        self.split(at + 1, proof);
        self.lemma.pop();
    }

    pub(super) fn open(&mut self) {
        self.cases.open();
    }

    /// No fact is justified after its delta is rewound, even if the delta is replayed.
    pub(super) fn rewind(&mut self) {
        self.cases.rewind(Rewind::Drop, |_| {});
    }
}

//! The proof's form of a constraint: clauses over its few variables, each weakened by the negated
//! splits under which it was derived. Its consequences are proved by cases, with no new variables.
//!
//! A derived constraint is proved at once, since the branches' lemmas are deleted after the join.

use super::constraint::Constraint;
use crate::certify::derive;
use crate::{Cartesian, Lit, Proof};

/// One branch of a join, and the constraints from which something follows in it.
pub(super) struct Case<'a> {
    pub(super) split: Lit,
    pub(super) lits: &'a [Lit],
    pub(super) sources: Vec<&'a Evidence>,
}

/// The clauses that stand for one constraint in the proof. Empty if no proof is being written.
#[derive(Default)]
pub(super) struct Evidence {
    clauses: Vec<Vec<Lit>>,
    /// The negated splits, which the proof's copy of each clause has in addition.
    unless: Vec<Lit>,
}

impl Evidence {
    pub(super) fn of_clauses<'a>(clauses: impl Iterator<Item = &'a [Lit]>) -> Evidence {
        Evidence { clauses: clauses.map(<[Lit]>::to_vec).collect(), unless: Vec::new() }
    }

    /// Proves `constraint`, which follows in both cases.
    pub(super) fn of_join(
        constraint: &Constraint,
        cases: [Case; 2],
        splits: &[Lit],
        parent: &Cartesian,
        proof: &mut dyn Proof,
    ) -> Evidence {
        let unless = splits.iter().map(|&split| !split).collect();
        let evidence = Evidence { clauses: constraint.clauses(), unless };
        let cases = cases.map(|Case { split, lits, sources }| {
            let clauses: Vec<&[Lit]> = sources.into_iter().flat_map(Evidence::clauses).collect();
            let mut known: Vec<Lit> =
                clauses.concat().iter().flat_map(|&lit| [lit, !lit]).collect();
            known.sort_unstable();
            known.dedup();
            known.retain(|lit| parent.is_true(*lit) || lits.contains(lit));
            (split, known, clauses)
        });
        for lemma in evidence.lemmas() {
            let mut steps = Vec::new();
            for (split, known, clauses) in &cases {
                let half = [&lemma[..], &[!*split]].concat();
                steps.extend(derive(&half, known, clauses, proof));
                proof.add(&half);
                steps.push(half);
            }
            proof.add(&lemma);
            steps.iter().for_each(|step| proof.delete(step));
        }
        evidence
    }

    fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses.iter().map(Vec::as_slice)
    }

    fn lemmas(&self) -> impl Iterator<Item = Vec<Lit>> {
        self.clauses().map(|clause| [clause, &self.unless].concat())
    }

    /// Makes `goal` follow by unit propagation, given that its negation propagates `premises`.
    pub(super) fn justify(
        &self,
        goal: &[Lit],
        premises: &[Lit],
        litter: &mut Litter,
        proof: &mut dyn Proof,
    ) {
        litter.0.extend(derive(goal, premises, &self.clauses().collect::<Vec<_>>(), proof));
    }
}

/// Lemmas to be deleted by the next `reduce`, since `rewind` and `discard` are not given the proof.
#[derive(Default)]
pub(super) struct Litter(Vec<Vec<Lit>>);

impl Litter {
    /// Takes the lemmas of derived constraints that leave the store.
    pub(super) fn discard(&mut self, constraints: impl IntoIterator<Item = impl AsRef<Evidence>>) {
        constraints.into_iter().for_each(|held| self.0.extend(held.as_ref().lemmas()));
    }

    pub(super) fn sweep(&mut self, proof: &mut dyn Proof) {
        self.0.drain(..).for_each(|lemma| proof.delete(&lemma));
    }
}

//! Why each reported fact holds: its tag, its explanation and its proof.

use std::mem;

use super::passes::{Composition, ExactCover};
use super::proof::{self, CountProver};
use super::rows::Rows;
use super::state::{Origin, State};
use super::sum::Sum;
use crate::{Context, Deltas, Fact, Lit, Proof, Tag};

/// The evidence for the facts that were reported on the way to the active state.
#[derive(Default)]
pub(super) struct Reasons {
    /// The contradictory sums.
    pub(super) sums: Deltas<Sum>,
    pub(super) tights: Vec<Tight>,
    /// What refuted the root, if one of these did.
    pub(super) composition: Option<Composition>,
    pub(super) exhausted: Option<ExactCover>,
    pub(super) prover: CountProver,
}

/// A sum with no slack at the root.
pub(super) struct Tight {
    pub(super) sum: Sum,
    /// The rows that it has turned into equalities.
    pub(super) reversed: Vec<usize>,
    pub(super) is_proved: bool,
}

/// What a tag stands for.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Bound(usize),
    Sum(usize),
    Tight(usize),
    Composition,
    Cover,
    Join,
}

impl Reason {
    pub(super) fn tag(self) -> Tag {
        match self {
            Reason::Bound(index) => 4 * index as Tag,
            Reason::Sum(index) => 4 * index as Tag + 1,
            Reason::Tight(index) => 4 * index as Tag + 2,
            Reason::Composition => 3,
            Reason::Cover => 7,
            Reason::Join => 11,
        }
    }

    pub(super) fn of(tag: Tag) -> Reason {
        match (tag as usize / 4, tag % 4) {
            (index, 0) => Reason::Bound(index),
            (index, 1) => Reason::Sum(index),
            (index, 2) => Reason::Tight(index),
            (0, _) => Reason::Composition,
            (1, _) => Reason::Cover,
            _ => Reason::Join,
        }
    }
}

impl Reasons {
    /// Reports a fact that follows from the contradiction `sum`, unless a limit cuts its proof
    /// short. A long proof is written at once, because only here can it be interrupted.
    pub(super) fn report_sum(
        &mut self,
        fact: Fact,
        sum: Sum,
        rows: &Rows,
        cx: &mut Context,
    ) -> bool {
        let stop = cx.stop;
        if let Some(proof) = cx.proof().filter(|_| !proof::can_wait(rows, &sum)) {
            if !self.prover.contradiction(proof, rows, &sum, &sum.falsified, stop) {
                return false;
            }
            proof.add(&sum.falsified);
        }
        cx.report(fact, Reason::Sum(self.sums.changes().len()).tag());
        self.sums.record(sum);
        true
    }

    pub(super) fn explain(
        &self,
        fact: Fact,
        tag: Tag,
        state: &State,
        premises: &mut Vec<Lit>,
    ) -> bool {
        match Reason::of(tag) {
            Reason::Bound(id) => match state.bounds().changes()[id].origin {
                Origin::Joined { at_root: false, .. } => return false,
                _ => state.explain(fact, id, premises),
            },
            Reason::Sum(index) => {
                let falsified = self.sums.changes()[index].falsified.iter();
                premises.extend(falsified.filter(|&&lit| fact != Fact::Literal(lit)).map(|&l| !l));
            }
            Reason::Tight(_) | Reason::Composition | Reason::Cover => {}
            Reason::Join => return false,
        }
        true
    }

    pub(super) fn justify(
        &mut self,
        tag: Tag,
        clause: &[Lit],
        (rows, state): (&Rows, &State),
        proof: &mut dyn Proof,
    ) {
        self.prover.tidy(proof);
        match Reason::of(tag) {
            Reason::Bound(id) => match state.bounds().changes()[id].origin {
                Origin::Tight(index) => self.prove_tight(index, rows, proof),
                Origin::Joined { split, .. } => self.prover.joined(proof, split, clause),
                Origin::Declared => {}
            },
            Reason::Sum(index) => {
                let sum = &self.sums.changes()[index];
                if proof::can_wait(rows, sum) {
                    self.prover.contradiction(proof, rows, sum, clause, &|| false);
                }
            }
            Reason::Tight(index) => self.prove_tight(index, rows, proof),
            Reason::Composition => {
                self.composition.iter().for_each(|it| self.prover.composition(proof, it, clause));
            }
            Reason::Cover => {
                (0..self.tights.len()).for_each(|index| self.prove_tight(index, rows, proof));
                self.exhausted.iter().for_each(|cover| proof::exhaustion(proof, cover));
            }
            Reason::Join => {}
        }
    }

    pub(super) fn prove_tight(&mut self, index: usize, rows: &Rows, proof: &mut dyn Proof) {
        let Tight { sum, reversed, is_proved } = &mut self.tights[index];
        if !mem::replace(is_proved, true) {
            self.prover.tightness(proof, rows, sum, reversed);
        }
    }
}

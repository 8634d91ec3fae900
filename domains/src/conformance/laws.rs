//! The random walk of one round, and the laws that it probes on the way.
//!
//! A domain's state cannot be read, so two states count as equal if the same splits lead both
//! to the same literals, or both to bottom.

use rand::Rng;
use rand::seq::SliceRandom;

use super::audit::prefix_clauses;
use super::search::Search;
use crate::{Fact, Lit, Parity, Proof, Rewind, Var};

/// The true literals in order, or `None` for bottom.
type Outcome = Option<Vec<Lit>>;

const MAX_DEPTH: usize = 4;

/// Plays one round. If `exact`, equal states must give equal outcomes.
pub(super) fn play(search: &mut Search, exact: bool) {
    search.load();
    let mut walk = Walk { search, exact, refinable: true };
    // The search gives the passes their first turns as soon as it has loaded the domain.
    if walk.search.domain.passes().is_some() && !walk.search.bottom && walk.roll(2) == 0 {
        walk.search.refine(1_000_000);
    }
    for _ in 0..12 {
        if !walk.search.bottom {
            walk.step_at_root();
        }
    }
}

struct Walk<'s, 'a> {
    search: &'s mut Search<'a>,
    exact: bool,
    refinable: bool,
}

impl Walk<'_, '_> {
    fn roll(&mut self, sides: usize) -> usize {
        self.search.rng.random_range(0..sides)
    }

    /// Up to `count` literals of distinct free variables.
    fn free_lits(&mut self, count: usize) -> Vec<Lit> {
        let Search { formula, values, rng, .. } = &mut *self.search;
        let all = (0..formula.num_vars()).map(|index| Var::new(index).lit(rng.random()));
        let mut lits: Vec<Lit> = all.filter(|&lit| values.is_free(lit)).collect();
        lits.shuffle(rng);
        lits.truncate(count);
        lits
    }

    fn step_at_root(&mut self) {
        self.search.findings.joining = self.roll(5) < 3;
        match self.roll(20) {
            0 => {
                self.search.load();
                self.refinable = true;
            }
            1 => self.offer_parity(),
            2..=4 if self.refinable => {
                let ticks = [10, 1_000, 1_000_000][self.roll(3)];
                self.refinable = self.search.refine(ticks);
            }
            _ => self.step(),
        }
    }

    /// Leads from a reduced state that is not bottom to a reduced state at the same depth.
    fn step(&mut self) {
        if self.exact {
            assert!(!self.search.reduce(), "law: a second reduce found more");
        }
        let Some(split) = self.free_lits(1).pop() else { return };
        let joining = self.search.findings.joining;
        match self.roll(10) {
            0 => self.learn_from_table(),
            1 => self.meet_commutes(),
            2 if joining => self.join_commutes(split),
            3..=7 if joining => self.dilemma(split, true),
            _ => self.rewind_restores(split),
        }
        self.log_some();
    }

    /// The learning search asks about a fact at any later time, or never.
    fn log_some(&mut self) {
        while !self.search.unlogged.is_empty() && self.roll(3) > 0 {
            let index = self.roll(self.search.unlogged.len());
            self.search.log(index);
        }
    }

    /// Opens and reduces a branch. If `nested`, walks on in it.
    fn enter(&mut self, split: Lit, nested: bool) {
        self.search.open(split);
        self.search.settle();
        let depth = self.search.splits.len();
        for _ in 0..self.roll(if depth == 1 { 3 } else { 2 }) {
            if nested && depth < MAX_DEPTH && !self.search.bottom {
                self.step();
            }
        }
    }

    fn outcome(&self) -> Outcome {
        let mut lits = self.search.values.trail().changes().to_vec();
        lits.sort_unstable();
        (!self.search.bottom).then_some(lits)
    }

    /// Splits on each of `lits` in turn, returns the outcome, and rewinds.
    fn probe(&mut self, lits: &[Lit]) -> Outcome {
        let Some((&split, rest)) = lits.split_first().filter(|_| !self.search.bottom) else {
            self.log_some();
            return self.outcome();
        };
        match self.search.values.value(split) {
            Some(true) => self.probe(rest),
            Some(false) => None,
            None => {
                self.enter(split, false);
                let outcome = self.probe(rest);
                self.search.drop_branch();
                outcome
            }
        }
    }

    fn expect_same(&self, left: Outcome, right: Outcome, law: &str) {
        assert!(!self.exact || left == right, "law: {law}: {left:?} against {right:?}");
    }

    fn meet_commutes(&mut self) {
        let mut lits = self.free_lits(3);
        let forwards = self.probe(&lits);
        lits.reverse();
        let backwards = self.probe(&lits);
        self.expect_same(forwards, backwards, "the order of meets matters");
    }

    fn rewind_restores(&mut self, split: Lit) {
        let lits = self.free_lits(3);
        let before = self.probe(&lits);
        if self.roll(5) == 0 {
            // A clause conflict can end a branch before the domain is reduced.
            self.search.open(split);
        } else {
            self.enter(split, true);
        }
        self.search.drop_branch();
        let after = self.probe(&lits);
        self.expect_same(before, after, "a rewind does not restore the state");
    }

    fn join_commutes(&mut self, split: Lit) {
        let Some(&scratch) = self.free_lits(2).iter().find(|lit| lit.var() != split.var()) else {
            return;
        };
        let [left, right] = [split, !split].map(|split| {
            self.enter(scratch, false);
            if !self.search.bottom && self.search.values.is_free(split) {
                self.dilemma(split, false);
            }
            let outcome = self.outcome();
            self.search.drop_branch();
            outcome
        });
        self.expect_same(left, right, "the order of a join's branches matters");
    }

    fn dilemma(&mut self, split: Lit, nested: bool) {
        let lits = self.free_lits(2);
        let in_parent = self.probe(&lits);
        self.enter(split, nested);
        if self.search.bottom {
            self.search.drop_branch();
            self.search.learn(Fact::Literal(!split));
            return self.search.settle();
        }
        let in_first = self.probe(&lits);
        let mut lemmas = self.search.rewind(Rewind::Keep);
        self.enter(!split, nested);
        if self.search.bottom {
            self.search.drop_branch();
            self.search.replay(split, lemmas);
            self.search.settle();
            let replayed = self.probe(&lits);
            return self.expect_same(in_first, replayed, "a replay does not restore the branch");
        }
        if nested && self.roll(10) == 0 {
            self.search.drop_branch();
            self.search.discard();
        } else {
            lemmas.extend(self.search.rewind(Rewind::Keep));
            self.search.join(split);
        }
        self.search.forget(lemmas);
        self.search.settle();
        let joined = self.probe(&lits);
        let both = in_parent.zip(joined.clone()).map(|(mut lits, more)| {
            lits.extend(more);
            lits.sort_unstable();
            lits.dedup();
            lits
        });
        self.expect_same(both, joined, "a join loses what its parent knew");
    }

    /// Tries a few times to find `size` free literals whose parity is odd in all models.
    fn true_parity(&mut self, size: usize) -> Option<Vec<Lit>> {
        (0..40).find_map(|_| {
            let lits = self.free_lits(size);
            (lits.len() == size && self.search.models().entails_odd(&lits)).then_some(lits)
        })
    }

    /// Meets a fact as if another domain had found it.
    fn learn_from_table(&mut self) {
        let size = if self.roll(4) == 0 { 1 } else { 2 };
        match self.true_parity(size).as_deref() {
            Some(&[lit]) => self.search.learn(Fact::Literal(lit)),
            Some(&[a, b]) => self.search.learn(Fact::Equivalence(a, !b)),
            _ => {}
        }
        self.search.settle();
    }

    fn offer_parity(&mut self) {
        let size = 2 + self.roll(4);
        let Some(lits) = self.true_parity(size) else { return };
        let mut parity = Parity { lits, prefixes: Vec::new() };
        if let Some(proof) = &mut self.search.proof {
            parity.prefixes.push(parity.lits[0]);
            parity.prefixes.extend((1..size).map(|_| proof.fresh().lit(true)));
            for clause in prefix_clauses(&parity) {
                proof.trust(&clause);
            }
        }
        self.search.calls.push(format!("adopt {:?}", parity.lits));
        if self.search.domain.adopt(&parity) {
            self.search.subscribe(parity.lits.iter().map(|lit| lit.var()));
            self.refinable = true;
            self.search.settle();
        }
    }
}

//! Checks what a domain reports against the truth table, and logs it as the real search does.

use std::mem;

use super::formulas::xor_clauses;
use super::search::Search;
use crate::{Fact, Lit, Parity, Tag};

/// The call that a fact came from. Loading and refining count as reducing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Reduce,
    Join(Lit),
}

/// A fact, and the state in which it was reported.
#[derive(Clone, Copy)]
pub(super) struct Report {
    fact: Fact,
    tag: Tag,
    source: Source,
    pub(super) depth: usize,
    /// The number of literals that were true before it.
    earlier: usize,
}

/// The clauses that say that `fact` follows from `premises`.
fn clauses(fact: Fact, premises: &[Lit]) -> Vec<Vec<Lit>> {
    let mut clauses = match fact {
        Fact::Literal(lit) => vec![vec![lit]],
        Fact::Equivalence(a, b) => vec![vec![!a, b], vec![a, !b]],
        Fact::Bottom => vec![vec![]],
    };
    clauses.iter_mut().for_each(|clause| clause.extend(premises.iter().map(|&lit| !lit)));
    clauses
}

/// The clauses that tie the prefixes of a parity constraint to its literals.
pub(super) fn prefix_clauses(Parity { lits, prefixes }: &Parity) -> Vec<Vec<Lit>> {
    let mut clauses = clauses(Fact::Equivalence(prefixes[0], lits[0]), &[]);
    for at in 1..lits.len() {
        clauses.extend(xor_clauses(&[!prefixes[at], prefixes[at - 1], lits[at]]));
    }
    clauses.push(vec![prefixes[lits.len() - 1]]);
    clauses
}

impl Search<'_> {
    /// Checks and meets what the last call reported. Returns whether any of it was new.
    pub(super) fn receive(&mut self, source: Source) -> bool {
        let (depth, before) = (self.splits.len(), self.unlogged.len());
        let mut at_once = self.findings.joining || depth == 0;
        for (fact, tag) in mem::take(&mut self.findings.facts) {
            self.calls.push(format!("<- {fact:?}"));
            if let Fact::Equivalence(a, b) = fact {
                assert!(a.var() != b.var(), "{fact:?} is within one variable");
            }
            assert!(self.models().entails(fact), "unsound: {fact:?} does not follow");
            if self.bottom || self.knows(fact) {
                continue;
            }
            let earlier = self.values.trail().changes().len();
            self.unlogged.push(Report { fact, tag, source, depth, earlier });
            self.meet(fact);
            at_once |= matches!(fact, Fact::Equivalence(..));
            self.coverage.joined += u64::from(source != Source::Reduce);
            match fact {
                _ if self.bottom => self.coverage.bottoms += 1,
                Fact::Literal(_) => self.coverage.literals += 1,
                _ => self.coverage.equivalences += 1,
            }
        }
        let is_new = self.unlogged.len() > before;
        while at_once && !self.unlogged.is_empty() {
            self.log(0);
        }
        for parity in mem::take(&mut self.findings.parities) {
            self.audit_parity(&parity);
        }
        for clause in mem::take(&mut self.findings.clauses).clauses() {
            let negation: Vec<Lit> = clause.iter().map(|&lit| !lit).collect();
            let follows = self.branches[0].models.under(&negation).entails(Fact::Bottom);
            assert!(follows, "unsound: the clause {clause:?} does not follow from the formula");
            self.coverage.clauses += 1;
        }
        is_new
    }

    fn audit_parity(&mut self, parity: &Parity) {
        let Parity { lits, prefixes } = parity;
        self.coverage.parities += 1;
        assert!(self.splits.is_empty(), "a parity is handed over above the root");
        let repeats = |at: usize| lits[..at].iter().any(|lit| lit.var() == lits[at].var());
        assert!(!(0..lits.len()).any(repeats), "the parity {lits:?} repeats a variable");
        assert!(self.models().entails_odd(lits), "unsound: the parity {lits:?} does not follow");
        if let Some(proof) = self.proof.as_ref().filter(|_| !lits.is_empty()) {
            assert_eq!(prefixes.len(), lits.len(), "a parity needs a prefix for each literal");
            for clause in prefix_clauses(parity) {
                assert!(proof.implies(&clause), "unjustified: {clause:?} of the parity {lits:?}");
            }
        }
    }

    /// Has the domain explain and justify `unlogged[index]`. Without an explanation the fact rests
    /// on the splits, so all earlier reports are logged first.
    pub(super) fn log(&mut self, index: usize) {
        let report = self.unlogged.remove(index);
        let Report { fact, tag, source, depth, .. } = report;
        let premises = self.explanation(report).unwrap_or_else(|| {
            (0..index).for_each(|_| self.log(0));
            self.splits[..depth].to_vec()
        });
        let Some(proof) = &mut self.proof else { return };
        for clause in clauses(fact, &premises) {
            self.calls.push(format!("justify {clause:?}"));
            self.domain.justify(fact, tag, &clause, proof);
            let halfway = match source {
                Source::Join(split) => Some([&clause[..], &[!split]].concat()),
                Source::Reduce => None,
            };
            for lemma in halfway.iter().chain([&clause]) {
                assert!(proof.implies(lemma), "unjustified: {lemma:?} for {fact:?} is not RUP");
                self.branches[depth].lemmas.push(proof.trust(lemma));
            }
            self.coverage.justified += 1;
        }
    }

    fn explanation(
        &mut self,
        Report { fact, tag, source, earlier, .. }: Report,
    ) -> Option<Vec<Lit>> {
        if source != Source::Reduce || matches!(fact, Fact::Equivalence(..)) {
            return None;
        }
        let mut premises = Vec::new();
        self.calls.push(format!("explain {fact:?}"));
        self.domain.explain(fact, tag, &mut premises).then_some(())?;
        let met = &self.values.trail().changes()[..earlier];
        assert!(
            premises.iter().all(|lit| met.contains(lit)),
            "bad explanation: {premises:?} were not all met before {fact:?}"
        );
        assert!(
            self.branches[0].models.under(&premises).entails(fact),
            "bad explanation: {premises:?} do not imply {fact:?}"
        );
        self.coverage.explained += 1;
        Some(premises)
    }

    /// Logs, under the open splits, a fact that the domain need not account for.
    pub(super) fn log_trusted(&mut self, fact: Fact) {
        if let Some(proof) = &mut self.proof {
            let lemmas = &mut self.branches[self.splits.len()].lemmas;
            lemmas.extend(clauses(fact, &self.splits).iter().map(|clause| proof.trust(clause)));
        }
    }
}

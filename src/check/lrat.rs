//! Checking LRAT, in which each lemma names the clauses that it follows from, in the order in which
//! they become unit (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, CADE 2017).
//!
//! There is no search, and no code in common with the writer of hints. A lemma whose first hints
//! give no conflict must be a RAT on its first literal: a negative hint then names each clause that
//! has the negated pivot, and is followed by the hints for that resolvent. A clause whose resolvent
//! is a tautology need not be named.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::reader::{Action, Reader};
use super::{Error, Summary};
use crate::{Formula, Lit};

/// A literal over renumbered variables; `code ^ 1` is its negation.
type Code = u32;

#[derive(Default)]
struct Checker {
    variables: FxHashMap<i32, Code>,
    clauses: FxHashMap<i32, Box<[Code]>>,
    is_true: Vec<bool>,
    trail: Vec<Code>,
    /// For each literal, the numbers of the clauses that have it or once had. Only a RAT needs it.
    holders: Option<Vec<Vec<i32>>>,
}

pub(super) fn check(formula: &Formula, proof: &mut dyn Read) -> Result<Summary, Error> {
    super::require_clauses(formula)?;
    let (mut checker, mut summary) = (Checker::default(), Summary::default());
    for (index, clause) in formula.clauses().enumerate() {
        let clause = checker.translate(clause.iter().map(|lit| lit.to_dimacs()));
        checker.add(i32::try_from(index + 1).map_err(|_| Error::TooLarge)?, clause);
    }
    let mut is_refuted = formula.clauses().any(<[Lit]>::is_empty);
    let (mut reader, mut numbers, mut hints) = (Reader::new(proof)?, Vec::new(), Vec::new());
    // Reading goes on to the end, so that a damaged file is noticed and a pipe is drained.
    while let Some(action) = reader.hinted_step(&mut numbers, &mut hints)? {
        match (action, &numbers[..]) {
            _ if is_refuted => {}
            (Action::Delete, _) => {
                summary.deletions += hints.len() as u64;
                let missing = hints.iter().filter(|id| checker.clauses.remove(id).is_none());
                summary.missing_deletions += missing.count() as u64;
            }
            (Action::Add, &[id @ 1..=i32::MAX, ref lits @ ..])
                if !checker.clauses.contains_key(&id) =>
            {
                let lemma = checker.translate(lits.iter().copied());
                let verdict = checker.justify(&lemma, &hints, &mut summary);
                checker.backtrack(0);
                verdict.map_err(|cause| {
                    let lemma = lits.iter().map(|&number| Lit::from_dimacs(number)).collect();
                    Error::Hints { at: reader.place(), lemma, cause }
                })?;
                is_refuted = lemma.is_empty();
                checker.add(id, lemma);
            }
            _ => return Err(reader.error("a lemma needs a positive number that no clause has")),
        }
    }
    if is_refuted { Ok(summary) } else { Err(Error::Unfinished) }
}

impl Checker {
    fn translate(&mut self, numbers: impl Iterator<Item = i32>) -> Box<[Code]> {
        let code = |number: i32| {
            let next = 2 * self.variables.len() as Code;
            *self.variables.entry(number.abs()).or_insert(next) | Code::from(number < 0)
        };
        let clause = numbers.map(code).collect();
        self.is_true.resize(2 * self.variables.len(), false);
        self.holders.iter_mut().for_each(|lists| lists.resize(self.is_true.len(), Vec::new()));
        clause
    }

    fn add(&mut self, id: i32, clause: Box<[Code]>) {
        if let Some(holders) = &mut self.holders {
            clause.iter().for_each(|&lit| holders[lit as usize].push(id));
        }
        self.clauses.insert(id, clause);
    }

    fn backtrack(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|lit| self.is_true[lit as usize] = false);
    }

    /// Assumes that `lits` are false, and says whether one of them is true already.
    fn assume_false(&mut self, lits: impl IntoIterator<Item = Code>) -> bool {
        lits.into_iter().any(|lit| {
            self.is_true[lit as usize] || {
                if !std::mem::replace(&mut self.is_true[lit as usize ^ 1], true) {
                    self.trail.push(lit ^ 1);
                }
                false
            }
        })
    }

    /// Propagates the clauses of `hints` in turn, and says whether one of them is false.
    fn follow(&mut self, hints: &[i32]) -> Result<bool, String> {
        for id in hints {
            let clause = self
                .clauses
                .get(id)
                .ok_or_else(|| format!("names clause {id}, which is not there"))?;
            let mut open = clause.iter().copied().filter(|&lit| !self.is_true[lit as usize ^ 1]);
            let Some(unit) = open.next() else { return Ok(true) };
            if open.any(|other| other != unit) {
                return Err(format!("names clause {id}, which is not unit at that point"));
            }
            self.assume_false([unit ^ 1]);
        }
        Ok(false)
    }

    /// Checks `lemma` as RUP by the hints before the first negative one, or else as RAT on its
    /// first literal. The caller backtracks.
    fn justify(
        &mut self,
        lemma: &[Code],
        hints: &[i32],
        summary: &mut Summary,
    ) -> Result<(), String> {
        (summary.lemmas, summary.checked) = (summary.lemmas + 1, summary.checked + 1);
        let (common, cases) = hints.split_at(hints.iter().take_while(|&&id| id > 0).count());
        if self.assume_false(lemma.iter().copied()) || self.follow(common)? {
            return Ok(());
        }
        let &pivot = lemma.first().ok_or("has hints that give no conflict")?;
        summary.rat += 1;
        let cases: FxHashMap<i32, &[i32]> =
            cases.chunk_by(|_, &next| next > 0).map(|case| (-case[0], &case[1..])).collect();
        let assumed = self.trail.len();
        for id in self.present_holders(pivot ^ 1) {
            let others = self.clauses[&id].iter().copied().filter(|&lit| lit != pivot ^ 1);
            if !self.assume_false(others.collect::<Vec<_>>())
                && !self.follow(cases.get(&id).copied().unwrap_or_default())?
            {
                return Err(format!("has hints that give no conflict, alone or with clause {id}"));
            }
            self.backtrack(assumed);
        }
        Ok(())
    }

    /// The numbers of the present clauses that have `lit`, in ascending order.
    fn present_holders(&mut self, lit: Code) -> Vec<i32> {
        let holders = self.holders.get_or_insert_with(|| {
            let mut holders = vec![Vec::new(); self.is_true.len()];
            for (&id, clause) in &self.clauses {
                clause.iter().for_each(|&lit| holders[lit as usize].push(id));
            }
            holders
        });
        let list = &mut holders[lit as usize];
        list.retain(|id| self.clauses.get(id).is_some_and(|clause| clause.contains(&lit)));
        list.sort_unstable();
        list.dedup();
        list.clone()
    }
}

//! A set of clauses in which none subsumes another, with resolution as the way to add to it.
//!
//! A clause keeps its number and its literals after it has left the set. So the memory follows the
//! literals that were ever added, and `--resolvent-literals` bounds those.

use stalsat_domains::{Lit, Var};

use crate::Limit;
use crate::state::{Marks, State};
use crate::turn::{Stop, Turn, refuted_by, within_limits};

/// The clauses are numbered in the order in which they were added.
pub(super) type ClauseId = u32;

/// A clause in the list of a literal. Its signature has a bit for each literal, modulo 64, so a
/// subset of the clause has a subset of the bits.
#[derive(Clone, Copy)]
struct Entry {
    id: ClauseId,
    signature: u64,
}

pub(super) struct ClauseSet {
    lits: Vec<Lit>,
    /// Where each clause starts in `lits`, and where the last one ends.
    starts: Vec<usize>,
    is_member: Vec<bool>,
    /// For each literal, the clauses that have it, in order. Former members are dropped lazily.
    occurrences: Vec<Vec<Entry>>,
    /// Each clause once, under the literal that was its rarest. A subset of a clause is then found
    /// in the lists of that clause's literals.
    by_rarest: Vec<Vec<Entry>>,
    /// For each literal, the number of members that have it.
    counts: Vec<u32>,
    /// The variables whose counts have changed.
    pub(super) touched: Marks,
    /// The clause that is to be added.
    new: Marks,
    max_lits: usize,
}

fn signature(lits: &[Lit]) -> u64 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.index() % 64))
}

impl ClauseSet {
    /// The clauses that the active branch leaves open.
    pub(super) fn of(state: &mut State) -> Turn<ClauseSet> {
        let (formula, num_vars) = (state.open_clauses(), state.num_vars());
        let mut set = ClauseSet {
            lits: Vec::new(),
            starts: vec![0],
            is_member: Vec::new(),
            occurrences: vec![Vec::new(); 2 * num_vars],
            by_rarest: vec![Vec::new(); 2 * num_vars],
            counts: vec![0; 2 * num_vars],
            touched: Marks::new(num_vars),
            new: Marks::new(num_vars),
            max_lits: 0,
        };
        for clause in formula.clauses() {
            set.new.set(clause);
            set.insert(state);
            within_limits(state)?;
        }
        set.max_lits = set.lits.len() + state.tuning.resolvent_literals;
        Ok(set)
    }

    /// The number that the next clause will get.
    pub(super) fn end(&self) -> ClauseId {
        self.is_member.len() as ClauseId
    }

    pub(super) fn lits(&self, id: ClauseId) -> &[Lit] {
        &self.lits[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    pub(super) fn has(&self, id: ClauseId) -> bool {
        self.is_member[id as usize]
    }

    pub(super) fn count(&self, lit: Lit) -> u32 {
        self.counts[lit.index()]
    }

    /// The members that have `lit`.
    pub(super) fn with(&self, lit: Lit) -> Vec<ClauseId> {
        let ids = self.occurrences[lit.index()].iter().map(|entry| entry.id);
        ids.filter(|&id| self.has(id)).collect()
    }

    pub(super) fn remove(&mut self, id: ClauseId) {
        debug_assert!(self.has(id));
        self.is_member[id as usize] = false;
        for &lit in &self.lits[self.starts[id as usize]..self.starts[id as usize + 1]] {
            self.counts[lit.index()] -= 1;
            self.touched.mark(lit);
        }
    }

    /// Adds the resolvent of two clauses on `pivot`, unless it is a tautology or is subsumed.
    /// The empty clause ends the search, and so does a full set.
    pub(super) fn resolve(&mut self, state: &mut State, ids: [ClauseId; 2], pivot: Var) -> Turn {
        state.counters.ticks += 2;
        within_limits(state)?;
        self.new.clear();
        for at in
            ids.into_iter().flat_map(|id| self.starts[id as usize]..self.starts[id as usize + 1])
        {
            let lit = self.lits[at];
            if lit.var() != pivot && !self.new.mark(lit) && self.new.sign(lit) < 0 {
                return Ok(());
            }
        }
        if !self.insert(state) {
            return Ok(());
        }
        state.counters.resolvents += 1;
        let is_empty = self.new.lits().is_empty();
        if is_empty || state.proof.is_on() {
            // The clauses were shortened by the literals that the open splits propagate.
            let splits = state.trail.splits().iter().map(|&split| !split);
            let lemma: Vec<Lit> = self.new.lits().iter().copied().chain(splits).collect();
            if !lemma.is_empty() {
                state.proof.add_lemma(&lemma);
            }
            if is_empty {
                return Err(refuted_by(state, &lemma));
            }
        }
        if self.lits.len() > self.max_lits {
            state.monitor.limits.set_reached(Some(Limit::Resolvents));
            return Err(Stop::Limit);
        }
        Ok(())
    }

    /// Adds the new clause in place of those that it subsumes. Returns false if it is subsumed.
    fn insert(&mut self, state: &mut State) -> bool {
        let signature = signature(self.new.lits());
        if self.is_subsumed(signature, &mut state.counters.ticks) {
            return false;
        }
        let Some(&rarest) = self.new.lits().iter().min_by_key(|&&lit| self.count(lit)) else {
            return true;
        };
        self.remove_subsumed(rarest, signature, state);
        let entry = Entry { id: self.end(), signature };
        self.by_rarest[rarest.index()].push(entry);
        for &lit in self.new.lits() {
            self.occurrences[lit.index()].push(entry);
            self.counts[lit.index()] += 1;
            self.touched.mark(lit);
        }
        self.lits.extend(self.new.lits());
        self.starts.push(self.lits.len());
        self.is_member.push(true);
        true
    }

    fn is_subsumed(&self, signature: u64, ticks: &mut u64) -> bool {
        self.new.lits().iter().any(|lit| {
            let entries = &self.by_rarest[lit.index()];
            *ticks += 1 + entries.len() as u64 / 4;
            entries.iter().filter(|entry| entry.signature & !signature == 0).any(|entry| {
                *ticks += 1;
                self.has(entry.id) && self.lits(entry.id).iter().all(|&lit| self.new.sign(lit) > 0)
            })
        })
    }

    /// Removes the supersets of the new clause, which has `lit`.
    fn remove_subsumed(&mut self, lit: Lit, signature: u64, state: &mut State) {
        let mut entries = std::mem::take(&mut self.occurrences[lit.index()]);
        state.counters.ticks += 1 + entries.len() as u64 / 4;
        for &Entry { id, .. } in entries.iter().filter(|it| signature & !it.signature == 0) {
            let shared = self.lits(id).iter().filter(|&&lit| self.new.sign(lit) > 0).count();
            if shared == self.new.lits().len() && self.has(id) {
                self.remove(id);
                state.counters.subsumed += 1;
            }
        }
        if entries.len() > 2 * self.count(lit) as usize {
            entries.retain(|entry| self.has(entry.id));
            self.by_rarest[lit.index()].retain(|entry| self.is_member[entry.id as usize]);
        }
        self.occurrences[lit.index()] = entries;
    }
}

//! Full occurrence lists of the irredundant clauses, for the techniques that resolve and compare.
//!
//! While they exist the watches are not used, and units are propagated through the lists. An entry
//! may point at garbage, but a live clause in the list of a literal does contain that literal.

use stalsat_domains::{Lit, Var};

use crate::state::{ClauseRef, Flag, Kind, Marks, State};

/// A clause, with a filter of the variables that it has or once had.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) clause: ClauseRef,
    pub(super) signature: u32,
}

pub(super) fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().index() % 32))
}

pub(super) struct Occurrences {
    lists: Vec<Vec<Entry>>,
    /// How many live clauses each literal is in.
    counts: Vec<u32>,
    /// The clauses that may subsume or strengthen others.
    pub(super) uncompared: Vec<ClauseRef>,
    /// The variables that have lost a clause.
    pub(super) touched: Marks,
    pub(super) marks: Marks,
    propagated: usize,
    shorter: Vec<Lit>,
}

impl Occurrences {
    /// Starts at a root whose clauses have no assigned literal.
    pub(super) fn new(state: &mut State) -> Occurrences {
        let clauses: Vec<ClauseRef> = state.arena.of_kind(Kind::Irredundant).collect();
        let mut counts = vec![0u32; 2 * state.num_vars()];
        clauses.iter().flat_map(|&c| state.arena.lits(c)).for_each(|lit| counts[lit.index()] += 1);
        let mut occurrences = Occurrences {
            lists: counts.iter().map(|&count| Vec::with_capacity(count as usize)).collect(),
            counts: vec![0; counts.len()],
            uncompared: Vec::new(),
            touched: Marks::new(state.num_vars()),
            marks: Marks::new(state.num_vars()),
            propagated: state.trail.lits().len(),
            shorter: Vec::new(),
        };
        clauses.into_iter().for_each(|clause| occurrences.enter(state, clause));
        occurrences
    }

    fn enter(&mut self, state: &mut State, clause: ClauseRef) {
        let lits = state.arena.lits(clause);
        let entry = Entry { clause, signature: signature(lits) };
        debug_assert!(lits.iter().all(|lit| !state.is_removed(lit.var())));
        for lit in lits {
            self.lists[lit.index()].push(entry);
            self.counts[lit.index()] += 1;
        }
        state.counters.ticks += lits.len() as u64;
        if !state.arena.has(clause, Flag::Compared) {
            self.uncompared.push(clause);
        }
    }

    #[inline]
    pub(super) fn count(&self, lit: Lit) -> usize {
        self.counts[lit.index()] as usize
    }

    /// The clauses of a variable in either polarity.
    pub(super) fn count_var(&self, var: Var) -> usize {
        self.count(var.lit(true)) + self.count(var.lit(false))
    }

    /// The entries of `lit`, garbage included.
    #[inline]
    pub(super) fn entries(&self, lit: Lit) -> &[Entry] {
        &self.lists[lit.index()]
    }

    /// Makes `clauses` the live clauses of `lit`.
    pub(super) fn gather(&mut self, state: &mut State, lit: Lit, clauses: &mut Vec<ClauseRef>) {
        let list = &mut self.lists[lit.index()];
        state.counters.ticks += 1 + list.len() as u64;
        list.retain(|entry| state.arena.is_live(entry.clause));
        debug_assert!(list.iter().all(|entry| state.arena.lits(entry.clause).contains(&lit)));
        debug_assert_eq!(list.len(), self.counts[lit.index()] as usize);
        clauses.clear();
        clauses.extend(list.iter().map(|entry| entry.clause));
    }

    /// Adds an irredundant clause that follows by unit propagation.
    pub(super) fn add(&mut self, state: &mut State, lits: &[Lit]) {
        if let Some(clause) = state.add_derived(lits, Kind::Irredundant) {
            self.enter(state, clause);
        }
    }

    fn leave(&mut self, lits: &[Lit]) {
        for &lit in lits {
            self.counts[lit.index()] -= 1;
            self.touched.mark(lit);
        }
    }

    pub(super) fn delete(&mut self, state: &mut State, clause: ClauseRef) {
        self.leave(state.arena.lits(clause));
        state.delete(clause);
    }

    /// See [`State::set_aside`].
    pub(super) fn set_aside(&mut self, state: &mut State, clause: ClauseRef) {
        self.leave(state.arena.lits(clause));
        state.set_aside(clause);
    }

    /// Takes `lit` out of a clause, where the rest follows by unit propagation.
    pub(super) fn strengthen(&mut self, state: &mut State, clause: ClauseRef, lit: Lit) {
        self.shorter.clear();
        self.shorter.extend(state.arena.lits(clause).iter().filter(|&&other| other != lit));
        if let [other] = self.shorter[..] {
            self.leave(&[other]);
        }
        self.leave(&[lit]);
        state.counters.ticks += 1 + self.lists[lit.index()].len() as u64 / 8;
        self.lists[lit.index()].retain(|entry| entry.clause != clause);
        state.rewrite(clause, &self.shorter);
        self.uncompared.push(clause);
    }

    /// Applies the new units, and says whether the root is still open.
    pub(super) fn propagate(&mut self, state: &mut State) -> bool {
        while !state.is_refuted()
            && let Some(&unit) = state.trail.lits().get(self.propagated)
        {
            self.propagated += 1;
            for lit in [unit, !unit] {
                for Entry { clause, .. } in std::mem::take(&mut self.lists[lit.index()]) {
                    match state.arena.is_live(clause) {
                        true if lit == unit => self.delete(state, clause),
                        true => self.strengthen(state, clause, lit),
                        false => {}
                    }
                }
            }
        }
        !state.is_refuted()
    }
}

//! Full occurrence lists of the irredundant clauses, for the techniques that resolve and compare.
//!
//! While they exist the watches are not used, and units are propagated through the lists. An entry
//! may point at garbage, but a live clause in the list of a literal does contain that literal.

use stalsat_domains::{Lit, Var};

use crate::state::{Arena, ClauseRef, Flag, FlatLists, Kind, Marks, State};

/// A clause, with a signature: one bit, by index modulo 32, for each variable that it had when it
/// was listed. Strengthening does not clear the bits.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) clause: ClauseRef,
    pub(super) signature: u32,
}

pub(super) fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().index() % 32))
}

pub(super) struct Occurrences {
    lists: FlatLists<Entry>,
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
        let (arena, counters) = (&state.arena, &mut state.counters);
        let clauses = || arena.of_kind(Kind::Irredundant);
        let mut lists = FlatLists::default();
        lists.grow(state.trail.num_vars());
        let lits = clauses().flat_map(|clause| arena.lits(clause)).copied();
        lists.lay_out(lits, Entry { clause: ClauseRef::NONE, signature: 0 });
        let mut occurrences = Occurrences {
            lists,
            counts: vec![0; 2 * state.trail.num_vars()],
            uncompared: Vec::new(),
            touched: Marks::new(state.trail.num_vars()),
            marks: Marks::new(state.trail.num_vars()),
            propagated: state.trail.lits().len(),
            shorter: Vec::new(),
        };
        clauses().for_each(|clause| counters.ticks += occurrences.enter(arena, clause));
        occurrences
    }

    /// Makes room for new variables.
    pub(super) fn grow(&mut self, num_vars: usize) {
        self.lists.grow(num_vars);
        self.counts.resize(2 * num_vars, 0);
        self.touched.grow(num_vars);
        self.marks.grow(num_vars);
    }

    /// Lists a clause, and returns the ticks that it took.
    fn enter(&mut self, arena: &Arena, clause: ClauseRef) -> u64 {
        let lits = arena.lits(clause);
        let entry = Entry { clause, signature: signature(lits) };
        for &lit in lits {
            self.lists.push(lit, entry);
            self.counts[lit.index()] += 1;
        }
        if !arena.has(clause, Flag::Compared) {
            self.uncompared.push(clause);
        }
        lits.len() as u64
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
        self.lists.get(lit)
    }

    /// Makes `clauses` the live clauses of `lit`.
    pub(super) fn gather(&mut self, state: &mut State, lit: Lit, clauses: &mut Vec<ClauseRef>) {
        state.counters.ticks += 1 + self.entries(lit).len() as u64;
        self.lists.retain(lit, |entry| state.arena.is_live(entry.clause));
        let list = self.entries(lit);
        debug_assert!(list.iter().all(|entry| state.arena.lits(entry.clause).contains(&lit)));
        debug_assert_eq!(list.len(), self.counts[lit.index()] as usize);
        clauses.clear();
        clauses.extend(list.iter().map(|entry| entry.clause));
    }

    /// Adds an irredundant clause that follows by unit propagation.
    pub(super) fn add(&mut self, state: &mut State, lits: &[Lit]) {
        if let Some(clause) = state.add_derived(lits, Kind::Irredundant) {
            debug_assert!(lits.iter().all(|lit| !state.is_removed(lit.var())));
            state.counters.ticks += self.enter(&state.arena, clause);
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
        state.counters.ticks += 1 + self.entries(lit).len() as u64 / 8;
        self.lists.retain(lit, |entry| entry.clause != clause);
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
                let entries = self.entries(lit).to_vec();
                self.lists.clear(lit);
                for Entry { clause, .. } in entries {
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

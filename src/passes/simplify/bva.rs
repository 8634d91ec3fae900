//! Bounded variable addition (Manthey, Heule and Biere).
//!
//! Where the formula has the clause `(l R)` for each of m literals `l` and each of n *remainders*
//! `R`, a new variable `x` replaces those m * n clauses by m + n: `(x l)` and `(!x R)`. That turns
//! a pairwise at-most-one into a tree, and gives learning a name for "all of these literals".
//!
//! The literals are chosen greedily, starting from a frequent one: the next is the one that shares
//! the most of the remainders that are left.

use std::collections::BinaryHeap;
use std::ops::Range;

use stalsat_domains::{Lit, Var};

use super::Simplifier;
use super::eliminate::MAX_GROWTH;
use super::occurrences::{Occurrences, signature};
use crate::state::{ClauseRef, State};

/// Longer clauses seldom differ in just one literal.
const MAX_LEN: usize = 5;
/// The most clauses that are collected for one first literal.
const MAX_CELLS: usize = 1 << 20;

impl Simplifier {
    /// Adds variables for about `ticks`.
    pub(crate) fn add_variables(&mut self, state: &mut State, ticks: u64) {
        self.with_occurrences(state, ticks, |this, state, occurrences, until| {
            let lits = (0..2 * state.num_vars()).map(Lit::from_index);
            let mut queue: BinaryHeap<_> = lits.map(|lit| (occurrences.count(lit), lit)).collect();
            let mut table = Table::default();
            while let Some((queued_at @ 2.., lit)) = queue.pop()
                && state.counters.ticks < until
                && state.num_vars() < Var::LIMIT
                && !state.must_stop()
            {
                this.without_block.resize(2 * state.num_vars(), 0);
                let count = occurrences.count(lit);
                if count < queued_at {
                    queue.push((count, lit));
                } else if this.without_block[lit.index()] as usize != count {
                    table.fill(state, occurrences, lit);
                    match table.best_block(state, occurrences, lit) {
                        Some(block) => {
                            let new = block.replace(state, occurrences);
                            queue.extend([lit, new, !new].map(|it| (occurrences.count(it), it)));
                        }
                        None => this.without_block[lit.index()] = count as u32,
                    }
                }
            }
        });
    }
}

/// The clause that a literal makes with the remainder of one row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    lit: Lit,
    row: u32,
    clause: ClauseRef,
}

/// The clauses of a first literal as rows, and a column for each literal that can take its place.
#[derive(Default)]
struct Table {
    rows: Vec<ClauseRef>,
    /// Sorted, so that those of one column lie together.
    cells: Vec<Cell>,
    /// For each literal, a count that is 0 between uses.
    counts: Vec<u32>,
}

/// Literals and remainders that all make clauses with each other.
struct Block {
    lits: Vec<Lit>,
    /// The clauses of the first literal, and those of the others.
    rows: Vec<ClauseRef>,
    others: Vec<ClauseRef>,
}

impl Table {
    fn fill(&mut self, state: &mut State, occurrences: &mut Occurrences, first: Lit) {
        occurrences.gather(state, first, &mut self.rows);
        self.rows.retain(|&clause| state.arena.len(clause) <= MAX_LEN);
        self.cells.clear();
        for (&own, row) in self.rows.iter().zip(0..) {
            let len = state.arena.len(own);
            occurrences.marks.clear();
            let remainder = state.arena.lits(own).iter().filter(|&&lit| lit != first);
            remainder.for_each(|&lit| _ = occurrences.marks.mark(lit));
            let (marks, needed) = (&occurrences.marks, signature(occurrences.marks.lits()));
            let rarest = marks.lits().iter().min_by_key(|&&lit| occurrences.count(lit));
            let entries = occurrences.entries(*rarest.expect("a clause has two literals"));
            state.counters.ticks += 2 + entries.len() as u64 / 8;
            for entry in entries.iter().filter(|entry| needed & !entry.signature == 0) {
                state.counters.ticks += 1;
                let (clause, lits) = (entry.clause, state.arena.lits(entry.clause));
                let mut extra = lits.iter().filter(|&&lit| marks.sign(lit) <= 0);
                if lits.len() == len
                    && state.arena.is_live(clause)
                    && let (Some(&lit), None) = (extra.next(), extra.next())
                    && lit.var() != first.var()
                {
                    self.cells.push(Cell { lit, row, clause });
                }
            }
            if self.cells.len() > MAX_CELLS {
                break;
            }
        }
        // Most literals share one remainder only, and dropping them saves most of the sorting.
        self.counts.resize(2 * state.num_vars(), 0);
        self.cells.iter().for_each(|cell| self.counts[cell.lit.index()] += 1);
        self.cells.retain(|cell| {
            let count = &mut self.counts[cell.lit.index()];
            *count = if *count > 1 { *count } else { 0 };
            *count > 0
        });
        self.cells.iter().for_each(|cell| self.counts[cell.lit.index()] = 0);
        self.cells.sort_unstable();
        self.cells.dedup_by_key(|cell| (cell.lit, cell.row));
        state.counters.ticks += 2 * self.cells.len() as u64;
    }

    /// The greedy block that saves the most clauses. It must save more than `MAX_GROWTH`, or
    /// variable elimination could undo it.
    fn best_block(
        &self,
        state: &mut State,
        occurrences: &Occurrences,
        first: Lit,
    ) -> Option<Block> {
        // Each column is queued under the number of its rows that were left when it was last counted.
        let (mut columns, mut start) = (BinaryHeap::new(), 0);
        for column in self.cells.chunk_by(|a, b| a.lit == b.lit) {
            columns.push((column.len(), occurrences.count(column[0].lit), start, column.len()));
            start += column.len();
        }
        // For each row, how many of the chosen columns it is in before it first misses one. The
        // rows that are left are those that have missed none.
        let mut streaks = vec![0; self.rows.len()];
        let (mut chosen, mut best) = (Vec::<Range<usize>>::new(), (MAX_GROWTH, 0));
        while let Some((queued_at @ 2.., frequency, start, len)) = columns.pop() {
            let column = &self.cells[start..start + len];
            state.counters.ticks += 2 + len as u64 / 8;
            let left = column.iter().filter(|it| streaks[it.row as usize] == chosen.len()).count();
            if left < queued_at {
                columns.push((left, frequency, start, len));
                continue;
            }
            // With both literals of a variable, the definition would be a tautology.
            if chosen.iter().any(|it| self.cells[it.start].lit == !column[0].lit) {
                continue;
            }
            for cell in column {
                let streak = &mut streaks[cell.row as usize];
                *streak += usize::from(*streak == chosen.len());
            }
            chosen.push(start..start + len);
            // This is m * n - m - n, for m = chosen.len() + 1 literals and n = left remainders.
            let saved = (chosen.len() * left).saturating_sub(chosen.len() + 1);
            if saved > best.0 {
                best = (saved, chosen.len());
            }
        }
        chosen.truncate(best.1);
        let is_in = |row: usize| streaks[row] >= chosen.len();
        let cells = chosen.iter().flat_map(|column| &self.cells[column.clone()]);
        (!chosen.is_empty()).then(|| Block {
            lits: [first]
                .into_iter()
                .chain(chosen.iter().map(|it| self.cells[it.start].lit))
                .collect(),
            rows: (0..self.rows.len())
                .filter(|&row| is_in(row))
                .map(|row| self.rows[row])
                .collect(),
            others: cells.filter(|cell| is_in(cell.row as usize)).map(|cell| cell.clause).collect(),
        })
    }
}

impl Block {
    /// Defines a literal to say that one of the block's literals is false, replaces the block's
    /// clauses, and returns that literal.
    fn replace(self, state: &mut State, occurrences: &mut Occurrences) -> Lit {
        let new = Var::new(state.num_vars()).lit(true);
        state.add_vars([None]);
        occurrences.grow(state.num_vars());
        state.phases[new.var().index()] =
            self.lits.iter().any(|&it| state.phase_of(it.var()) != it);
        self.lits.iter().for_each(|&lit| occurrences.add(state, &[new, lit]));
        // Only the proof needs this direction of the definition.
        let converse: Vec<Lit> = [new].iter().chain(&self.lits).map(|&lit| !lit).collect();
        state.proof.add_lemma(&converse);
        for &row in &self.rows {
            let renamed = |&lit: &Lit| if lit == self.lits[0] { !new } else { lit };
            let lits: Vec<Lit> = state.arena.lits(row).iter().map(renamed).collect();
            occurrences.add(state, &lits);
        }
        for clause in self.rows.into_iter().chain(self.others) {
            // A clause that the formula repeats makes two rows with the same cells.
            if state.arena.is_live(clause) {
                state.counters.ticks += 1;
                occurrences.delete(state, clause);
            }
        }
        state.counters.added += 1;
        new
    }
}

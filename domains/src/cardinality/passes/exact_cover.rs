//! Backtracking for exact covers, where nearly every row says "exactly one".
//!
//! It always branches on the clause with the fewest options left (Knuth's Algorithm X). Learned
//! clauses do little on such formulas, and a node here costs a small part of a conflict there.
//! The share of the tree that is done tells early whether the end is in sight.

use crate::cardinality::rows::Rows;
use crate::{Cartesian, Domain, Fact, Lit, Rewind};

/// Added to the `spare` of a clause for each true literal, so that it is never the tightest.
const SATISFIED: i32 = 1 << 16;

pub(in crate::cardinality) enum End {
    Model,
    Exhausted,
}

pub(in crate::cardinality) struct ExactCover {
    rows: Rows,
    /// The literals that were true from the start.
    given: Vec<Lit>,
    values: Cartesian,
    /// How many literals of the trail the counts take in.
    counted: usize,
    /// For each row, how many more of its literals may be false. See also `SATISFIED`.
    spare: Vec<i32>,
    clauses: Vec<usize>,
    splits: Vec<Lit>,
    /// For the root and each split, the share of the tree that is left below it.
    shares: Vec<f64>,
    done: f64,
    pub(in crate::cardinality) ticks: u64,
}

impl ExactCover {
    /// Returns nothing if a row is too long to be counted.
    pub(in crate::cardinality) fn new(rows: Rows, given: &[Lit]) -> Option<ExactCover> {
        let mut values = Cartesian::new(rows.num_vars());
        let forced = rows.iter().filter(|row| row.spare() == 0).flat_map(|row| row.lits);
        given.iter().chain(forced).for_each(|&lit| values.meet(Fact::Literal(lit)));
        let fits = rows.iter().all(|row| row.lits.len() < SATISFIED as usize / 4);
        fits.then(|| ExactCover {
            given: given.to_vec(),
            values,
            counted: 0,
            spare: rows.iter().map(|row| row.spare() as i32).collect(),
            clauses: (0..rows.len()).filter(|&id| rows.get(id).bound == 1).collect(),
            splits: Vec::new(),
            shares: vec![1.0],
            done: 0.0,
            ticks: 2 * rows.size() as u64,
            rows,
        })
    }

    /// The current value of each variable in the rows, or false if it has none.
    pub(super) fn assignment(&self) -> impl Iterator<Item = Lit> {
        self.rows.vars().into_iter().map(|var| var.lit(self.values.is_true(var.lit(true))))
    }

    /// The ticks that the whole tree seems to take.
    pub(in crate::cardinality) fn forecast(&self) -> f64 {
        self.ticks as f64 / self.done
    }

    /// Searches until `self.ticks` passes `limit`. Tells `failed` of the splits of each failure.
    pub(in crate::cardinality) fn run(
        &mut self,
        limit: u64,
        mut failed: impl FnMut(&[Lit]),
    ) -> Option<End> {
        while self.ticks < limit {
            if self.propagate() {
                let Some((lit, options)) = self.choose() else { return Some(End::Model) };
                let share = self.shares[self.splits.len()] / f64::from(options);
                self.shares[self.splits.len()] -= share;
                self.shares.push(share);
                self.splits.push(lit);
                self.values.open();
                self.values.assign(lit);
            } else {
                failed(&self.splits);
                let Some(lit) = self.splits.pop() else { return Some(End::Exhausted) };
                self.done += self.shares.pop().unwrap_or_default();
                self.backtrack();
                self.values.assign(!lit);
            }
        }
        None
    }

    /// Does the same search again from the start, for a proof.
    pub(in crate::cardinality) fn replay(&self, failed: impl FnMut(&[Lit])) {
        ExactCover::new(self.rows.clone(), &self.given)
            .map(|mut again| again.run(u64::MAX, failed));
    }

    /// A free literal, and the number of options of which it is one.
    fn choose(&mut self) -> Option<(Lit, i32)> {
        self.ticks += 4 + self.clauses.len() as u64 / 4;
        let free =
            |id: usize| self.rows.get(id).lits.iter().copied().find(|&l| self.values.is_free(l));
        let tightest = self.clauses.iter().map(|&id| (self.spare[id], id)).min();
        if let Some((spare, id)) = tightest.filter(|&(spare, _)| spare < SATISFIED / 2) {
            return Some((free(id)?, spare + 1));
        }
        self.ticks += self.rows.size() as u64 / 2;
        Some(((0..self.rows.len()).find_map(free)?, 2))
    }

    fn propagate(&mut self) -> bool {
        let mut holds = true;
        while let Some(&lit) = self.values.trail().changes().get(self.counted).filter(|_| holds) {
            self.counted += 1;
            self.ticks += 2 + self.rows.with(lit).len() as u64 + self.rows.with(!lit).len() as u64;
            for id in self.rows.with(lit).filter(|&id| self.rows.get(id).bound == 1) {
                self.spare[id] += SATISFIED;
            }
            for id in self.rows.with(!lit) {
                self.spare[id] -= 1;
                holds &= self.spare[id] >= 0;
                for &forced in self.rows.get(id).lits.iter().take_while(|_| self.spare[id] == 0) {
                    if self.values.is_free(forced) {
                        self.values.assign(forced);
                    }
                }
            }
        }
        holds
    }

    fn backtrack(&mut self) {
        let start = self.values.trail().end_of(self.splits.len());
        for &lit in &self.values.trail().changes()[start..self.counted] {
            for id in self.rows.with(lit).filter(|&id| self.rows.get(id).bound == 1) {
                self.spare[id] -= SATISFIED;
            }
            self.rows.with(!lit).for_each(|id| self.spare[id] += 1);
        }
        self.counted = start;
        self.values.rewind(Rewind::Drop);
    }
}

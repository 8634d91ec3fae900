//! The abstract state: a partial assignment, and the bounds that the clauses do not propagate.
//!
//! A recovered row is left to its own clauses, which propagate all that it would. The *bounds*
//! here are the declared rows, the missing halves of equalities, and what joins have kept. Each
//! knows how many more of its literals may be false, and they form a stack that follows the deltas.

use super::rows::{Row, Rows};
use crate::{Cartesian, Deltas, Domain, Fact, Lit, Rewind};

/// Why a bound holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Declared,
    /// It is the reverse of a row in the sum with zero slack at this index of `Reasons::tights`.
    Tight(usize),
    /// It held in both branches of the split. Above the root it depends on the open splits.
    Joined {
        split: Lit,
        at_root: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) lits: Vec<Lit>,
    pub(super) bound: usize,
    pub(super) origin: Origin,
    /// The row of the core whose literals it counts, and whether it counts their negations.
    pub(super) counts: (usize, bool),
}

#[derive(Default)]
pub(super) struct State {
    values: Cartesian,
    /// For each assigned variable, its place on the trail.
    places: Vec<u32>,
    bounds: Deltas<Bound>,
    /// The same bounds, indexed by literal.
    rows: Rows,
    /// For each bound, how many more of its literals may be false. It is negative at a conflict.
    spare: Vec<i32>,
    /// The bounds that have had nothing to spare since the last propagation.
    pending: Vec<usize>,
    pub(super) ticks: u64,
}

impl State {
    pub(super) fn new(num_vars: usize) -> State {
        let (values, rows) = (Cartesian::new(num_vars), Rows::new(num_vars));
        State { values, rows, places: vec![0; num_vars], ..State::default() }
    }

    pub(super) fn values(&self) -> &Cartesian {
        &self.values
    }

    pub(super) fn bounds(&self) -> &Deltas<Bound> {
        &self.bounds
    }

    /// The bounds of the active state that hold `lit`.
    pub(super) fn bounds_with(&self, lit: Lit) -> impl Iterator<Item = &Bound> {
        self.rows.with(lit).map(|id| &self.bounds.changes()[id])
    }

    /// If `lit` is false, its place on the trail.
    pub(super) fn falsity(&self, lit: Lit) -> Option<u32> {
        self.values.is_false(lit).then(|| self.places[lit.var().index()])
    }

    pub(super) fn add(&mut self, bound: Bound) {
        self.bounds.record(bound);
        self.index(self.rows.len());
    }

    fn index(&mut self, id: usize) {
        let Bound { lits, bound, .. } = &self.bounds.changes()[id];
        let open = lits.iter().filter(|&&lit| !self.values.is_false(lit)).count();
        self.rows.push(Row { lits, bound: *bound });
        self.spare.push(open as i32 - *bound as i32);
        self.pending.push(id);
        self.ticks += lits.len() as u64;
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit) {
        if self.values.is_free(lit) {
            self.values.assign(lit);
            self.count(self.values.trail().changes().len() - 1);
        }
    }

    #[inline]
    fn count(&mut self, place: usize) {
        let lit = self.values.trail().changes()[place];
        self.places[lit.var().index()] = place as u32;
        self.ticks += 2 + self.rows.with(!lit).len() as u64;
        for id in self.rows.with(!lit) {
            self.spare[id] -= 1;
            if self.spare[id] <= 0 {
                self.pending.push(id);
            }
        }
    }

    /// Reports what the bounds force, each fact with its bound. Returns whether there was any.
    pub(super) fn propagate(&mut self, mut report: impl FnMut(Fact, usize)) -> bool {
        if let Some(&id) = self.pending.iter().find(|&&id| self.spare[id] < 0) {
            self.pending.clear();
            report(Fact::Bottom, id);
            return true;
        }
        self.pending.sort_unstable();
        self.pending.dedup();
        let mut has_reported = false;
        for id in self.pending.drain(..).filter(|&id| self.spare[id] == 0) {
            let lits = self.rows.get(id).lits;
            self.ticks += 1 + lits.len() as u64 / 4;
            for &lit in lits.iter().filter(|&&lit| self.values.is_free(lit)) {
                report(Fact::Literal(lit), id);
                has_reported = true;
            }
        }
        has_reported
    }

    /// The false literals that used up what the bound could spare when it reported `fact`.
    pub(super) fn explain(&self, fact: Fact, id: usize, premises: &mut Vec<Lit>) {
        let (row, start) = (self.rows.get(id), premises.len());
        let needed = row.spare() + usize::from(fact == Fact::Bottom);
        premises.extend(row.lits.iter().filter(|&&lit| self.values.is_false(lit)).map(|&lit| !lit));
        if premises.len() > start + needed {
            premises[start..].sort_unstable_by_key(|lit| self.places[lit.var().index()]);
            premises.truncate(start + needed);
        }
    }

    pub(super) fn open(&mut self) {
        self.values.open();
        self.bounds.open();
    }

    pub(super) fn rewind(&mut self, then: Rewind) {
        self.bounds.rewind(then, |_| self.rows.pop());
        self.spare.truncate(self.rows.len());
        let trail = self.values.trail();
        for &lit in &trail.changes()[trail.end_of(trail.depth() - 1)..] {
            self.rows.with(!lit).for_each(|id| self.spare[id] += 1);
        }
        self.values.rewind(then);
        self.pending.clear();
    }

    pub(super) fn replay(&mut self) {
        let start = self.values.trail().changes().len();
        self.values.replay();
        (start..self.values.trail().changes().len()).for_each(|place| self.count(place));
        self.bounds.replay(|_| {});
        (self.rows.len()..self.bounds.changes().len()).for_each(|id| self.index(id));
    }

    pub(super) fn discard(&mut self) {
        self.values.discard();
        self.bounds.discard();
    }
}

//! Local search over the rows themselves, where a flip sees a whole count and not its clauses.
//!
//! Each step takes a violated row and flips its best false literal, scored by the weights of the
//! rows that gain and lose. If no flip has a positive score, the row's weight grows instead. All
//! weights are halved from time to time.

use rand::Rng;

use crate::cardinality::rows::Rows;
use crate::{Cartesian, Lit, Var};

/// The steps for which a flipped variable is left alone.
const TENURE: u64 = 2;
/// The weights fade whenever they have grown by this much for each row.
const FADE_AFTER: usize = 1;

#[derive(Clone, Copy)]
struct Standing {
    /// The true literals less the bound.
    surplus: i32,
    weight: i32,
    /// The place among the violated rows, if it is one.
    place: u32,
}

pub(super) struct LocalSearch {
    rows: Rows,
    values: Vec<bool>,
    flipped_at: Vec<u64>,
    standings: Vec<Standing>,
    violated: Vec<u32>,
    steps: u64,
    growth: usize,
    pub(super) ticks: u64,
}

impl LocalSearch {
    pub(super) fn new(rows: Rows, start: impl Fn(Var) -> bool) -> LocalSearch {
        let mut search = LocalSearch {
            values: (0..rows.num_vars()).map(Var::new).map(start).collect(),
            flipped_at: vec![0; rows.num_vars()],
            standings: Vec::new(),
            violated: Vec::new(),
            steps: TENURE,
            growth: 0,
            ticks: (2 * rows.size() + rows.num_vars()) as u64,
            rows,
        };
        for (row, id) in search.rows.iter().zip(0..) {
            let count = row.lits.iter().filter(|&&lit| search.is_true(lit)).count();
            let (surplus, place) = (count as i32 - row.bound as i32, search.violated.len() as u32);
            search.standings.push(Standing { surplus, weight: 1, place });
            search.violated.extend((surplus < 0).then_some(id));
        }
        search
    }

    /// The current value of each variable in the rows.
    pub(super) fn assignment(&self) -> impl Iterator<Item = Lit> {
        self.rows.vars().into_iter().map(|var| var.lit(self.values[var.index()]))
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.var().index()] == lit.is_positive()
    }

    /// Searches until `self.ticks` passes `limit`, keeping the values in `fixed`. Returns whether
    /// all rows hold.
    pub(super) fn run(&mut self, fixed: &Cartesian, limit: u64, rng: &mut impl Rng) -> bool {
        for &lit in fixed.trail().changes() {
            if !self.is_true(lit) {
                self.flip(lit);
            }
        }
        while !self.violated.is_empty() && self.ticks < limit {
            self.steps += 1;
            let id = self.violated[rng.random_range(0..self.violated.len())] as usize;
            let (mut best, mut visits) = (None, 0);
            for &lit in self.rows.get(id).lits {
                let flipped_at = self.flipped_at[lit.var().index()];
                if !self.is_true(lit) && fixed.is_free(lit) && flipped_at + TENURE < self.steps {
                    visits += 4 + self.rows.with(lit).len() + self.rows.with(!lit).len();
                    best = best.max(Some((self.gain(lit), !flipped_at, lit)));
                }
            }
            self.ticks += (6 + (self.rows.get(id).lits.len() + visits) / 3) as u64;
            match best {
                Some((gain, _, lit)) if gain > 0 => self.flip(lit),
                _ => self.add_weight(id),
            }
        }
        self.violated.is_empty()
    }

    fn gain(&self, lit: Lit) -> i32 {
        let weight_below = |lit: Lit, surplus: i32| -> i32 {
            let standings = self.rows.with(lit).map(|id| self.standings[id]);
            standings.map(|row| row.weight * i32::from(row.surplus < surplus)).sum()
        };
        weight_below(lit, 0) - weight_below(!lit, 1)
    }

    fn add_weight(&mut self, id: usize) {
        self.standings[id].weight += 1;
        self.growth += 1;
        if self.growth > FADE_AFTER * self.standings.len() {
            self.growth = 0;
            self.ticks += self.standings.len() as u64 / 4;
            self.standings.iter_mut().for_each(|row| row.weight = (row.weight + 1) / 2);
        }
    }

    /// Makes the false literal `lit` true.
    fn flip(&mut self, lit: Lit) {
        self.values[lit.var().index()] = lit.is_positive();
        self.flipped_at[lit.var().index()] = self.steps;
        self.ticks += (4 + self.rows.with(lit).len() + self.rows.with(!lit).len()) as u64;
        for id in self.rows.with(lit) {
            self.standings[id].surplus += 1;
            if self.standings[id].surplus == 0 {
                let place = self.standings[id].place;
                self.violated.swap_remove(place as usize);
                if let Some(&moved) = self.violated.get(place as usize) {
                    self.standings[moved as usize].place = place;
                }
            }
        }
        for id in self.rows.with(!lit) {
            self.standings[id].surplus -= 1;
            if self.standings[id].surplus == -1 {
                self.standings[id].place = self.violated.len() as u32;
                self.violated.push(id as u32);
            }
        }
    }
}

//! The stages at the root that look for a model: local search, and backtracking for exact covers.

use super::cover::{Cover, End};
use super::loaded::{Loaded, Reason};
use super::relaxation::SLICE;
use super::rows::{Row, Rows};
use super::stage::{OVERDRAFT, Status, spend};
use super::state::{Bound, Origin};
use super::walk::Walk;
use crate::{Context, Fact, Var};

/// The ticks that each walk gets for each literal in the rows, besides its length.
const WALK_PER_LITERAL: u64 = 50;
/// Backtracking is judged after so many ticks, by its forecast for the whole tree.
const COVER_TRIAL: u64 = 2_000_000;
const HOPELESS: f64 = 2e10;
const IN_SIGHT: f64 = 1e9;

impl Loaded {
    /// The rows of the core, and the halves that make some of them equalities.
    fn all_rows(&self) -> Rows {
        let mut rows = self.core.rows.clone();
        for Bound { lits, bound, origin, .. } in self.state.bounds().changes() {
            if let Origin::Tight(_) = origin {
                rows.push(Row { lits, bound: *bound });
            }
        }
        rows
    }

    /// Walks for one slice, out of `length` ticks.
    pub(super) fn walk(&mut self, length: u64, budget: &mut i64, cx: &mut Context) -> Status {
        let before = self.walk.as_ref().map_or(0, |walk| walk.ticks);
        let simplex = &self.relaxation.simplex;
        let start = |var: Var| simplex.value(var.lit(true)) > 0.5;
        let mut walk = self.walk.take().unwrap_or_else(|| Walk::new(self.all_rows(), start));
        let limit = walk.ticks + SLICE.min(*budget as u64);
        let has_model = walk.run(self.state.values(), limit, &mut self.relaxation.rng);
        spend(walk.ticks - before, budget, cx);
        if has_model {
            cx.suggest(simplex.vars().iter().map(|var| var.lit(walk.is_true(var.lit(true)))));
            return Status::Model;
        }
        let is_over = walk.ticks >= length + WALK_PER_LITERAL * self.core.rows.size() as u64;
        self.walk = (!is_over).then_some(walk);
        if is_over { Status::Over } else { Status::Running }
    }

    /// Backtracks for one slice, if most rows say "exactly one".
    pub(super) fn cover(&mut self, budget: &mut i64, cx: &mut Context) -> Status {
        let before = self.cover.as_ref().map_or(0, |cover| cover.ticks);
        if self.cover.is_none() {
            let rows = self.core.rows.iter().zip(&self.core.is_equality);
            let choices =
                rows.filter(|&(row, &is_exact)| is_exact && row.bound.min(row.spare()) == 1);
            if 2 * choices.count() > self.core.rows.len() {
                self.cover = Cover::new(self.all_rows(), self.state.values().trail().changes());
            }
        }
        let Some(cover) = &mut self.cover else { return Status::Over };
        let end = cover.run(cover.ticks + SLICE, |_| {});
        spend(cover.ticks - before, budget, cx);
        match end {
            Some(End::Exhausted) => {
                cx.report(Fact::Bottom, Reason::Cover.tag());
                Status::Refuted
            }
            Some(End::Model) => {
                let vars = self.relaxation.simplex.vars().iter();
                cx.suggest(vars.map(|var| var.lit(cover.is_true(var.lit(true)))));
                Status::Model
            }
            None if cover.ticks > COVER_TRIAL && cover.forecast() > HOPELESS => {
                self.cover = None;
                Status::Over
            }
            None => {
                if cover.forecast() < IN_SIGHT {
                    *budget += (SLICE - SLICE / OVERDRAFT) as i64;
                }
                Status::Running
            }
        }
    }
}

//! The work at the root, in stages that a later call resumes.
//!
//! Greedy sums come first, then sums over pairs of literals, then the linear program. If it is feasible, its solution is rounded and repaired, and
//! then it is asked which rows can have a surplus and which literals can be true. The parities of
//! the equalities are handed over, and what effort is left goes to the search for a model.

use super::compose::Composer;
use super::recover::Extent;
use super::relaxation::{Answer, Probe, SLICE};
use super::rows::Row;
use super::state::{Bound, Origin};
use super::sum::Sum;
use super::walk::Walk;
use super::{Loaded, Reason, Tight, cancel, proof};
use crate::{Context, Fact, Lit};

/// The ticks that the probes may use without finding anything.
const PATIENCE: i64 = 3_000_000;
/// The ticks of the first walk, and of the last if the rows are all that the formula is about.
const SHORT_WALK: u64 = 300_000;
const LONG_WALK: u64 = 200_000_000;
/// The ticks that each walk gets for each literal in the rows, besides.
const WALK_PER_LITERAL: u64 = 50;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Cancel,
    Compose,
    Solve,
    Round,
    Probe,
    HandOver,
    Walk,
    Done,
}

#[derive(Default)]
pub(super) struct Progress {
    stage: Stage,
    /// The probes that no solution so far has answered, the next one last.
    probes: Vec<Probe>,
    patience: i64,
    walk: Option<Walk>,
    has_model: bool,
    composer: Option<Composer>,
}

impl Progress {
    pub(super) fn new(composer: Option<Composer>) -> Progress {
        Progress { composer, ..Progress::default() }
    }
}

fn spend(ticks: u64, budget: &mut i64, cx: &mut Context) {
    cx.tick(ticks);
    *budget -= ticks as i64;
}

impl Loaded {
    /// Returns whether there is more to do.
    pub(super) fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        let mut budget = i64::try_from(ticks).unwrap_or(i64::MAX);
        while self.progress.stage != Stage::Done && budget > 0 && !cx.must_stop() {
            self.progress.stage = match self.progress.stage {
                Stage::Cancel => self.cancel(&mut budget, cx),
                Stage::Compose => self.compose(&mut budget, cx),
                Stage::Solve => self.solve(&mut budget, cx),
                Stage::Round => self.walk(SHORT_WALK, Stage::Probe, &mut budget, cx),
                Stage::Probe => self.probe(&mut budget, cx),
                Stage::HandOver => {
                    self.hand_over_parities(cx);
                    let is_worth_it = self.core.extent == Extent::Pure && !self.progress.has_model;
                    if is_worth_it { Stage::Walk } else { Stage::Done }
                }
                Stage::Walk | Stage::Done => self.walk(LONG_WALK, Stage::Done, &mut budget, cx),
            };
        }
        self.propagate(cx);
        self.progress.stage != Stage::Done
    }

    fn cancel(&mut self, budget: &mut i64, cx: &mut Context) -> Stage {
        let mut ticks = 0;
        let sums = cancel::sums(&self.core.rows, &self.state, &mut ticks);
        spend(ticks, budget, cx);
        for sum in sums {
            if sum.slack < 0 {
                self.report(Fact::Bottom, sum, cx);
                return Stage::Done;
            }
            self.tighten(sum, cx);
        }
        Stage::Compose
    }

    fn compose(&mut self, budget: &mut i64, cx: &mut Context) -> Stage {
        let mut ticks = 0;
        let result = self.progress.composer.as_mut().map_or(Some(None), |c| c.step(&mut ticks));
        spend(ticks, budget, cx);
        let Some(composition) = result else { return Stage::Compose };
        (self.composition, self.progress.composer) = (composition, None);
        if self.composition.is_some() {
            cx.report(Fact::Bottom, Reason::Composition.tag());
            self.statistics.sums += 1;
        }
        if self.composition.is_some() || self.core.rows.len() == 0 {
            Stage::Done
        } else {
            Stage::Solve
        }
    }

    fn solve(&mut self, budget: &mut i64, cx: &mut Context) -> Stage {
        match self.relaxation.ask(&self.core.rows, &self.state, Probe::Nothing, budget, cx) {
            Answer::Unfinished => return Stage::Solve,
            Answer::Refuted(sum) => {
                self.report(Fact::Bottom, sum, cx);
                return Stage::Done;
            }
            Answer::Unusable => {}
            Answer::Feasible => {
                let vars = self.relaxation.simplex.vars().iter();
                let lits = vars.flat_map(|var| [var.lit(true), var.lit(false)]);
                let rows = (0..self.core.rows.len()).filter(|&id| !self.core.is_equality[id]);
                self.progress.probes =
                    lits.map(Probe::Literal).chain(rows.rev().map(Probe::Surplus)).collect();
                self.progress.patience = PATIENCE;
                self.throttle.start();
                self.drop_answered_probes(budget, cx);
            }
        }
        // A model of a part of the formula is of no use, unless the rest may be an encoding.
        if self.core.extent == Extent::Part && self.core.declared == 0 {
            Stage::Probe
        } else {
            Stage::Round
        }
    }

    fn drop_answered_probes(&mut self, budget: &mut i64, cx: &mut Context) {
        let (simplex, values) = (&self.relaxation.simplex, self.state.values());
        let ticks = self.progress.probes.len() / 2;
        self.progress.probes.retain(|&probe| match probe {
            Probe::Literal(lit) => values.is_free(lit) && simplex.value(lit) < 1.0 - 1e-6,
            Probe::Surplus(id) => !self.core.is_equality[id] && simplex.surplus(id) < 1e-5,
            Probe::Nothing => false,
        });
        spend(ticks as u64, budget, cx);
    }

    fn probe(&mut self, budget: &mut i64, cx: &mut Context) -> Stage {
        let Some(probe) = self.progress.probes.pop().filter(|_| self.progress.patience > 0) else {
            self.progress.probes = Vec::new();
            // The proofs of the parities may rest on literals that the search has yet to write.
            *budget = if self.sums.changes().is_empty() { *budget } else { 0 };
            return Stage::HandOver;
        };
        let is_settled = match probe {
            Probe::Literal(lit) => !self.state.values().is_free(lit),
            Probe::Surplus(id) => self.core.is_equality[id],
            Probe::Nothing => false,
        };
        if is_settled {
            return Stage::Probe;
        }
        let allowed = self.progress.patience.min(*budget);
        let mut left = allowed;
        match (self.relaxation.ask(&self.core.rows, &self.state, probe, &mut left, cx), probe) {
            (Answer::Unfinished, _) => self.progress.probes.push(probe),
            (Answer::Unusable, _) => {}
            (Answer::Feasible, _) => self.drop_answered_probes(&mut left, cx),
            (Answer::Refuted(sum), Probe::Literal(lit)) if sum.falsified.contains(&!lit) => {
                // One literal is a small return for the proof of a whole sum.
                let cost = cx.proof().map(|_| proof::cost(&self.core.rows, &sum) as i64);
                self.progress.patience =
                    cost.map_or(PATIENCE, |cost| self.progress.patience - cost);
                if self.progress.patience > 0 {
                    self.report(Fact::Literal(!lit), sum, cx);
                    self.state.assign(!lit);
                    self.progress.probes.push(Probe::Nothing);
                }
            }
            (Answer::Refuted(sum), _) if sum.slack == 0 => self.tighten(sum, cx),
            (Answer::Refuted(sum), _) => {
                self.report(Fact::Bottom, sum, cx);
                return Stage::Done;
            }
        }
        self.progress.patience -= allowed - left;
        *budget -= allowed - left;
        Stage::Probe
    }

    /// Draws the consequences of a sum with no slack.
    fn tighten(&mut self, sum: Sum, cx: &mut Context) {
        let index = self.tights.len();
        sum.open.iter().for_each(|&lit| cx.report(Fact::Literal(lit), Reason::Tight(index).tag()));
        let mut reversed = Vec::new();
        for &(id, _) in &sum.terms {
            let row = self.core.rows.get(id);
            let was_equality = std::mem::replace(&mut self.core.is_equality[id], true);
            let is_free = |&lit: &Lit| self.state.values().is_free(lit);
            if !was_equality && row.spare() > 0 {
                if row.lits.iter().any(is_free) {
                    self.progress.patience = PATIENCE;
                }
                let (lits, origin) = (row.negated(), Origin::Tight(index));
                self.state.add(Bound { lits, bound: row.spare(), origin, counts: (id, true) });
                reversed.push(id);
            }
        }
        self.statistics.equalities += reversed.len() as u64;
        self.tights.push(Tight { sum, reversed, is_proved: false });
    }

    /// Walks for one slice, out of `length` ticks. When they are used up, `next` follows.
    fn walk(&mut self, length: u64, next: Stage, budget: &mut i64, cx: &mut Context) -> Stage {
        let before = self.progress.walk.as_ref().map_or(0, |walk| walk.ticks);
        let walk = self.progress.walk.get_or_insert_with(|| {
            let mut rows = self.core.rows.clone();
            for Bound { lits, bound, .. } in &self.state.bounds().changes()[self.core.declared..] {
                rows.push(Row { lits, bound: *bound });
            }
            Walk::new(rows, |var| self.relaxation.simplex.value(var.lit(true)) > 0.5)
        });
        let limit = walk.ticks + SLICE.min(*budget as u64);
        self.progress.has_model = walk.run(self.state.values(), limit, &mut self.relaxation.rng);
        spend(walk.ticks - before, budget, cx);
        if self.progress.has_model {
            let vars = self.relaxation.simplex.vars().iter();
            cx.suggest(vars.map(|var| var.lit(walk.is_true(var.lit(true)))));
            self.statistics.models += 1;
        } else if walk.ticks < length + WALK_PER_LITERAL * self.core.rows.size() as u64 {
            return self.progress.stage;
        }
        self.progress.walk = None;
        // The search gets its turn before more is spent on a formula that seems to be solved.
        *budget = if self.progress.has_model { 0 } else { *budget };
        next
    }
}

//! The schedule of the work at the root, in stages that a later call resumes.
//!
//! Cheap sums come first, then the linear program. If that is feasible, its solution is rounded
//! and repaired, and it is probed for equalities, whose parities are handed over. A formula that
//! is all about counting then gets a longer search for a model.

use super::cancel;
use super::loaded::{Loaded, Reason};
use super::recover::Extent;
use super::relaxation::{Answer, Probe};
use super::stage::{OVERDRAFT, Stage, Status, spend};
use crate::{Context, Fact};

/// The ticks of the first walk and of the last.
const SHORT_WALK: u64 = 200_000;
const LONG_WALK: u64 = 100_000_000;

impl Loaded {
    /// Returns whether there is more to do.
    pub(super) fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        let budget = &mut i64::try_from(ticks).unwrap_or(i64::MAX);
        while self.stage != Stage::Done && *budget > 0 && !cx.must_stop() {
            // A model of a part of the formula is of no use, unless the rest may be an encoding.
            let wants_model = self.core.extent != Extent::Part || self.core.declared > 0;
            let wants_search = self.core.extent == Extent::Pure && !self.has_model;
            let (status, next) = match self.stage {
                Stage::Cancel => (self.cancel(budget, cx), Stage::Compose),
                Stage::Compose => (self.compose(budget, cx), Stage::Solve),
                Stage::Solve => {
                    (self.solve(budget, cx), if wants_model { Stage::Round } else { Stage::Probe })
                }
                Stage::Round => (self.walk(SHORT_WALK, budget, cx), Stage::Probe),
                Stage::Probe => (self.probe(budget, cx), Stage::HandOver),
                Stage::HandOver => {
                    self.hand_over_parities(cx);
                    (Status::Over, if wants_search { Stage::Cover } else { Stage::Done })
                }
                Stage::Cover => (self.cover(budget, cx), Stage::Walk),
                Stage::Walk | Stage::Done => (self.walk(LONG_WALK, budget, cx), Stage::Done),
            };
            self.stage = match status {
                Status::Running => self.stage,
                Status::Over => next,
                Status::Refuted => Stage::Done,
                Status::Model => {
                    // The search gets its turn before more is spent on a formula that seems solved.
                    (self.has_model, *budget) = (true, 0);
                    self.statistics.models += 1;
                    if next == Stage::Probe { next } else { Stage::Done }
                }
            };
        }
        self.propagate(cx);
        self.stage != Stage::Done
    }

    fn cancel(&mut self, budget: &mut i64, cx: &mut Context) -> Status {
        let mut ticks = 0;
        let sums = cancel::sums(&self.core.rows, &self.state, &mut ticks);
        spend(ticks, budget, cx);
        for sum in sums {
            if sum.slack < 0 {
                return self.refute(sum, cx);
            }
            self.tighten(sum, cx);
        }
        Status::Over
    }

    fn compose(&mut self, budget: &mut i64, cx: &mut Context) -> Status {
        let Some(composer) = &mut self.composer else { return Status::Over };
        let mut ticks = 0;
        let result = composer.step(&mut ticks, cx.stop);
        spend(ticks, budget, cx);
        let Some(composition) = result else {
            *budget += (ticks - ticks.div_ceil(OVERDRAFT)) as i64;
            return Status::Running;
        };
        (self.composition, self.composer) = (composition, None);
        if self.composition.is_none() {
            return Status::Over;
        }
        cx.report(Fact::Bottom, Reason::Composition.tag());
        self.statistics.sums += 1;
        Status::Refuted
    }

    fn solve(&mut self, budget: &mut i64, cx: &mut Context) -> Status {
        match self.relaxation.ask(&self.core.rows, &self.state, Probe::Nothing, budget, cx) {
            Answer::Unfinished => return Status::Running,
            Answer::Refuted(sum) => return self.refute(sum, cx),
            Answer::Unusable => {}
            Answer::Feasible => {
                self.throttle.start();
                self.plan_probes(budget, cx);
            }
        }
        Status::Over
    }
}

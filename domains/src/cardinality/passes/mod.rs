//! The cardinality domain's work at the root.
//!
//! Cheap sums come first, then the linear program. If that is feasible, its solution is rounded
//! and repaired, and it is probed for equalities, whose parities are handed over.

pub(super) mod cancel;
mod compose;
mod exact_cover;
mod local_search;
mod models;
mod parity;
mod tighten;

pub(super) use compose::{Composer, Composition, Pair};
pub(super) use exact_cover::ExactCover;
use models::{Covering, Repair};
use parity::Handover;
use tighten::Probes;

use super::Cardinality;
use super::core::Extent;
use super::counting::Counting;
use super::reasons::Reason;
use super::relaxation::{Answer, Probe};
use crate::{Context, Fact, Forecast, Pass, Passes};

const CANCEL: usize = 0;
const COMPOSE: usize = 1;
const LP: usize = 2;
const REPAIR: usize = 3;
const TIGHTEN: usize = 4;
const PARITY: usize = 5;
const PASSES: &[Pass] = &[
    Pass::new("cancel", "Add up counting constraints greedily, each at most once"),
    Pass::new("compose", "Count pairs of literals, where a choice is made in two steps"),
    Pass::new("lp", "Solve the linear relaxation of the counting constraints"),
    Pass::new("repair", "Look for a model of the counting constraints by local search"),
    Pass::new(
        "tighten",
        "Ask the linear relaxation which bounds are exact and which literals fixed",
    ),
    Pass::new("parity", "Hand the parities of exact counts to the domains that reason about XORs"),
    Pass::new("cover", "Backtrack over exactly-one constraints, as an exact cover problem"),
];

/// The expected cost of the linear program if there are pure regions: a base amount, and more for
/// each of their literals, which pays for a few pivots however long the rows are.
const USUAL_LP_TICKS: u64 = 1_000_000;
const LP_TICKS_PER_LITERAL: u64 = 60;

/// Where the passes have got to since the domain was loaded.
pub(super) struct Work {
    has_cancelled: bool,
    composer: Option<Composer>,
    lp: Lp,
    has_tried_lp: bool,
    repair: Repair,
    probes: Probes,
    handover: Handover,
    covering: Covering,
}

/// How the linear program of the root stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lp {
    /// Not solved yet. The number is the ticks that it is still expected to take, or 0 if unknown.
    Open(u64),
    Feasible,
    Over,
}

impl Work {
    pub(super) fn new(counting: &Counting, composer: Option<Composer>) -> Work {
        let pure = counting.core.size_from(Extent::Pure);
        let expected = if pure > 0 { USUAL_LP_TICKS + LP_TICKS_PER_LITERAL * pure } else { 0 };
        Work {
            has_cancelled: false,
            composer,
            lp: Lp::Open(expected),
            has_tried_lp: false,
            repair: Repair::new(&counting.core),
            probes: Probes::default(),
            handover: Handover::default(),
            covering: Covering::new(pure > 0),
        }
    }

    fn cancel(&mut self, counting: &mut Counting, cx: &mut Context) {
        let mut ticks = 0;
        let sums = cancel::sums(&counting.core.rows, &counting.state, &mut ticks);
        cx.tick(ticks);
        self.has_cancelled = true;
        for sum in sums {
            if sum.slack < 0 {
                self.has_cancelled = counting.report(Fact::Bottom, sum, cx);
            } else {
                tighten::make_exact(counting, sum, cx);
            }
        }
    }

    fn compose(&mut self, counting: &mut Counting, ticks: u64, cx: &mut Context) {
        let until = cx.out.ticks.saturating_add(ticks);
        while let Some(composer) = &mut self.composer {
            let result = composer.step(&mut cx.out.ticks);
            if let Some(composition) = result {
                (counting.reasons.composition, self.composer) = (composition, None);
            } else if cx.out.ticks >= until || cx.must_stop() {
                break;
            }
        }
        if counting.reasons.composition.is_some() {
            cx.report(Fact::Bottom, Reason::Composition.tag());
            counting.statistics.sums += 1;
        }
    }

    fn solve_lp(&mut self, counting: &mut Counting, ticks: u64, cx: &mut Context) {
        let (Lp::Open(expected), before) = (self.lp, cx.out.ticks) else { return };
        self.has_tried_lp = true;
        let Counting { core, state, relaxation, .. } = counting;
        let budget = &mut i64::try_from(ticks).unwrap_or(i64::MAX);
        self.lp = match relaxation.ask(&core.rows, state, Probe::Nothing, budget, cx) {
            Answer::Unfinished => Lp::Open(expected.saturating_sub(cx.out.ticks - before)),
            Answer::Refuted(sum) => match counting.report(Fact::Bottom, sum, cx) {
                true => Lp::Over,
                false => self.lp,
            },
            Answer::Unusable => Lp::Over,
            Answer::Feasible => {
                counting.throttle.start();
                Lp::Feasible
            }
        };
    }
}

impl Passes for Cardinality {
    fn list(&self) -> &'static [Pass] {
        PASSES
    }

    fn forecast(&self, pass: usize) -> Forecast {
        let Some((counting, work)) = self.loaded.as_deref() else { return Forecast::Idle };
        match (pass, work.lp) {
            (COMPOSE, _) => work.composer.as_ref().map_or(Forecast::Idle, Composer::forecast),
            _ if counting.core.rows.len() == 0 => Forecast::Idle,
            (CANCEL, _) if !work.has_cancelled => Forecast::Turn(0),
            (LP, Lp::Open(0)) => Forecast::Turn(0),
            (LP, Lp::Open(total)) => Forecast::Verdict { turn: 0, total },
            (REPAIR, _) if !work.covering.has_model() => work.repair.forecast(),
            // If `lp` has had no turn by now, it is switched off, and the first probe solves the
            // program.
            (TIGHTEN, lp)
                if !work.probes.are_over() && (lp == Lp::Feasible || !work.has_tried_lp) =>
            {
                Forecast::Turn(0)
            }
            (PARITY, _) if !work.probes.are_running() => work.handover.forecast(counting),
            (..=PARITY, _) => Forecast::Idle,
            _ if work.repair.has_model() => Forecast::Idle,
            _ => work.covering.forecast(counting),
        }
    }

    fn run(&mut self, pass: usize, ticks: u64, cx: &mut Context) {
        let Some((counting, work)) = self.loaded.as_deref_mut() else { return };
        match pass {
            CANCEL => work.cancel(counting, cx),
            COMPOSE => work.compose(counting, ticks, cx),
            LP => work.solve_lp(counting, ticks, cx),
            REPAIR => work.repair.run(counting, ticks, cx),
            TIGHTEN => work.probes.run(counting, ticks, cx),
            PARITY => work.handover.run(counting, cx),
            _ => work.covering.run(counting, ticks, cx),
        }
        counting.propagate(cx);
    }
}

//! The passes that look for a model of the rows: `repair` by local search, `cover` by backtracking.

use super::exact_cover::{End, ExactCover};
use super::local_search::LocalSearch;
use crate::cardinality::core::{Core, Extent};
use crate::cardinality::counting::Counting;
use crate::cardinality::reasons::Reason;
use crate::cardinality::relaxation::SLICE;
use crate::cardinality::rows::{Row, Rows};
use crate::cardinality::state::{Bound, Origin};
use crate::{Context, Fact, Forecast, Var};

/// The ticks of the first local search, which mends the rounded solution of the linear program.
const SHORT_SEARCH: u64 = 200_000;
/// The ticks of the second, which is for pure regions only.
const LONG_SEARCH: u64 = 100_000_000;
/// The ticks that each search gets for each literal in its rows, besides those above.
const TICKS_PER_LITERAL: u64 = 50;

/// Backtracking is given up if, after `COVER_TRIAL` ticks, the whole tree seems to take `HOPELESS`.
const COVER_TRIAL: u64 = 2_000_000;
const HOPELESS: f64 = 2e10;

/// The rows of the regions of at least this extent, with the halves that make some equalities.
fn rows_from(extent: Extent, Counting { core, state, .. }: &Counting) -> Rows {
    let mut rows = Rows::new(core.rows.num_vars());
    let is_wanted = |id: usize| core.extents[id] >= extent;
    (0..core.rows.len()).filter(|&id| is_wanted(id)).for_each(|id| rows.push(core.rows.get(id)));
    for Bound { lits, bound, origin, counts } in state.bounds().changes() {
        if matches!(origin, Origin::Tight(_)) && is_wanted(counts.0) {
            rows.push(Row { lits, bound: *bound });
        }
    }
    rows
}

/// The pass `repair`.
pub(super) struct Repair {
    /// The searches that are still to end, the current one last: the least extent of its regions,
    /// and its length in ticks.
    plan: Vec<(Extent, u64)>,
    search: Option<LocalSearch>,
    has_model: bool,
}

impl Repair {
    pub(super) fn new(core: &Core) -> Repair {
        let sized = |(extent, ticks)| {
            let size = core.size_from(extent);
            (size > 0).then_some((extent, ticks + TICKS_PER_LITERAL * size))
        };
        let plan = [(Extent::Pure, LONG_SEARCH), (Extent::Whole, SHORT_SEARCH)];
        Repair {
            plan: plan.into_iter().filter_map(sized).collect(),
            search: None,
            has_model: false,
        }
    }

    pub(super) fn has_model(&self) -> bool {
        self.has_model
    }

    pub(super) fn forecast(&self) -> Forecast {
        let spent = self.search.as_ref().map_or(0, |search| search.ticks);
        match self.plan[..] {
            [] => Forecast::Idle,
            [_, (_, length)] => Forecast::Verdict { turn: 0, total: length - spent },
            _ => Forecast::Turn(0),
        }
    }

    pub(super) fn run(&mut self, counting: &mut Counting, ticks: u64, cx: &mut Context) {
        let Some(&(extent, length)) = self.plan.last() else { return };
        let before = self.search.as_ref().map_or(0, |search| search.ticks);
        let search = self.search.get_or_insert_with(|| {
            let rounded = |var: Var| counting.relaxation.simplex.value(var.lit(true)) > 0.5;
            LocalSearch::new(rows_from(extent, counting), rounded)
        });
        let end = search.ticks.saturating_add(ticks).min(length);
        loop {
            let limit = end.min(search.ticks + SLICE);
            self.has_model =
                search.run(counting.state.values(), limit, &mut counting.relaxation.rng);
            if self.has_model || search.ticks >= end || cx.must_stop() {
                break;
            }
        }
        cx.tick(search.ticks - before);
        if self.has_model {
            cx.suggest(search.assignment());
            counting.statistics.models += 1;
            (self.search, self.plan) = (None, Vec::new());
        } else if search.ticks >= length {
            self.search = None;
            self.plan.pop();
        }
    }
}

/// The pass `cover`.
pub(super) enum Covering {
    /// Too few rows said "exactly one" when the domain had found this many equalities, if it looked.
    Waiting(Option<u64>),
    Running(Box<ExactCover>),
    HasModel,
    Over,
}

impl Covering {
    pub(super) fn new(has_pure_region: bool) -> Covering {
        if has_pure_region { Covering::Waiting(None) } else { Covering::Over }
    }

    pub(super) fn has_model(&self) -> bool {
        matches!(self, Covering::HasModel)
    }

    pub(super) fn forecast(&self, counting: &Counting) -> Forecast {
        match self {
            Covering::Waiting(seen) if *seen != Some(counting.statistics.equalities) => {
                Forecast::Turn(0)
            }
            // The cast saturates, as it must while no part of the tree is done.
            Covering::Running(cover) => {
                Forecast::Verdict { turn: 0, total: (cover.forecast() - cover.ticks as f64) as u64 }
            }
            _ => Forecast::Idle,
        }
    }

    pub(super) fn run(&mut self, counting: &mut Counting, ticks: u64, cx: &mut Context) {
        if let Covering::Waiting(_) = self {
            *self = Covering::start(counting, cx);
        }
        let mut cover = match std::mem::replace(self, Covering::Over) {
            Covering::Running(cover) => cover,
            waiting => return *self = waiting,
        };
        let (before, end) = (cover.ticks, cover.ticks.saturating_add(ticks));
        let is_hopeless = |it: &ExactCover| it.ticks > COVER_TRIAL && it.forecast() > HOPELESS;
        let mut outcome = None;
        while outcome.is_none() && cover.ticks < end && !is_hopeless(&cover) && !cx.must_stop() {
            outcome = cover.run(cover.ticks + SLICE, |_| {});
        }
        cx.tick(cover.ticks - before);
        match outcome {
            Some(End::Exhausted) => {
                counting.reasons.exhausted = Some(*cover);
                cx.report(Fact::Bottom, Reason::Cover.tag());
            }
            Some(End::Model) => {
                cx.suggest(cover.assignment());
                counting.statistics.models += 1;
                *self = Covering::HasModel;
            }
            None if is_hopeless(&cover) => {}
            None => *self = Covering::Running(cover),
        }
    }

    /// Starts to backtrack if most rows of the pure regions say "exactly one".
    fn start(counting: &Counting, cx: &mut Context) -> Covering {
        let core = &counting.core;
        let pure = || (0..core.rows.len()).filter(|&id| core.extents[id] == Extent::Pure);
        let is_choice = |&id: &usize| {
            let row = core.rows.get(id);
            core.is_equality[id] && row.bound.min(row.spare()) == 1
        };
        cx.tick(core.rows.len() as u64);
        if 2 * pure().filter(is_choice).count() <= pure().count() {
            return Covering::Waiting(Some(counting.statistics.equalities));
        }
        let given = counting.state.values().trail().changes();
        let cover = ExactCover::new(rows_from(Extent::Pure, counting), given);
        cx.tick(cover.as_ref().map_or(0, |cover| cover.ticks));
        cover.map_or(Covering::Over, |cover| Covering::Running(Box::new(cover)))
    }
}

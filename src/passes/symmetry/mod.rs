//! The passes `symmetry` and `images`.
//!
//! Both read the constraints as they were added, since what the search has derived hides their
//! symmetry. Both start with a [`Screen`], and go on only if a good part of the literals in the
//! learned clauses are of variables that may move: symmetry elsewhere would not help the search.
//!
//! `images` gives the search generators, by which it derives only what follows from the formula.
//! `symmetry` adds clauses that lose models. It does so in a [copy](breaker) and never in the search's
//! own state, so no later call can miss a model.

mod breaker;
mod cuts;
mod leader;
mod units;

use breaker::Breaker;
pub(crate) use breaker::Broken;
use stalsat_domains::{Forecast, Var};

use super::{Budget, CorePass};
use crate::state::{Kind, State};
use crate::symmetry::{Chain, Effort, Finder, Graph, Screen};
use crate::turn::{Job, Stop, SymmetryUse, Turn, within_limits};

/// Symmetry is of use if it moves one in so many of the literals in the learned clauses.
const WORTHWHILE: u64 = 4;
/// What finding the symmetries is expected to take for each literal of the formula.
const TICKS_PER_LITERAL: u64 = 60;
/// It may take this many times as long.
const MAX_OVERRUN: u64 = 3;
/// If the screen finds nothing, `symmetry` still tries once on a simplified copy. That turn waits
/// until the pass's balance covers this many ticks beyond twice the expected cost.
const SECOND_LOOK: u64 = 5_000_000;

/// How far the passes have got with one formula.
#[derive(Default)]
pub(crate) struct Symmetries {
    /// The number of that formula's constraints.
    size: usize,
    screen: Option<Screen>,
    /// Whether the screen has found variables that may move, once it is finished.
    is_promising: Option<bool>,
    /// The passes that have done their work.
    finished: Vec<CorePass>,
    /// The passes that simplify the copy.
    simplifiers: Vec<CorePass>,
    /// Whether the passes run before any search, with no sign that they will pay. They do if they
    /// were asked for by name.
    pub(crate) is_eager: bool,
    /// What `symmetry` has made, until the solver takes it.
    broken: Option<Box<Broken>>,
}

/// How often each variable of the formula occurs in the learned clauses.
struct Heat(Vec<u64>);

impl Heat {
    fn new(state: &mut State) -> Heat {
        let mut heat = vec![0; state.num_vars()];
        for lit in state.arena.of_kind(Kind::Learned).flat_map(|clause| state.arena.lits(clause)) {
            heat[lit.var().index()] += 1;
        }
        state.counters.ticks += (state.arena.size() / 16 + state.num_vars() / 8) as u64;
        Heat(heat)
    }

    /// Whether at least one in [`WORTHWHILE`] of the occurrences is of a variable that a symmetry
    /// `moves`. Variables for which `moves` returns `None` are not counted.
    fn is_on(&self, moves: impl Fn(Var) -> Option<bool>) -> bool {
        let (mut moved, mut all) = (0, 0);
        for (var, heat) in (0..).map(Var::new).zip(&self.0) {
            moves(var)
                .inspect(|&moves| (moved, all) = (moved + heat * u64::from(moves), all + heat));
        }
        moved * WORTHWHILE >= all
    }
}

impl Symmetries {
    pub(super) fn new(simplifiers: Vec<CorePass>, is_eager: bool) -> Symmetries {
        Symmetries { simplifiers, is_eager, ..Symmetries::default() }
    }

    /// Starts again if the formula has grown by over a quarter since the passes began on it.
    pub(crate) fn catch_up(&mut self, job: &Job) {
        if job.has_outgrown(self.size) {
            self.size = job.size();
            self.start_again();
        }
    }

    /// Forgets what is known of the symmetries, so that the passes look for them anew.
    pub(crate) fn start_again(&mut self) {
        (self.screen, self.is_promising) = (None, None);
        self.finished.clear();
    }

    /// The copy of the formula for which `symmetry` has paused the call.
    pub(crate) fn take_broken(&mut self) -> Option<Broken> {
        self.broken.take().map(|broken| *broken)
    }

    fn has_work(&self, pass: CorePass, job: &Job) -> bool {
        let own =
            if pass == CorePass::Symmetry { SymmetryUse::Breaking } else { SymmetryUse::Images };
        job.symmetry == own && !self.finished.contains(&pass)
    }

    pub(super) fn forecast(&self, pass: CorePass, state: &State, job: &Job) -> Forecast {
        let cost = TICKS_PER_LITERAL * state.num_literals();
        match self.is_promising {
            _ if !self.has_work(pass, job) => Forecast::Idle,
            _ if self.is_eager => Forecast::Turn(0),
            None => Forecast::Turn(state.num_literals()),
            Some(true) => Forecast::Verdict { turn: cost, total: cost },
            Some(false) if pass == CorePass::Symmetry => Forecast::Turn(SECOND_LOOK + 2 * cost),
            Some(false) => Forecast::Idle,
        }
    }

    pub(super) fn run(
        &mut self,
        pass: CorePass,
        budget: Budget,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        if self.is_promising.is_none() && !self.is_eager {
            return self.screen(budget.ticks, state, job);
        }
        // Until it has found a symmetry, the turn keeps to its budget (`patience`). After that it
        // may go on to `limit`, which grows with the ticks that the solver has spent without a
        // verdict.
        let allowed = MAX_OVERRUN * TICKS_PER_LITERAL * state.num_literals() + state.counters.ticks;
        let limit = if self.is_eager { budget.credit } else { allowed.min(budget.credit) };
        let patience = if self.is_eager { u64::MAX } else { budget.ticks };
        let effort =
            Effort { ticks: 0, limit: limit.max(budget.ticks), patience, must_stop: &|| false };
        if pass == CorePass::Symmetry {
            self.break_in_copy(effort, state, job);
        } else {
            find_generators(effort, state, job);
        }
        within_limits(state)?;
        self.finished.push(pass);
        if self.broken.is_some() { Err(Stop::Paused) } else { Ok(()) }
    }

    fn screen(&mut self, ticks: u64, state: &mut State, job: &Job) -> Turn {
        let (until, heat) = (state.counters.ticks + ticks, Heat::new(state));
        // Rounds of an earlier call may have had fewer variables.
        let kept = self.screen.take().filter(|screen| screen.num_vars() == state.num_vars());
        let mut screen = kept.unwrap_or_else(|| Screen::new(state.num_vars()));
        while self.is_promising.is_none() && !state.must_stop() {
            let mut ticks = 0;
            screen.round(job.formula, |name| state.own_lit(name), &mut ticks);
            state.counters.ticks += ticks;
            let has_name = |var: Var| state.monitor.names[var.index()].is_some();
            let is_hot = heat.is_on(|var| has_name(var).then(|| screen.may_move(var)));
            self.is_promising = (!is_hot || screen.is_stable).then_some(is_hot);
            if self.is_promising.is_none() && state.counters.ticks >= until {
                self.screen = Some(screen);
                break;
            }
        }
        within_limits(state)
    }

    fn break_in_copy(&mut self, effort: Effort, state: &mut State, job: &Job) {
        let heat = Heat::new(state);
        // If the screen has seen no symmetry, redundant or easily satisfied clauses may hide one. So
        // the copy is then simplified first, and loses its autarkies too.
        let is_thorough = self.is_promising != Some(true);
        let wanted = |pass: &CorePass| *pass != CorePass::Autarky || is_thorough;
        let mut breaker = Breaker::new(
            state,
            job.formula,
            self.simplifiers.iter().copied().filter(wanted).collect(),
        );
        let must_stop = || state.monitor.limits.check();
        let mut effort = Effort { must_stop: &must_stop, ..effort };
        if is_thorough {
            breaker.simplify(&mut effort, job);
        }
        breaker.break_symmetries(&heat.0, &mut effort, job);
        let ticks = effort.ticks;

        let (counters, own) = (&mut state.counters, breaker.state.counters);
        counters.ticks += ticks;
        counters.symmetries += own.symmetries;
        let is_broken = own.symmetry_units + own.symmetry_clauses > 0;
        let is_useful = is_broken && (self.is_eager || heat.is_on(|var| breaker.has_moved(var)));
        if (is_useful || breaker.state.is_refuted()) && state.monitor.limits.reached().is_none() {
            counters.symmetry_units += own.symmetry_units;
            counters.symmetry_clauses += own.symmetry_clauses;
            self.broken = Some(Box::new(breaker.finish()));
        }
    }
}

/// Gives the search generators of the formula's symmetries.
fn find_generators(effort: Effort, state: &mut State, job: &Job) {
    let graph = Graph::new(job.formula, state.num_vars(), |name| state.own_lit(name));
    let must_stop = || state.monitor.limits.check();
    let mut effort = Effort { must_stop: &must_stop, ..effort };
    let chain = Chain::new(&mut Finder::new(&graph, &mut effort), &[], &mut effort);
    state.counters.ticks += effort.ticks;
    state.counters.symmetries += chain.generators.len() as u64;
    state.set_symmetries(chain.generators);
}

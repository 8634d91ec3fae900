//! The pass `lanes`: finds a few variables that determine the rest, and tries all their values.
//!
//! Its ordinary turns look for such a set, one *closure* at a time: the variables that follow from
//! some candidate inputs. A closure gives a *plan*, and each better plan is compiled to a
//! *program*. A program has a known cost and shows nothing until it is finished, so it runs on a
//! *loan*: ticks that the scheduler grants beyond the pass's share.
//!
//! Elimination makes definitions harder to see and dearer to evaluate. So the pass keeps the formula
//! of its first turn, and looks at the current one only after that.

mod cubes;
mod query;
mod run;
mod survivors;

use std::sync::Arc;

pub(crate) use cubes::cubes;
use query::Query;
use run::Run;
use stalsat_domains::internal::{Finder, normalize};
use stalsat_domains::{Forecast, Structure};
use survivors::Search;

use super::Outlook;
use crate::method::Dilemmas;
use crate::state::State;
use crate::turn::{Job, Turn, assume, within_limits};

/// The pass waits while the formula has more literals. It holds copies of the formula, and neither
/// a closure nor the compiling of a plan can be interrupted.
const MAX_LITERALS: u64 = 1 << 21;
/// The first turn takes a closure, even one that exceeds its budget, if the solver has already
/// spent this many times what that costs. The pass's share is of the search's ticks alone, and on a
/// large circuit the search starts only after a long analysis.
const FIRST_LOOK: u64 = 50;

/// What the pass remembers between its turns.
#[derive(Default)]
pub(crate) struct Lanes {
    /// The structure index of the first turn, until it has been read, and the number of constraints
    /// that had been added by then.
    kept: Option<(Arc<Structure>, usize)>,
    has_begun: bool,
    query: Query,
    search: Search,
}

impl Lanes {
    /// What the next ordinary turn costs. The first may only take note of the formula.
    pub(super) fn forecast(&self, state: &State) -> Forecast {
        if state.num_literals() > MAX_LITERALS {
            return Forecast::Idle;
        }
        Forecast::Turn(if self.has_begun { self.turn_ticks(state) } else { 0 })
    }

    fn turn_ticks(&self, state: &State) -> u64 {
        self.query.closure_ticks().unwrap_or(Finder::TICKS_PER_LITERAL * state.num_literals())
    }

    /// Whether the work so far is of use to this call.
    pub(super) fn serves(&self, job: &Job) -> bool {
        self.query.assumptions == job.assumptions
    }

    /// The ticks that the search must justify before the pass gets a loan, if it has a use for one.
    pub(super) fn cost(&self, state: &State, job: &Job) -> Option<u64> {
        let query = Some(&self.query).filter(|_| self.serves(job))?;
        query.closure_cost(state, job).or(query.run_cost(state, job))
    }

    /// An ordinary turn, which looks for a determining set for about `ticks`.
    pub(super) fn look(
        &mut self,
        ticks: u64,
        mut dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        if !self.serves(job) {
            (self.query, state.counters.lanes_left) = (Query::new(job.assumptions), 0);
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            self.kept =
                Some((state.last_structure().unwrap_or_else(|| state.structure()), job.size()));
            if self.turn_ticks(state) > ticks.max(state.counters.ticks / FIRST_LOOK) {
                // The scheduler lowers the share of a pass that yields nothing. This turn has only
                // kept the formula, and should not count as such.
                return Ok(Outlook::Promising);
            }
        }
        let until = state.counters.ticks + ticks;
        loop {
            let has_more = self.take_closure(state, job)?;
            let outlook = self.compile(dilemmas.as_deref_mut(), state, job)?;
            if !has_more || outlook == Outlook::Promising || state.counters.ticks >= until {
                return Ok(outlook);
            }
        }
    }

    /// A turn on a loan: takes one more closure, or goes on with the cheapest program for `ticks`.
    pub(super) fn run(
        &mut self,
        ticks: u64,
        dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        if self.query.closure_cost(state, job).is_some() {
            self.take_closure(state, job)?;
            return self.compile(dilemmas, state, job);
        }
        let run = self.query.cheapest(state, job).expect("a loan is for a closure or a program");
        if !run.is_finished() {
            run.advance(ticks, &mut self.search, dilemmas, state, job)?;
        } else if run.is_provable(state) {
            let mut assumptions = job.assumptions.to_vec();
            normalize(&mut assumptions);
            return Err(run.conclude(assumptions, state));
        } else {
            self.query.keep_provable();
        }
        Ok(Outlook::Unknown)
    }

    /// Takes one closure, after reading a formula if none is being looked at. Returns whether
    /// another closure could follow at once.
    fn take_closure(&mut self, state: &mut State, job: &Job) -> Turn<bool> {
        if self.query.closure_ticks().is_none() {
            // This ends the call if the assumptions contradict each other.
            assume(state, job.assumptions)?;
            state.rewind_to(0);
            match self.kept.take().filter(|&(_, size)| size == job.size()) {
                Some((structure, _)) => self.query.read(&structure, None, state, job),
                None => self.query.read(&state.structure(), Some(state.edition()), state, job),
            }
        }
        let has_more = self.query.take_closure(state, job);
        within_limits(state).map(|()| has_more)
    }

    /// Compiles the best plan if it is time to, and runs it for a moment.
    fn compile(
        &mut self,
        dilemmas: Option<&mut Dilemmas>,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        let Some(plan) = self.query.take_plan(state) else { return Ok(Outlook::Unknown) };
        let mut run = Run::new(plan, state);
        let turn = run.probe(&mut self.search, dilemmas, state, job);
        let outlook = Outlook::promising_if(run.has_few_survivors());
        // The run is kept even if the probe has ended this call, so that a later call can resume
        // it.
        self.query.hold(run, state, job);
        turn.map(|()| outlook)
    }
}

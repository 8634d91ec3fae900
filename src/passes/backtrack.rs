//! The pass `backtrack`: a [search on bit sets](crate::backtrack), where sampling finds its tree small.
//!
//! Its ordinary turns sample the trees. The search shows nothing until it is finished, so it runs on
//! a loan for work of a known cost, and estimates after each slice how much is left.
//!
//! Elimination makes some trees far smaller and others far larger. So the pass keeps the formula of
//! its first turn, and compares it with a recent one.

use std::sync::Arc;

use stalsat_domains::internal::normalize;
use stalsat_domains::{Forecast, Lit, Structure};

use super::{Budget, Outlook, lucky};
use crate::backtrack::{Problem, Samples, Search, Trees, Verdict};
use crate::state::State;
use crate::turn::{Job, Question, Turn, assume, exhausted, within_limits};

/// A tree is near if it takes at most this many times the ticks of the run so far.
const NEAR: f64 = 8.0;
/// A sample is cut short when it has passed this many times those ticks. Its figure is then too low,
/// but the further samples that precede any search of that tree correct the mean.
const HOPELESS: f64 = 256.0;
/// A formula that has been simplified is read again when the run has become this many times as long.
const READ_AGAIN: u64 = 2;
/// After a slice of the search, this part of its ticks goes to the estimate of what is left.
const ESTIMATE_DIVISOR: u64 = 30;
/// A search that has begun gives way only to a tree that is this many times as cheap as its rest.
const HEAD_START: f64 = 4.0;
/// Samples tend to miss rare large subtrees. So once a search has taken twice its first estimate,
/// it is taken to need this many more ticks for each further one.
const OVERRUN_MARKUP: u64 = 16;

/// A search that has begun, and its ticks: as first estimated, spent so far, and estimated to be left.
struct Running {
    search: Search,
    promised: u64,
    spent: u64,
    left: u64,
}

/// What the pass remembers between its turns.
#[derive(Default)]
pub(crate) struct Backtrack {
    /// What the other fields belong to.
    question: Question,
    has_begun: bool,
    /// The first formula, until it has been read.
    kept: Option<Arc<Structure>>,
    /// The trees of the first formula that was read, and of the last.
    trees: Vec<Trees>,
    /// The edition of the formula and the tick counter when it was last read.
    last_read: Option<(u64, u64)>,
    running: Option<Running>,
}

impl Backtrack {
    /// Native constraints are not in a problem, whose models would then be of no use.
    pub(super) fn forecast(&self, state: &State) -> Forecast {
        match Problem::ticks_to_make(state).filter(|_| !state.declared.has_native()) {
            Some(ticks) => Forecast::Turn(if self.has_begun { 2 * ticks } else { 0 }),
            None => Forecast::Idle,
        }
    }

    pub(super) fn serves(&self, job: &Job) -> bool {
        self.question.is_asked_by(job)
    }

    /// The ticks until the search of the cheapest tree would be finished.
    pub(super) fn cost(&self, job: &Job) -> Option<u64> {
        let left = self.running.as_ref().map(|running| running.left);
        self.better_tree()
            .map(|(_, samples)| samples.cost() as u64)
            .or(left)
            .filter(|_| self.serves(job))
    }

    /// The tree for whose samples `measure` is least, as the index of its problem and its style.
    fn least(&self, measure: fn(Samples) -> f64) -> Option<((usize, usize), Samples)> {
        let all = self.trees.iter().enumerate().flat_map(|(problem, trees)| {
            trees.samples.iter().enumerate().map(move |(style, &it)| ((problem, style), it))
        });
        all.min_by(|a, b| measure(a.1).total_cmp(&measure(b.1)))
    }

    /// The cheapest tree, unless the search that has begun is to go on.
    fn better_tree(&self) -> Option<((usize, usize), Samples)> {
        let left = self.running.as_ref().map_or(u64::MAX, |running| running.left);
        self.least(Samples::cost).filter(|(_, samples)| HEAD_START * samples.cost() < left as f64)
    }

    /// Whether every tree has been sampled, and the cheapest one well enough to be searched.
    fn is_ready(&self) -> bool {
        !self.trees.iter().flat_map(|trees| trees.samples).any(Samples::is_empty)
            && self.least(Samples::cost).is_some_and(|(_, samples)| samples.are_enough())
    }

    pub(super) fn run(&mut self, budget: Budget, state: &mut State, job: &Job) -> Turn<Outlook> {
        if !self.serves(job) {
            self.start_again(job);
        }
        let outlook = if budget.is_loan {
            self.work(budget.ticks, state, job).map(|()| Outlook::Unknown)
        } else {
            self.look(budget.ticks, state, job)
        }?;
        within_limits(state).map(|()| outlook)
    }

    /// An ordinary turn, which reads a formula if one is due, and samples for about `ticks`.
    fn look(&mut self, ticks: u64, state: &mut State, job: &Job) -> Turn<Outlook> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.kept = Some(state.last_structure().unwrap_or_else(|| state.structure()));
            if Problem::ticks_to_make(state).is_none_or(|needed| needed > ticks) {
                return Ok(Outlook::Promising);
            }
        }
        let until = state.counters.ticks + ticks;
        self.read(state, job)?;
        self.sample(until, state, job)?;
        let near = NEAR * state.counters.ticks as f64;
        Ok(Outlook::promising_if(self.better_tree().is_some_and(|(_, it)| it.cost() < near)))
    }

    fn read(&mut self, state: &mut State, job: &Job) -> Turn {
        let now = (state.edition(), state.counters.ticks);
        let is_due = |(edition, ticks)| edition != now.0 && READ_AGAIN * ticks <= now.1;
        let structure = match self.kept.take() {
            Some(structure) => structure,
            None if self.last_read.is_none_or(is_due) => {
                self.last_read = Some(now);
                state.structure()
            }
            None => return Ok(()),
        };
        // This ends the call if an assumption is false at the root, or they contradict each other.
        assume(state, job.assumptions)?;
        state.rewind_to(0);
        let mut assumptions = job.assumptions.to_vec();
        normalize(&mut assumptions);
        if let Some(problem) = Problem::new(structure.formula(), &assumptions, state) {
            let trees = Trees::new(problem).map_err(|failed| exhausted(state, failed))?;
            self.trees.truncate(1);
            self.trees.push(trees);
        }
        Ok(())
    }

    /// Takes a sample of the most hopeful tree, and more while they are of use, up to the tick `until`.
    fn sample(&mut self, until: u64, state: &mut State, job: &Job) -> Turn {
        let hopeless = HOPELESS * state.counters.ticks as f64;
        while let Some(((problem, style), samples)) = self.least(Samples::hope) {
            if let Some(lits) = self.trees[problem].sample(style, hopeless, state) {
                return self.try_model(&lits, state, job);
            }
            within_limits(state)?;
            if state.counters.ticks >= until || samples.hope() > hopeless / 2.0 || self.is_ready() {
                break;
            }
        }
        Ok(())
    }

    /// Ends the search if `lits` extend to a model. They may not if their formula was of an earlier
    /// call, and the pass then starts again from the current one.
    fn try_model(&mut self, lits: &[Lit], state: &mut State, job: &Job) -> Turn {
        self.start_again(job);
        lucky::extend(state, job.assumptions, lits)
    }

    fn start_again(&mut self, job: &Job) {
        let (question, has_begun) = (Question::of(job), self.has_begun);
        *self = Backtrack { question, has_begun, ..Backtrack::default() };
    }

    /// A turn on a loan. It samples until the cheapest tree is known well, and then searches it.
    fn work(&mut self, ticks: u64, state: &mut State, job: &Job) -> Turn {
        if let Some(((problem, style), samples)) = self.better_tree() {
            if !self.is_ready() {
                return self.sample(0, state, job);
            }
            let search = std::mem::take(&mut self.trees).swap_remove(problem).into_search(style);
            let promised = samples.cost() as u64;
            self.running = Some(Running { search, promised, spent: 0, left: promised });
        }
        match self.running.as_mut().expect("a loan is for a tree or a search").advance(ticks, state)
        {
            Some(Verdict::Refuted(failed)) => {
                self.start_again(job);
                Err(exhausted(state, failed))
            }
            Some(Verdict::Model(lits)) => self.try_model(&lits, state, job),
            None => Ok(()),
        }
    }
}

impl Running {
    /// Searches for about `ticks`, and estimates what is left.
    fn advance(&mut self, ticks: u64, state: &mut State) -> Option<Verdict> {
        let start = state.counters.ticks;
        if let Some(verdict) = self.search.run(start + ticks, state) {
            return Some(verdict);
        }
        self.spent += state.counters.ticks - start;
        let until = state.counters.ticks + ticks / ESTIMATE_DIVISOR;
        let mut samples = Samples::default();
        while samples.is_empty() || state.counters.ticks < until {
            if let Some(lits) = samples.take(state, |state| self.search.estimate(state)) {
                return Some(Verdict::Model(lits));
            } else if state.must_stop() {
                return None;
            }
        }
        let overrun = self.spent.saturating_sub(2 * self.promised);
        self.left = (samples.cost() as u64).max(OVERRUN_MARKUP * overrun);
        None
    }
}

//! Local search: flip a variable of a false clause until no clause is false.
//!
//! The [focused](focused) rules draw a false clause and flip one of its variables. They are best
//! on uniform random formulas. [DDFW](ddfw) gives the clauses weights, and is best on most others.

mod ddfw;
mod focused;
mod pool;
mod scores;
mod tally;

use ddfw::Ddfw;
use focused::{Focused, Pick};
pub(crate) use pool::Pool;
use rand::Rng;
pub(crate) use scores::Scores;
use stalsat_domains::{Lit, Var};
pub(crate) use tally::Tally;

use crate::state::State;
use crate::tuning::WalkRule;
use crate::turn::{Turn, assume, complete, within_limits};

/// The strategy `walk`: local search from a random assignment, for as long as it is allowed to.
pub(crate) fn search(state: &mut State, assumptions: &[Lit]) -> Turn {
    assume(state, assumptions)?;
    loop {
        state.phases.iter_mut().for_each(|phase| *phase = state.rng.random());
        Walk::new(state, state.tuning.walk_rule).rephase(state, assumptions, u64::MAX)?;
    }
}

/// An assignment, and a rule that changes it.
trait Mover {
    fn values(&self) -> &[bool];

    fn num_false(&self) -> usize;

    /// Makes one move while a clause is false, and returns the variable if that move was a flip.
    fn step(&mut self, state: &mut State) -> Option<Var>;
}

enum Rule {
    Focused(Focused),
    Ddfw(Ddfw),
}

/// A walk over a copy of the irredundant clauses that the trail leaves open.
pub(crate) struct Walk {
    rule: Rule,
    best: Best,
}

/// The fewest false clauses that the assignments of a run have had.
#[derive(Clone, Copy, Default)]
pub(crate) struct Minimum {
    pub(crate) num_false: usize,
    /// How many further flips have ended with that many.
    pub(crate) flips: u64,
}

/// The first assignment with the fewest false clauses in the current run.
#[derive(Default)]
struct Best {
    minimum: Minimum,
    values: Vec<bool>,
    /// Copying each new best assignment would be quadratic. So the flips made since are logged, and
    /// `values` is brought up to date only when they become many or the run ends.
    flips_since: Option<Vec<Var>>,
}

impl Best {
    #[inline]
    fn track(&mut self, mover: &impl Mover, flipped: Var) {
        self.minimum.flips += u64::from(mover.num_false() == self.minimum.num_false);
        if mover.num_false() < self.minimum.num_false {
            self.minimum = Minimum { num_false: mover.num_false(), flips: 0 };
            self.flips_since.get_or_insert_default().clear();
        } else if let Some(flips) = &mut self.flips_since {
            flips.push(flipped);
            if flips.len() > mover.values().len() {
                self.save(mover);
            }
        }
    }

    fn save(&mut self, mover: &impl Mover) {
        if let Some(flips) = self.flips_since.take() {
            mover.values().clone_into(&mut self.values);
            flips.iter().for_each(|var| self.values[var.index()] ^= true);
        }
    }

    fn run(&mut self, mover: &mut impl Mover, state: &mut State, until: u64) {
        self.minimum = Minimum { num_false: mover.num_false(), flips: 0 };
        self.flips_since = Some(Vec::new());
        while mover.num_false() > 0 && state.counters.ticks < until && !state.must_stop() {
            if let Some(flipped) = mover.step(state) {
                state.counters.flips += 1;
                self.track(mover, flipped);
            }
        }
        self.save(mover);
    }
}

impl Walk {
    /// Starts from the trail and the saved phases.
    pub(crate) fn new(state: &mut State, rule: WalkRule) -> Walk {
        let rule = match rule {
            WalkRule::Ddfw => Rule::Ddfw(Ddfw::new(state)),
            WalkRule::ProbSat => Rule::Focused(Focused::new(state, Pick::ProbSat)),
            WalkRule::WalkSat => Rule::Focused(Focused::new(state, Pick::WalkSat)),
            WalkRule::Gsat => Rule::Focused(Focused::new(state, Pick::Gsat)),
        };
        Walk { rule, best: Best::default() }
    }

    /// Walks on until the tick counter reaches `until`, or no clause is false.
    pub(crate) fn run(&mut self, state: &mut State, until: u64) -> Minimum {
        match &mut self.rule {
            Rule::Focused(mover) => self.best.run(mover, state, until),
            Rule::Ddfw(mover) => self.best.run(mover, state, until),
        }
        self.best.minimum
    }

    /// Makes the best assignment of the last run the phases, and ends the search if that is a model.
    pub(crate) fn hand_over(&self, state: &mut State, assumptions: &[Lit]) -> Turn {
        state.phases[..self.best.values.len()].copy_from_slice(&self.best.values);
        within_limits(state)?;
        if self.best.minimum.num_false == 0 { complete(state, assumptions) } else { Ok(()) }
    }

    /// [Runs](Walk::run) once, and [hands over](Walk::hand_over) the result.
    pub(crate) fn rephase(mut self, state: &mut State, assumptions: &[Lit], until: u64) -> Turn {
        self.run(state, until);
        self.hand_over(state, assumptions)
    }
}

/// The values of the trail, and for the other variables the saved phases.
fn starting_values(state: &State) -> Vec<bool> {
    let mut values = state.phases.clone();
    state.trail.lits().iter().for_each(|lit| values[lit.var().index()] = lit.is_positive());
    values
}

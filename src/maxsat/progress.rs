//! What the searches know together: the best model, a lower bound, and facts about better models.
//!
//! The bound, the facts and the rows hold for every model that is *better* than the best one, with
//! each auxiliary variable set as its definition says. So once no model agrees with them, the best
//! one is optimal.

use super::instance::Instance;
use super::{Problem, Solution, Verdict};
use crate::{Error, Limit, Lit, Model, Solver};

pub(super) struct Progress<'a> {
    problem: &'a Problem,
    pub(super) instance: &'a Instance,
    on_better: &'a mut dyn FnMut(&Solution),
    /// The best model in the problem's numbering, and in the instance's.
    best: Option<(Solution, Model)>,
    lower: u64,
    /// Literals of the instance that are true in every better model.
    pub(super) facts: Vec<Lit>,
    /// Constraints that at least so many of some literals of the instance are true.
    pub(super) rows: Vec<(usize, Vec<Lit>)>,
    /// Values of the instance's variables near which a good model is expected.
    pub(super) hint: Option<Vec<Lit>>,
}

impl<'a> Progress<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        instance: &'a Instance,
        on_better: &'a mut dyn FnMut(&Solution),
    ) -> Progress<'a> {
        let (lower, facts, rows) = (instance.offset, Vec::new(), Vec::new());
        Progress { problem, instance, on_better, best: None, lower, facts, rows, hint: None }
    }

    /// The cost of the best model.
    pub(super) fn upper(&self) -> Option<u64> {
        self.best.as_ref().map(|(solution, _)| solution.cost)
    }

    /// The best model, in the instance's numbering.
    pub(super) fn best(&self) -> Option<&Model> {
        self.best.as_ref().map(|(_, model)| model)
    }

    /// Whether there can be no better model.
    pub(super) fn is_closed(&self) -> bool {
        self.lower >= self.upper().unwrap_or(u64::MAX)
    }

    /// Takes in a lower bound, and says whether it is the highest so far.
    pub(super) fn raise_lower(&mut self, lower: u64) -> bool {
        let is_higher = lower > self.lower;
        self.lower = self.lower.max(lower);
        is_higher
    }

    /// Notes that a search has refuted the constraints together with the facts.
    pub(super) fn close(&mut self) {
        self.lower = u64::MAX;
    }

    /// [Evaluates](Instance::evaluate) a search's model, and says whether it is the best so far.
    /// If so, it is checked against the problem and reported.
    pub(super) fn offer(&mut self, model: &mut Model) -> Result<bool, Error> {
        let cost = self.instance.evaluate(model);
        if self.upper().is_some_and(|upper| upper <= cost) {
            return Ok(false);
        }
        let solution = Solution { model: self.instance.lift(model, self.problem.num_vars()), cost };
        if self.problem.cost(&solution.model) != Some(cost) || cost < self.lower {
            return Err(Error::InvalidModel);
        }
        (self.on_better)(&solution);
        self.best = Some((solution, model.clone()));
        Ok(true)
    }

    /// Passes on a literal that is true in every better model, unless it is of an auxiliary
    /// variable that only one search has.
    pub(super) fn share(&mut self, fact: Lit) {
        if fact.var().index() < self.instance.formula.num_vars() {
            self.facts.push(fact);
        }
    }

    /// Passes on that at least `bound` of `lits` are true in every better model, unless one of them
    /// is of such an auxiliary variable.
    pub(super) fn share_row(&mut self, bound: usize, lits: &[Lit]) {
        if lits.iter().all(|lit| lit.var().index() < self.instance.formula.num_vars()) {
            self.rows.push((bound, lits.to_vec()));
        }
    }

    /// Gives `solver` the facts after those that it has `heard`.
    pub(super) fn tell(&self, solver: &mut Solver, heard: &mut usize) {
        let new = &self.facts[std::mem::replace(heard, self.facts.len())..];
        new.iter().for_each(|&fact| solver.add_clause(&[fact]));
    }

    /// The verdict, once the bounds have met or else a `limit` has been reached.
    pub(super) fn verdict(self, limit: Option<Limit>) -> Verdict {
        match (limit.filter(|_| !self.is_closed()), self.best.map(|(solution, _)| solution)) {
            (Some(limit), best) => Verdict::Stopped { limit, best, lower_bound: self.lower },
            (None, Some(best)) => Verdict::Optimal(best),
            (None, None) => Verdict::Unsatisfiable,
        }
    }
}

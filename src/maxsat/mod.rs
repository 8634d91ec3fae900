//! Weighted partial MaxSAT: a model of the hard constraints that falsifies the least weight of soft
//! clauses.
//!
//! ```
//! use stalsat::maxsat::{Optimizer, Problem, Verdict};
//!
//! let (problem, _warnings) = Problem::read("h 1 2 0\n3 -1 0\n5 -2 0\n".as_bytes())?;
//! let verdict = Optimizer::default().optimize(&problem, |better| println!("o {}", better.cost))?;
//! let Verdict::Optimal(solution) = verdict else { panic!("there is no limit") };
//! assert_eq!(solution.cost, 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
// The searches share one `Progress`. `linear`, `polosat` and `weighting` bring its upper bound down,
// `cores` and `relaxation` bring its lower bound up, and the one that has had the least effort goes next.

mod branching;
mod cliques;
mod cores;
mod instance;
mod linear;
mod pace;
mod polosat;
mod problem;
mod progress;
mod relaxation;
mod totalizer;
mod walker;
mod watchdog;
mod weighting;

use std::fmt;

use cores::Cores;
use instance::Instance;
use linear::Linear;
pub use problem::Problem;
use progress::Progress;
use relaxation::Relaxation;
use weighting::Weighting;

use crate::solver::{Bounds, Halt};
use crate::{Canceller, Config, Error, Limit, Model};

/// The way in which the optimum is approached. Each proves it in the end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// `Polosat`, `Cores` and local search in turns, each with the others' bounds.
    #[default]
    Auto,
    /// Linear SAT-UNSAT search: ask for a better model until there is none.
    Linear,
    /// Linear search whose decisions follow the best model and try to satisfy the soft clauses.
    Torc,
    /// The same, with a local search by short SAT calls around each model.
    Polosat,
    /// Core-guided search, which raises a lower bound until a model meets it.
    Cores,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Algorithm] = {
        use Algorithm::*;
        &[Auto, Linear, Torc, Polosat, Cores]
    };

    /// The name in `--algorithm`.
    pub fn name(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::Linear => "linear",
            Algorithm::Torc => "torc",
            Algorithm::Polosat => "polosat",
            Algorithm::Cores => "cores",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A model and its cost, both checked against the problem as it was given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// A model of the hard constraints.
    pub model: Model,
    /// The weight of the soft clauses that it falsifies.
    pub cost: u64,
}

/// What an [`Optimizer`] found out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// No model costs less.
    Optimal(Solution),
    /// The hard constraints have no model.
    Unsatisfiable,
    /// The search gave up.
    #[non_exhaustive]
    Stopped {
        /// Why it did.
        limit: Limit,
        /// The best that it had found.
        best: Option<Solution>,
        /// No model costs less than this.
        lower_bound: u64,
    },
}

/// A MaxSAT solver. Start from [`Optimizer::default`].
#[derive(Debug)]
pub struct Optimizer {
    /// The settings of its SAT solvers, whose strategy must be `auto` or `cdcl`. The limits count
    /// for the whole of one [`Optimizer::optimize`].
    pub config: Config,
    /// How to approach the optimum.
    pub algorithm: Algorithm,
    /// Whether `Auto` and `Cores` also take lower bounds from a linear program.
    pub lp: bool,
    canceller: Canceller,
}

impl Default for Optimizer {
    fn default() -> Optimizer {
        let (config, canceller) = (Config::default(), Canceller::default());
        Optimizer { config, algorithm: Algorithm::Auto, lp: true, canceller }
    }
}

/// One of the searches that take turns.
trait Search {
    /// Does a little work, which takes no more than a few thousand conflicts.
    fn step(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt>;

    /// The ticks that it has had, or `None` if it has no work at present. The search with the least
    /// goes next, so one that is not near to closing the gap between the bounds counts its ticks
    /// several times.
    fn effort(&self, progress: &Progress) -> Option<u64>;
}

/// The conflicts of a call after which another search may have its turn.
const SLICE: u64 = 2000;

impl Optimizer {
    /// A handle that stops this optimizer from another thread.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Looks for the best model, and calls `on_better` with each that is better than those before.
    pub fn optimize(
        &self,
        problem: &Problem,
        mut on_better: impl FnMut(&Solution),
    ) -> Result<Verdict, Error> {
        self.refuse_unsuited()?;
        let mut bounds = Bounds::new(&self.config, self.canceller.clone());
        let instance = Instance::new(problem)?;
        let mut searches = self.searches(&instance)?;
        let mut progress = Progress::new(problem, &instance, &mut on_better);
        while !progress.is_closed() {
            let waiting = searches.iter_mut().filter_map(|it| Some((it.effort(&progress)?, it)));
            let (_, search) = waiting.min_by_key(|it| it.0).expect("a SAT solver always has work");
            if let Err(halt) = search.step(&mut progress, &mut bounds) {
                return Ok(progress.verdict(Some(halt.limit()?)));
            }
        }
        Ok(progress.verdict(None))
    }

    /// Refuses settings that [`Optimizer::optimize`] could not work with.
    pub(crate) fn refuse_unsuited(&self) -> Result<(), Error> {
        self.config
            .require_learning("cannot optimize, which takes auto or cdcl with no depth limit")
    }

    fn searches(&self, instance: &Instance) -> Result<Vec<Box<dyn Search>>, Error> {
        let mut searches: Vec<Box<dyn Search>> = Vec::new();
        if self.algorithm != Algorithm::Cores {
            searches.push(Box::new(Linear::new(instance, &self.config, self.algorithm)?));
        }
        if matches!(self.algorithm, Algorithm::Auto | Algorithm::Cores) {
            searches.push(Box::new(Cores::new(instance, &self.config)?));
            if self.lp {
                searches.push(Box::new(Relaxation::new(instance, self.config.seed)));
            }
        }
        if self.algorithm == Algorithm::Auto && self.config.allows("walk") {
            searches.extend(Weighting::new(instance, self.config.seed).map(|it| Box::new(it) as _));
        }
        Ok(searches)
    }
}

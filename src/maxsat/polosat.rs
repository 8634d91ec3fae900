//! Local search by SAT calls (Nadel, "On optimizing a generic function in SAT", 2020).
//!
//! The *targets* are the literals that cost. TORC (target optimal, rest conservative) has decisions
//! make them false, and gives every other variable its value in the best model. Polosat then assumes
//! each target false in turn, for a few conflicts, and moves to the model that comes of it if that
//! is better. It ends after an *epoch*, a round over the targets, without such a move.

use crate::solver::{Halt, Reply};
use crate::state::Preferences;
use crate::{Error, Lit, Model, Outcome, Solver};

/// The conflicts after which a flip is given up.
pub(super) const FLIP_CONFLICTS: u64 = 1000;

pub(super) struct Polosat {
    /// In the order in which they are flipped.
    targets: Vec<Lit>,
    /// For each variable, how many of its literals are targets.
    sides: Vec<u8>,
    /// The targets that this epoch has yet to flip, the next one last.
    bad: Vec<Lit>,
    needs_epoch: bool,
}

impl Polosat {
    pub(super) fn new(mut targets: Vec<Lit>) -> Polosat {
        let mut seen = rustc_hash::FxHashSet::default();
        targets.retain(|&target| seen.insert(target));
        let mut sides = vec![0; targets.iter().map(|it| it.var().index() + 1).max().unwrap_or(0)];
        targets.iter().for_each(|target| sides[target.var().index()] += 1);
        Polosat { targets, sides, bad: Vec::new(), needs_epoch: false }
    }

    /// Has `solver` decide by TORC, and the other variables as in `near`.
    pub(super) fn aim(&self, solver: &mut Solver, near: impl Iterator<Item = Lit>) {
        let one_sided = self.targets.iter().filter(|target| self.sides[target.var().index()] == 1);
        solver.prefer(near.chain(one_sided.map(|&target| !target)));
    }

    /// Takes note of a model. A target that it has false is not flipped in this epoch, unless its
    /// negation is a target too.
    pub(super) fn observe(&mut self, model: &Model, is_better: bool) {
        self.needs_epoch |= is_better;
        self.bad.retain(|&target| model.value(target) || self.sides[target.var().index()] > 1);
    }

    /// The next literal to assume, unless the search has ended at `best`.
    pub(super) fn next_flip(&mut self, best: &Model) -> Option<Lit> {
        if self.bad.is_empty() && std::mem::take(&mut self.needs_epoch) {
            self.bad.extend(self.targets.iter().rev().filter(|&&target| best.value(target)));
        }
        self.bad.pop().map(|target| !target)
    }
}

impl Solver {
    /// Looks for a model on which `objective` is small, by Polosat's local search. The objective can
    /// be any function, and is called with checked models only.
    ///
    /// `targets` are the literals whose truth tends to raise the objective, the most important first.
    /// Where that is not known of a variable, give both its literals. The result is a local minimum,
    /// or the best model so far if a limit is reached. The limits count for all of it as for one call.
    ///
    /// ```
    /// use stalsat::{Lit, Model, Outcome, Solver};
    ///
    /// let lits = [1, 2, 3].map(Lit::from_dimacs);
    /// let mut solver = Solver::new();
    /// solver.add_clause(&lits);
    /// let cost = |model: &Model| lits.iter().zip([4, 2, 3]).fold(1, |product, (&lit, factor)| {
    ///     if model.value(lit) { product * factor } else { product }
    /// });
    /// let Outcome::Satisfiable(model) = solver.minimize(&lits, cost)? else { panic!() };
    /// assert_eq!(cost(&model), 2);
    /// # Ok::<(), stalsat::Error>(())
    /// ```
    pub fn minimize<Cost: PartialOrd>(
        &mut self,
        targets: &[Lit],
        mut objective: impl FnMut(&Model) -> Cost,
    ) -> Result<Outcome, Error> {
        self.config().require_learning("cannot minimize, which takes auto or cdcl")?;
        self.keep(targets);
        let mut bounds = self.begin_series()?;
        let mut polosat = Polosat::new(targets.to_vec());
        let own = self.swap_preferences(Preferences::default());
        let mut best: Option<(Cost, Model)> = None;
        let mut search = || -> Result<(), Halt> {
            let mut reply = self.query(&[], u64::MAX, &mut bounds)?;
            if matches!(reply, Reply::Open) {
                return Err(Halt::Limit(crate::Limit::Conflicts));
            }
            loop {
                if let Reply::Model(model) = reply {
                    self.check(&model, &[])?;
                    let cost = objective(&model);
                    let is_better = best.as_ref().is_none_or(|(least, _)| cost < *least);
                    polosat.observe(&model, is_better);
                    if is_better {
                        polosat.aim(self, model.lits());
                        best = Some((cost, model));
                    }
                }
                let Some(flip) = best.as_ref().and_then(|(_, best)| polosat.next_flip(best)) else {
                    return Ok(());
                };
                reply = self.query(&[flip], FLIP_CONFLICTS, &mut bounds)?;
            }
        };
        let halt = search().err();
        self.swap_preferences(own);
        let limit = halt.map(Halt::limit).transpose()?;
        Ok(match (best, limit) {
            (Some((_, model)), _) => Outcome::Satisfiable(model),
            (None, Some(limit)) => Outcome::Unknown(limit),
            (None, None) => Outcome::Unsatisfiable,
        })
    }
}

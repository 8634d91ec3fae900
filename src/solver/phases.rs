//! Models near an assignment, and models far from each other.
//!
//! Both change only which value a decision takes first (Agbaria and others, "SAT-based semiformal
//! verification of hardware", 2010). For diverse models, that is the value which the models so far
//! have had less often, since the sum of their Hamming distances gains most by it.

use rand::Rng;
use stalsat_domains::{Lit, Var};

use super::Solver;
use crate::state::Preferences;
use crate::{Error, Outcome};

impl Solver {
    /// Prefers these literals in the calls to come, in place of those that were preferred before.
    /// The other variables go by [`Config::phase`](crate::Config::phase). Simplification never
    /// removes a variable that has been named here.
    ///
    /// The learning search tries the preferred value at each decision, which can make a hard formula
    /// harder. In a model, no single variable outside the XORs and the assumptions can be changed to
    /// its preferred value. The model need not be the nearest one.
    ///
    /// ```
    /// use stalsat::{Lit, Outcome, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(Lit::from_dimacs);
    /// let mut solver = Solver::new();
    /// solver.add_clause(&[a, b, c]);
    /// solver.set_phases(&[!a, b, !c]);
    /// let Outcome::Satisfiable(model) = solver.solve()? else { panic!("there is a model") };
    /// assert!(model.lits().eq([!a, b, !c]));
    /// # Ok::<(), stalsat::Error>(())
    /// ```
    pub fn set_phases(&mut self, lits: &[Lit]) {
        self.keep(lits);
        self.prefer(lits.iter().copied());
    }

    /// Keeps simplification from removing the variables of `lits`.
    pub(crate) fn keep(&mut self, lits: &[Lit]) {
        self.declare(lits);
        for &lit in lits.iter().filter(|lit| self.kept.insert(lit.var())) {
            self.team.workers.iter_mut().for_each(|worker| worker.to_keep.push(lit));
        }
    }

    /// Replaces the preferred literals, and leaves simplification free to remove their variables.
    pub(crate) fn prefer(&mut self, lits: impl Iterator<Item = Lit>) {
        let mut preferences = Preferences::new(self.config.phase);
        // A formula with a greater variable is refused by the next call.
        lits.filter(|lit| lit.var().index() < Var::LIMIT).for_each(|lit| preferences.choose(lit));
        self.swap_preferences(preferences);
    }

    /// Gives all workers these `preferences`, and returns the ones that they had.
    pub(crate) fn swap_preferences(&mut self, preferences: Preferences) -> Preferences {
        for worker in &mut self.team.workers[1..] {
            worker.state.preferences = preferences.clone();
        }
        std::mem::replace(&mut self.team.first().state.preferences, preferences)
    }

    /// Looks for a model whose values of `vars` are far from those in the models that this method
    /// has returned before. It then adds a clause that shuts those values out for good, so the
    /// formula becomes unsatisfiable once all have been returned.
    ///
    /// ```
    /// use stalsat::{Outcome, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let vars = [(); 8].map(|()| solver.new_var());
    /// let Outcome::Satisfiable(first) = solver.solve_diverse(&vars)? else { panic!() };
    /// let Outcome::Satisfiable(second) = solver.solve_diverse(&vars)? else { panic!() };
    /// assert!(first.lits().all(|lit| !second.value(lit)));
    /// # Ok::<(), stalsat::Error>(())
    /// ```
    pub fn solve_diverse(&mut self, vars: &[Var]) -> Result<Outcome, Error> {
        let mut lits: Vec<Lit> = vars.iter().map(|var| var.lit(true)).collect();
        self.declare(&lits);
        self.refuse_unsuited()?;
        // The first model has nothing to be far from, and is found as fast as any.
        let mut own = None;
        if !self.balance.is_empty() {
            let (rng, balance) = (&mut self.team.workers[0].state.rng, &self.balance);
            let mut preferences = Preferences::new(None);
            for var in vars {
                let excess = balance.get(var.index()).copied().unwrap_or(0);
                preferences.choose(var.lit(if excess == 0 { rng.random() } else { excess < 0 }));
            }
            own = Some(self.swap_preferences(preferences));
        }
        let outcome = self.solve();
        own.map(|own| self.swap_preferences(own));
        if let Ok(Outcome::Satisfiable(model)) = &outcome {
            self.balance.resize(self.formula.num_vars(), 0);
            for lit in &mut lits {
                *lit = lit.var().lit(model.value(*lit));
                self.balance[lit.var().index()] += if lit.is_positive() { 1 } else { -1 };
            }
            self.keep(&lits);
            let splits = self.team.workers[0].splits_for(&self.formula, &[], &lits);
            self.add_clause(&splits.iter().map(|&split| !split).collect::<Vec<_>>());
        }
        outcome
    }
}

//! The check of each model against the constraints as they were added, at the cost of what changed.
//!
//! From the second model on, each clause is listed under one variable that satisfies it. Only the
//! lists of the variables that have changed, and the new clauses, must then be looked at again.
//! Nothing here reads the state of the search.

use stalsat_domains::{Formula, Lit};

use crate::Model;

const END: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Checker {
    has_checked: bool,
    /// The last model. Each listed clause has a true literal of the variable that it is listed under.
    values: Vec<bool>,
    /// The first clause of each variable's list, and the one after each clause.
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Checker {
    /// Whether `model` satisfies `formula`, which may only have grown since the last time.
    pub(super) fn accepts(&mut self, formula: &Formula, model: &Model) -> bool {
        let is_true = |lit: &&Lit| model.value(**lit);
        if !std::mem::replace(&mut self.has_checked, true) {
            return formula.is_satisfied_by(|lit| model.value(lit));
        }
        let count = |lits: &[Lit]| lits.iter().filter(is_true).count();
        let holds = model.values.len() == formula.num_vars()
            && self.relist(formula, model).is_some()
            && formula.xors().all(|lits| count(lits) % 2 == 1)
            && formula.at_least().all(|(bound, lits)| count(lits) >= bound);
        if !holds {
            *self = Checker::default();
        }
        holds
    }

    /// Lists every clause under a variable that satisfies it in `model`, unless one is false.
    fn relist(&mut self, formula: &Formula, model: &Model) -> Option<()> {
        let known = self.next.len();
        self.first.resize(model.values.len(), END);
        self.next.resize(formula.clauses().len(), END);
        for var in 0..self.values.len() {
            if self.values[var] != model.values[var] {
                let mut clause = std::mem::replace(&mut self.first[var], END);
                while clause != END {
                    let next = self.next[clause as usize];
                    self.list(formula, model, clause as usize)?;
                    clause = next;
                }
            }
        }
        self.values.clone_from(&model.values);
        (known..self.next.len()).try_for_each(|clause| self.list(formula, model, clause))
    }

    #[inline]
    fn list(&mut self, formula: &Formula, model: &Model, clause: usize) -> Option<()> {
        let support = formula.clause(clause).iter().find(|&&lit| model.value(lit))?;
        self.next[clause] =
            std::mem::replace(&mut self.first[support.var().index()], clause as u32);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Var;

    #[test]
    fn the_check_of_what_changed_agrees_with_a_check_of_everything() {
        let (mut rng, mut verdicts) = (ChaCha8Rng::seed_from_u64(1), [0; 2]);
        for _ in 0..300 {
            let (mut formula, mut checker) = (Formula::new(), Checker::default());
            let mut model = Model { values: Vec::new() };
            for _ in 0..40 {
                let vars = model.values.len().max(6) + usize::from(rng.random_bool(0.2));
                model.values.resize_with(vars, || rng.random());
                formula.declare_vars(vars);
                let lits = [(); 4].map(|()| Var::new(rng.random_range(0..vars)).lit(rng.random()));
                match rng.random_range(0..200) {
                    0 => formula.add_xor(&lits),
                    1 => formula.add_at_least(2, &lits),
                    2..100 => formula.add_clause(&lits),
                    _ => {}
                }
                model.values[rng.random_range(0..vars)] ^= true;
                let holds = formula.is_satisfied_by(|lit| model.value(lit));
                assert_eq!(checker.accepts(&formula, &model), holds);
                verdicts[usize::from(holds)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 2000), "{verdicts:?}");
    }
}

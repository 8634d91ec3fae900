//! What IPASIR keeps between calls, in safe Rust.

use std::panic::{AssertUnwindSafe, catch_unwind};

use stalsat::{Lit, Model, Outcome, Solver, Var};

/// The solver behind a handle.
#[derive(Default)]
pub(crate) struct Instance {
    pub solver: Solver,
    clause: Vec<Lit>,
    /// `None` stands for a number that is no literal.
    assumptions: Vec<Option<Lit>>,
    model: Option<Model>,
    /// Sorted.
    failed: Vec<Lit>,
    /// Set by a panic, an error of the solver or an invalid literal in a clause. The solver's
    /// clauses may then differ from the caller's, so no answer can be trusted.
    broken: bool,
}

fn literal(number: i32) -> Option<Lit> {
    (1..=Var::LIMIT).contains(&(number.unsigned_abs() as usize)).then(|| Lit::from_dimacs(number))
}

impl Instance {
    /// Runs `call`, unless the instance is broken. A panic breaks it, and goes no further.
    pub fn guard<T: Default>(&mut self, call: impl FnOnce(&mut Instance) -> T) -> T {
        if self.broken {
            return T::default();
        }
        catch_unwind(AssertUnwindSafe(|| call(self))).unwrap_or_else(|_| {
            self.broken = true;
            T::default()
        })
    }

    pub fn add(&mut self, number: i32) {
        match literal(number) {
            Some(lit) => self.clause.push(lit),
            None if number == 0 => {
                self.solver.add_clause(&self.clause);
                self.clause.clear();
            }
            None => self.broken = true,
        }
    }

    pub fn assume(&mut self, number: i32) {
        self.assumptions.push(literal(number));
    }

    pub fn solve(&mut self) -> i32 {
        self.model = None;
        self.failed.clear();
        let assumptions: Option<Vec<Lit>> = self.assumptions.drain(..).collect();
        match assumptions.map(|lits| self.solver.solve_assuming(&lits)) {
            Some(Ok(Outcome::Satisfiable(model))) => {
                self.model = Some(model);
                10
            }
            Some(Ok(Outcome::Unsatisfiable)) => {
                self.failed.extend(self.solver.failed_assumptions());
                self.failed.sort_unstable();
                20
            }
            Some(Ok(Outcome::Unknown(_))) | None => 0,
            Some(Err(_)) => {
                self.broken = true;
                0
            }
        }
    }

    pub fn value(&self, number: i32) -> i32 {
        match (&self.model, literal(number)) {
            (Some(model), Some(lit)) => (lit ^ !model.value(lit)).to_dimacs(),
            _ => 0,
        }
    }

    pub fn has_failed(&self, number: i32) -> bool {
        literal(number).is_some_and(|lit| self.failed.binary_search(&lit).is_ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_contained_and_no_answer_follows_it() {
        let mut instance = Instance::default();
        assert_eq!(instance.guard(Instance::solve), 10);
        assert_eq!(instance.guard(|_| -> i32 { panic!("a bug") }), 0);
        assert_eq!(instance.guard(Instance::solve), 0);
    }
}

//! The solver behind the traits of [RustSAT](::rustsat), with the feature `rustsat`.
//!
//! `Terminate` and `Learn` are not implemented, because their callbacks need not be `Send`, and a
//! [`Solver`] is. [`Solver::stop_when`] and [`Solver::on_learn`] do the same.

use std::time::Instant;

use anyhow::Result;
use rustc_hash::FxHashMap;
use rustsat::solvers::{
    GetInternalStats, Interrupt, InterruptSolver, LimitConflicts, PhaseLit, Solve,
    SolveIncremental, SolveStats, SolverResult, SolverState, SolverStats, StateError,
};
use rustsat::types::{self, Cl, Clause, TernaryVal};

use crate::{Canceller, Error, Lit, Outcome, Solver, Var};

/// A [`Solver`] that RustSAT's encodings and algorithms can use. Variables keep their indices.
///
/// ```
/// use rustsat::lit;
/// use rustsat::solvers::{Solve, SolverResult};
///
/// let mut solver = stalsat::rustsat::Stalsat::default();
/// solver.add_binary(lit![0], lit![1])?;
/// solver.add_unit(!lit![0])?;
/// assert_eq!(solver.solve()?, SolverResult::Sat);
/// assert!(solver.lit_val(lit![1])?.to_bool_with_def(false));
/// # Ok::<(), anyhow::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Stalsat {
    solver: Solver,
    /// The outcome of the last call, unless a constraint may have been added since.
    outcome: Option<Outcome>,
    phases: FxHashMap<Var, bool>,
    has_new_phases: bool,
    /// The counts of calls, and their time.
    calls: SolverStats,
    /// How many clauses came through [`Solve`], and their literals.
    added: (usize, usize),
}

fn import_var(var: types::Var) -> Result<Var, Error> {
    (var.idx() < Var::LIMIT).then(|| Var::new(var.idx())).ok_or(Error::TooManyVariables)
}

fn import(lit: &types::Lit) -> Result<Lit, Error> {
    Ok(import_var(lit.var())?.lit(lit.is_pos()))
}

impl Stalsat {
    /// The solver itself, for XOR and counting constraints, limits and statistics.
    /// The last model or core is forgotten.
    pub fn solver(&mut self) -> &mut Solver {
        self.outcome = None;
        &mut self.solver
    }

    fn wrong_state(&self, required_state: SolverState) -> anyhow::Error {
        let actual_state = match self.outcome {
            Some(Outcome::Satisfiable(_)) => SolverState::Sat,
            Some(Outcome::Unsatisfiable) => SolverState::Unsat,
            Some(Outcome::Unknown(_)) => SolverState::Unknown,
            None => SolverState::Input,
        };
        StateError { required_state, actual_state }.into()
    }

    fn count(&self, counter: &str) -> usize {
        self.solver.statistics().get(counter).expect("the counter exists") as usize
    }
}

/// Takes a solver with other settings or with a proof.
impl From<Solver> for Stalsat {
    fn from(solver: Solver) -> Stalsat {
        let (phases, calls) = Default::default();
        Stalsat { solver, outcome: None, phases, has_new_phases: false, calls, added: (0, 0) }
    }
}

impl Solve for Stalsat {
    fn signature(&self) -> &'static str {
        concat!("stalsat ", env!("CARGO_PKG_VERSION"))
    }

    fn reserve(&mut self, max_var: types::Var) -> Result<()> {
        let last = import_var(max_var)?;
        while self.solver.formula().num_vars() <= last.index() {
            self.solver.new_var();
        }
        Ok(())
    }

    fn solve(&mut self) -> Result<SolverResult> {
        self.solve_assumps(&[])
    }

    fn lit_val(&self, lit: types::Lit) -> Result<TernaryVal> {
        match &self.outcome {
            Some(Outcome::Satisfiable(model)) if lit.vidx() < model.lits().len() => {
                Ok(model.value(import(&lit)?).into())
            }
            Some(Outcome::Satisfiable(_)) => Ok(TernaryVal::DontCare),
            _ => Err(self.wrong_state(SolverState::Sat)),
        }
    }

    fn add_clause_ref<C: AsRef<Cl> + ?Sized>(&mut self, clause: &C) -> Result<()> {
        let lits: Vec<Lit> = clause.as_ref().iter().map(import).collect::<Result<_, _>>()?;
        self.solver().add_clause(&lits);
        self.added = (self.added.0 + 1, self.added.1 + lits.len());
        Ok(())
    }
}

impl SolveIncremental for Stalsat {
    fn solve_assumps(&mut self, assumps: &[types::Lit]) -> Result<SolverResult> {
        self.outcome = None;
        let assumptions: Vec<Lit> = assumps.iter().map(import).collect::<Result<_, _>>()?;
        if std::mem::take(&mut self.has_new_phases) {
            let lits: Vec<Lit> = self.phases.iter().map(|(var, &value)| var.lit(value)).collect();
            self.solver.set_phases(&lits);
        }
        let start = Instant::now();
        let outcome = self.outcome.insert(self.solver.solve_assuming(&assumptions)?);
        self.calls.cpu_solve_time += start.elapsed();
        let (result, count) = match outcome {
            Outcome::Satisfiable(_) => (SolverResult::Sat, &mut self.calls.n_sat),
            Outcome::Unsatisfiable => (SolverResult::Unsat, &mut self.calls.n_unsat),
            Outcome::Unknown(_) => (SolverResult::Interrupted, &mut self.calls.n_terminated),
        };
        *count += 1;
        Ok(result)
    }

    fn core(&mut self) -> Result<Vec<types::Lit>> {
        if self.outcome != Some(Outcome::Unsatisfiable) {
            return Err(self.wrong_state(SolverState::Unsat));
        }
        let negation = |lit: &Lit| types::Lit::new(lit.var().index() as u32, lit.is_positive());
        Ok(self.solver.failed_assumptions().iter().map(negation).collect())
    }
}

/// # Panics
/// At a variable beyond [`Var::LIMIT`], since this trait has no errors.
impl Extend<Clause> for Stalsat {
    fn extend<T: IntoIterator<Item = Clause>>(&mut self, clauses: T) {
        clauses.into_iter().for_each(|clause| self.extend([&clause]));
    }
}

/// # Panics
/// At a variable beyond [`Var::LIMIT`], since this trait has no errors.
impl<'a> Extend<&'a Clause> for Stalsat {
    fn extend<T: IntoIterator<Item = &'a Clause>>(&mut self, clauses: T) {
        for clause in clauses {
            self.add_clause_ref(clause).expect("a clause could not be added");
        }
    }
}

/// Its `cpu_solve_time` is the wall-clock time of the calls.
impl SolveStats for Stalsat {
    fn stats(&self) -> SolverStats {
        let (n_clauses, literals) = self.added;
        let last = self.solver.formula().num_vars().checked_sub(1);
        SolverStats {
            n_clauses,
            max_var: last.map(|index| types::Var::new(index as u32)),
            avg_clause_len: literals as f32 / n_clauses.max(1) as f32,
            ..self.calls.clone()
        }
    }
}

impl GetInternalStats for Stalsat {
    fn propagations(&self) -> usize {
        self.count("propagations")
    }

    fn decisions(&self) -> usize {
        self.count("decisions")
    }

    fn conflicts(&self) -> usize {
        self.count("conflicts")
    }
}

impl PhaseLit for Stalsat {
    fn phase_lit(&mut self, lit: types::Lit) -> Result<()> {
        self.phases.insert(import_var(lit.var())?, lit.is_pos());
        self.has_new_phases = true;
        Ok(())
    }

    fn unphase_var(&mut self, var: types::Var) -> Result<()> {
        self.has_new_phases |= self.phases.remove(&import_var(var)?).is_some();
        Ok(())
    }
}

/// The limit counts from the start of each call, and holds until it is changed.
impl LimitConflicts for Stalsat {
    fn limit_conflicts(&mut self, limit: Option<u32>) -> Result<()> {
        Ok(self.solver.set_conflict_limit(limit.map(u64::from))?)
    }
}

impl Interrupt for Stalsat {
    type Interrupter = Canceller;

    fn interrupter(&mut self) -> Canceller {
        self.solver.canceller()
    }
}

impl InterruptSolver for Canceller {
    fn interrupt(&self) {
        self.cancel();
    }
}

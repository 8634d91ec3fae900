//! The solver under the Python class `Solver`.

use std::fs::File;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use stalsat::{Contribution, Dimacs, Error, Limit, Outcome, ProofFormat, Solver, Var};

use crate::convert::{self, lits};
use crate::settings::Settings;
use crate::stop::{Failure, Interrupt, signal_watch};

#[pyclass(module = "stalsat._native")]
pub struct Core {
    /// The mutex only makes the class `Sync` for PyO3. Each use has `&mut self`, so none locks it.
    solver: Mutex<Solver>,
    outcome: Option<Outcome>,
    /// Whether the running call heeds the [`Interrupt`].
    is_interruptible: Interrupt,
    signal: Failure,
    domain_failure: Failure,
    /// Whether a domain has raised an exception, which leaves it out of step with the search.
    is_broken: bool,
    has_proof: bool,
}

impl Core {
    fn solver(&mut self) -> &mut Solver {
        self.solver.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// The solver, for adding an XOR or a counting constraint. A solver that writes a proof is
    /// refused here, since with such a constraint every later call to solve would fail.
    fn solver_without_proof(&mut self) -> PyResult<&mut Solver> {
        if self.has_proof {
            return Err(PyValueError::new_err("a solver with a proof takes only clauses"));
        }
        Ok(self.solver())
    }

    /// Does `work` without the interpreter lock.
    fn run<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        if self.is_broken {
            return Err(PyRuntimeError::new_err("this solver has failed before; make a new one"));
        }
        // Set beforehand, so that the flag stays set if `work` panics.
        self.is_broken = true;
        let solver = self.solver();
        let result = py.detach(|| work(solver));
        self.is_broken = self.domain_failure.has_happened();
        self.domain_failure.raise()?;
        self.signal.raise()?;
        result.map_err(convert::error)
    }

    fn conclude(&mut self, outcome: Outcome) -> Option<bool> {
        match self.outcome.insert(outcome) {
            Outcome::Satisfiable(_) => Some(true),
            Outcome::Unsatisfiable => Some(false),
            Outcome::Unknown(_) => None,
        }
    }
}

fn proof_format(name: &str) -> PyResult<ProofFormat> {
    Ok(match name {
        "binary" => ProofFormat::Binary,
        "text" => ProofFormat::Text,
        "lrat" => ProofFormat::Lrat,
        "veripb" => ProofFormat::Veripb,
        _ => {
            let message =
                format!("the proof formats are binary, text, lrat and veripb, not {name:?}");
            return Err(PyValueError::new_err(message));
        }
    })
}

pub fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Memory => "memory",
        Limit::Depth => "depth",
        Limit::Conflicts => "conflicts",
        Limit::Resolvents => "resolvents",
        _ => "interrupt",
    }
}

#[pymethods]
impl Core {
    #[new]
    fn new(
        settings: Settings,
        interrupt: &Interrupt,
        proof: Option<PathBuf>,
        format: &str,
    ) -> PyResult<Core> {
        let (signal, domain_failure) = (Failure::default(), Failure::default());
        let (config, format) = (settings.into_config(&domain_failure)?, proof_format(format)?);
        let has_proof = proof.is_some();
        let solver = match proof {
            None => Solver::with_config(config),
            Some(path) => {
                // Try the settings on a dummy sink first: bad ones must not truncate the file.
                let sink = std::io::sink();
                Solver::with_proof(config.clone(), sink, format).map_err(convert::error)?;
                let file = File::create(&path).map_err(|error| convert::file_error(&path, error));
                Solver::with_proof(config, file?, format)
            }
        };
        domain_failure.raise()?;
        let mut solver = solver.map_err(convert::error)?;
        let is_interruptible = Interrupt::default();
        let (heeds, interrupt) = (is_interruptible.clone(), interrupt.clone());
        let (mut is_signalled, failure) = (signal_watch(signal.clone()), domain_failure.clone());
        solver.stop_when(move || {
            is_signalled() || failure.has_happened() || heeds.is_set() && interrupt.is_set()
        });
        let solver = Mutex::new(solver);
        Ok(Core {
            solver,
            outcome: None,
            is_interruptible,
            signal,
            domain_failure,
            is_broken: false,
            has_proof,
        })
    }

    /// Returns whether the clause has a literal.
    fn add_clause(&mut self, clause: &Bound<'_, PyAny>) -> PyResult<bool> {
        let clause = lits(clause)?;
        self.solver().add_clause(&clause);
        Ok(!clause.is_empty())
    }

    fn add_xor(&mut self, literals: &Bound<'_, PyAny>, is_odd: bool) -> PyResult<()> {
        let mut literals = lits(literals)?;
        match literals.first_mut() {
            Some(first) if !is_odd => *first = !*first,
            None if !is_odd => return Ok(()),
            _ => {}
        }
        self.solver_without_proof()?.add_xor(&literals);
        Ok(())
    }

    fn add_at_least(&mut self, literals: &Bound<'_, PyAny>, bound: usize) -> PyResult<()> {
        self.solver_without_proof()?.add_at_least(bound, &lits(literals)?);
        Ok(())
    }

    fn add_at_most(&mut self, literals: &Bound<'_, PyAny>, bound: usize) -> PyResult<()> {
        self.solver_without_proof()?.add_at_most(bound, &lits(literals)?);
        Ok(())
    }

    /// Returns the file's warnings.
    fn add_file(&mut self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        let (formula, warnings) = convert::read(py, &path, |file| {
            Dimacs::read(file).map(|dimacs| (dimacs.formula, dimacs.warnings))
        })?;
        if formula.xors().len() + formula.at_least().len() > 0 {
            self.solver_without_proof()?;
        }
        self.solver().add_formula(formula);
        Ok(warnings)
    }

    fn set_phases(&mut self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        self.solver().set_phases(&lits(literals)?);
        Ok(())
    }

    fn set_limits(&mut self, seconds: Option<f64>, conflicts: Option<u64>) -> PyResult<()> {
        let time_limit = convert::time_limit(seconds)?;
        self.solver().set_conflict_limit(conflicts).map_err(convert::error)?;
        self.solver().set_time_limit(time_limit);
        Ok(())
    }

    fn promise_last_call(&mut self) {
        self.solver().promise_last_call();
    }

    fn solve(
        &mut self,
        assumptions: &Bound<'_, PyAny>,
        is_interruptible: bool,
    ) -> PyResult<Option<bool>> {
        self.outcome = None;
        let (py, assumptions) = (assumptions.py(), lits(assumptions)?);
        self.is_interruptible.set(is_interruptible);
        let outcome = self.run(py, |solver| solver.solve_assuming(&assumptions));
        self.is_interruptible.set(false);
        Ok(self.conclude(outcome?))
    }

    fn solve_diverse(&mut self, variables: &Bound<'_, PyAny>) -> PyResult<Option<bool>> {
        self.outcome = None;
        let vars: Vec<Var> = lits(variables)?.into_iter().map(|lit| lit.var()).collect();
        let outcome = self.run(variables.py(), |solver| solver.solve_diverse(&vars))?;
        Ok(self.conclude(outcome))
    }

    /// Returns the limit that has cut it short, if one has.
    fn minimize_core(&mut self, py: Python<'_>) -> PyResult<Option<&'static str>> {
        Ok(self.run(py, Solver::minimize_failed_assumptions)?.map(limit_name))
    }

    fn model(&self) -> Option<Vec<i32>> {
        let Some(Outcome::Satisfiable(model)) = &self.outcome else { return None };
        Some(convert::model(model))
    }

    fn core(&mut self) -> Option<Vec<i32>> {
        let is_refuted = self.outcome == Some(Outcome::Unsatisfiable);
        is_refuted.then(|| convert::numbers(self.solver().failed_assumptions()))
    }

    fn stopped(&self) -> Option<&'static str> {
        let Some(Outcome::Unknown(limit)) = self.outcome else { return None };
        Some(limit_name(limit))
    }

    fn num_vars(&mut self) -> usize {
        self.solver().formula().num_vars()
    }

    fn num_clauses(&mut self) -> usize {
        self.solver().formula().clauses().len()
    }

    fn trace(&mut self) -> Option<String> {
        self.solver().trace()
    }

    /// The fields of the Python class `Statistics`, in its order.
    fn statistics<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let statistics = self.solver().statistics();
        self.is_broken |= self.domain_failure.has_happened();
        self.domain_failure.raise()?;
        let key = |name: &str| name.replace([' ', '-'], "_");
        let table = |counters: Vec<(&str, u64)>| {
            let table = PyDict::new(py);
            for (name, count) in counters {
                table.set_item(key(name), count)?;
            }
            PyResult::Ok(table)
        };
        let tables = |contributions: &[Contribution]| {
            let tables = PyDict::new(py);
            for one in contributions {
                tables.set_item(one.name(), table(one.counters().collect())?)?;
            }
            PyResult::Ok(tables)
        };
        (
            table(statistics.counters().collect())?,
            tables(statistics.domains())?,
            tables(statistics.parts())?,
            tables(statistics.passes())?,
            statistics.decided_by(),
            statistics.deciding_pass(),
        )
            .into_pyobject(py)
    }
}

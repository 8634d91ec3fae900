//! MaxSAT. The optimizer runs on a thread of its own, so that the caller's can take signals and
//! run the callback.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::{panic, thread};

use pyo3::prelude::*;
use stalsat::maxsat::{self, Algorithm, Optimizer, Solution, Verdict};

use crate::convert::{self, lits};
use crate::settings::Settings;
use crate::solver::limit_name;
use crate::stop::{Failure, SIGNAL_PERIOD};

/// The best model with its cost, a lower bound on the cost, and the limit that was reached.
type Answer = (Option<(Vec<i32>, u64)>, u64, Option<&'static str>);

#[pyclass(module = "stalsat._native")]
#[derive(Default)]
pub struct Problem(maxsat::Problem);

fn export(solution: &Solution) -> (Vec<i32>, u64) {
    (convert::model(&solution.model), solution.cost)
}

#[pymethods]
impl Problem {
    #[new]
    fn new() -> Problem {
        Problem::default()
    }

    /// The problem in a WCNF file, and the file's warnings.
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<(Problem, Vec<String>)> {
        let (problem, warnings) = convert::read(py, &path, |file| maxsat::Problem::read(file))?;
        Ok((Problem(problem), warnings))
    }

    /// Makes the models range over the variables up to this one.
    fn declare(&mut self, variable: &Bound<'_, PyAny>) -> PyResult<()> {
        self.0.hard.declare_vars(convert::lit(variable)?.var().index() + 1);
        Ok(())
    }

    fn add_hard(&mut self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        self.0.hard.add_clause(&lits(clause)?);
        Ok(())
    }

    fn add_at_most(&mut self, literals: &Bound<'_, PyAny>, bound: usize) -> PyResult<()> {
        self.0.hard.add_at_most(bound, &lits(literals)?);
        Ok(())
    }

    fn add_soft(&mut self, clause: &Bound<'_, PyAny>, weight: u64) -> PyResult<()> {
        self.0.add_soft(weight, &lits(clause)?).map_err(convert::error)
    }

    fn optimize(
        &self,
        py: Python<'_>,
        settings: Settings,
        algorithm: &str,
        on_better: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Answer> {
        let (mut optimizer, failure) = (Optimizer::default(), Failure::default());
        optimizer.config = settings.into_config(&failure)?;
        optimizer.algorithm =
            convert::choice("algorithm", algorithm, Algorithm::ALL, Algorithm::name)?;
        let (canceller, is_heard) = (optimizer.canceller(), on_better.is_some());
        let (sender, receiver) = mpsc::channel();
        let receiver = Mutex::new(receiver);
        let verdict = thread::scope(|scope| {
            let search = scope.spawn(move || {
                optimizer.optimize(&self.0, |solution| {
                    _ = is_heard.then(|| sender.send(export(solution)));
                })
            });
            loop {
                let wait = || {
                    receiver.lock().expect("only this thread locks it").recv_timeout(SIGNAL_PERIOD)
                };
                let heard = match (py.detach(wait), &on_better) {
                    (Err(RecvTimeoutError::Disconnected), _) => break,
                    (Ok(better), Some(hear)) if !failure.has_happened() => {
                        hear.call1(better).map(drop)
                    }
                    _ => Ok(()),
                };
                heard
                    .and_then(|()| py.check_signals())
                    .unwrap_or_else(|error| failure.record(error));
                if failure.has_happened() {
                    canceller.cancel();
                }
            }
            py.detach(|| search.join()).unwrap_or_else(|cause| panic::resume_unwind(cause))
        });
        failure.raise()?;
        Ok(match verdict.map_err(convert::error)? {
            Verdict::Optimal(best) => (Some(export(&best)), best.cost, None),
            Verdict::Unsatisfiable => (None, 0, None),
            Verdict::Stopped { limit, best, lower_bound, .. } => {
                (best.as_ref().map(export), lower_bound, Some(limit_name(limit)))
            }
        })
    }
}

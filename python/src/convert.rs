//! Literals, times and errors, between Python and Rust.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyOverflowError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes};
use stalsat::{Diagnostic, Error, Lit, Model, Var};

use crate::stop::{Failure, Watched, signal_watch};

pub fn lit(value: &Bound<'_, PyAny>) -> PyResult<Lit> {
    let refusal = |cause: &str| match value.repr() {
        Ok(shown) => format!("{shown} is not a literal: {cause}"),
        Err(_) => format!("not a literal: {cause}"),
    };
    let too_large = || refusal(&format!("variables go up to {}", Var::LIMIT));
    match value.extract::<i32>() {
        Ok(0) if !value.is_instance_of::<PyBool>() => Err(PyValueError::new_err(refusal(
            "variables count from 1, and a clause needs no closing 0",
        ))),
        Ok(number) if number.unsigned_abs() as usize > Var::LIMIT => {
            Err(PyValueError::new_err(too_large()))
        }
        Ok(number) if !value.is_instance_of::<PyBool>() => Ok(Lit::from_dimacs(number)),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => {
            Err(PyValueError::new_err(too_large()))
        }
        _ => Err(PyTypeError::new_err(refusal("expected an integer other than 0"))),
    }
}

/// The literals of any iterable.
pub fn lits(values: &Bound<'_, PyAny>) -> PyResult<Vec<Lit>> {
    // Bytes would pass for a sequence of integers.
    let is_bytes = values.is_instance_of::<PyBytes>() || values.is_instance_of::<PyByteArray>();
    match values.try_iter() {
        Ok(items) if !is_bytes => items.map(|value| lit(&value?)).collect(),
        _ => Err(PyTypeError::new_err(format!(
            "expected an iterable of literals, not {}",
            values.get_type().name()?
        ))),
    }
}

/// Raises what the solver would for a bad literal.
#[pyfunction]
pub fn check_literals(literals: &Bound<'_, PyAny>) -> PyResult<()> {
    lits(literals).map(drop)
}

pub fn numbers(lits: &[Lit]) -> Vec<i32> {
    lits.iter().map(|lit| lit.to_dimacs()).collect()
}

pub fn model(model: &Model) -> Vec<i32> {
    model.lits().map(Lit::to_dimacs).collect()
}

/// The one of `all` that has this `name`.
pub fn choice<T: Copy>(
    kind: &str,
    name: &str,
    all: &[T],
    name_of: impl Fn(T) -> &'static str,
) -> PyResult<T> {
    all.iter().copied().find(|&one| name_of(one) == name).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|&one| name_of(one)).collect();
        PyValueError::new_err(format!("the {kind} is one of {}, not {name:?}", names.join(", ")))
    })
}

pub fn time_limit(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    let convert = |seconds: f64| {
        let refusal =
            |_| PyValueError::new_err(format!("{seconds} is not a time limit in seconds"));
        Duration::try_from_secs_f64(seconds).map_err(refusal)
    };
    seconds.filter(|&seconds| seconds != f64::INFINITY).map(convert).transpose()
}

pub fn error(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Proof(_) => PyOSError::new_err(message),
        Error::InvalidModel => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The `OSError` of the same kind, which names the file.
pub fn file_error(path: &Path, error: std::io::Error) -> PyErr {
    std::io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
}

/// What `parse` makes of a file, and its warnings as text.
pub fn read<T: Send>(
    py: Python<'_>,
    path: &Path,
    parse: impl FnOnce(&mut dyn Read) -> Result<(T, Vec<Diagnostic>), Diagnostic> + Send,
) -> PyResult<(T, Vec<String>)> {
    let describe = |diagnostic: Diagnostic| format!("{}: {diagnostic}", path.display());
    let signal = Failure::default();
    let watch = signal_watch(signal.clone());
    let parsed = py.detach(|| File::open(path).map(|file| parse(&mut Watched(file, watch))));
    signal.raise()?;
    let parsed = parsed.map_err(|error| file_error(path, error))?;
    let (content, warnings) = parsed.map_err(|fault| PyValueError::new_err(describe(fault)))?;
    Ok((content, warnings.into_iter().map(describe).collect()))
}

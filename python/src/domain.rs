//! A [`Domain`] that passes each call on to a Python object, the `Driver` of `stalsat.domain`.
//!
//! The trait's methods cannot fail. So after an exception the domain reports no more facts, which
//! is sound, and the exception is raised once the search has stopped.

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyAssertionError;
use pyo3::prelude::*;
use stalsat::domain::conformance::Suite;
use stalsat::domain::{Context, Domain, Fact, Formula, Lit, Proof, Rewind, Tag, Var};

use crate::convert::numbers;
use crate::stop::Failure;

/// The ticks charged for a call of `load`, `reduce` or `join`: a rough cost of a call into Python.
const TICKS_OF_A_CALL: u64 = 100;

/// The reported facts with their tags, the lemmas and the implied clauses of one call.
/// The driver has checked their literals.
type Findings = (Vec<(Vec<i32>, Tag)>, Vec<Vec<i32>>, Vec<Vec<i32>>);

pub struct PythonDomain {
    name: &'static str,
    /// `None` if making it has failed.
    driver: Option<Py<PyAny>>,
    failure: Failure,
}

/// The trait wants names that live for ever. Each is leaked only once.
fn intern(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let known = names.get(name).copied().unwrap_or_else(|| String::from(name).leak());
    names.insert(known);
    known
}

/// Makes domains from the drivers that `make` returns.
pub fn maker(
    name: &str,
    make: Py<PyAny>,
    failure: Failure,
) -> impl Fn() -> PythonDomain + Send + Sync + use<> {
    let name = intern(name);
    move || {
        let driver = Python::attach(|py| make.call0(py)).map_err(|error| failure.record(error));
        PythonDomain { name, driver: driver.ok(), failure: failure.clone() }
    }
}

fn import(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().copied().map(Lit::from_dimacs).collect()
}

/// A fact crosses as the list of its literals: one, two for an equivalence, or none for bottom.
fn export(fact: Fact) -> Vec<i32> {
    match fact {
        Fact::Literal(lit) => numbers(&[lit]),
        Fact::Equivalence(a, b) => numbers(&[a, b]),
        _ => Vec::new(),
    }
}

impl PythonDomain {
    /// The result of one of the driver's methods, unless there has been an exception.
    fn call<T>(&self, method: &str, arguments: impl for<'py> PyCallArgs<'py>) -> Option<T>
    where
        T: for<'a, 'py> FromPyObject<'a, 'py>,
    {
        let driver = self.driver.as_ref().filter(|_| !self.failure.has_happened())?;
        let result = Python::attach(|py| {
            driver.bind(py).call_method1(method, arguments)?.extract().map_err(Into::into)
        });
        result.map_err(|error| self.failure.record(error)).ok()
    }

    fn tell(&self, method: &str, arguments: impl for<'py> PyCallArgs<'py>) {
        self.call::<Py<PyAny>>(method, arguments);
    }
}

/// The arguments of the Python class `Context`.
fn situation(cx: &Context) -> (Vec<i32>, bool) {
    (numbers(cx.splits()), cx.is_joining())
}

fn deliver(findings: Option<Findings>, cx: &mut Context) {
    let (facts, lemmas, clauses) = findings.unwrap_or_default();
    cx.tick(TICKS_OF_A_CALL);
    if let Some(proof) = cx.proof() {
        lemmas.iter().for_each(|lemma| proof.add(&import(lemma)));
    }
    clauses.iter().for_each(|clause| cx.add_clause(&import(clause)));
    for (fact, tag) in facts {
        let fact = match import(&fact)[..] {
            [] => Fact::Bottom,
            [lit] => Fact::Literal(lit),
            [a, b, ..] => Fact::Equivalence(a, b),
        };
        cx.report(fact, tag);
    }
}

impl Domain for PythonDomain {
    fn name(&self) -> &'static str {
        self.name
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        let clauses: Vec<_> = formula.clauses().map(numbers).collect();
        let xors: Vec<_> = formula.xors().map(numbers).collect();
        let counts: Vec<_> =
            formula.at_least().map(|(bound, lits)| (bound, numbers(lits))).collect();
        let formula = (formula.num_vars(), clauses, xors, counts);
        let loaded: Option<(Vec<i32>, Findings)> = self.call("load", (formula, situation(cx)));
        let (vars, findings) = loaded.unzip();
        deliver(findings, cx);
        import(&vars.unwrap_or_default()).into_iter().map(Lit::var).collect()
    }

    fn meet(&mut self, fact: Fact) {
        self.tell("meet", (export(fact),));
    }

    fn reduce(&mut self, cx: &mut Context) {
        deliver(self.call("reduce", (situation(cx),)), cx);
    }

    fn open(&mut self) {
        self.tell("open", ());
    }

    fn rewind(&mut self, then: Rewind) {
        self.tell("rewind", (then == Rewind::Keep,));
    }

    fn replay(&mut self) {
        self.tell("replay", ());
    }

    fn discard(&mut self) {
        self.tell("discard", ());
    }

    fn join(&mut self, split: Lit, cx: &mut Context) {
        deliver(self.call("join", (split.to_dimacs(), situation(cx))), cx);
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let given: Option<Vec<i32>> = self.call("explain", (export(fact), tag)).flatten();
        given.map(|given| premises.extend(import(&given))).is_some()
    }

    fn certifies(&self) -> bool {
        self.call("certifies", ()).unwrap_or(false)
    }

    fn justify(&mut self, fact: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        let lemmas: Option<Vec<Vec<i32>>> =
            self.call("justify", (export(fact), tag, numbers(clause)));
        lemmas.iter().flatten().for_each(|lemma| proof.add(&import(lemma)));
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let counters: Vec<(String, u64)> = self.call("counters", ()).unwrap_or_default();
        counters.into_iter().map(|(name, count)| (intern(&name), count)).collect()
    }
}

/// Runs the conformance suite, and returns the fields of the Python class `Coverage`.
#[pyfunction]
pub fn check_domain(
    name: &str,
    make: Py<PyAny>,
    rounds: u64,
    heuristic: bool,
) -> PyResult<[u64; 7]> {
    let (failure, suite) = (Failure::default(), Suite::default().rounds(rounds));
    let suite = if heuristic { suite.heuristic() } else { suite };
    let make = maker(name, make, failure.clone());
    let result = panic::catch_unwind(AssertUnwindSafe(|| suite.check(make)));
    failure.raise()?;
    let it = result.map_err(|breach| {
        PyAssertionError::new_err(breach.downcast_ref::<String>().cloned().unwrap_or_default())
    })?;
    Ok([
        it.literals,
        it.equivalences,
        it.bottoms,
        it.joined,
        it.explained,
        it.clauses,
        it.justified,
    ])
}

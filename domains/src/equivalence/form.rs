//! The normal form of a gate in a state: a truth table over sorted representatives.
//!
//! Gates of any kind that compute the same function of the same classes get the same form, up to
//! the sign of the output. An AND of more than six classes keeps its literals instead of a table.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::classes::Classes;
use crate::Lit;
use crate::structure::gates::{Function, Gate, MAX_INPUTS, depends_on};
use crate::table::PROJECTIONS;

pub(super) struct Form {
    /// The gate's output, with the sign that makes it false when all of `inputs` are false.
    pub(super) output: Lit,
    /// The representatives that the output depends on. For a table they are positive.
    pub(super) inputs: Vec<Lit>,
    /// `None` for a wide AND.
    pub(super) table: Option<u64>,
    /// The representatives of all free inputs, whether or not the output depends on them.
    pub(super) support: Vec<Lit>,
    /// The representative of each of the gate's inputs, or its value.
    resolved: Vec<Result<Lit, bool>>,
}

impl Default for Form {
    fn default() -> Form {
        let (inputs, support, resolved) = Default::default();
        Form { output: Lit::from_index(0), inputs, table: None, support, resolved }
    }
}

impl Form {
    /// Computes the form of `gate`. Returns false for an AND with a true output or a false input,
    /// which is left to unit propagation.
    pub(super) fn read(&mut self, gate: Gate, classes: &Classes) -> bool {
        let is_and = gate.function == Function::And;
        if is_and && classes.values.is_true(gate.output) {
            return false;
        }
        self.resolved.clear();
        self.support.clear();
        for &input in gate.inputs {
            match classes.values.value(input) {
                Some(false) if is_and => return false,
                Some(true) if is_and => {}
                Some(value) => self.resolved.push(Err(value)),
                None => {
                    let representative = classes.partition.find(input);
                    self.resolved.push(Ok(representative));
                    self.support.push(representative.var().lit(true));
                }
            }
        }
        self.support.sort_unstable();
        self.support.dedup();
        self.output = gate.output;
        if self.support.len() > MAX_INPUTS {
            self.read_wide();
        } else {
            self.read_table(gate.function);
        }
        true
    }

    fn read_wide(&mut self) {
        self.inputs.clear();
        self.inputs.extend(self.resolved.iter().flatten());
        self.inputs.sort_unstable();
        self.inputs.dedup();
        self.table = None;
        // More literals than variables: two inputs are opposite.
        if self.inputs.len() > self.support.len() {
            self.inputs.clear();
            self.table = Some(0);
        }
    }

    fn read_table(&mut self, function: Function) {
        self.inputs.clone_from(&self.support);
        let mut table = self.evaluate(function);
        let mut positions = 0..;
        self.inputs.retain(|_| positions.next().is_some_and(|at| depends_on(table, at)));
        if self.inputs.len() < self.support.len() {
            table = self.evaluate(function);
        }
        let negate = table & 1 == 1;
        self.output = self.output ^ negate;
        self.table = Some(if negate { !table } else { table });
    }

    /// The truth table of a representative, if it is among the inputs.
    pub(super) fn projection(&self, lit: Lit) -> Option<u64> {
        let at = self.inputs.iter().position(|input| input.var() == lit.var())?;
        Some(if lit.is_positive() { PROJECTIONS[at] } else { !PROJECTIONS[at] })
    }

    fn evaluate(&self, function: Function) -> u64 {
        let constant = |value: bool| u64::from(value).wrapping_neg();
        function.evaluate(self.resolved.iter().map(|input| match *input {
            Ok(lit) => self.projection(lit).unwrap_or(constant(lit.is_positive())),
            Err(value) => constant(value),
        }))
    }

    /// What two gates must share to be congruent.
    pub(super) fn key(&self) -> impl Hash + Eq {
        (self.table, &self.inputs[..])
    }

    pub(super) fn hash(&self) -> u32 {
        FxBuildHasher.hash_one(self.key()) as u32
    }
}

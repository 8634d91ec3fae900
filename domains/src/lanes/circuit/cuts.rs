//! The exhaustive search of a cut: a few variables that determine some gates of a circuit.
//!
//! If no assignment of the cut makes some literals true together, no assignment of the inputs does.
//! The converse holds only for a cut of inputs, since gate outputs may not be able to take every
//! combination of values.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::add;
use crate::lanes::engine::{Signal, compile};
use crate::lanes::{LANE_SPLITS, Program};
use crate::structure::gates::Circuit;
use crate::{Lit, Var};

/// What a variable with a gate has been proved to be.
#[derive(Clone, Copy)]
enum Proved {
    Constant(bool),
    Equal(Lit),
}

/// A circuit, and what is known of its gates.
pub struct Cuts<'a> {
    circuit: &'a Circuit,
    /// For each variable, one more than the position of its gate, or 0.
    ranks: Vec<u32>,
    proved: FxHashMap<Var, Proved>,
    ticks: u64,
}

/// A cut, and the program that looks for values of it under which the literals are true.
pub struct Cut {
    /// Its variables. The program names them by their positions here.
    pub leaves: Vec<Var>,
    /// Whether they are all inputs of the circuit.
    pub is_of_inputs: bool,
    /// The search.
    pub program: Program,
}

impl<'a> Cuts<'a> {
    /// The cuts of a circuit over `num_vars` variables.
    pub fn new(circuit: &'a Circuit, num_vars: usize) -> Cuts<'a> {
        let mut ranks = vec![0; num_vars];
        circuit.gates().zip(1..).for_each(|(gate, rank)| ranks[gate.output.var().index()] = rank);
        Cuts { circuit, ranks, proved: FxHashMap::default(), ticks: 0 }
    }

    /// Notes that unit propagation makes a gate's literal false.
    pub fn fix(&mut self, lit: Lit) {
        self.proved.insert(lit.var(), Proved::Constant(!lit.is_positive()));
    }

    /// Notes that unit propagation makes a gate's literal equal to an earlier one.
    pub fn merge(&mut self, lit: Lit, earlier: Lit) {
        debug_assert!(self.rank(earlier.var()) < self.rank(lit.var()));
        self.proved.insert(lit.var(), Proved::Equal(earlier ^ !lit.is_positive()));
    }

    /// The ticks spent since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks)
    }

    fn rank(&self, var: Var) -> u32 {
        self.ranks[var.index()]
    }

    /// The literals that a variable with a gate is computed from.
    fn reads(&self, var: Var) -> &[Lit] {
        match self.proved.get(&var) {
            Some(Proved::Constant(_)) => &[],
            Some(Proved::Equal(lit)) => std::slice::from_ref(lit),
            None => self.circuit.gate(self.rank(var) as usize - 1).inputs,
        }
    }

    /// The gates between `lits` and the cut nearest to the inputs that has at most `max_leaves`
    /// variables and can be searched in `ticks`. The latest gate is first.
    fn cone(&mut self, lits: &[Lit], max_leaves: usize, ticks: u64) -> Vec<Var> {
        let mut seen: FxHashSet<Var> = lits.iter().map(|lit| lit.var()).collect();
        let mut leaves: BinaryHeap<(u32, Var)> =
            seen.iter().map(|&var| (self.rank(var), var)).collect();
        let (mut gates, mut best, mut inputs) = (Vec::new(), 0, 0);
        while let Some((1.., var)) = leaves.pop()
            && inputs <= max_leaves
            && Program::ticks_to_compile(gates.len()) < ticks
        {
            gates.push(var);
            for var in self.reads(var).iter().map(|lit| lit.var()).filter(|&var| seen.insert(var)) {
                leaves.push((self.rank(var), var));
                inputs += usize::from(self.rank(var) == 0);
            }
            let outer = leaves.len().saturating_sub(LANE_SPLITS);
            if leaves.len() <= max_leaves
                && Program::ticks_of((gates.len() as u64) << outer) <= ticks
            {
                best = gates.len();
            }
        }
        self.ticks += 6 * gates.len() as u64;
        gates.truncate(best);
        gates
    }

    /// The cut of `lits` nearest to the inputs that has at most `max_leaves` variables and can be
    /// searched in about `ticks`. `max_leaves` must be below 40.
    pub fn find(&mut self, lits: &[Lit], max_leaves: usize, ticks: u64) -> Option<Cut> {
        let gates = self.cone(lits, max_leaves, ticks);
        let mut seen: FxHashSet<Var> = gates.first().map(|_| gates.iter().copied().collect())?;
        let read = lits.iter().chain(gates.iter().flat_map(|&var| self.reads(var)));
        let leaves: Vec<Var> = read.map(|lit| lit.var()).filter(|&var| seen.insert(var)).collect();
        let program = compile(leaves.len(), |network, inputs| {
            let mut signals: FxHashMap<Var, Signal> =
                leaves.iter().copied().zip(inputs.iter().copied()).collect();
            for &var in gates.iter().rev() {
                let signal = match self.proved.get(&var) {
                    Some(&Proved::Constant(value)) => Signal::FALSE ^ value,
                    Some(&Proved::Equal(lit)) => signals[&lit.var()] ^ !lit.is_positive(),
                    None => add(network, self.circuit.gate(self.rank(var) as usize - 1), |var| {
                        signals[&var]
                    }),
                };
                signals.insert(var, signal);
            }
            lits.iter().map(|lit| signals[&lit.var()] ^ !lit.is_positive()).collect()
        });
        self.ticks += Program::ticks_to_compile(gates.len());
        Some(Cut { is_of_inputs: leaves.iter().all(|&var| self.rank(var) == 0), leaves, program })
    }
}

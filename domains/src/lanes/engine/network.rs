//! A network of three-input gates, in which equal gates are shared and constants are folded.
//!
//! Invariants: node 0 is false, the inputs follow it, and a gate comes after its arguments.

use std::ops::{BitXor, Not};

use rustc_hash::FxHashMap;

use super::ternary::{self, INPUTS};
use crate::lanes::Vector;

/// The level of a node that depends on no outer split, and so has the same value in every step.
pub(super) const STILL: u8 = u8::MAX;

/// The output of a node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signal(u32);

impl Signal {
    pub(crate) const FALSE: Signal = Signal(0);
    pub(crate) const TRUE: Signal = Signal(1);

    pub(super) fn of(node: u32) -> Signal {
        Signal(2 * node)
    }

    pub(super) fn node(self) -> u32 {
        self.0 / 2
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Signal {
    type Output = Signal;

    fn not(self) -> Signal {
        self ^ true
    }
}

impl BitXor<bool> for Signal {
    type Output = Signal;

    fn bitxor(self, negate: bool) -> Signal {
        Signal(self.0 ^ u32::from(negate))
    }
}

/// A function of up to three nodes. They are distinct and in ascending order, and 0 fills the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Gate {
    pub(super) table: u8,
    pub(super) args: [u32; 3],
}

impl Gate {
    /// The nodes that it reads.
    pub(super) fn args(self) -> impl DoubleEndedIterator<Item = u32> {
        self.args.into_iter().filter(|&arg| arg != 0)
    }

    /// The gate that applies `table` to the outputs of three gates, if they read at most three
    /// nodes together.
    pub(super) fn merge(table: u8, parts: [Gate; 3]) -> Option<Gate> {
        let (mut args, mut count) = ([0; 3], 0);
        for node in parts.into_iter().flat_map(Gate::args) {
            if !args.contains(&node) {
                *args.get_mut(count)? = node;
                count += 1;
            }
        }
        args[..count].sort_unstable();
        let input =
            |node| args[..count].iter().position(|&it| it == node).map_or(0, |at| INPUTS[at]);
        let parts = parts.map(|part| ternary::compose(part.table, part.args.map(input)));
        let table = ternary::compose(table, parts);
        let (mut gate, mut moved, mut read) = (Gate::default(), [0; 3], 0);
        for at in (0..count).filter(|&at| ternary::reads(table, at)) {
            (gate.args[read], moved[at]) = (args[at], INPUTS[read]);
            read += 1;
        }
        gate.table = if read == count { table } else { ternary::compose(table, moved) };
        Some(gate)
    }

    /// The gate that passes a signal on.
    pub(super) fn wire(signal: Signal) -> Gate {
        let plain = if signal.node() == 0 { 0 } else { INPUTS[0] };
        Gate {
            table: if signal.is_negated() { !plain } else { plain },
            args: [signal.node(), 0, 0],
        }
    }
}

pub(crate) struct Network {
    /// The entries of node 0 and of the inputs are not used.
    pub(super) gates: Vec<Gate>,
    /// For each node, the innermost outer split that reaches it. Split `i` changes every 2^i steps.
    pub(super) levels: Vec<u8>,
    pub(super) num_inputs: usize,
    shared: FxHashMap<Gate, u32>,
}

impl Network {
    /// A network with an input for each of `levels`.
    pub(super) fn new(levels: impl Iterator<Item = u8>) -> Network {
        let levels: Vec<u8> = [STILL].into_iter().chain(levels).collect();
        let (gates, num_inputs) = (vec![Gate::default(); levels.len()], levels.len() - 1);
        Network { gates, levels, num_inputs, shared: FxHashMap::default() }
    }

    /// A network whose inputs all change together.
    pub(crate) fn with_inputs(count: usize) -> Network {
        Network::new(std::iter::repeat_n(STILL, count))
    }

    pub(crate) fn input(&self, index: usize) -> Signal {
        debug_assert!(index < self.num_inputs);
        Signal::of(1 + index as u32)
    }

    pub(super) fn len(&self) -> usize {
        self.gates.len()
    }

    /// The nodes that are gates, each after its arguments.
    pub(super) fn inner(&self) -> std::ops::Range<usize> {
        1 + self.num_inputs..self.len()
    }

    pub(super) fn level(&self, signal: Signal) -> u8 {
        self.levels[signal.node() as usize]
    }

    /// The signal that is `table` of `args`.
    pub(super) fn gate(&mut self, table: u8, args: [Signal; 3]) -> Signal {
        let mut gate = Gate::merge(table, args.map(Gate::wire)).expect("wires have one argument");
        let is_negated = gate.table & 1 == 1;
        if gate.args[1] == 0 {
            return Signal::of(gate.args[0]) ^ is_negated;
        } else if is_negated {
            gate.table = !gate.table;
        }
        let next = self.len() as u32;
        let node = *self.shared.entry(gate).or_insert(next);
        if node == next {
            self.push(gate);
        }
        Signal::of(node) ^ is_negated
    }

    /// A new node that has the value of `signal`, for an instruction that cannot negate.
    pub(super) fn copy(&mut self, signal: Signal) -> u32 {
        self.push(Gate::wire(signal))
    }

    fn push(&mut self, gate: Gate) -> u32 {
        self.levels
            .push(gate.args.map(|arg| self.levels[arg as usize]).into_iter().fold(STILL, u8::min));
        self.gates.push(gate);
        self.len() as u32 - 1
    }

    /// The value of every node, given those of the inputs.
    pub(super) fn simulate(&self, inputs: impl Iterator<Item = Vector>) -> Vec<Vector> {
        let mut values = Vec::with_capacity(self.len());
        values.extend([Vector::NONE].into_iter().chain(inputs.take(self.num_inputs)));
        for gate in &self.gates[self.inner()] {
            let [a, b, c] = gate.args.map(|arg| values[arg as usize]);
            values.push(ternary::look_up(gate.table, a, b, c));
        }
        values
    }

    /// For each node, how many of `roots` and of the gates that they need read it.
    pub(super) fn readers(&self, roots: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut readers = vec![0; self.len()];
        roots.for_each(|root| readers[root as usize] += 1);
        for node in self.inner().rev() {
            if readers[node] > 0 {
                self.gates[node].args().for_each(|arg| readers[arg as usize] += 1);
            }
        }
        readers
    }
}

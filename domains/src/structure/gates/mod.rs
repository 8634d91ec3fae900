//! Gates recovered from clauses, and the circuit that they form.
//!
//! A gate is a set of clauses that gives one variable exactly one value for each value of its
//! inputs, by unit propagation. Except where a budget runs out or a tie is broken, the gates found
//! do not depend on the order of the clauses or on the polarity and numbering of the variables. The
//! effort is linear in the formula's size.

mod and;
mod choice;
mod circuit;
mod clauses;
mod definitions;
mod function;
mod orient;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod xor;

pub use circuit::Circuit;
pub use function::Function;
pub(crate) use function::{MAX_INPUTS, depends_on};

use crate::{Formula, Lit};
use clauses::Clauses;

/// The definition `output = function(inputs)`, over distinct variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gate<'a> {
    /// The literal that is defined.
    pub output: Lit,
    /// How it depends on the inputs.
    pub function: Function,
    /// The literals that it depends on.
    pub inputs: &'a [Lit],
}

/// A list of gates.
#[derive(Clone, Debug, Default)]
pub struct Gates {
    heads: Vec<Head>,
    inputs: Vec<Lit>,
    ticks: u64,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    output: Lit,
    function: Function,
    start: u32,
    end: u32,
}

impl Gates {
    /// Every definition in `formula`, or those found until `stop` says so. Clauses that define
    /// several of their variables, as those of an XOR do, give one gate for each.
    pub(crate) fn find(formula: &Formula, stop: &dyn Fn() -> bool) -> Gates {
        let mut gates = Gates::default();
        let mut clauses = Clauses::of(formula, stop);
        // The AND and XOR searches claim their clauses, which leaves few for the general search.
        for find in [and::find, xor::find, table::find] {
            if !stop() {
                find(&mut clauses, &mut gates, stop);
            }
        }
        gates.ticks += 2 * clauses.size as u64;
        gates
    }

    /// The effort that [`Gates::find`] took.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks
    }

    /// The gates, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Gate<'_>> + DoubleEndedIterator + Clone {
        (0..self.heads.len()).map(|index| self.get(index))
    }

    /// The gate at `index` in [`Gates::iter`].
    #[inline]
    pub fn get(&self, index: usize) -> Gate<'_> {
        let Head { output, function, start, end } = self.heads[index];
        Gate { output, function, inputs: &self.inputs[start as usize..end as usize] }
    }

    /// The pairs whose equivalence is worth a split: the inputs of a binary gate and the two data
    /// inputs of a multiplexer. Either answer reduces a binary gate to a constant or an input, and
    /// takes one input from a multiplexer. Each pair of variables comes once.
    pub fn split_pairs(&self) -> Vec<(Lit, Lit)> {
        let pair = |gate: Gate| match (gate.function, gate.inputs) {
            (_, &[a, b]) | (Function::Ite, &[_, a, b]) => Some((a.min(b), a.max(b))),
            _ => None,
        };
        let mut pairs: Vec<(Lit, Lit)> = self.iter().filter_map(pair).collect();
        pairs.sort_unstable_by_key(|&(a, b)| (a.var(), b.var()));
        pairs.dedup_by_key(|&mut (a, b)| (a.var(), b.var()));
        pairs
    }

    fn push(&mut self, output: Lit, function: Function, inputs: impl IntoIterator<Item = Lit>) {
        let start = self.inputs.len() as u32;
        self.inputs.extend(inputs);
        self.heads.push(Head { output, function, start, end: self.inputs.len() as u32 });
    }
}

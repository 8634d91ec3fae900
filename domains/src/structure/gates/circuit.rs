//! An acyclic circuit that every model of the formula obeys.

use super::{Gate, Gates, orient};

/// Gates in topological order, at most one for each variable. The other variables are its inputs.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    gates: Gates,
}

impl Circuit {
    /// Chooses among definitions over `num_vars` variables so that many are defined and none
    /// depends on itself.
    pub fn orient(definitions: &Gates, num_vars: usize) -> Circuit {
        let mut gates = Gates::default();
        for index in orient::order(definitions, num_vars) {
            let Gate { output, function, inputs } = definitions.get(index as usize);
            gates.push(output, function, inputs.iter().copied());
        }
        Circuit { gates }
    }

    /// The gates, each after those that define its inputs.
    pub fn gates(&self) -> impl ExactSizeIterator<Item = Gate<'_>> + DoubleEndedIterator + Clone {
        self.gates.iter()
    }

    /// The gate at `index` in [`Circuit::gates`].
    pub(crate) fn gate(&self, index: usize) -> Gate<'_> {
        self.gates.get(index)
    }
}

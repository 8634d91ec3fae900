//! The order in which a recovered circuit suggests variables as inputs.

use crate::Var;
use crate::structure::gates::Circuit;

/// Sorts `vars` so that the inputs of the recovered circuit come first, those with the longest path
/// to an output at the front. An inner signal whose gate was not recovered also looks like an
/// input, but lies nearer to the outputs. Ties keep their order in `vars`.
pub(super) fn by_circuit(mut vars: Vec<Var>, circuit: &Circuit, num_vars: usize) -> Vec<Var> {
    let mut heights = vec![0u32; num_vars];
    for gate in circuit.gates().rev() {
        let height = 1 + std::mem::take(&mut heights[gate.output.var().index()]);
        for input in gate.inputs.iter().map(|lit| lit.var().index()) {
            heights[input] = heights[input].max(height);
        }
    }
    vars.sort_by_key(|var| std::cmp::Reverse(heights[var.index()]));
    vars
}

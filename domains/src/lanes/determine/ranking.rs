//! The order in which a recovered circuit suggests variables as inputs.

use crate::Var;
use crate::structure::gates::Circuit;

/// The inputs of the recovered circuit come first. Those with the longest path of gates above them
/// are at the front, since a signal that was taken for an input by mistake lies further up. Equals
/// keep their order in `vars`.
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

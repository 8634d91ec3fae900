//! The order in which a recovered circuit suggests variables as inputs.

use crate::Var;
use crate::structure::gates::Circuit;

/// The inputs of the recovered circuit come first, those that feed the most gates at the front.
/// The others keep their order in `vars`.
pub(super) fn by_circuit(mut vars: Vec<Var>, circuit: &Circuit, num_vars: usize) -> Vec<Var> {
    // Each gate divides its own weight, and that of the gates above it, among its inputs.
    let mut weights = vec![0.0f32; num_vars];
    for gate in circuit.gates().rev() {
        let weight = 1.0 + std::mem::take(&mut weights[gate.output.var().index()]);
        let share = weight / gate.inputs.len() as f32;
        gate.inputs.iter().for_each(|input| weights[input.var().index()] += share);
    }
    vars.sort_by(|a, b| weights[b.index()].total_cmp(&weights[a.index()]));
    vars
}

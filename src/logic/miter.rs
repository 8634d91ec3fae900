//! The miter of two circuits: they share their inputs, and some pair of outputs must differ.

use super::Claim;
use super::aiger::{Circuit, Ports, Signal};
use super::pairing::{Mismatch, Pairing, Pairs};
use super::triplets::{FALSE, Triplets};
use crate::Lit;

pub(crate) struct Miter {
    /// That the circuits are equivalent, in the first one's names.
    pub claim: Claim,
    /// Each output of the first circuit, and the literal that says that the second differs there.
    pub differences: Vec<(String, Lit)>,
    /// How the inputs were paired.
    pub inputs: Pairs,
    /// How the outputs were paired.
    pub outputs: Pairs,
}

impl Miter {
    /// Fails if the inputs or the outputs of the circuits cannot be paired.
    pub fn new(first: &Circuit, second: &Circuit, pairing: Pairing) -> Result<Miter, Mismatch> {
        let used = [first, second].map(Circuit::used_inputs);
        let inputs =
            Pairs::new("input", [&first.inputs, &second.inputs], pairing, |side, port| {
                used[side][port]
            })?;
        let outputs =
            Pairs::new("output", [&first.outputs, &second.outputs], pairing, |_, _| true)?;

        let mut triplets = Triplets::new();
        let our_inputs: Vec<Lit> = (0..first.inputs.len()).map(|_| triplets.input()).collect();
        // An input without a partner reaches no output, so any value will do for it.
        let mut their_inputs = vec![FALSE; second.inputs.len()];
        inputs.partners.iter().for_each(|&[ours, theirs]| their_inputs[theirs] = our_inputs[ours]);
        let ours = translate(first, our_inputs.iter().copied(), &mut triplets);
        let theirs = translate(second, their_inputs.into_iter(), &mut triplets);
        let differences: Vec<Lit> =
            outputs.partners.iter().map(|&[a, b]| triplets.xor(ours[a], theirs[b])).collect();
        Ok(Miter {
            claim: Claim {
                negation: triplets.require_any(&differences),
                inputs: label(&first.inputs, our_inputs),
            },
            differences: label(&first.outputs, differences),
            inputs,
            outputs,
        })
    }
}

/// The literals of a circuit's outputs, given those of its inputs.
fn translate(circuit: &Circuit, inputs: impl Iterator<Item = Lit>, to: &mut Triplets) -> Vec<Lit> {
    let lit = |nodes: &[Lit], signal: Signal| nodes[signal as usize / 2] ^ (signal & 1 == 1);
    let mut nodes: Vec<Lit> = std::iter::once(FALSE).chain(inputs).collect();
    for &[left, right] in &circuit.gates {
        nodes.push(to.and(lit(&nodes, left), lit(&nodes, right)));
    }
    circuit.drivers.iter().map(|&signal| lit(&nodes, signal)).collect()
}

fn label(ports: &Ports, lits: Vec<Lit>) -> Vec<(String, Lit)> {
    (0..ports.len()).map(|port| ports.label(port)).zip(lits).collect()
}

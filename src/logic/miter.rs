//! The miter of two circuits: they share their inputs, and some pair of outputs must differ.

use rustc_hash::FxHashMap;

use super::Claim;
use super::aiger::{Circuit, Signal};
use super::triplets::{FALSE, Triplets};
use crate::Lit;

/// How the inputs, or the outputs, of one circuit are paired with the other's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    /// By name if both circuits have the same names, all different; otherwise by position.
    Name,
    Position,
}

pub(crate) struct Miter {
    /// That the circuits are equivalent, in the first one's names.
    pub claim: Claim,
    /// Each output of the first circuit, and the literal that says that the second differs there.
    pub differences: Vec<(String, Lit)>,
    /// The pairings that were used for the inputs and for the outputs.
    pub pairings: [Pairing; 2],
}

impl Miter {
    /// Fails if the circuits differ in their numbers of inputs or outputs.
    pub fn new(first: &Circuit, second: &Circuit, pairing: Pairing) -> Result<Miter, String> {
        let (input_pairing, input_partners) =
            pair("inputs", &second.input_names, &first.input_names, pairing)?;
        let (output_pairing, output_partners) =
            pair("outputs", &first.output_names, &second.output_names, pairing)?;

        let mut triplets = Triplets::new();
        let inputs: Vec<Lit> = first.input_names.iter().map(|_| triplets.input()).collect();
        let ours = translate(first, inputs.iter().copied(), &mut triplets);
        let theirs = translate(second, input_partners.iter().map(|&i| inputs[i]), &mut triplets);
        let differences: Vec<Lit> = ours
            .iter()
            .zip(output_partners)
            .map(|(&output, partner)| triplets.xor(output, theirs[partner]))
            .collect();
        Ok(Miter {
            claim: Claim {
                negation: triplets.require_any(&differences),
                inputs: label('i', &first.input_names, inputs),
            },
            differences: label('o', &first.output_names, differences),
            pairings: [input_pairing, output_pairing],
        })
    }
}

/// For each of `these`, the position of its partner among `those`.
fn pair(
    what: &str,
    these: &[Option<String>],
    those: &[Option<String>],
    pairing: Pairing,
) -> Result<(Pairing, Vec<usize>), String> {
    if these.len() != those.len() {
        let (few, many) = (these.len().min(those.len()), these.len().max(those.len()));
        return Err(format!("one circuit has {few} {what} and the other {many}"));
    }
    let mut unpaired: FxHashMap<&str, usize> =
        those.iter().zip(0..).filter_map(|(name, index)| Some((name.as_deref()?, index))).collect();
    let by_name = these.iter().map(|name| unpaired.remove(name.as_deref()?)).collect();
    Ok(match (pairing, by_name) {
        (Pairing::Name, Some(partners)) => (Pairing::Name, partners),
        _ => (Pairing::Position, (0..these.len()).collect()),
    })
}

/// The literals of a circuit's outputs, given those of its inputs.
fn translate(circuit: &Circuit, inputs: impl Iterator<Item = Lit>, to: &mut Triplets) -> Vec<Lit> {
    let lit = |nodes: &[Lit], signal: Signal| nodes[signal as usize / 2] ^ (signal & 1 == 1);
    let mut nodes: Vec<Lit> = std::iter::once(FALSE).chain(inputs).collect();
    for &[left, right] in &circuit.gates {
        nodes.push(to.and(lit(&nodes, left), lit(&nodes, right)));
    }
    circuit.outputs.iter().map(|&output| lit(&nodes, output)).collect()
}

/// What has no name is called as in AIGER's symbol table: `i0`, `o3`.
fn label(prefix: char, names: &[Option<String>], lits: Vec<Lit>) -> Vec<(String, Lit)> {
    let name = |index: usize| names[index].clone().unwrap_or_else(|| format!("{prefix}{index}"));
    (0..names.len()).map(name).zip(lits).collect()
}

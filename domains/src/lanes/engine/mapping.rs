//! Mapping: fewer gates for the same functions, by letting a gate read past its arguments.
//!
//! A *cut* of a gate is a set of up to three nodes that determines it. A gate takes another cut if
//! the gates that it then no longer needs cost more than those that it needs anew. This is the
//! exact area recovery of FPGA mappers (Mishchenko, Chatterjee and Brayton, 2007), with each gate
//! weighted by how often it is evaluated.

use super::network::{Gate, Network, Signal};

/// The cuts that are kept for each node.
const CUTS: usize = 6;
const ROUNDS: usize = 3;
/// From this level on a gate is evaluated so seldom that all cost the same.
const RARE_LEVEL: u8 = 12;

/// The relative cost of a node of this level: each level is evaluated half as often as the last.
pub(super) fn weight(level: u8) -> u64 {
    1 << (RARE_LEVEL - level.min(RARE_LEVEL))
}

/// Rewrites the gates that `roots` need. Every node keeps its function.
pub(super) fn map(network: &mut Network, roots: &[u32]) {
    let mut readers = network.readers(roots.iter().copied());
    let cuts = enumerate(network, &readers);
    let mut stack = Vec::new();
    for _ in 0..ROUNDS {
        for node in network.inner() {
            if readers[node] == 0 {
                continue;
            }
            for &cut in &cuts[node].0[..cuts[node].1] {
                let old = network.gates[node];
                if cut == old {
                    continue;
                }
                let mut count = |gate, add| recount(network, &mut readers, gate, add, &mut stack);
                // With the new cut counted first, what the two share is not walked through.
                let (added, freed) = (count(cut, true), count(old, false));
                if (added, reach(cut)) < (freed, reach(old)) {
                    network.gates[node] = cut;
                } else {
                    count(old, true);
                    count(cut, false);
                }
            }
        }
    }
}

/// The latest node of a cut. Of two cuts that cost the same, the one with the earlier such node is
/// better: once all readers of a gate in between have bypassed it, that gate is not needed.
fn reach(cut: Gate) -> Option<u32> {
    cut.args().next_back()
}

/// Adds or removes a reader of each argument, and returns the cost of the gates that thereby
/// become needed or stop being so.
fn recount(
    network: &Network,
    readers: &mut [u32],
    gate: Gate,
    add: bool,
    stack: &mut Vec<u32>,
) -> u64 {
    let mut cost = 0;
    stack.extend(gate.args());
    while let Some(node) = stack.pop() {
        let (node, count) = (node as usize, &mut readers[node as usize]);
        *count = if add { *count + 1 } else { *count - 1 };
        if *count == u32::from(add) && node > network.num_inputs {
            cost += weight(network.levels[node]);
            stack.extend(network.gates[node].args());
        }
    }
    cost
}

/// For each node that has readers, some of its cuts and their number.
fn enumerate(network: &Network, readers: &[u32]) -> Vec<([Gate; CUTS], usize)> {
    let mut cuts = vec![([Gate::default(); CUTS], 0); network.len()];
    let mut found = Vec::new();
    for node in network.inner().filter(|&node| readers[node] > 0) {
        let Gate { table, args } = network.gates[node];
        let options = |arg: u32| {
            let (own, count) = &cuts[arg as usize];
            [Gate::wire(Signal::of(arg))].into_iter().chain(own[..*count].iter().copied())
        };
        found.clear();
        for a in options(args[0]) {
            for b in options(args[1]) {
                found.extend(options(args[2]).filter_map(|c| Gate::merge(table, [a, b, c])));
            }
        }
        found.sort_unstable_by_key(|cut| (cut.args().count(), reach(*cut), cut.args, cut.table));
        found.dedup_by_key(|cut| cut.args);
        found.truncate(CUTS);
        cuts[node].0[..found.len()].copy_from_slice(&found);
        cuts[node].1 = found.len();
    }
    cuts
}

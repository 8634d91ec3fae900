//! Compiled programs against the direct evaluation of their logic, under every instruction set.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Function;
use crate::lanes::InstructionSet;
use crate::lanes::tests::survivors;

/// An earlier node, and whether it is negated.
type Operand = (usize, bool);

enum Node {
    Function(Function, Vec<Operand>),
    Sum(Vec<Vec<Operand>>),
    AtLeast(usize, Vec<Operand>),
}

struct Logic {
    inputs: usize,
    nodes: Vec<Node>,
    checks: Vec<Operand>,
}

impl Logic {
    fn random(rng: &mut ChaCha8Rng, inputs: usize, size: usize) -> Logic {
        let mut nodes = Vec::new();
        for known in inputs..inputs + size {
            let operands = |rng: &mut ChaCha8Rng, least, most| -> Vec<Operand> {
                let count = rng.random_range(least..=most);
                (0..count).map(|_| (rng.random_range(0..known), rng.random())).collect()
            };
            nodes.push(match rng.random_range(0..8) {
                0 => Node::Function(Function::And, operands(rng, 2, 3)),
                1 | 2 => Node::Function(Function::Xor, operands(rng, 1, 6)),
                3 => Node::Function(Function::Ite, operands(rng, 3, 3)),
                4 => Node::Sum((0..rng.random_range(0..7)).map(|_| operands(rng, 2, 4)).collect()),
                5 => Node::AtLeast(rng.random_range(0..6), operands(rng, 0, 9)),
                _ => Node::Function(Function::Table(rng.random()), operands(rng, 2, 6)),
            });
        }
        // A parity of many nodes keeps more values waiting than there are registers.
        let all = (0..inputs + size).map(|node| (node, false)).collect();
        nodes.push(Node::Function(Function::Xor, all));
        let some = (0..rng.random_range(0..9)).map(|_| rng.random_range(0..inputs + size));
        let checks: Vec<usize> = some.chain([inputs + size]).collect();
        Logic {
            inputs,
            nodes,
            checks: checks.into_iter().map(|node| (node, rng.random())).collect(),
        }
    }

    fn build(&self, network: &mut Network, inputs: &[Signal]) -> Vec<Signal> {
        let mut signals = inputs.to_vec();
        let read = |signals: &[Signal], operands: &[Operand]| -> Vec<Signal> {
            operands.iter().map(|&(node, is_negated)| signals[node] ^ is_negated).collect()
        };
        for node in &self.nodes {
            signals.push(match node {
                Node::Function(function, all) => network.function(*function, &read(&signals, all)),
                Node::Sum(cubes) => {
                    network.sum(cubes.iter().map(|it| read(&signals, it)).collect())
                }
                Node::AtLeast(bound, all) => network.at_least(*bound, read(&signals, all)),
            });
        }
        read(&signals, &self.checks)
    }

    /// Whether the checks pass on each of the 64 assignments from `first` on.
    fn passes(&self, first: u64) -> u64 {
        let word = |input: usize| (0..64).map(|at| ((first + at) >> input & 1) << at).sum::<u64>();
        let mut words: Vec<u64> = (0..self.inputs).map(word).collect();
        let read = |words: &[u64], operands: &[Operand]| -> Vec<u64> {
            operands
                .iter()
                .map(|&(node, not)| if not { !words[node] } else { words[node] })
                .collect()
        };
        let all =
            |words: &[u64], operands| Function::And.evaluate(read(words, operands).into_iter());
        for node in &self.nodes {
            words.push(match node {
                Node::Function(function, it) => function.evaluate(read(&words, it).into_iter()),
                Node::Sum(cubes) => cubes.iter().fold(0, |any, cube| any | all(&words, cube)),
                Node::AtLeast(bound, operands) => {
                    let operands = read(&words, operands);
                    let count =
                        |at: &u64| operands.iter().filter(|&word| word >> at & 1 == 1).count();
                    (0..64).filter(|at| count(at) >= *bound).map(|at| 1 << at).sum()
                }
            });
        }
        all(&words, &self.checks)
    }
}

/// Each instruction set that this processor has, with and without machine code.
fn paths() -> impl Iterator<Item = (InstructionSet, bool)> {
    InstructionSet::available().flat_map(|set| [(set, false), (set, true)])
}

#[test]
fn every_instruction_set_finds_the_assignments_that_pass_at_the_same_cost() {
    let (mut native, mut passed, mut most_slots) = (0, 0, 0);
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let sizes = [(3, 5), (8, 30), (11, 60), (15, 8), (15, 200), (16, 40)];
        let &(inputs, size) = sizes.choose(rng).unwrap();
        let logic = Logic::random(rng, inputs, size);
        let expected: Vec<u64> =
            (0..1u64 << inputs).step_by(64).map(|it| logic.passes(it)).collect();
        let mut costs = Vec::new();
        for (set, translates) in paths() {
            let program = compile(inputs, |network, inputs| logic.build(network, inputs));
            most_slots = most_slots.max(program.code.slots);
            let read: u64 = program.inputs().iter().map(|input| 1 << input).sum();
            let executable = Executable::new(program, set, translates);
            let (found, ticks) = survivors(&executable);
            for number in 0..1u64 << inputs {
                let passes = expected[number as usize / 64] >> (number % 64) & 1 == 1;
                assert_eq!(
                    found.contains(&(number & read)),
                    passes,
                    "seed {seed}, {set:?}, {number}"
                );
            }
            (native, passed) = (native + usize::from(executable.is_native()), passed + found.len());
            costs.push(ticks);
        }
        assert!(costs.iter().all(|&ticks| ticks == costs[0]), "seed {seed}: {costs:?}");
    }
    let can_translate = InstructionSet::available().any(|set| set >= InstructionSet::Avx2);
    assert_eq!(native > 10, can_translate);
    assert!(passed > 10_000 && most_slots > 128, "{passed} passed, {most_slots} slots");
}

#[test]
fn every_truth_table_is_evaluated_as_it_is_written() {
    for (table, (set, translates)) in (0..=255).flat_map(|table| paths().map(move |it| (table, it)))
    {
        // Twelve more inputs, which must be true, give the program enough steps to be translated.
        let program = compile(15, |network, inputs| {
            let gate = network.function(Function::Table(table), &inputs[..3]);
            let rest = network.all(inputs[3..].iter().copied());
            let any = network.any(inputs.iter().copied());
            vec![gate, rest, any]
        });
        let (found, _) = survivors(&Executable::new(program, set, translates));
        let rows: u64 =
            (0..8).filter(|row| found.contains(&(0x7ff8 | row))).map(|row| 1 << row).sum();
        assert!(table == 0 || rows == table, "{set:?} makes {rows:#x} of {table:#x}");
        assert_eq!(found.len() as u32, table.count_ones());
    }
}

#[test]
fn a_full_adder_of_two_input_gates_is_mapped_to_two() {
    let program = compile(9, |network, inputs| {
        let mut outputs = Vec::new();
        for &[a, b, c] in inputs.as_chunks().0 {
            let mut xor = |x: Signal, y: Signal| {
                let (both, neither) = (network.both(x, y), network.both(!x, !y));
                (network.both(!both, !neither), both)
            };
            let (half, first_carry) = xor(a, b);
            let (sum, second_carry) = xor(half, c);
            outputs.extend([sum, network.either(first_carry, second_carry)]);
        }
        let [sums, carries] = [0, 1].map(|at| [outputs[at], outputs[at + 2], outputs[at + 4]]);
        let [sums, carries] =
            [sums, carries].map(|it| network.function(Function::Table(0x16), &it));
        vec![network.either(sums, carries)]
    });
    // Three adders, three gates above them, and the test.
    assert_eq!(program.size().0, 3 * 2 + 3 + 1);
}

#[test]
fn a_check_of_the_outer_splits_skips_their_steps() {
    let program = compile(40, |network, inputs| {
        let mut checks = inputs[9..].to_vec();
        // Each link of this chain is reached by the first nine inputs, so those become the lanes.
        let link = |sum, &input| network.function(Function::Ite, &[sum, input, inputs[0]]);
        checks.push(inputs[..9].iter().cycle().take(100).fold(inputs[8], link));
        checks
    });
    let (found, ticks) = survivors(&Executable::new(program, InstructionSet::Avx512, true));
    assert!(!found.is_empty() && found.iter().all(|number| number >> 9 == (1 << 31) - 1));
    assert!(ticks < 100, "{ticks}");
}

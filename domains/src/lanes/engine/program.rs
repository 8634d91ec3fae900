//! Straight-line programs over an array of vectors, the *slots*.
//!
//! A program has a block for each level, the outermost first. The block of level `i` holds the gates
//! that outer split `i` reaches and no inner one does. A step enters at the block of the outermost
//! split that has changed, and runs to the end or to a test that finds no lane alive.
//!
//! Slot 0 is false, and the inputs follow it. Then come the values that one block leaves for
//! others. The remaining slots are used again and again, which keeps them in the first cache level.

use std::cmp::Reverse;
use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::interpret::interpret;
use super::network::Network;
use crate::lanes::{InstructionSet, LANE_SPLITS, Vector};

/// The instructions that a tick stands for. It is the same under every instruction set.
const INSTRUCTIONS_PER_TICK: u64 = 32;
/// The instructions that it costs to start a step.
pub(super) const STEP_COST: u64 = 16;
/// The ticks that compiling takes for each variable.
const TICKS_PER_VAR: u64 = 60;
/// The steps that are run to estimate the cost of all.
const SAMPLE: u64 = 16;

/// An operation below 256 is a truth table, which is applied to `args`. Three others follow.
/// `SPLIT` fills `out` with bit `args[1]` of the step's number.
pub(super) const SPLIT: u16 = 256;
/// If no lane of `args[0]` is true, `TEST` ends the step and skips all until split `out` changes.
pub(super) const TEST: u16 = 257;
/// `REPORT` hands the number `out` and the value of `args[0]` to the caller.
pub(super) const REPORT: u16 = 258;

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub(super) operation: u16,
    pub(super) out: u32,
    pub(super) args: [u32; 3],
}

impl Instruction {
    /// The slots that it reads, and 0 for the rest.
    pub(super) fn reads(self) -> [u32; 3] {
        if self.operation == SPLIT { [0; 3] } else { self.args }
    }

    pub(super) fn writes(self) -> Option<u32> {
        (self.operation <= SPLIT).then_some(self.out)
    }
}

/// What a program does with a node.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Test(u32),
    /// Reports it under a number.
    Report(u32, u32),
}

impl Step {
    /// Reports a signal's node. Returns also whether the signal is the negation of that.
    pub(crate) fn report(signal: super::Signal, number: usize) -> (Step, bool) {
        (Step::Report(signal.node(), number as u32), signal.is_negated())
    }
}

pub(crate) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// Where the block of each level starts. The last level is that of the gates that never change.
    pub(super) starts: Vec<usize>,
    /// The slots below this one keep their values from one block to the next.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "machine code reads it"))]
    pub(super) lasting: u32,
    pub(super) slots: usize,
}

impl Code {
    /// The code for `steps`. The network's last `outer` inputs are the outer splits.
    pub(crate) fn lay_out(network: &Network, steps: impl Iterator<Item = Step>, outer: u8) -> Code {
        let mut listed = list(network, steps, outer);
        listed.sort_by_key(|&(level, _)| Reverse(level));
        let start = |level| listed.partition_point(|it| it.0 > level);
        let starts = (0..=outer).map(start).collect();
        let (lasting, slots) = assign_slots(network, &mut listed, outer);
        Code { instructions: listed.into_iter().map(|it| it.1).collect(), starts, lasting, slots }
    }

    /// Slots for the code, with these values for the first inputs.
    pub(crate) fn slots(&self, inputs: impl Iterator<Item = Vector>) -> Vec<Vector> {
        let mut slots = Vec::with_capacity(self.slots);
        slots.extend([Vector::NONE].into_iter().chain(inputs));
        slots.resize(self.slots, Vector::NONE);
        slots
    }

    pub(crate) fn len(&self) -> usize {
        self.instructions.len()
    }

    pub(super) fn block(&self, level: usize) -> Range<usize> {
        self.starts[level]..level.checked_sub(1).map_or(self.len(), |inner| self.starts[inner])
    }
}

/// The instructions, over nodes instead of slots, and their levels. Depth-first order, with the
/// deepest argument first, keeps few values waiting.
fn list(network: &Network, steps: impl Iterator<Item = Step>, outer: u8) -> Vec<(u8, Instruction)> {
    let level = |node: u32| network.levels[node as usize].min(outer);
    let mut depths = vec![0u32; network.len()];
    for node in network.inner() {
        depths[node] =
            1 + network.gates[node].args().fold(0, |max, arg| depths[arg as usize].max(max));
    }
    let split = |bit: u8| {
        let out = (1 + network.num_inputs) as u32 - u32::from(outer - bit);
        (bit, Instruction { operation: SPLIT, out, args: [0, bit.into(), 0] })
    };
    let mut listed: Vec<_> = (0..outer).map(split).collect();
    for step in steps {
        let (root, operation, out) = match step {
            Step::Test(node) => (node, TEST, level(node).into()),
            Step::Report(node, number) => (node, REPORT, number),
        };
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            // A node that has been listed has depth 0, as an input does.
            let gate = network.gates[node as usize];
            let missing = gate.args().filter(|&arg| depths[arg as usize] > 0);
            if let Some(arg) = missing.max_by_key(|&arg| depths[arg as usize]) {
                stack.push(arg);
                continue;
            }
            stack.pop();
            if std::mem::take(&mut depths[node as usize]) > 0 {
                let operation = gate.table.into();
                listed.push((level(node), Instruction { operation, out: node, args: gate.args }));
            }
        }
        listed.push((level(root), Instruction { operation, out, args: [root, 0, 0] }));
    }
    listed
}

/// Replaces nodes by slots. Returns the number of lasting slots, and that of all.
fn assign_slots(network: &Network, listed: &mut [(u8, Instruction)], outer: u8) -> (u32, usize) {
    let mut count = 1 + network.num_inputs as u32;
    let mut slots: Vec<Option<u32>> =
        (0..network.len() as u32).map(|at| (at < count).then_some(at)).collect();
    let mut new_slot = || {
        count += 1;
        count - 1
    };
    let mut last_read = vec![0; network.len()];
    // The caller reads the survivors of the last test from its slot.
    let result = listed.iter().rposition(|it| it.1.operation == TEST);
    for (at, &(level, instruction)) in listed.iter().enumerate() {
        for node in instruction.reads().map(|node| node as usize) {
            last_read[node] = at;
            if network.levels[node].min(outer) > level || result == Some(at) {
                slots[node].get_or_insert_with(&mut new_slot);
            }
        }
    }
    let (lasting, mut free) = (count, Vec::new());
    for (at, (_, instruction)) in listed.iter_mut().enumerate() {
        for (position, node) in instruction.reads().into_iter().enumerate().filter(|it| it.1 != 0) {
            let slot = slots[node as usize].expect("a node is written before it is read");
            instruction.args[position] = slot;
            free.extend((slot >= lasting && last_read[node as usize] == at).then_some(slot));
        }
        if let Some(node) = instruction.writes() {
            instruction.out = *slots[node as usize].get_or_insert_with(|| {
                free.pop().unwrap_or_else(|| {
                    count += 1;
                    count - 1
                })
            });
        }
    }
    (lasting, count as usize)
}

/// A compiled search for the assignments of some inputs that pass a set of checks.
pub struct Program {
    pub(super) code: Code,
    /// The inputs that matter: first the lanes, then the outer splits from the innermost.
    order: Vec<usize>,
    instructions_per_step: f64,
}

impl Program {
    pub(super) fn new(code: Code, order: Vec<usize>) -> Program {
        let mut program = Program { code, order, instructions_per_step: 0.0 };
        program.instructions_per_step = program.sample();
        program
    }

    /// The mean cost of a step, from a random sample. A step that runs to the end of the code is
    /// added to the sample, so that the estimate errs on the high side.
    fn sample(&self) -> f64 {
        let (code, mut rng) = (&self.code, ChaCha8Rng::seed_from_u64(0));
        let mut slots = self.slots();
        let mut run =
            |step| interpret(InstructionSet::Portable, code, 0, &mut slots, step, &mut |_, _| {});
        let exits = (0..SAMPLE).map(|_| run(rng.random())).chain([code.len()]);
        let cost = |exit: usize| -> f64 {
            let blocks = (0..code.starts.len()).map(|level| (level, code.block(level)));
            let entered = blocks.filter(|(_, block)| block.start <= exit);
            let spent =
                |block: Range<usize>| (block.end.min(exit) - block.start) as u64 + STEP_COST / 2;
            entered.map(|(level, block)| spent(block) as f64 / (1u64 << level) as f64).sum()
        };
        exits.map(cost).sum::<f64>() / (SAMPLE + 1) as f64
    }

    pub(super) fn slots(&self) -> Vec<Vector> {
        self.code.slots((0..LANE_SPLITS).map(Vector::split))
    }

    /// The number of assignments of the outer splits.
    pub fn steps(&self) -> u64 {
        1 << (self.code.starts.len() - 1)
    }

    /// The inputs on which the checks depend, from the innermost split to the outermost.
    pub fn inputs(&self) -> &[usize] {
        &self.order
    }

    /// The values of [`Program::inputs`] in one lane of one step.
    pub fn assignment(&self, step: u64, lane: u32) -> impl Iterator<Item = (usize, bool)> {
        let number = step << LANE_SPLITS | u64::from(lane);
        self.order.iter().enumerate().map(move |(bit, &input)| (input, number >> bit & 1 == 1))
    }

    /// The number of instructions, and that of those in the innermost block.
    pub fn size(&self) -> (usize, usize) {
        (self.code.len(), self.code.block(0).len())
    }

    /// The ticks that so many steps are expected to take.
    pub fn ticks_for(&self, steps: u64) -> u64 {
        Program::ticks_of((steps as f64 * self.instructions_per_step) as u64)
    }

    /// The ticks that evaluating so many gates on all lanes takes.
    pub fn ticks_of(instructions: u64) -> u64 {
        instructions.div_ceil(INSTRUCTIONS_PER_TICK)
    }

    /// The ticks that compiling the logic of so many variables takes.
    pub fn ticks_to_compile(vars: usize) -> u64 {
        TICKS_PER_VAR * vars as u64
    }
}

//! The interpreter: one jump for each instruction, to code that is compiled for its truth table.

use super::program::{Code, Instruction, REPORT, SPLIT};
use super::ternary::apply;
use crate::lanes::{InstructionSet, Vector};

/// Runs the code from `start` for one step. Returns the position of the test that found no lane
/// alive, or else the length of the code.
pub(crate) fn interpret(
    set: InstructionSet,
    code: &Code,
    start: usize,
    slots: &mut [Vector],
    step: u64,
    report: &mut dyn FnMut(usize, &Vector),
) -> usize {
    let rest = &code.instructions[start..];
    start
        + set.run(
            #[inline(always)]
            || execute(rest, slots, step, report),
        )
}

#[inline(always)]
fn execute(
    instructions: &[Instruction],
    slots: &mut [Vector],
    step: u64,
    report: &mut dyn FnMut(usize, &Vector),
) -> usize {
    for (at, &Instruction { operation, out, args }) in instructions.iter().enumerate() {
        let [a, b, c] = args.map(|arg| arg as usize);
        seq_macro::seq!(TABLE in 0..=255 {
            match operation {
                #(TABLE => slots[out as usize] = apply::<TABLE>(slots[a], slots[b], slots[c]),)*
                SPLIT => slots[out as usize] = Vector::splat(step >> b & 1 == 1),
                REPORT => report(out as usize, &slots[a]),
                _ if slots[a].is_none() => return at,
                _ => {}
            }
        });
    }
    instructions.len()
}

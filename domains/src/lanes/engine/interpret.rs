//! The interpreter. It evaluates every truth table by the same formula, since a jump to code for
//! each table is mispredicted so often that it is no faster.

use super::program::{Code, Instruction, REPORT, SPLIT, TEST};
use super::ternary::look_up;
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
    let executed = set.run(
        #[inline(always)]
        || execute(rest, slots, step, report),
    );
    start + executed
}

#[inline(always)]
fn execute(
    instructions: &[Instruction],
    slots: &mut [Vector],
    step: u64,
    report: &mut dyn FnMut(usize, &Vector),
) -> usize {
    for (at, &Instruction { operation, out, args: [a, b, c] }) in instructions.iter().enumerate() {
        let (out, first) = (out as usize, &slots[a as usize]);
        match operation {
            ..SPLIT => {
                slots[out] = look_up(operation as u8, *first, slots[b as usize], slots[c as usize])
            }
            SPLIT => slots[out] = Vector::splat(step >> b & 1 == 1),
            REPORT => report(out, first),
            TEST if first.is_none() => return at,
            _ => {}
        }
    }
    instructions.len()
}

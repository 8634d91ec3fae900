//! Stepping through the outer splits, in counting order, until a lane survives.

use std::ops::Range;

use super::interpret::interpret;
#[cfg(target_arch = "x86_64")]
use super::native::Native;
use super::program::{Program, STEP_COST, TEST};
use crate::lanes::{InstructionSet, Vector};

/// A program with fewer steps is interpreted in less time than its translation takes.
#[cfg(target_arch = "x86_64")]
const STEPS_WORTH_TRANSLATING: u64 = 64;

/// A program, ready to run under one instruction set. Threads can share it.
pub struct Executable {
    program: Program,
    set: InstructionSet,
    #[cfg(target_arch = "x86_64")]
    native: Option<Native>,
}

impl Executable {
    /// Prepares `program` for the fastest set that the processor has, up to `set`. With
    /// `translates`, a long run on x86 becomes machine code.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn new(program: Program, set: InstructionSet, translates: bool) -> Executable {
        let set = set.or_slower();
        Executable {
            #[cfg(target_arch = "x86_64")]
            native: (translates && program.steps() >= STEPS_WORTH_TRANSLATING)
                .then(|| Native::translate(&program.code, set))
                .flatten(),
            program,
            set,
        }
    }

    /// The program that it runs.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Whether it runs as machine code. A system may refuse to execute generated code.
    pub fn is_native(&self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return self.native.is_some();
        #[cfg(not(target_arch = "x86_64"))]
        false
    }
}

/// What one call of [`Machine::run`] has covered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    /// No lane survives in any step from the first to just before this one. It may lie beyond the
    /// steps that were asked for.
    pub reached: u64,
    /// The lanes that survive in step `reached`, if it was run.
    pub survivors: Vector,
    /// The instructions that were executed.
    pub instructions: u64,
    /// What that cost.
    pub ticks: u64,
}

/// One thread's slots for one program.
pub struct Machine {
    slots: Vec<Vector>,
}

impl Machine {
    /// A machine for `executable` and no other.
    pub fn new(executable: &Executable) -> Machine {
        Machine { slots: executable.program.slots() }
    }

    /// Runs `steps` until a lane survives, or for about `ticks`.
    pub fn run(&mut self, executable: &Executable, steps: Range<u64>, ticks: u64) -> Stretch {
        let (code, slots) = (&executable.program.code, &mut self.slots[..]);
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_labels))]
        let mut stretch = 'run: {
            #[cfg(target_arch = "x86_64")]
            if let Some(native) = &executable.native {
                let mut session = native.enter(slots);
                break 'run walk(executable, steps, ticks, |level, step| session.run(level, step));
            }
            walk(executable, steps, ticks, |level, step| {
                interpret(executable.set, code, code.starts[level], slots, step, &mut |_, _| {})
            })
        };
        if !stretch.survivors.is_none() {
            // Interpret the step again to get the survivors. AVX2 code skips a half of the lanes
            // that has died, so that half of the slots may be stale.
            interpret(executable.set, code, 0, slots, stretch.reached, &mut |_, _| {});
            let last = code.instructions.iter().rfind(|instruction| instruction.operation == TEST);
            stretch.survivors = slots[last.expect("a program has a test").args[0] as usize];
        }
        stretch
    }
}

/// Calls `run` for each step, with the level to enter at and the step's number. `survivors` in the
/// result is all lanes or none: the caller works out which survive.
#[inline(always)]
fn walk(
    executable: &Executable,
    steps: Range<u64>,
    ticks: u64,
    mut run: impl FnMut(usize, u64) -> usize,
) -> Stretch {
    let code = &executable.program.code;
    debug_assert!(steps.end <= executable.program.steps());
    let (mut step, mut level) = (steps.start, code.starts.len() - 1);
    let (mut instructions, mut cost, mut has_survivors) = (0, 0, false);
    while step < steps.end && Program::ticks_of(cost) <= ticks {
        let exit = run(level, step);
        let executed = (exit - code.starts[level]) as u64;
        (instructions, cost) = (instructions + executed, cost + executed + STEP_COST);
        let Some(test) = code.instructions.get(exit) else {
            has_survivors = true;
            break;
        };
        // The test depends on no split below `test.out`, so skip all steps that differ only there.
        step = (step | ((1 << test.out) - 1)) + 1;
        level = step.trailing_zeros() as usize;
    }
    let survivors = Vector::splat(has_survivors);
    Stretch { reached: step, survivors, instructions, ticks: Program::ticks_of(cost) }
}

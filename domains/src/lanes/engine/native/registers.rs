//! Register allocation for one block, by Belady's rule: evict the value that is needed latest.
//!
//! Invariants: a block starts with all values in their slots. A value that will be read again is in
//! its slot, or in a register that is marked as unsaved. A value in a slot below `Code::lasting`,
//! which later blocks may read, is stored at once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::super::program::{Code, Instruction, SPLIT, TEST};
use super::super::ternary::{INPUTS, compose};
use super::assembler::{Assembler, Operand, Register};

/// The next read of a value that the block does not read again.
const NEVER: usize = usize::MAX;
/// A store and a later load cost about as much as this many loads.
const SPILL_COST: usize = 3;

/// A value, by its slot, and the position at which it is next read.
#[derive(Clone, Copy)]
struct Value {
    slot: u32,
    next: usize,
}

struct Registers<'a> {
    assembler: &'a mut Assembler,
    held: [Option<Value>; 32],
    is_unsaved: [bool; 32],
    /// A bit for each register that the current instruction uses.
    busy: u32,
    now: usize,
}

pub(super) fn translate_block(code: &Code, block: Range<usize>, assembler: &mut Assembler) {
    let instructions = &code.instructions[block.clone()];
    let mut registers =
        Registers { assembler, held: [None; 32], is_unsaved: [false; 32], busy: 0, now: 0 };
    for (at, (&instruction, (args, out))) in
        instructions.iter().zip(next_reads(instructions)).enumerate()
    {
        (registers.now, registers.busy) = (at, 0);
        let register = match instruction.operation {
            TEST => {
                let register = registers.load(args[0]);
                registers.assembler.test(register, block.start + at);
                registers.note_reads(&args);
                continue;
            }
            SPLIT => {
                let register = registers.take();
                registers.assembler.split(register, instruction.args[1] as u8);
                register
            }
            table => {
                let table = u8::try_from(table).expect("reports are interpreted");
                registers.busy =
                    args.iter().filter_map(|&arg| registers.find(arg)).map(|it| 1 << it).sum();
                let emit = if registers.assembler.is_wide {
                    Registers::ternary
                } else {
                    Registers::formula
                };
                emit(&mut registers, table, args)
            }
        };
        let is_lasting = out.slot < code.lasting;
        if is_lasting {
            registers.assembler.store(out.slot, register);
        }
        registers.held[usize::from(register)] = Some(out).filter(|out| out.next != NEVER);
        registers.is_unsaved[usize::from(register)] = !is_lasting;
    }
}

/// For each instruction, when its arguments and its result are next read.
fn next_reads(instructions: &[Instruction]) -> Vec<([Value; 3], Value)> {
    let (mut next, mut all) = (FxHashMap::default(), Vec::with_capacity(instructions.len()));
    for (at, instruction) in instructions.iter().enumerate().rev() {
        let read = instruction.writes().and_then(|slot| next.remove(&slot));
        let out = Value { slot: instruction.out, next: read.unwrap_or(NEVER) };
        let arg = |slot| Value { slot, next: next.get(&slot).copied().unwrap_or(NEVER) };
        all.push((instruction.reads().map(arg), out));
        next.extend(
            instruction.reads().into_iter().filter(|&slot| slot != 0).map(|slot| (slot, at)),
        );
    }
    all.reverse();
    all
}

impl Registers<'_> {
    fn find(&self, value: Value) -> Option<Register> {
        (0..32).find(|&at| self.held[usize::from(at)].is_some_and(|held| held.slot == value.slot))
    }

    /// How good a register is to evict: the distance to its next read, less if it must be stored.
    fn idleness(&self, register: Register) -> usize {
        let cost = if self.is_unsaved[usize::from(register)] { SPILL_COST } else { 1 };
        self.held[usize::from(register)].map_or(NEVER, |held| (held.next - self.now) / cost)
    }

    fn idlest(&self) -> Register {
        let free =
            (0..self.assembler.registers()).filter(|register| self.busy >> register & 1 == 0);
        free.max_by_key(|&register| self.idleness(register)).expect("at most four are busy")
    }

    /// Empties a register for the current instruction.
    fn take(&mut self) -> Register {
        let register = self.idlest();
        if let Some(held) = self.held[usize::from(register)].take()
            && self.is_unsaved[usize::from(register)]
        {
            self.assembler.store(held.slot, register);
        }
        self.busy |= 1 << register;
        register
    }

    fn load(&mut self, value: Value) -> Register {
        self.find(value).unwrap_or_else(|| {
            let register = self.take();
            self.assembler.copy(register, Operand::Slot(value.slot));
            self.held[usize::from(register)] = Some(value);
            self.is_unsaved[usize::from(register)] = false;
            register
        })
    }

    fn operand(&self, value: Value) -> Operand {
        self.find(value).map_or(Operand::Slot(value.slot), Operand::Register)
    }

    fn note_reads(&mut self, args: &[Value]) {
        for &arg in args {
            if let Some(register) = self.find(arg) {
                self.held[usize::from(register)] = Some(arg).filter(|arg| arg.next != NEVER);
            }
        }
    }

    /// Emits one gate for AVX2, and returns the register of its result.
    fn formula(&mut self, table: u8, args: [Value; 3]) -> Register {
        let sources = args.map(|arg| if arg.slot == 0 { 0 } else { self.load(arg) });
        self.note_reads(&args);
        // The result is written last, so it can take the place of an argument.
        self.busy = 0;
        let result = self.take();
        self.assembler.formula(table, sources, result);
        result
    }

    /// Emits one gate for AVX-512, and returns the register of its result. `vpternlog` overwrites
    /// one of its three inputs, and only one of the other two can come from memory.
    fn ternary(&mut self, table: u8, args: [Value; 3]) -> Register {
        let mut left: Vec<usize> = (0..3).filter(|&at| args[at].slot != 0).collect();
        left.sort_by_key(|&at| args[at].next);
        for &at in &left {
            if args[at].next != NEVER && args[at].next - self.now < self.idleness(self.idlest()) {
                self.load(args[at]);
            }
        }
        // Those in memory go last. Of those in registers, one that is not read again goes last.
        left.sort_by_key(|&at| self.find(args[at]).is_none());
        let in_registers = left.iter().filter(|&&at| self.find(args[at]).is_some()).count();
        let dying = in_registers.checked_sub(1).filter(|&last| args[left[last]].next == NEVER);
        let mut positions = [0; 3];
        let result = if let Some(last) = dying {
            let at = left.remove(last);
            positions[at] = INPUTS[2];
            self.load(args[at])
        } else {
            let result = self.take();
            if let Some(at) =
                (left.len() == 3 || left.len() > in_registers + 1).then(|| left.pop()).flatten()
            {
                positions[at] = INPUTS[2];
                self.assembler.copy(result, self.operand(args[at]));
            }
            result
        };
        let first = left.pop().inspect(|&at| positions[at] = INPUTS[0]);
        let second = left.pop().inspect(|&at| positions[at] = INPUTS[1]);
        let second = second.map_or(result, |at| self.load(args[at]));
        let first = first.map_or(Operand::Register(result), |at| self.operand(args[at]));
        self.assembler.ternary(compose(table, positions), first, second, result);
        self.note_reads(&args);
        result
    }
}

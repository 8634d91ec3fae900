//! The few x86-64 instructions that a program needs, as bytes.
//!
//! The slots' address is in `rdi` and the step's number in `rsi`. The code changes only `rax`,
//! `k1`, the flags and the vector registers. Each instruction has an EVEX prefix for AVX-512, or a
//! VEX prefix for AVX2, where it works on the half of a slot that `rdi` points into.

use super::super::ternary::INPUTS;
use super::formulas::{Operation, formula};

/// The number of a vector register.
pub(super) type Register = u8;

/// The last operand of an instruction, which alone can be in memory.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    Slot(u32),
}

const RAX: u8 = 0;
const RDI: u8 = 7;
const K1: u8 = 1;
/// With AVX2, these two registers hold the partial results of a gate.
const SCRATCH: [Register; 2] = [14, 15];

/// The opcode maps `0F`, `0F 38` and `0F 3A`, and an opcode in one of them.
type Opcode = (u8, u8);
const VMOVDQA_LOAD: Opcode = (1, 0x6f);
const VMOVDQA_STORE: Opcode = (1, 0x7f);
const VPCMPEQD: Opcode = (1, 0x76);
const VPAND: Opcode = (1, 0xdb);
const VPANDN: Opcode = (1, 0xdf);
const VPOR: Opcode = (1, 0xeb);
const VPXOR: Opcode = (1, 0xef);
const VPTEST: Opcode = (2, 0x17);
const VPTESTMQ: Opcode = (2, 0x27);
const VPBROADCASTQ_VECTOR: Opcode = (2, 0x59);
const VPBROADCASTQ_SCALAR: Opcode = (2, 0x7c);
const VPTERNLOGQ: Opcode = (3, 0x25);

const MOV_RAX_RSI: [u8; 3] = [0x48, 0x89, 0xf0];
const SHL_RAX: [u8; 3] = [0x48, 0xc1, 0xe0];
const SAR_RAX: [u8; 3] = [0x48, 0xc1, 0xf8];
const VMOVQ_XMM15_RAX: [u8; 5] = [0xc4, 0x61, 0xf9, 0x6e, 0xf8];
const KORTESTW_K1_K1: [u8; 4] = [0xc5, 0xf8, 0x98, 0xc9];
const VZEROUPPER: [u8; 3] = [0xc5, 0xf8, 0x77];
const JZ: [u8; 2] = [0x0f, 0x84];
const MOV_EAX: u8 = 0xb8;
const RET: u8 = 0xc3;

pub(super) struct Assembler {
    bytes: Vec<u8>,
    slots: usize,
    /// Whether the code is for AVX-512.
    pub(super) is_wide: bool,
    /// For each jump of a test, where it ends and what the function then returns.
    exits: Vec<(usize, usize)>,
}

impl Assembler {
    /// An assembler for code that may touch so many slots.
    pub(super) fn new(slots: usize, is_wide: bool) -> Assembler {
        Assembler { bytes: Vec::new(), slots, is_wide, exits: Vec::new() }
    }

    pub(super) fn position(&self) -> usize {
        self.bytes.len()
    }

    /// The number of registers that can hold values.
    pub(super) fn registers(&self) -> Register {
        if self.is_wide { 32 } else { SCRATCH[0] }
    }

    /// An instruction on whole registers, with the prefix `66`.
    fn vector(&mut self, (map, opcode): Opcode, first: u8, second: Register, last: Operand) {
        let rm = match last {
            Operand::Register(register) => register,
            Operand::Slot(_) => RDI,
        };
        assert!(first.max(second).max(rm) < if self.is_wide { 32 } else { 16 });
        // A prefix holds the upper bits of the registers' numbers, and all of the second, inverted.
        let upper = !((first & 8) << 4 | (rm & 16) << 2 | (rm & 8) << 2 | first & 16);
        let source = (!second & 15) << 3;
        if self.is_wide {
            self.bytes.extend([
                0x62,
                upper & 0xf0 | map,
                0x85 | source,
                0x40 | (!second & 16) >> 1,
            ]);
        } else {
            self.bytes.extend([0xc4, upper & 0xe0 | map, 0x05 | source]);
        }
        let modrm = (first & 7) << 3 | rm & 7;
        match last {
            Operand::Register(_) => self.bytes.extend([opcode, 0xc0 | modrm]),
            Operand::Slot(slot) => {
                assert!((slot as usize) < self.slots);
                // After an EVEX prefix, a displacement of one byte counts in whole vectors.
                if let Some(short) = i8::try_from(slot).ok().filter(|_| self.is_wide) {
                    self.bytes.extend([opcode, 0x40 | modrm, short as u8]);
                } else {
                    let offset = i32::try_from(64 * u64::from(slot)).expect("slots are limited");
                    self.bytes
                        .extend([opcode, 0x80 | modrm].into_iter().chain(offset.to_le_bytes()));
                }
            }
        }
    }

    pub(super) fn copy(&mut self, to: Register, from: Operand) {
        self.vector(VMOVDQA_LOAD, to, 0, from);
    }

    pub(super) fn store(&mut self, slot: u32, from: Register) {
        self.vector(VMOVDQA_STORE, from, 0, Operand::Slot(slot));
    }

    /// With AVX-512, overwrites `third` with `table` of the three.
    pub(super) fn ternary(&mut self, table: u8, first: Operand, second: Register, third: Register) {
        assert!(self.is_wide);
        self.vector(VPTERNLOGQ, third, second, first);
        self.bytes.push(table);
    }

    /// With AVX2, makes `to` the `table` of `args`. It may be one of them.
    pub(super) fn formula(&mut self, table: u8, args: [Register; 3], to: Register) {
        assert!(!self.is_wide);
        let is_negated = table & 1 == 1;
        let plain = self.evaluate(if is_negated { !table } else { table }, args, to, SCRATCH);
        if is_negated {
            let [ones, _] = SCRATCH;
            self.vector(VPCMPEQD, ones, ones, Operand::Register(ones));
            self.vector(VPXOR, to, ones, Operand::Register(plain));
        } else if plain != to {
            self.copy(to, Operand::Register(plain));
        }
    }

    /// Returns the register that has the value: `to`, or the argument that `table` stands for.
    fn evaluate(
        &mut self,
        table: u8,
        args: [Register; 3],
        to: Register,
        [own, other]: [Register; 2],
    ) -> Register {
        if let Some(input) = INPUTS.iter().position(|&input| input == table) {
            return args[input];
        }
        let top = formula(table).expect("the table is false where all inputs are");
        // The larger operand goes first, while both scratch registers are free.
        let [a, b] = top.operands.map(|operand| formula(operand).map_or(0, |it| it.size));
        let mut operands = [0; 2];
        for (at, scratch) in
            [(usize::from(a < b), [own, other]), (usize::from(a >= b), [other, own])]
        {
            operands[at] = self.evaluate(top.operands[at], args, scratch[0], scratch);
        }
        let opcode = match top.operation {
            Operation::And => VPAND,
            Operation::AndNot => VPANDN,
            Operation::Or => VPOR,
            Operation::Xor => VPXOR,
        };
        self.vector(opcode, to, operands[0], Operand::Register(operands[1]));
        to
    }

    /// Fills a register with one bit of the step's number.
    pub(super) fn split(&mut self, to: Register, bit: u8) {
        self.bytes.extend([&MOV_RAX_RSI[..], &SHL_RAX, &[63 - bit], &SAR_RAX, &[63]].concat());
        if self.is_wide {
            self.vector(VPBROADCASTQ_SCALAR, to, 0, Operand::Register(RAX));
        } else {
            self.bytes.extend(VMOVQ_XMM15_RAX);
            self.vector(VPBROADCASTQ_VECTOR, to, 0, Operand::Register(SCRATCH[1]));
        }
    }

    /// Emits a test that makes the code return `result` if the register is false in every lane.
    pub(super) fn test(&mut self, register: Register, result: usize) {
        if self.is_wide {
            self.vector(VPTESTMQ, K1, register, Operand::Register(register));
            self.bytes.extend(KORTESTW_K1_K1);
        } else {
            self.vector(VPTEST, register, 0, Operand::Register(register));
        }
        self.bytes.extend([&JZ[..], &[0; 4]].concat());
        self.exits.push((self.position(), result));
    }

    fn give(&mut self, result: usize) {
        self.bytes.extend([&[MOV_EAX][..], &(result as u32).to_le_bytes(), &[RET]].concat());
    }

    /// Ends the code by returning `result`. Returns the bytes, and where a function starts that
    /// clears the upper halves of the registers.
    pub(super) fn finish(mut self, result: usize) -> (Vec<u8>, usize) {
        self.give(result);
        for (end, result) in std::mem::take(&mut self.exits) {
            let distance = i32::try_from(self.position() - end).expect("programs are limited");
            self.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
            self.give(result);
        }
        let leave = self.position();
        self.bytes.extend(VZEROUPPER.into_iter().chain([RET]));
        (self.bytes, leave)
    }
}

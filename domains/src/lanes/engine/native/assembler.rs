//! The few x86-64 instructions that a program needs, as bytes.
//!
//! The slots' address is in `rdi` and the step's number in `rsi`. The code changes only `rax`, `k1`,
//! the flags and the vector registers. The EVEX prefix is as in Intel's manual, volume 2, chapter 2.

/// One of the 32 vector registers.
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

/// The opcode maps `0F`, `0F 38` and `0F 3A`, and an opcode in one of them.
type Opcode = (u8, u8);
const VMOVDQA64_LOAD: Opcode = (1, 0x6f);
const VMOVDQA64_STORE: Opcode = (1, 0x7f);
const VPTESTMQ: Opcode = (2, 0x27);
const VPBROADCASTQ: Opcode = (2, 0x7c);
const VPTERNLOGQ: Opcode = (3, 0x25);

const MOV_RAX_RSI: [u8; 3] = [0x48, 0x89, 0xf0];
const SHL_RAX: [u8; 3] = [0x48, 0xc1, 0xe0];
const SAR_RAX: [u8; 3] = [0x48, 0xc1, 0xf8];
const KORTESTW_K1_K1: [u8; 4] = [0xc5, 0xf8, 0x98, 0xc9];
const VZEROUPPER: [u8; 3] = [0xc5, 0xf8, 0x77];
const JZ: [u8; 2] = [0x0f, 0x84];
const MOV_EAX: u8 = 0xb8;
const RET: u8 = 0xc3;

pub(super) struct Assembler {
    bytes: Vec<u8>,
    slots: usize,
    /// For each jump of a test, where it ends and what the function then returns.
    exits: Vec<(usize, usize)>,
}

impl Assembler {
    /// An assembler for code that may touch so many slots.
    pub(super) fn new(slots: usize) -> Assembler {
        Assembler { bytes: Vec::new(), slots, exits: Vec::new() }
    }

    pub(super) fn position(&self) -> usize {
        self.bytes.len()
    }

    /// An instruction on 512 bits, with the prefix `66` and quadword elements.
    fn evex(&mut self, (map, opcode): Opcode, first: u8, second: Register, last: Operand) {
        assert!(first < 32 && second < 32);
        let rm = match last {
            Operand::Register(register) => register,
            Operand::Slot(_) => RDI,
        };
        // The prefix holds the upper bits of the registers' numbers, inverted.
        let upper = (first & 8) << 4 | (rm & 16) << 2 | (rm & 8) << 2 | first & 16;
        let prefix =
            [0x62, !upper & 0xf0 | map, 0x85 | (!second & 15) << 3, 0x40 | (!second & 16) >> 1];
        self.bytes.extend(prefix.into_iter().chain([opcode]));
        let modrm = (first & 7) << 3 | rm & 7;
        match last {
            Operand::Register(_) => self.bytes.push(0xc0 | modrm),
            Operand::Slot(slot) => {
                assert!((slot as usize) < self.slots);
                // A displacement of one byte counts in whole vectors.
                if let Ok(short) = i8::try_from(slot) {
                    self.bytes.extend([0x40 | modrm, short as u8]);
                } else {
                    let offset = i32::try_from(64 * u64::from(slot)).expect("slots are limited");
                    self.bytes.extend([0x80 | modrm].into_iter().chain(offset.to_le_bytes()));
                }
            }
        }
    }

    pub(super) fn copy(&mut self, to: Register, from: Operand) {
        self.evex(VMOVDQA64_LOAD, to, 0, from);
    }

    pub(super) fn store(&mut self, slot: u32, from: Register) {
        self.evex(VMOVDQA64_STORE, from, 0, Operand::Slot(slot));
    }

    /// Overwrites `third` with `table` of the three.
    pub(super) fn ternary(&mut self, table: u8, first: Operand, second: Register, third: Register) {
        self.evex(VPTERNLOGQ, third, second, first);
        self.bytes.push(table);
    }

    /// Fills a register with one bit of the step's number.
    pub(super) fn split(&mut self, to: Register, bit: u8) {
        self.bytes.extend([&MOV_RAX_RSI[..], &SHL_RAX, &[63 - bit], &SAR_RAX, &[63]].concat());
        self.evex(VPBROADCASTQ, to, 0, Operand::Register(RAX));
    }

    /// Returns `result` if the register is false in every lane.
    pub(super) fn test(&mut self, register: Register, result: usize) {
        self.evex(VPTESTMQ, K1, register, Operand::Register(register));
        self.bytes.extend([&KORTESTW_K1_K1[..], &JZ, &[0; 4]].concat());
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

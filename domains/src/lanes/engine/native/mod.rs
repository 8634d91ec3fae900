//! Programs as machine code for AVX-512 or AVX2.
//!
//! For each gate, the interpreter loads three vectors, evaluates a general formula and stores the
//! result. Machine code has just the gate's own instructions, and keeps most values in registers.
//! The gain is measured in docs/benchmarks.md.

mod assembler;
mod formulas;
mod registers;

use assembler::Assembler;
use memmap2::{Mmap, MmapMut};

use super::program::Code;
use crate::lanes::{InstructionSet, Vector};

/// Takes the slots and the step's number, and returns what the interpreter would.
type Entry = unsafe extern "sysv64" fn(*mut u8, u64) -> u32;

/// Offsets into the slots must fit in 32 bits.
const MAX_SLOTS: usize = 1 << 24;

pub(super) struct Native {
    memory: Mmap,
    /// Where the block of each level starts: in the memory, and among the instructions.
    entries: Vec<(usize, usize)>,
    /// The offset of a function that runs `vzeroupper`, which ends the use of wide registers.
    leave: usize,
    slots: usize,
    /// Whether the code works on whole slots. Otherwise it is run for each half of them.
    is_wide: bool,
}

impl Native {
    /// The machine code, unless the processor cannot run it or the system does not allow that.
    pub(super) fn translate(code: &Code, set: InstructionSet) -> Option<Native> {
        let set = set.or_slower();
        if set < InstructionSet::Avx2 || code.slots.max(code.len()) > MAX_SLOTS {
            return None;
        }
        let is_wide = set == InstructionSet::Avx512;
        let (mut assembler, mut entries) =
            (Assembler::new(code.slots, is_wide), vec![(0, 0); code.starts.len()]);
        for level in (0..entries.len()).rev() {
            entries[level] = (assembler.position(), code.starts[level]);
            registers::translate_block(code, code.block(level), &mut assembler);
        }
        let (bytes, leave) = assembler.finish(code.len());
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Native {
            memory: memory.make_exec().ok()?,
            entries,
            leave,
            slots: code.slots,
            is_wide,
        })
    }

    pub(super) fn enter<'a>(&'a self, slots: &'a mut [Vector]) -> Session<'a> {
        assert!(slots.len() >= self.slots, "the slots are those of another program");
        Session { native: self, slots, exits: [usize::MAX; 2] }
    }
}

/// A series of steps on one set of slots.
pub(super) struct Session<'a> {
    native: &'a Native,
    slots: &'a mut [Vector],
    /// Where each half of the lanes ended its last step.
    exits: [usize; 2],
}

impl Session<'_> {
    /// Runs one step from the block of `level`.
    #[inline]
    pub(super) fn run(&mut self, level: usize, step: u64) -> usize {
        let (entry, start) = self.native.entries[level];
        if self.native.is_wide {
            return self.call(entry, false, step) as usize;
        }
        for half in 0..2 {
            // A half that died in an outer block stays dead until that block is run again.
            if self.exits[half] >= start {
                self.exits[half] = self.call(entry, half == 1, step) as usize;
            }
        }
        self.exits[0].max(self.exits[1])
    }

    #[inline]
    #[allow(unsafe_code, reason = "generated code can only be called so; see docs/lanes.md")]
    fn call(&mut self, entry: usize, is_upper_half: bool, step: u64) -> u32 {
        let offset = usize::from(is_upper_half && !self.native.is_wide) * size_of::<Vector>() / 2;
        let slots = self.slots.as_mut_ptr().cast::<u8>().wrapping_add(offset);
        let start = self.native.memory[entry..].as_ptr();
        // SAFETY: `entry` is where the assembler began a function, in memory that stays mapped and
        // executable while `native` is borrowed, and the processor has its instructions. The
        // function writes only registers that the convention lets it, leaves the stack alone, and
        // jumps only forwards. The assembler checks each slot against the number that `enter` has
        // compared with the slice, whose elements are aligned as the instructions need.
        unsafe { std::mem::transmute::<*const u8, Entry>(start)(slots, step) }
    }
}

impl Drop for Session<'_> {
    /// Some processors run ordinary code slowly while the registers' upper halves are in use.
    fn drop(&mut self) {
        self.call(self.native.leave, false, 0);
    }
}

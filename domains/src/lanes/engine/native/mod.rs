//! Programs as AVX-512 machine code.
//!
//! The interpreter loads three vectors and stores one for each gate, and a processor can do far
//! fewer of those in a cycle than logic. Machine code keeps most values in the 32 registers. The
//! gain is measured in docs/benchmarks.md.

mod assembler;
mod registers;

use assembler::Assembler;
use memmap2::{Mmap, MmapMut};

use super::program::Code;
use crate::lanes::Vector;

/// Takes the slots and the step's number, and returns what the interpreter would.
type Entry = unsafe extern "sysv64" fn(*mut Vector, u64) -> u32;

/// Offsets into the slots must fit in 32 bits.
const MAX_SLOTS: usize = 1 << 24;

pub(super) struct Native {
    memory: Mmap,
    /// Where the block of each level starts in the memory.
    entries: Vec<usize>,
    /// Where a function starts that ends the use of wide registers.
    leave: usize,
    slots: usize,
}

impl Native {
    /// The machine code, unless the processor cannot run it or the system does not allow that.
    pub(super) fn translate(code: &Code) -> Option<Native> {
        if !pulp::x86::V4::is_available() || code.slots.max(code.len()) > MAX_SLOTS {
            return None;
        }
        let (mut assembler, mut entries) = (Assembler::new(code.slots), vec![0; code.starts.len()]);
        for level in (0..entries.len()).rev() {
            entries[level] = assembler.position();
            registers::translate_block(code, code.block(level), &mut assembler);
        }
        let (bytes, leave) = assembler.finish(code.len());
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Native { memory: memory.make_exec().ok()?, entries, leave, slots: code.slots })
    }

    pub(super) fn enter<'a>(&'a self, slots: &'a mut [Vector]) -> Session<'a> {
        assert!(slots.len() >= self.slots, "the slots are those of another program");
        Session { native: self, slots }
    }
}

/// A series of steps on one set of slots.
pub(super) struct Session<'a> {
    native: &'a Native,
    slots: &'a mut [Vector],
}

impl Session<'_> {
    /// Runs one step from the block of `level`.
    #[inline]
    pub(super) fn run(&mut self, level: usize, step: u64) -> usize {
        self.call(self.native.entries[level], step) as usize
    }

    #[inline]
    #[allow(unsafe_code, reason = "generated code can only be called so; see docs/lanes.md")]
    fn call(&mut self, entry: usize, step: u64) -> u32 {
        let start = self.native.memory[entry..].as_ptr();
        // SAFETY: `entry` is where the assembler began a function, in memory that stays mapped and
        // executable while `native` is borrowed, and the processor has AVX-512. The function writes
        // only registers that the convention lets it, leaves the stack alone, and jumps only
        // forwards. The assembler checks each slot against the number that `enter` has compared
        // with the slice, whose elements are aligned as the instructions need.
        unsafe { std::mem::transmute::<*const u8, Entry>(start)(self.slots.as_mut_ptr(), step) }
    }
}

impl Drop for Session<'_> {
    /// Some processors run ordinary code slowly while the registers' upper halves are in use.
    fn drop(&mut self) {
        self.call(self.native.leave, 0);
    }
}

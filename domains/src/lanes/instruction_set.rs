//! The choice, at run time, of the instructions that work on vectors.
//!
//! The choice changes only the speed. Answers and ticks are the same under all of them.

/// A way to evaluate vectors. Later ones are faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InstructionSet {
    /// Whatever the build's target guarantees.
    Portable,
    /// The 128-bit instructions of 64-bit ARM.
    Neon,
    /// The 256-bit instructions of x86.
    Avx2,
    /// The 512-bit instructions of x86.
    Avx512,
}

use InstructionSet::*;

impl InstructionSet {
    /// The sets that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = InstructionSet> {
        [Portable, Neon, Avx2, Avx512].into_iter().filter(|set| match set {
            Portable => true,
            #[cfg(target_arch = "aarch64")]
            Neon => pulp::aarch64::Neon::is_available(),
            #[cfg(target_arch = "x86_64")]
            Avx2 => pulp::x86::V3::is_available(),
            #[cfg(target_arch = "x86_64")]
            Avx512 => pulp::x86::V4::is_available(),
            _ => false,
        })
    }

    /// The fastest set that this processor has, up to this one.
    pub fn or_slower(self) -> InstructionSet {
        InstructionSet::available().filter(|&set| set <= self).last().unwrap_or(Portable)
    }

    /// Calls `work` as compiled for this set. It, and all that it calls on vectors, must be
    /// `#[inline(always)]`. A set that the processor lacks runs the portable code.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if let Some(set) = pulp::x86::V4::try_new().filter(|_| self >= Avx512) {
            return set.vectorize(work);
        } else if let Some(set) = pulp::x86::V3::try_new().filter(|_| self >= Avx2) {
            return set.vectorize(work);
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(set) = pulp::aarch64::Neon::try_new().filter(|_| self >= Neon) {
            return set.vectorize(work);
        }
        work()
    }
}

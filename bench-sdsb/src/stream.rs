//! The random numbers behind `--shuffle` and `generate`. A seed in a results file or an index must
//! give the same formula in every version, so only ChaCha8's words come from a library, and every
//! step from a seed to a key and from words to choices is fixed here. None of them may change.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub struct Stream(ChaCha8Rng);

impl Stream {
    /// The stream with this `number` among those of `seed`. The key is the first eight outputs of
    /// the generator PCG32 (XSH RR) from the state `seed`.
    pub fn new(seed: u64, number: u64) -> Stream {
        let step = |state: &u64| {
            Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0xa176_54e4_6fbe_17f3))
        };
        let output = |state: u64| {
            ((state >> 27 ^ state >> 45) as u32).rotate_right((state >> 59) as u32).to_le_bytes()
        };
        let mut bytes = std::iter::successors(step(&seed), step).flat_map(output);
        let mut words = ChaCha8Rng::from_seed([(); 32].map(|()| bytes.next().unwrap_or_default()));
        words.set_stream(number);
        Stream(words)
    }

    /// The top bit of a word.
    pub fn coin(&mut self) -> bool {
        self.0.next_u32() >> 31 == 1
    }

    /// A number below `bound`, which must be from 1 to 2^32 - 1. The words are the digits of a
    /// fraction that scales `bound`; a second one is drawn only where it could carry into the result.
    pub fn below(&mut self, bound: usize) -> usize {
        debug_assert!(bound > 0 && u32::try_from(bound).is_ok());
        let bound = bound as u64;
        let mut scaled = u64::from(self.0.next_u32()) * bound;
        if scaled % (1 << 32) + bound > 1 << 32 {
            scaled += (u64::from(self.0.next_u32()) * bound) >> 32;
        }
        (scaled >> 32) as usize
    }

    /// Swaps each item with one at or before it (Fisher and Yates). One draw serves as many items
    /// as fit in a word: its digits in the mixed radix of their positions are their partners.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        let mut position = 1;
        while position < items.len() {
            let (mut end, mut product) = (position, 1u32);
            while let Some(larger) = product.checked_mul(end as u32 + 1) {
                (end, product) = (end + 1, larger);
            }
            let mut digits = self.below(product as usize);
            for item in position..end.min(items.len()) {
                items.swap(item, digits % (item + 1));
                digits /= item + 1;
            }
            position = end;
        }
    }

    /// `count` different numbers below `bound`, in random order (Floyd's method).
    pub fn distinct(&mut self, count: usize, bound: usize) -> Vec<usize> {
        let mut chosen = Vec::new();
        for highest in bound - count..bound {
            let drawn = self.below(highest + 1);
            chosen.iter_mut().filter(|old| **old == drawn).for_each(|old| *old = highest);
            chosen.push(drawn);
        }
        chosen
    }
}

//! Vectors and matrices over GF(2), 64 entries to a word.
//!
//! The loops run over whole words without branches, so the compiler vectorises them.

use std::iter;

/// The number of words that hold `bits` bits. There is always one, so that rows can be told apart.
pub(crate) fn words(bits: usize) -> usize {
    bits.div_ceil(64).max(1)
}

#[inline]
pub(crate) fn get(vector: &[u64], bit: usize) -> bool {
    vector[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline]
pub(crate) fn flip(vector: &mut [u64], bit: usize) {
    vector[bit / 64] ^= 1 << (bit % 64);
}

#[inline]
pub(crate) fn set(vector: &mut [u64], bit: usize, value: bool) {
    let word = &mut vector[bit / 64];
    *word = *word & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
}

#[inline]
pub(crate) fn add(sum: &mut [u64], term: &[u64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum ^= term);
}

/// The scalar product.
#[inline]
pub(crate) fn dot(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |sum, (a, b)| sum ^ (a & b)).count_ones() % 2 == 1
}

/// The number of ones.
#[inline]
pub(crate) fn weight(vector: impl IntoIterator<Item = u64>) -> usize {
    vector.into_iter().map(|word| word.count_ones() as usize).sum()
}

/// The positions of the ones, in ascending order.
#[inline]
pub fn ones(vector: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    vector.into_iter().enumerate().flat_map(|(at, mut word)| {
        iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
            word &= word - 1;
            Some(64 * at + bit)
        })
    })
}

/// The first position at which both vectors have a one.
#[inline]
pub(crate) fn first_common(a: &[u64], b: &[u64]) -> Option<usize> {
    let mut common = a.iter().zip(b).map(|(a, b)| a & b).enumerate();
    common.find(|&(_, word)| word != 0).map(|(at, word)| 64 * at + word.trailing_zeros() as usize)
}

/// Vectors of one length, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    words: Vec<u64>,
    width: usize,
}

impl Rows {
    pub(crate) fn zeros(rows: usize, bits: usize) -> Rows {
        Rows { words: vec![0; rows * words(bits)], width: words(bits) }
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    /// The number of words in a row.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }

    /// One row to change, and another to read.
    #[inline]
    pub(crate) fn pair_mut(&mut self, changed: usize, read: usize) -> (&mut [u64], &[u64]) {
        let rows = [changed, read].map(|row| row * self.width..(row + 1) * self.width);
        let [changed, read] = self.words.get_disjoint_mut(rows).expect("the rows differ");
        (changed, read)
    }

    /// Adds the row `term` to the row `sum`.
    #[inline]
    pub(crate) fn add_row(&mut self, sum: usize, term: usize) {
        let (sum, term) = self.pair_mut(sum, term);
        add(sum, term);
    }

    pub(crate) fn push(&mut self, row: &[u64]) {
        debug_assert_eq!(row.len(), self.width);
        self.words.extend_from_slice(row);
    }

    /// Removes a row and puts the last one in its place.
    pub(crate) fn swap_remove(&mut self, row: usize) {
        let last = self.words.len() - self.width;
        self.words.copy_within(last.., row * self.width);
        self.words.truncate(last);
    }

    /// Replaces `found` by the rows that have a one at `bit`.
    #[inline]
    pub(crate) fn containing(&self, bit: usize, found: &mut Vec<u32>) {
        // Half of the rows match in a dense matrix, so a branch here would mispredict.
        found.resize(self.words.len() / self.width, 0);
        let mut count = 0;
        for (index, row) in self.words.chunks_exact(self.width).enumerate() {
            found[count] = index as u32;
            count += usize::from(get(row, bit));
        }
        found.truncate(count);
    }
}

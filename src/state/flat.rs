//! A list for each literal, all in one vector.
//!
//! Each list has a span of the vector with some room to spare. One that outgrows its span moves to
//! the end, and the hole that it leaves stays until all lists are laid out anew. A span takes half
//! the space of a `Vec`'s header, and no list needs an allocation of its own.
//!
//! Invariant: the spans are disjoint and lie within the vector, and `len <= room` in each.

use stalsat_domains::Lit;

/// The room that a list gets when it moves, at least.
const LEAST_ROOM: u32 = 4;

/// Where one list lies.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) len: u32,
    pub(super) room: u32,
}

impl Span {
    #[inline]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// The lists.
pub(crate) struct FlatLists<T> {
    pub(super) spans: Vec<Span>,
    pub(super) items: Vec<T>,
    /// The length of `items` when the lists were last laid out.
    laid_out: usize,
}

impl<T> Default for FlatLists<T> {
    fn default() -> Self {
        FlatLists { spans: Vec::new(), items: Vec::new(), laid_out: 0 }
    }
}

impl<T: Copy> FlatLists<T> {
    /// Adds empty lists until there is one for each literal of `num_vars` variables.
    pub(crate) fn grow(&mut self, num_vars: usize) {
        self.spans.resize(2 * num_vars, Span::default());
    }

    /// Empties all lists, and gives each literal room for one item per occurrence in `expected`,
    /// plus a quarter. `filler` is what the unused room holds.
    pub(crate) fn lay_out(&mut self, expected: impl Iterator<Item = Lit>, filler: T) {
        self.spans.fill(Span::default());
        expected.for_each(|lit| self.spans[lit.index()].room += 1);
        let mut end = 0u32;
        for span in &mut self.spans {
            span.room += (span.room + 2) / 4;
            span.start = end;
            end = end.checked_add(span.room).expect("the lists are full");
        }
        self.laid_out = end as usize;
        self.items.resize(self.laid_out, filler);
        self.items.shrink_to(2 * self.laid_out);
    }

    /// The number of items that there is room for, holes included.
    pub(crate) fn size(&self) -> usize {
        self.items.len()
    }

    /// Whether lists that have moved take up more than the whole layout did.
    pub(crate) fn is_scattered(&self) -> bool {
        self.items.len() > 2 * self.laid_out
    }

    #[inline]
    pub(crate) fn get(&self, lit: Lit) -> &[T] {
        &self.items[self.spans[lit.index()].range()]
    }

    #[inline]
    pub(crate) fn push(&mut self, lit: Lit, item: T) {
        let span = &mut self.spans[lit.index()];
        if span.len == span.room {
            return self.move_and_push(lit, item);
        }
        self.items[span.range().end] = item;
        span.len += 1;
    }

    /// Moves a list to the end of the vector with twice the room, and appends `item` to it.
    #[cold]
    #[inline(never)]
    pub(super) fn move_and_push(&mut self, lit: Lit, item: T) {
        let (old, start) = (self.spans[lit.index()], self.items.len());
        let room = (2 * old.len).max(LEAST_ROOM);
        assert!(start + room as usize <= u32::MAX as usize, "the lists are full");
        self.items.extend_from_within(old.range());
        self.items.resize(start + room as usize, item);
        self.spans[lit.index()] = Span { start: start as u32, len: old.len + 1, room };
    }

    /// Keeps the items of one list for which `keep` holds, in their order.
    #[inline]
    pub(crate) fn retain(&mut self, lit: Lit, mut keep: impl FnMut(&T) -> bool) {
        let span = &mut self.spans[lit.index()];
        let (list, mut kept) = (&mut self.items[span.range()], 0);
        for at in 0..list.len() {
            list[kept] = list[at];
            kept += usize::from(keep(&list[kept]));
        }
        span.len = kept as u32;
    }

    /// Empties one list.
    pub(crate) fn clear(&mut self, lit: Lit) {
        self.spans[lit.index()].len = 0;
    }

    /// Empties every list and frees its room.
    pub(crate) fn release(&mut self) {
        self.spans.fill(Span::default());
        (self.items, self.laid_out) = (Vec::new(), 0);
    }

    /// Empties every list.
    pub(crate) fn clear_all(&mut self) {
        self.spans.iter_mut().for_each(|span| span.len = 0);
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn flat_lists_behave_like_a_vector_for_each_literal() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (mut flat, mut plain) = (FlatLists::default(), vec![Vec::new(); 8]);
        flat.grow(4);
        for item in 0..20_000u32 {
            let lit = Lit::from_index(rng.random_range(0..8));
            match rng.random_range(0..200) {
                0 => {
                    flat.lay_out((0..item as usize % 30).map(|at| Lit::from_index(at % 7)), 0);
                    plain.iter_mut().for_each(Vec::clear);
                }
                1 => {
                    flat.clear(lit);
                    plain[lit.index()].clear();
                }
                2..10 => {
                    flat.retain(lit, |it| (it + item) % 3 != 0);
                    plain[lit.index()].retain(|it| (it + item) % 3 != 0);
                }
                _ => {
                    flat.push(lit, item);
                    plain[lit.index()].push(item);
                }
            }
            (0..8).for_each(|at| assert_eq!(flat.get(Lit::from_index(at)), plain[at]));
        }
    }
}

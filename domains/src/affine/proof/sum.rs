//! Adds up many equations, in an order that keeps the partial sums short.
//!
//! Adding two equations costs their lengths. The shortest one is always added next, to the
//! neighbour that gives the shortest result. The sums then grow evenly, as in a merge sort, and `n`
//! sparse equations cost about `n log n` lemmas even on an expander graph.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::log::Log;
use super::statement::{Part, release};
use crate::{Lit, Var};

/// The most equations that are looked at as partners for each variable.
const MAX_NEIGHBOURS: usize = 32;

/// The sum of `parts`, proved unless one of `guard` is true.
pub(super) fn sum<'a>(parts: Vec<Part<'a>>, guard: &[Lit], log: &mut Log) -> Part<'a> {
    let mut pool = Pool::default();
    parts.into_iter().for_each(|part| pool.insert(part));
    while let Some(first) = pool.take_shortest() {
        let Some(second) = pool.take_partner(&first).or_else(|| pool.take_shortest()) else {
            return first;
        };
        let sum = first.plus(&second, guard, log);
        release(first, log);
        release(second, log);
        pool.insert(Cow::Owned(sum));
    }
    Part::default()
}

/// The equations that are still to be added.
#[derive(Default)]
struct Pool<'a> {
    parts: Vec<Option<Part<'a>>>,
    by_length: BinaryHeap<Reverse<(usize, usize)>>,
    containing: FxHashMap<Var, Vec<usize>>,
    /// For each part, how many variables it shares with the one that seeks a partner.
    shared: Vec<usize>,
}

impl<'a> Pool<'a> {
    fn insert(&mut self, part: Part<'a>) {
        let index = self.parts.len();
        part.vars().iter().for_each(|&var| self.containing.entry(var).or_default().push(index));
        self.by_length.push(Reverse((part.vars().len(), index)));
        self.parts.push(Some(part));
        self.shared.push(0);
    }

    fn take_shortest(&mut self) -> Option<Part<'a>> {
        std::iter::from_fn(|| self.by_length.pop())
            .find_map(|Reverse((_, at))| self.parts[at].take())
    }

    fn take_partner(&mut self, first: &Part) -> Option<Part<'a>> {
        let mut neighbours = Vec::new();
        for var in first.vars() {
            let containing = self.containing.get_mut(var)?;
            containing.retain(|&index| self.parts[index].is_some());
            for &index in containing.iter().take(MAX_NEIGHBOURS) {
                neighbours.extend((self.shared[index] == 0).then_some(index));
                self.shared[index] += 1;
            }
        }
        let best = neighbours.into_iter().min_by_key(|&index| {
            let length = self.parts[index].as_ref().map_or(0, |part| part.vars().len());
            first.vars().len() + length - 2 * std::mem::take(&mut self.shared[index])
        });
        self.parts[best?].take()
    }
}

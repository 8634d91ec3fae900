//! Occurrence lists that are built once and stored end to end.

use crate::{Formula, Lit};

/// A list of items for each key below a bound.
#[derive(Clone, Debug, Default)]
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Sorts `(key, item)` pairs by counting. Items of one key keep their order.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Lists<T>
    where
        T: Default,
    {
        Lists::filled(keys, pairs, T::default())
    }

    fn filled(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone, blank: T) -> Lists<T> {
        // Counts are stored two places up, so after the prefix sums `starts[key + 1]` is where the
        // list of `key` begins. Filling moves it to that list's end, the start of the next list.
        let mut starts = vec![0; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![blank; starts[keys + 1] as usize];
        pairs.for_each(|(key, item)| {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        });
        Lists { starts, items }
    }

    /// The number of items in all lists.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    /// The list of `key`.
    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}

impl Lists<u32> {
    /// For each literal, the indices of the clauses that have it.
    pub fn of_occurrences(formula: &Formula) -> Self {
        let pairs = (formula.clauses().zip(0..))
            .flat_map(|(clause, index)| clause.iter().map(move |lit| (lit.index(), index)));
        Lists::new(2 * formula.num_vars(), pairs)
    }
}

impl Lists<(Lit, u32)> {
    /// For each literal, the other literal and the index of each binary clause that has it.
    pub(crate) fn of_binaries(formula: &Formula) -> Self {
        let edges = formula.clauses().zip(0..).filter_map(|(clause, index)| match *clause {
            [a, b] if a.var() != b.var() => {
                Some([(a.index(), (b, index)), (b.index(), (a, index))])
            }
            _ => None,
        });
        Lists::filled(2 * formula.num_vars(), edges.flatten(), (Lit::from_index(0), 0))
    }
}

//! The hash table of gate forms, with deltas.
//!
//! Entries are only added, each at the head of its chain, so undoing one restores a head. An entry
//! goes stale when its gate's form changes, so a lookup must compute each candidate's form again.

use crate::{Deltas, Rewind};

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    gate: u32,
    next: u32,
}

#[derive(Default)]
pub(super) struct Congruence {
    /// For each bucket, the position of its newest entry. The length is a power of two.
    heads: Vec<u32>,
    entries: Deltas<Entry>,
}

impl Congruence {
    pub(super) fn new(num_gates: usize) -> Congruence {
        let heads = vec![END; (2 * num_gates).next_power_of_two()];
        Congruence { heads, entries: Deltas::default() }
    }

    /// The gates that have had a form with this hash.
    pub(super) fn candidates(&self, hash: u32) -> impl Iterator<Item = u32> {
        let entry = |at: u32| self.entries.changes().get(at as usize);
        let head = self.heads[hash as usize & (self.heads.len() - 1)];
        let chain = std::iter::successors(entry(head), move |last| entry(last.next));
        chain.filter(move |entry| entry.hash == hash).map(|entry| entry.gate)
    }

    pub(super) fn insert(&mut self, hash: u32, gate: u32) {
        let at = self.entries.changes().len() as u32;
        let next = std::mem::replace(head(&mut self.heads, hash), at);
        self.entries.record(Entry { hash, gate, next });
    }

    pub(super) fn open(&mut self) {
        self.entries.open();
    }

    pub(super) fn rewind(&mut self, then: Rewind) {
        self.entries.rewind(then, |entry| *head(&mut self.heads, entry.hash) = entry.next);
    }

    /// The parent state has not changed, so the entries get their old positions and links back.
    pub(super) fn replay(&mut self) {
        let mut at = self.entries.changes().len() as u32;
        self.entries.replay(|entry| {
            *head(&mut self.heads, entry.hash) = at;
            at += 1;
        });
    }

    pub(super) fn discard(&mut self) {
        self.entries.discard();
    }
}

fn head(heads: &mut [u32], hash: u32) -> &mut u32 {
    &mut heads[hash as usize & (heads.len() - 1)]
}

//! The order of the variables. Their ranks leave gaps, so that a new variable can enter anywhere.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::Var;

/// A variable that has a place in the order. Slots are numbered in the order of their arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(u32);

impl Slot {
    /// The slot of the constant node and of free nodes. It ranks after every variable.
    pub(super) const NONE: Slot = Slot(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The distance between neighbouring ranks at the start. An insertion halves one gap.
const GAP: u64 = 1 << 32;

pub(super) struct Order {
    slots: FxHashMap<Var, Slot>,
    vars: Vec<Var>,
    ranks: Vec<u64>,
    taken: BTreeSet<u64>,
}

impl Default for Order {
    fn default() -> Order {
        let (vars, ranks) = (vec![Var::new(0)], vec![u64::MAX]);
        Order { slots: FxHashMap::default(), vars, ranks, taken: BTreeSet::new() }
    }
}

impl Order {
    /// One more than the greatest index of a slot.
    pub(super) fn len(&self) -> usize {
        self.vars.len()
    }

    pub(super) fn slot(&self, var: Var) -> Option<Slot> {
        self.slots.get(&var).copied()
    }

    pub(super) fn var(&self, slot: Slot) -> Var {
        self.vars[slot.index()]
    }

    /// A number that is smaller for earlier variables.
    #[inline]
    pub(super) fn rank(&self, slot: Slot) -> u64 {
        self.ranks[slot.index()]
    }

    pub(super) fn exchange(&mut self, a: Slot, b: Slot) {
        self.ranks.swap(a.index(), b.index());
    }

    pub(super) fn place(&mut self, var: Var, anchor: Option<Slot>) -> Slot {
        if let Some(slot) = self.slot(var) {
            return slot;
        }
        let before = anchor.map(|slot| self.rank(slot)).or(self.taken.last().copied()).unwrap_or(0);
        let rank = match self.taken.range(before + 1..).next() {
            None => before + GAP,
            Some(&after) if after > before + 1 => before.midpoint(after),
            Some(_) => {
                self.spread();
                return self.place(var, anchor);
            }
        };
        let slot = Slot(self.vars.len() as u32);
        self.slots.insert(var, slot);
        self.vars.push(var);
        self.ranks.push(rank);
        self.taken.insert(rank);
        slot
    }

    /// Makes all gaps wide again.
    fn spread(&mut self) {
        let mut sorted: Vec<usize> = (1..self.len()).collect();
        sorted.sort_unstable_by_key(|&index| self.ranks[index]);
        for (place, &index) in (1..).zip(&sorted) {
            self.ranks[index] = place * GAP;
        }
        self.taken = sorted.iter().map(|&index| self.ranks[index]).collect();
    }
}

//! The set of constraints, with deltas (thesis 6.1).
//!
//! The constraints from the clauses come first and stay. Derived ones lie on a stack above them and
//! leave with their delta. A constraint that another has absorbed is *retired*, not removed, so a
//! position stays valid until its delta is rewound or the root is aged.

use std::mem;

use super::constraint::Constraint;
use super::evidence::{Evidence, Litter};
use crate::{Rewind, Var};

/// A constraint in the store, with its bookkeeping.
pub(super) struct Held {
    pub(super) constraint: Constraint,
    pub(super) evidence: Evidence,
    /// It holds only under some splits.
    pub(super) is_conditional: bool,
    /// It is a single clause, which the search propagates itself. Only joins read it.
    pub(super) is_clause: bool,
    /// It has forced something since the last aging.
    pub(super) is_used: bool,
    pub(super) is_retired: bool,
    /// The constraints from the clauses that it has replaced, to be revived if aging drops it.
    pub(super) absorbed: Vec<u32>,
}

impl Held {
    pub(super) fn new(constraint: Constraint, evidence: Evidence) -> Held {
        let (is_conditional, is_clause, is_used, is_retired) = (false, false, false, false);
        let absorbed = Vec::new();
        Held { constraint, evidence, is_conditional, is_clause, is_used, is_retired, absorbed }
    }
}

impl AsRef<Evidence> for Held {
    fn as_ref(&self) -> &Evidence {
        &self.evidence
    }
}

/// What a finished branch did to the set.
pub(super) struct Delta {
    pub(super) added: Vec<Held>,
    retired: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Store {
    pub(super) held: Vec<Held>,
    /// The number of constraints from the clauses.
    originals: usize,
    /// For each variable, the constraints that mention it, and those of them that propagate.
    occurrences: Vec<[Vec<u32>; 2]>,
    retirements: Vec<u32>,
    /// For each open delta, the lengths of `held` and `retirements` before it.
    marks: Vec<(usize, usize)>,
    side: Vec<Delta>,
}

impl Store {
    pub(super) fn new(num_vars: usize, originals: impl Iterator<Item = Held>) -> Store {
        let mut store =
            Store { occurrences: vec![Default::default(); num_vars], ..Store::default() };
        originals.for_each(|held| store.push(held));
        store.originals = store.held.len();
        store
    }

    pub(super) fn is_derived(&self, id: u32) -> bool {
        id as usize >= self.originals
    }

    pub(super) fn derived(&self) -> usize {
        self.held.len() - self.originals
    }

    /// The constraints that mention `var`, retired or not.
    pub(super) fn mentioning(&self, var: Var) -> &[u32] {
        self.occurrences.get(var.index()).map_or(&[], |lists| &lists[0])
    }

    /// The constraints that mention `var` and that this domain propagates: all but single clauses.
    #[inline]
    pub(super) fn watching(&self, var: Var) -> &[u32] {
        self.occurrences.get(var.index()).map_or(&[], |lists| &lists[1])
    }

    pub(super) fn push(&mut self, held: Held) {
        for var in held.constraint.vars() {
            let lists = &mut self.occurrences[var.index()][..2 - usize::from(held.is_clause)];
            lists.iter_mut().for_each(|list| list.push(self.held.len() as u32));
        }
        self.held.push(held);
    }

    /// Adds `held` in place of the constraints at `replaced`, which it implies.
    pub(super) fn replace(&mut self, replaced: &[u32], mut held: Held) {
        for &id in replaced {
            held.absorbed.extend(&self.held[id as usize].absorbed);
            held.absorbed.extend((!self.is_derived(id)).then_some(id));
            self.retire(id);
        }
        self.push(held);
    }

    fn retire(&mut self, id: u32) {
        self.held[id as usize].is_retired = true;
        self.retirements.push(id);
    }

    /// Takes off the derived constraints from position `start` on.
    fn split_off(&mut self, start: usize) -> Vec<Held> {
        let removed: Vec<Held> = self.held.drain(start..).collect();
        for var in removed.iter().flat_map(|held| held.constraint.vars()) {
            self.occurrences[var.index()].iter_mut().for_each(|list| list.truncate(list.len() - 1));
        }
        removed
    }

    pub(super) fn open(&mut self) {
        self.marks.push((self.held.len(), self.retirements.len()));
    }

    pub(super) fn rewind(&mut self, then: Rewind, litter: &mut Litter) {
        let (held, retirements) = self.marks.pop().expect("a delta is open");
        let retired: Vec<u32> = self.retirements.drain(retirements..).collect();
        retired.iter().for_each(|&id| self.held[id as usize].is_retired = false);
        let added = self.split_off(held);
        match then {
            Rewind::Keep => self.side.push(Delta { added, retired }),
            Rewind::Drop => litter.discard(added),
        }
    }

    /// Takes the top delta off the side stack.
    pub(super) fn take_kept(&mut self) -> Delta {
        self.side.pop().expect("a delta was kept")
    }

    pub(super) fn replay(&mut self) {
        let Delta { added, retired } = self.take_kept();
        for held in added {
            self.push(Held { is_conditional: !self.marks.is_empty(), ..held });
        }
        retired.into_iter().for_each(|id| self.retire(id));
    }

    /// At the root, drops all derived constraints but the newest `room` of those that have been
    /// used, and revives the originals that the dropped ones had absorbed. Returns the number
    /// dropped.
    pub(super) fn age(&mut self, room: usize, litter: &mut Litter) -> usize {
        debug_assert!(self.marks.is_empty() && self.side.is_empty());
        self.retirements.clear();
        let derived = self.split_off(self.originals);
        let (mut kept, mut dropped): (Vec<Held>, Vec<Held>) =
            derived.into_iter().partition(|held| held.is_used && !held.is_retired);
        dropped.extend(kept.drain(..kept.len().saturating_sub(room)));
        for held in dropped.iter_mut().filter(|held| !held.is_retired) {
            for id in mem::take(&mut held.absorbed) {
                self.held[id as usize].is_retired = false;
            }
        }
        kept.into_iter().for_each(|held| self.push(Held { is_used: false, ..held }));
        let count = dropped.len();
        litter.discard(dropped);
        count
    }
}

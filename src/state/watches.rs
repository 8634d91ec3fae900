//! Unit propagation by two watched literals, with blocking literals and binary clauses inline.
//!
//! Invariants, on which the unchecked accesses of [`Watches::propagate`] rest:
//! - A watch in the list of a literal points at a clause of the arena whose first two literals are
//!   distinct and include that literal. A clause is rewritten or moved only with all lists cleared.
//! - Every literal of a watched clause indexes both the lists and the assignment.
//!
//! After propagation, a clause with a false watch has a true literal. Rewinding keeps that.

use stalsat_domains::Lit;

use super::arena::{Arena, ClauseRef, HEADER, SEARCHED_SHIFT};
use super::trail::{Reason, Trail};

const BINARY: u32 = 1 << 31;

/// An entry in the list of a watched literal.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be read.
    blocker: Lit,
    /// The clause's position, with [`BINARY`] set if the blocker is its only other literal.
    clause: u32,
}

/// For each literal, the clauses to visit when it becomes false.
#[derive(Default)]
pub(crate) struct Watches {
    lists: Vec<Vec<Watch>>,
    /// The clauses before this word of the arena are watched.
    pub(super) covered: usize,
    /// Whether learned clauses of more than two literals are left unwatched.
    pub(super) learned_rest: bool,
}

/// The cost of one call of [`Watches::propagate`].
#[derive(Default)]
pub(super) struct Effort {
    pub(super) literals: u64,
    pub(super) ticks: u64,
}

impl Watches {
    pub(super) fn grow(&mut self, num_vars: usize) {
        self.lists.resize_with(2 * num_vars, Vec::new);
    }

    pub(super) fn clear(&mut self) {
        self.lists.iter_mut().for_each(Vec::clear);
        self.covered = 0;
    }

    /// The literals that binary clauses make true when `lit` is true.
    pub(crate) fn implied_by(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        let list = self.lists[(!lit).index()].iter();
        list.filter(|watch| watch.clause & BINARY != 0).map(|watch| watch.blocker)
    }

    /// Makes room for `counts[l]` more watches of each literal `l`.
    pub(super) fn reserve(&mut self, counts: &[u32]) {
        for (list, &count) in self.lists.iter_mut().zip(counts).filter(|&(_, &count)| count > 0) {
            list.reserve(count as usize);
        }
    }

    /// Watches the first two literals of a clause.
    #[inline]
    pub(super) fn watch(&mut self, clause: ClauseRef, arena: &Arena) {
        let lits = arena.lits(clause);
        assert!(lits[0] != lits[1] && lits.iter().all(|lit| lit.index() < self.lists.len()));
        let clause = if lits.len() == 2 { clause.0 | BINARY } else { clause.0 };
        self.lists[lits[0].index()].push(Watch { blocker: lits[1], clause });
        self.lists[lits[1].index()].push(Watch { blocker: lits[0], clause });
    }

    /// Stops watching a clause.
    pub(super) fn unwatch(&mut self, clause: ClauseRef, arena: &Arena) {
        for lit in &arena.lits(clause)[..2] {
            self.lists[lit.index()].retain(|watch| watch.clause & !BINARY != clause.0);
        }
    }

    /// Assigns what the clauses force, until nothing changes or a clause is false.
    /// The long clause `ignored` forces nothing.
    #[allow(unsafe_code, reason = "this loop is most of the run time; see docs/architecture.md")]
    pub(super) fn propagate(
        &mut self,
        trail: &mut Trail,
        arena: &mut Arena,
        ignored: ClauseRef,
        effort: &mut Effort,
    ) -> Result<(), ClauseRef> {
        assert_eq!(trail.values.signs().len(), self.lists.len());
        let (words, lists) = (arena.words.as_mut_ptr(), self.lists.as_mut_ptr());
        let (first, mut ticks, mut result) = (trail.propagated, 0, Ok(()));
        while let (Ok(()), Some(&lit)) = (result, trail.lits().get(trail.propagated)) {
            trail.propagated += 1;
            let falsified = !lit;
            // SAFETY: by the module's invariants, every literal indexes the signs and the lists,
            // and every watch points at a whole clause whose search position is from 2 to its
            // length. `write <= read <= end` stay within the list of `falsified`, which nothing
            // else touches meanwhile: a watch only moves to a literal that is not false.
            unsafe {
                let sign =
                    |trail: &Trail, lit: Lit| *trail.values.signs().get_unchecked(lit.index());
                let list = &mut *lists.add(falsified.index());
                let start = list.as_mut_ptr();
                let (mut read, mut write, end) = (start, start, start.add(list.len()));
                ticks += 1 + list.len() as u64 / 8;
                while read != end {
                    let watch = *read;
                    *write = watch;
                    (read, write) = (read.add(1), write.add(1));
                    let blocker_sign = sign(trail, watch.blocker);
                    if blocker_sign > 0 {
                        continue;
                    }
                    if watch.clause & BINARY != 0 {
                        if blocker_sign < 0 {
                            result = Err(ClauseRef(watch.clause ^ BINARY));
                            break;
                        }
                        trail.assign(watch.blocker, Reason::Binary(falsified));
                        continue;
                    }
                    ticks += 1;
                    let header = words.add(watch.clause as usize);
                    let lits = header.add(HEADER);
                    let other = (*lits).index() ^ (*lits.add(1)).index() ^ falsified.index();
                    let other = Lit::from_index(other);
                    let other_sign = sign(trail, other);
                    if other_sign > 0 {
                        (*write.sub(1)).blocker = other;
                        continue;
                    }
                    // Resuming where the last search ended keeps a long clause linear (Gent).
                    let (len, flags) = ((*header).index(), (*header.add(1)).index());
                    // The position has 16 bits, so in a longer clause it is rounded down.
                    let coarseness = usize::BITS - (len >> 16).leading_zeros();
                    let searched = (flags >> SEARCHED_SHIFT << coarseness).max(2);
                    let is_open = |&at: &usize| sign(trail, *lits.add(at)) >= 0;
                    if let Some(at) =
                        (searched..len).find(is_open).or_else(|| (2..searched).find(is_open))
                    {
                        let next = *lits.add(at);
                        *header.add(1) =
                            Lit::from_index(flags & 0xffff | (at >> coarseness) << SEARCHED_SHIFT);
                        if sign(trail, next) > 0 {
                            (*write.sub(1)).blocker = next;
                            continue;
                        }
                        (*lits, *lits.add(1), *lits.add(at)) = (other, next, falsified);
                        (*lists.add(next.index())).push(Watch { blocker: other, ..watch });
                        write = write.sub(1);
                        ticks += 1;
                    } else if watch.clause == ignored.0 {
                        continue;
                    } else if other_sign < 0 {
                        result = Err(ClauseRef(watch.clause));
                        break;
                    } else {
                        trail.assign(other, Reason::Clause(ClauseRef(watch.clause)));
                        ticks += 1;
                    }
                }
                let unread = end.offset_from_unsigned(read);
                if unread > 0 {
                    read.copy_to(write, unread);
                }
                list.set_len(write.offset_from_unsigned(start) + unread);
            }
        }
        effort.literals += (trail.propagated - first) as u64;
        effort.ticks += ticks;
        result
    }
}

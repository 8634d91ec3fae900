//! Unit propagation by two watched literals, with blocking literals and binary clauses inline.
//!
//! Invariants, on which the unchecked accesses of [`Watches::propagate`] rest:
//! - A watch in the list of a literal points at a clause of the arena whose first two literals are
//!   distinct and include that literal. A clause is rewritten or moved only while it is unwatched.
//! - Every literal of a watched clause indexes both the lists and the assignment.
//!
//! After propagation, a clause with a false watch has a true literal. Rewinding keeps that.

use stalsat_domains::Lit;

use super::arena::{Arena, ClauseRef, HEADER, SEARCHED_SHIFT};
use super::flat::FlatLists;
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
    pub(super) lists: FlatLists<Watch>,
    /// The clauses before this word of the arena are watched. Later ones wait for `watch_all`.
    pub(super) covered: usize,
    /// Whether learned clauses of more than two literals are left unwatched.
    pub(super) suspends_learned: bool,
}

/// The cost of one call of [`Watches::propagate`].
#[derive(Default)]
pub(super) struct Effort {
    pub(super) literals: u64,
    pub(super) ticks: u64,
}

impl Watches {
    pub(super) fn grow(&mut self, num_vars: usize) {
        self.lists.grow(num_vars);
    }

    pub(super) fn clear(&mut self) {
        self.lists.clear_all();
        self.covered = 0;
    }

    /// The literals that binary clauses make true when `lit` is true.
    pub(crate) fn implied_by(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        let list = self.lists.get(!lit).iter();
        list.filter(|watch| watch.clause & BINARY != 0).map(|watch| watch.blocker)
    }

    /// Empties the lists, and makes room in them for these clauses.
    pub(super) fn lay_out(&mut self, clauses: impl Iterator<Item = ClauseRef>, arena: &Arena) {
        let watched = clauses.flat_map(|clause| &arena.lits(clause)[..2]).copied();
        self.lists.lay_out(watched, Watch { blocker: Lit::from_index(0), clause: 0 });
    }

    /// Watches the first two literals of a clause.
    #[inline]
    pub(super) fn watch(&mut self, clause: ClauseRef, arena: &Arena) {
        let lits = arena.lits(clause);
        assert!(lits[0] != lits[1] && lits.iter().all(|lit| lit.index() < self.lists.spans.len()));
        let clause = if lits.len() == 2 { clause.0 | BINARY } else { clause.0 };
        self.lists.push(lits[0], Watch { blocker: lits[1], clause });
        self.lists.push(lits[1], Watch { blocker: lits[0], clause });
    }

    /// Stops watching a clause.
    pub(super) fn unwatch(&mut self, clause: ClauseRef, arena: &Arena) {
        for &lit in &arena.lits(clause)[..2] {
            self.lists.retain(lit, |watch| watch.clause & !BINARY != clause.0);
        }
    }

    /// Stops watching the clauses from word `start` of the arena on, garbage included.
    pub(super) fn unwatch_from(&mut self, start: usize, arena: &Arena) {
        let clauses = arena.all_from(start).map(|clause| arena.lits(clause));
        let mut watched: Vec<Lit> = clauses.flat_map(|lits| lits.iter().take(2)).copied().collect();
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.lists.retain(lit, |watch| ((watch.clause & !BINARY) as usize) < start);
        }
        self.covered = self.covered.min(start);
    }

    /// Assigns what the clauses force, until nothing changes or a clause is false.
    /// The long clause `ignored` forces nothing.
    ///
    /// With `GOES_ON`, a false clause does not stop it, and the first such clause is returned.
    #[allow(unsafe_code, reason = "this loop is most of the run time; see docs/architecture.md")]
    pub(super) fn propagate<const GOES_ON: bool>(
        &mut self,
        trail: &mut Trail,
        arena: &mut Arena,
        ignored: ClauseRef,
        effort: &mut Effort,
    ) -> Result<(), ClauseRef> {
        assert_eq!(trail.values.signs().len(), self.lists.spans.len());
        let words = arena.words.as_mut_ptr();
        let (mut spans, mut items) = (self.lists.spans.as_mut_ptr(), self.lists.items.as_mut_ptr());
        let (first, mut ticks, mut result) = (trail.propagated, 0, Ok(()));
        while (GOES_ON || result.is_ok())
            && let Some(&lit) = trail.lits().get(trail.propagated)
        {
            trail.propagated += 1;
            let falsified = !lit;
            // SAFETY: by the module's invariants, every literal indexes the signs and the lists,
            // and every watch points at a whole clause whose search position is from 2 to its
            // length. `write <= read <= end` stay within the list of `falsified`, which nothing
            // else touches meanwhile: a watch only moves to a literal that is not false. All
            // pointers into the lists are taken anew after a list has moved.
            unsafe {
                let sign =
                    |trail: &Trail, lit: Lit| *trail.values.signs().get_unchecked(lit.index());
                let own = *spans.add(falsified.index());
                let start = items.add(own.start as usize);
                let (mut read, mut write, mut end) = (start, start, start.add(own.len as usize));
                ticks += 1 + u64::from(own.len) / 8;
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
                            result = result.and(Err(ClauseRef(watch.clause ^ BINARY)));
                            if GOES_ON {
                                continue;
                            }
                            break;
                        }
                        trail.assign(watch.blocker, Reason::Binary(falsified));
                        prefetch(items.add((*spans.add((!watch.blocker).index())).start as usize));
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
                    // The search for a new watch resumes where the last one ended, which keeps the
                    // work on a long clause linear along a branch (Gent).
                    let (len, flags) = ((*header).index(), (*header.add(1)).index());
                    // The header has 13 bits for that position, so a longer clause rounds it down.
                    let coarseness = usize::BITS - (len >> (32 - SEARCHED_SHIFT)).leading_zeros();
                    let searched = (flags >> SEARCHED_SHIFT << coarseness).max(2);
                    let is_open = |&at: &usize| sign(trail, *lits.add(at)) >= 0;
                    if let Some(at) =
                        (searched..len).find(is_open).or_else(|| (2..searched).find(is_open))
                    {
                        let next = *lits.add(at);
                        let flags = flags & ((1 << SEARCHED_SHIFT) - 1);
                        *header.add(1) =
                            Lit::from_index(flags | (at >> coarseness) << SEARCHED_SHIFT);
                        if sign(trail, next) > 0 {
                            (*write.sub(1)).blocker = next;
                            continue;
                        }
                        (*lits, *lits.add(1), *lits.add(at)) = (other, next, falsified);
                        write = write.sub(1);
                        ticks += 1;
                        let (moved, span) =
                            (Watch { blocker: other, ..watch }, spans.add(next.index()));
                        if (*span).len < (*span).room {
                            *items.add(((*span).start + (*span).len) as usize) = moved;
                            (*span).len += 1;
                        } else {
                            let offsets =
                                [read, write, end].map(|it| it.offset_from_unsigned(items));
                            self.lists.move_and_push(next, moved);
                            spans = self.lists.spans.as_mut_ptr();
                            items = self.lists.items.as_mut_ptr();
                            [read, write, end] = offsets.map(|offset| items.add(offset));
                        }
                    } else if watch.clause == ignored.0 {
                        continue;
                    } else if other_sign < 0 {
                        result = result.and(Err(ClauseRef(watch.clause)));
                        if !GOES_ON {
                            break;
                        }
                    } else {
                        trail.assign(other, Reason::Clause(ClauseRef(watch.clause)));
                        prefetch(items.add((*spans.add((!other).index())).start as usize));
                        ticks += 1;
                    }
                }
                let unread = end.offset_from_unsigned(read);
                if unread > 0 {
                    read.copy_to(write, unread);
                }
                (*spans.add(falsified.index())).len -= read.offset_from_unsigned(write) as u32;
            }
        }
        effort.literals += (trail.propagated - first) as u64;
        effort.ticks += ticks;
        result
    }
}

/// Asks for a cache line that is about to be read.
#[inline(always)]
#[allow(unsafe_code, reason = "the intrinsic has no safe form; see docs/architecture.md")]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 processor has the instruction.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

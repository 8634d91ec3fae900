//! The clause arena: every clause's header and literals, end to end in one vector.
//!
//! A clause is two header words, its length and its flags, then its literals. The words that a
//! shortened clause gives up are filled with [`PADDING`], so the arena can be walked from the start.
//!
//! Compaction puts the irredundant clauses first. They form the *head*, which a reduction of the
//! learned clauses need not even read.

use stalsat_domains::Lit;

/// The position of a clause in the arena. It holds until the next compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClauseRef(pub(super) u32);

impl ClauseRef {
    /// Equal to the position of no clause.
    pub(crate) const NONE: ClauseRef = ClauseRef(Arena::CAPACITY as u32);
}

/// Why a clause is in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// It is part of the formula as simplified so far.
    Irredundant,
    /// It follows from the formula and may be deleted.
    Learned,
    /// It is an unwatched reason or conflict. Compaction drops it unless it is still a reason.
    Explanation,
}

/// A bit of a clause's header.
#[derive(Clone, Copy)]
pub(crate) enum Flag {
    /// The next compaction removes the clause.
    Garbage = 1 << 2,
    /// The clause is the reason of a literal. Only set while clauses are deleted or moved.
    Pinned = 1 << 3,
    /// Vivification has tried the clause.
    Vivified = 1 << 4,
    /// Subsumption has tried the clause since it last changed.
    Compared = 1 << 5,
}

/// See [`Arena::used`].
pub(crate) const JUST_USED: usize = 31;

pub(super) const HEADER: usize = 2;
const PADDING: usize = u32::MAX as usize;

/// A field of the second header word, as (shift, mask).
type Field = (u32, usize);
const KIND: Field = (0, 3);
const USED: Field = (6, 31);
const GLUE: Field = (11, 255);
/// The bits from this one up hold the position at which the last search for a watch ended.
pub(super) const SEARCHED_SHIFT: u32 = 19;

/// All clauses. Header words are stored as literals of that index.
#[derive(Default)]
pub(crate) struct Arena {
    pub(super) words: Vec<Lit>,
    /// The words that the next compaction may free: garbage, padding and explanations.
    wasted: usize,
    /// The words before this one hold irredundant clauses only.
    pub(super) head: usize,
}

impl Arena {
    /// The number of words that a [`ClauseRef`] can address.
    pub(crate) const CAPACITY: usize = (1 << 31) - 1;

    pub(crate) fn reserve(&mut self, clauses: usize, lits: usize) {
        self.words.reserve(HEADER * clauses + lits);
    }

    /// The number of words in use.
    pub(crate) fn size(&self) -> usize {
        self.words.len()
    }

    pub(crate) fn wasted(&self) -> usize {
        self.wasted
    }

    #[inline]
    pub(super) fn push(&mut self, lits: &[Lit], kind: Kind) -> ClauseRef {
        assert!(self.words.len() + HEADER + lits.len() <= Arena::CAPACITY, "the arena is full");
        let clause = ClauseRef(self.words.len() as u32);
        self.words.extend([lits.len(), 2 << SEARCHED_SHIFT | kind as usize].map(Lit::from_index));
        self.words.extend_from_slice(lits);
        if kind == Kind::Explanation {
            self.wasted += HEADER + lits.len();
        } else if kind == Kind::Irredundant && self.head == clause.0 as usize {
            self.head = self.words.len();
        }
        clause
    }

    #[inline]
    pub(crate) fn len(&self, clause: ClauseRef) -> usize {
        self.words[clause.0 as usize].index()
    }

    #[inline]
    pub(crate) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.0 as usize + HEADER..][..self.len(clause)]
    }

    /// Replaces each literal by its image. No clause may be watched.
    pub(super) fn map_lits(&mut self, image: impl Fn(Lit) -> Lit) {
        let mut start = 0;
        while let Some((clause, end)) = self.next(start) {
            let len = self.len(clause);
            self.words[clause.0 as usize + HEADER..][..len]
                .iter_mut()
                .for_each(|it| *it = image(*it));
            start = end;
        }
    }

    /// Exchanges two literals of a clause that is not watched.
    pub(super) fn swap(&mut self, clause: ClauseRef, a: usize, b: usize) {
        let start = clause.0 as usize + HEADER;
        self.words.swap(start + a, start + b);
    }

    /// Overwrites a clause with one that is no longer. The clause must not be watched.
    pub(super) fn overwrite(&mut self, clause: ClauseRef, lits: &[Lit]) {
        let (start, old_len) = (clause.0 as usize, self.len(clause));
        let (kept, freed) = self.words[start + HEADER..][..old_len].split_at_mut(lits.len());
        kept.copy_from_slice(lits);
        freed.fill(Lit::from_index(PADDING));
        self.wasted += freed.len();
        self.words[start] = Lit::from_index(lits.len());
        self.set_field(clause, (SEARCHED_SHIFT, (u32::MAX >> SEARCHED_SHIFT) as usize), 2);
        self.set_flag(clause, Flag::Compared, false);
    }

    #[inline]
    fn field(&self, clause: ClauseRef, (shift, mask): Field) -> usize {
        self.words[clause.0 as usize + 1].index() >> shift & mask
    }

    #[inline]
    fn set_field(&mut self, clause: ClauseRef, (shift, mask): Field, value: usize) {
        let word = &mut self.words[clause.0 as usize + 1];
        *word = Lit::from_index(word.index() & !(mask << shift) | value.min(mask) << shift);
    }

    #[inline]
    pub(crate) fn has(&self, clause: ClauseRef, flag: Flag) -> bool {
        self.field(clause, (0, flag as usize)) != 0
    }

    #[inline]
    pub(crate) fn set_flag(&mut self, clause: ClauseRef, flag: Flag, on: bool) {
        self.set_field(clause, ((flag as usize).trailing_zeros(), 1), usize::from(on));
    }

    #[inline]
    pub(crate) fn is_live(&self, clause: ClauseRef) -> bool {
        !self.has(clause, Flag::Garbage)
    }

    pub(super) fn mark_garbage(&mut self, clause: ClauseRef) {
        self.set_flag(clause, Flag::Garbage, true);
        self.wasted += HEADER + self.len(clause);
    }

    #[inline]
    pub(crate) fn kind(&self, clause: ClauseRef) -> Kind {
        match self.field(clause, KIND) {
            0 => Kind::Irredundant,
            1 => Kind::Learned,
            _ => Kind::Explanation,
        }
    }

    /// The glue (LBD less one) of a learned clause: the lowest that has been seen, and at most 255.
    #[inline]
    pub(crate) fn glue(&self, clause: ClauseRef) -> usize {
        self.field(clause, GLUE)
    }

    #[inline]
    pub(crate) fn set_glue(&mut self, clause: ClauseRef, glue: usize) {
        self.set_field(clause, GLUE, glue);
    }

    /// [`JUST_USED`] for a clause that took part in a conflict since the last reduction, and one
    /// less for each reduction since.
    #[inline]
    pub(crate) fn used(&self, clause: ClauseRef) -> usize {
        self.field(clause, USED)
    }

    #[inline]
    pub(crate) fn set_used(&mut self, clause: ClauseRef, used: usize) {
        self.set_field(clause, USED, used);
    }

    /// The first clause that starts at or after word `at`, and the word after it.
    #[inline]
    fn next(&self, mut at: usize) -> Option<(ClauseRef, usize)> {
        while self.words.get(at)?.index() == PADDING {
            at += 1;
        }
        Some((ClauseRef(at as u32), at + HEADER + self.words[at].index()))
    }

    /// The clauses from word `start` on, garbage included.
    pub(super) fn all_from(&self, start: usize) -> impl Iterator<Item = ClauseRef> {
        std::iter::successors(self.next(start), |&(_, end)| self.next(end)).map(|(at, _)| at)
    }

    /// The clauses from word `start` on that are not garbage.
    pub(super) fn live_from(&self, start: usize) -> impl Iterator<Item = ClauseRef> {
        self.all_from(start).filter(|&clause| self.is_live(clause))
    }

    /// The irredundant and learned clauses.
    pub(crate) fn iter(&self) -> impl Iterator<Item = ClauseRef> {
        self.live_from(0).filter(|&clause| self.kind(clause) != Kind::Explanation)
    }

    /// The clauses of one kind, oldest first.
    pub(crate) fn of_kind(&self, kind: Kind) -> impl Iterator<Item = ClauseRef> {
        let start = if kind == Kind::Irredundant { 0 } else { self.head };
        self.live_from(start).filter(move |&clause| self.kind(clause) == kind)
    }

    /// The number of literals in the irredundant clauses. It reads every clause's header.
    pub(crate) fn irredundant_literals(&self) -> u64 {
        self.of_kind(Kind::Irredundant).map(|clause| self.len(clause) as u64).sum()
    }

    /// Removes the garbage and the unpinned explanations from word `start` on, which must be 0 or
    /// the end of the head. Each such explanation is shown to `drop_explanation` first. Returns the
    /// old and the new position of each pinned clause in that range, sorted by the old one.
    pub(super) fn compact(
        &mut self,
        start: usize,
        mut drop_explanation: impl FnMut(&[Lit]),
    ) -> Vec<(ClauseRef, ClauseRef)> {
        let (mut read, mut write, size) = (start, start, self.words.len());
        let (mut tail, mut moved) = (Vec::new(), Vec::new());
        while let Some((clause, end)) = self.next(read) {
            read = end;
            let kind = self.kind(clause);
            if self.has(clause, Flag::Pinned) {
                moved.push((
                    clause,
                    kind,
                    if kind == Kind::Irredundant { write } else { tail.len() },
                ));
            } else if kind == Kind::Explanation {
                drop_explanation(self.lits(clause));
                continue;
            } else if !self.is_live(clause) {
                continue;
            }
            if kind == Kind::Irredundant {
                self.words.copy_within(clause.0 as usize..end, write);
                write += end - clause.0 as usize;
            } else {
                tail.extend_from_slice(&self.words[clause.0 as usize..end]);
            }
        }
        self.words.truncate(write);
        self.words.append(&mut tail);
        self.head = write;
        self.wasted = if start == 0 { 0 } else { self.wasted.saturating_sub(size - self.size()) };
        let place = |kind, at| if kind == Kind::Irredundant { at } else { write + at } as u32;
        moved.into_iter().map(|(old, kind, at)| (old, ClauseRef(place(kind, at)))).collect()
    }
}

//! The Cartesian domain, with the level and the reason of each literal in it.

use stalsat_domains::{Cartesian, Deltas, Domain, Lit, Rewind, Var};

use super::arena::ClauseRef;

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// All other literals of this clause are false.
    Clause(ClauseRef),
    /// This literal, the other one of a binary clause, is false.
    Binary(Lit),
    /// It opened its level, or it holds at the root, where no reason is needed.
    Split,
    /// A domain reported it and has not yet been asked why.
    Domain,
    /// It follows from the splits up to its level.
    OpenSplits,
}

/// A [`Reason`] in one word.
#[derive(Clone, Copy)]
pub(super) struct PackedReason(u32);

const BINARY: u32 = 1 << 31;
const SPLIT: u32 = u32::MAX;
const DOMAIN: u32 = SPLIT - 1;
const OPEN_SPLITS: u32 = SPLIT - 2;

impl PackedReason {
    #[inline]
    pub(super) fn new(reason: Reason) -> PackedReason {
        PackedReason(match reason {
            Reason::Clause(clause) => clause.0,
            Reason::Binary(other) => BINARY | other.index() as u32,
            Reason::Split => SPLIT,
            Reason::Domain => DOMAIN,
            Reason::OpenSplits => OPEN_SPLITS,
        })
    }

    #[inline]
    pub(super) fn get(self) -> Reason {
        match self.0 {
            word @ ..BINARY => Reason::Clause(ClauseRef(word)),
            word @ BINARY..OPEN_SPLITS => Reason::Binary(Lit::from_index((word ^ BINARY) as usize)),
            OPEN_SPLITS => Reason::OpenSplits,
            DOMAIN => Reason::Domain,
            SPLIT => Reason::Split,
        }
    }
}

/// Where and why a variable was assigned. A rewind leaves it as it is, so the reason of a lifted
/// literal can still be read when that literal is put back.
#[derive(Clone, Copy)]
struct Origin {
    level: u32,
    position: u32,
    reason: PackedReason,
}

/// The active assignment, and the finished branches that wait for a join.
#[derive(Default)]
pub(crate) struct Trail {
    pub(super) values: Cartesian,
    origins: Vec<Origin>,
    splits: Vec<Lit>,
    /// The reasons of the branches on the side stack. Its main stack stays empty.
    pub(super) kept: Deltas<(Lit, PackedReason)>,
    /// How many literals have been propagated through the clauses.
    pub(super) propagated: usize,
}

impl Trail {
    pub(super) fn grow(&mut self, num_vars: usize) {
        self.values.grow(num_vars);
        self.origins
            .resize(num_vars, Origin { level: 0, position: 0, reason: PackedReason(SPLIT) });
    }

    #[inline]
    pub(crate) fn num_vars(&self) -> usize {
        self.origins.len()
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.values.is_true(lit)
    }

    #[inline]
    pub(crate) fn is_false(&self, lit: Lit) -> bool {
        self.values.is_false(lit)
    }

    #[inline]
    pub(crate) fn is_free(&self, lit: Lit) -> bool {
        self.values.is_free(lit)
    }

    /// The true literals, oldest first.
    #[inline]
    pub(crate) fn lits(&self) -> &[Lit] {
        self.values.trail().changes()
    }

    /// How many literals were assigned at `level` or nearer to the root.
    #[inline]
    pub(crate) fn end_of(&self, level: usize) -> usize {
        self.values.trail().end_of(level)
    }

    /// The literals that were assigned deeper than `level`.
    #[inline]
    pub(crate) fn above(&self, level: usize) -> &[Lit] {
        &self.lits()[self.end_of(level)..]
    }

    /// The literal that opened each level, outermost first.
    #[inline]
    pub(crate) fn splits(&self) -> &[Lit] {
        &self.splits
    }

    /// The number of open splits: 0 at the root.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.splits.len()
    }

    /// The depth at which an assigned variable got its value.
    #[inline]
    pub(crate) fn level(&self, var: Var) -> usize {
        self.origins[var.index()].level as usize
    }

    /// The index of an assigned variable in [`Trail::lits`].
    #[inline]
    pub(crate) fn position(&self, var: Var) -> usize {
        self.origins[var.index()].position as usize
    }

    #[inline]
    pub(crate) fn reason(&self, var: Var) -> Reason {
        self.origins[var.index()].reason.get()
    }

    #[inline]
    pub(super) fn set_reason(&mut self, var: Var, reason: Reason) {
        self.origins[var.index()].reason = PackedReason::new(reason);
    }

    /// Makes a free literal true at the current depth.
    #[inline]
    pub(crate) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.place(lit, self.lits().len(), reason);
        self.values.assign(lit);
    }

    #[inline]
    fn place(&mut self, lit: Lit, position: usize, reason: Reason) {
        let (level, position) = (self.depth() as u32, position as u32);
        self.origins[lit.var().index()] =
            Origin { level, position, reason: PackedReason::new(reason) };
    }

    #[inline]
    pub(super) fn open(&mut self, split: Lit) {
        self.values.open();
        self.splits.push(split);
        self.assign(split, Reason::Split);
    }

    #[inline]
    pub(super) fn rewind(&mut self, then: Rewind) {
        if then == Rewind::Keep {
            self.kept.open();
            for &lit in &self.values.trail().changes()[self.end_of(self.depth() - 1)..] {
                self.kept.record((lit, self.origins[lit.var().index()].reason));
            }
            self.kept.rewind(Rewind::Keep, |_| {});
        }
        self.values.rewind(then);
        self.splits.pop();
        self.propagated = self.propagated.min(self.lits().len());
    }

    /// Takes the top side branch into the current level, where its split now has a reason.
    pub(super) fn replay(&mut self, reason_of_split: Reason) {
        let start = self.lits().len();
        self.values.replay();
        let mut kept = std::mem::take(&mut self.kept);
        let mut position = start;
        kept.open();
        kept.replay(|&(lit, reason)| {
            let reason = match reason.get() {
                Reason::Split => reason_of_split,
                // The report's tag expired with the branch, so the domain cannot be asked.
                Reason::Domain => Reason::OpenSplits,
                reason => reason,
            };
            self.place(lit, position, reason);
            position += 1;
        });
        kept.rewind(Rewind::Drop, |_| {});
        self.kept = kept;
    }

    pub(super) fn discard(&mut self) {
        self.values.discard();
        self.kept.discard();
    }

    /// Replaces each clause that is a reason above the root, or in a kept branch, by its image.
    pub(super) fn map_reasons(&mut self, mut image: impl FnMut(ClauseRef) -> ClauseRef) {
        let mut map = |reason: &mut PackedReason| {
            if let Reason::Clause(clause) = reason.get() {
                *reason = PackedReason::new(Reason::Clause(image(clause)));
            }
        };
        for lit in &self.values.trail().changes()[self.end_of(0)..] {
            map(&mut self.origins[lit.var().index()].reason);
        }
        self.kept.kept_mut().iter_mut().for_each(|(_, reason)| map(reason));
    }
}

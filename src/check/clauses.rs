//! Every clause of the formula and the proof, end to end in the order of addition.
//!
//! Nothing is ever freed, since backward checking brings deleted clauses back. Variables are
//! renumbered densely, so a literal is `2 * variable + negative` and indexes tables directly.

use super::Error;

/// A literal over renumbered variables; `code ^ 1` is its negation.
pub(super) type Code = u32;

/// Where a clause starts. A clause that was added later has a greater `Id`.
pub(super) type Id = u32;

/// The `Id` of no clause.
pub(super) const NONE: Id = Id::MAX;

/// Flag: the clause is in the formula at the step under consideration.
pub(super) const PRESENT: u32 = 1;
/// Flag: the refutation depends on the clause.
pub(super) const CORE: u32 = 2;

/// A clause's length and its tag come before its literals.
const HEADER: usize = 2;

#[derive(Default)]
pub(super) struct Clauses {
    words: Vec<u32>,
}

impl Clauses {
    pub fn push(&mut self, lits: &[Code]) -> Result<Id, Error> {
        let id = self.words.len();
        if id + HEADER + lits.len() >= NONE as usize {
            return Err(Error::TooLarge);
        }
        self.words.extend([lits.len() as u32, 0]);
        self.words.extend_from_slice(lits);
        Ok(id as Id)
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        let checked = |id: usize| (id < self.words.len()).then_some(id as Id);
        std::iter::successors(checked(0), move |&id| {
            checked(id as usize + HEADER + self.lits(id).len())
        })
    }

    #[inline]
    pub fn lits(&self, id: Id) -> &[Code] {
        let start = id as usize + HEADER;
        &self.words[start..start + self.words[id as usize] as usize]
    }

    #[inline]
    pub fn lits_mut(&mut self, id: Id) -> &mut [Code] {
        let start = id as usize + HEADER;
        let end = start + self.words[id as usize] as usize;
        &mut self.words[start..end]
    }

    /// One word for each clause: a hash chain's link during reading, and the flags afterwards.
    #[inline]
    pub fn tag(&self, id: Id) -> u32 {
        self.words[id as usize + 1]
    }

    #[inline]
    pub fn set_tag(&mut self, id: Id, tag: u32) {
        self.words[id as usize + 1] = tag;
    }

    pub fn clear_tags(&mut self) {
        let mut id = 0;
        while id < self.words.len() {
            self.words[id + 1] = 0;
            id += HEADER + self.words[id] as usize;
        }
    }
}

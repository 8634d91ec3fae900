//! One domain inside a product, with the record of what it has cost and yielded.

use crate::{Domain, Var};

/// What a domain has cost and yielded so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Effort, in ticks.
    pub ticks: u64,
    /// New literals that it reported.
    pub literals: u64,
    /// New equivalences that it reported.
    pub equivalences: u64,
    /// States that it found to be bottom.
    pub bottoms: u64,
    /// Those of the literals and equivalences that came from its joins.
    pub joined: u64,
}

/// A domain in a product.
pub struct Member {
    pub(super) domain: Box<dyn Domain>,
    pub(super) vars: Vec<Var>,
    pub(super) usage: Usage,
    /// Whether `refine` may still find something.
    pub(super) refinable: bool,
}

impl Member {
    /// The domain itself.
    pub fn domain(&self) -> &dyn Domain {
        &*self.domain
    }

    /// The variables that it hears about. There are none if it found no constraints.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// What it has cost and yielded.
    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// Whether more effort at the root may find something.
    pub fn is_refinable(&self) -> bool {
        self.refinable
    }
}

/// A set of members, by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Members(pub(super) u16);

impl Members {
    pub(super) const ALL: Members = Members(u16::MAX);

    #[inline]
    pub(super) fn contains(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, present: bool) {
        self.0 = self.0 & !(1 << index) | u16::from(present) << index;
    }

    #[inline]
    pub(super) fn and(self, other: Members) -> Members {
        Members(self.0 & other.0)
    }
}

impl Iterator for Members {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let index = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(index)
    }
}

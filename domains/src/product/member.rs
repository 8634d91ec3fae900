//! One domain inside a product, with the record of what it has cost and yielded.

use crate::{Context, Domain, Forecast, Pass, Var};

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
    /// The reports that it was asked to explain. In learning, those are the ones used in conflicts.
    pub explained: u64,
    /// Implied clauses that it added.
    pub clauses: u64,
}

/// A domain in a product.
pub struct Member {
    pub(super) domain: Box<dyn Domain>,
    pub(super) vars: Vec<Var>,
    pub(super) usage: Usage,
    passes: Vec<Pass>,
    /// Whether [`Domain::refine`] may still find something.
    pub(super) refinable: bool,
}

impl Member {
    /// A member that is not loaded yet.
    pub fn new(mut domain: Box<dyn Domain>) -> Member {
        let refine = vec![Pass::new(domain.name(), "The domain's own work at the root")];
        let passes = domain.passes().map_or(refine, |passes| passes.list().to_vec());
        Member { domain, vars: Vec::new(), usage: Usage::default(), passes, refinable: false }
    }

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

    /// The domain's passes, or else one of its own name that stands for [`Domain::refine`].
    pub fn passes(&self) -> &[Pass] {
        &self.passes
    }

    pub(super) fn forecast(&mut self, pass: usize) -> Forecast {
        match self.domain.passes() {
            Some(passes) => passes.forecast(pass),
            None if self.refinable => Forecast::Turn(0),
            None => Forecast::Idle,
        }
    }

    pub(super) fn run(&mut self, pass: usize, ticks: u64, cx: &mut Context) {
        match self.domain.passes() {
            Some(passes) => passes.run(pass, ticks, cx),
            None => self.refinable = self.domain.refine(ticks, cx),
        }
    }
}

/// A set of members, by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Members(pub(super) u16);

impl Members {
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

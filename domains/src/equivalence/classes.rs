//! The abstract state: an assignment, and a partition of the free literals.
//!
//! After `spread`, a class is wholly assigned or wholly free. Only free classes are merged, so two
//! literals are equivalent if they have the same value or the same representative.

use super::reasons::{self, Reasons};
use crate::partition::Partition;
use crate::{Cartesian, Context, Domain, Fact, Lit, Rewind, Tag};

/// The state is bottom, and that has been reported.
pub(super) struct Conflict;

#[derive(Default)]
pub(super) struct Classes {
    pub(super) values: Cartesian,
    pub(super) partition: Partition,
    /// The literals that have got a new representative since the rules last looked.
    pub(super) moved: Vec<Lit>,
    /// How many literals of the trail have had the rest of their class assigned.
    spread: usize,
}

impl Classes {
    pub(super) fn new(num_vars: usize) -> Classes {
        let (values, partition) = (Cartesian::new(num_vars), Partition::new(num_vars));
        Classes { values, partition, ..Classes::default() }
    }

    pub(super) fn depth(&self) -> usize {
        self.values.trail().depth()
    }

    pub(super) fn trail(&self) -> &[Lit] {
        self.values.trail().changes()
    }

    pub(super) fn are_equivalent(&self, a: Lit, b: Lit) -> bool {
        match (self.values.value(a), self.values.value(b)) {
            (None, None) => self.partition.find(a) == self.partition.find(b),
            (a, b) => a == b,
        }
    }

    /// Assigns the whole class of each new literal. The walk round the class's ring stops at the
    /// next true literal, so a class is traversed once, however many of its members were met.
    pub(super) fn spread(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let merges = self.partition.merges();
        let (is_discrete, is_roots) =
            (merges.changes().is_empty(), merges.changes().len() == merges.end_of(0));
        if is_discrete {
            self.spread = self.trail().len();
        }
        while let Some(&source) = self.trail().get(self.spread) {
            self.spread += 1;
            cx.tick(1);
            // If all merges were made at the root, `source` alone explains its class.
            let tag = if is_roots { reasons::by_premise(source) } else { reasons::BY_SPLITS };
            let mut member = self.partition.next(source);
            while !self.values.is_true(member) {
                self.assign(member, tag, cx)?;
                member = self.partition.next(member);
            }
        }
        Ok(())
    }

    fn assign(&mut self, lit: Lit, tag: Tag, cx: &mut Context) -> Result<(), Conflict> {
        cx.report(Fact::Literal(lit), tag);
        if self.values.is_false(lit) {
            return Err(Conflict);
        }
        self.values.assign(lit);
        Ok(())
    }

    /// Reports a fact and adds it to the state, unless it is known. An equivalence with an assigned
    /// side is reported as a literal. Both sides may be literals of the same variable.
    pub(super) fn conclude(
        &mut self,
        fact: Fact,
        tag: Tag,
        reasons: &mut Reasons,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        let (a, b) = match fact {
            Fact::Literal(lit) => return self.affirm(lit, tag, cx),
            Fact::Equivalence(a, b) => (a, b),
            Fact::Bottom => {
                cx.report(fact, tag);
                return Err(Conflict);
            }
        };
        match (self.values.value(a), self.values.value(b)) {
            (Some(value), _) => self.affirm(b ^ !value, tag, cx),
            (_, Some(value)) => self.affirm(a ^ !value, tag, cx),
            _ if self.are_equivalent(a, b) => Ok(()),
            _ if a == !b => self.affirm(a, tag, cx).and_then(|()| self.affirm(b, tag, cx)),
            _ => {
                cx.report(fact, tag);
                self.admit(a, b, reasons, cx)
            }
        }
    }

    fn affirm(&mut self, lit: Lit, tag: Tag, cx: &mut Context) -> Result<(), Conflict> {
        if !self.values.is_true(lit) {
            self.assign(lit, tag, cx)?;
        }
        self.spread(cx)
    }

    /// Adds an equivalence that has been met or reported, and so needs no report of its own.
    pub(super) fn admit(
        &mut self,
        a: Lit,
        b: Lit,
        reasons: &mut Reasons,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        if !self.values.is_free(a) || !self.values.is_free(b) {
            return self.conclude(Fact::Equivalence(a, b), reasons::BY_SPLITS, reasons, cx);
        }
        let (a, b) = (self.partition.find(a), self.partition.find(b));
        cx.tick(2);
        if a == !b {
            let tag = reasons.by_cases([a], cx);
            return self.conclude(Fact::Bottom, tag, reasons, cx);
        }
        if a != b {
            // The absorbed ring now runs from the survivor's successor to the absorbed root.
            let (absorbed, mut member) = self.partition.merge(a, b);
            while member != absorbed {
                member = self.partition.next(member);
                self.moved.push(member);
            }
        }
        Ok(())
    }

    pub(super) fn open(&mut self) {
        self.values.open();
        self.partition.open();
    }

    pub(super) fn rewind(&mut self, then: Rewind) {
        self.values.rewind(then);
        self.partition.rewind(then);
        self.moved.clear();
        self.spread = self.trail().len();
    }

    pub(super) fn replay(&mut self) {
        self.values.replay();
        self.partition.replay();
        self.spread = self.trail().len();
    }

    pub(super) fn discard(&mut self) {
        self.values.discard();
        self.partition.discard();
    }
}

//! What the domain knows: equations, literals and equivalences, with deltas.
//!
//! The matrices are derived from this and can lag behind it, so the side stack holds only facts.

use super::echelon::Kind;
use super::equation::{self, Equation, Origin};
use crate::partition::Partition;
use crate::structure::parities::Terms;
use crate::{Cartesian, Deltas, Domain, Fact, Lit, Rewind, Var};

#[derive(Debug, Default)]
pub(super) struct State {
    /// Those of the root come first, and keep their positions until the next load.
    pub(super) equations: Deltas<Equation>,
    pub(super) terms: Terms,
    pub(super) values: Cartesian,
    /// For each assigned variable, its position on the trail.
    positions: Vec<u32>,
    /// The equivalences met or reported.
    classes: Partition,
    /// The kind of each variable. It is `Hidden` unless the domain hears about the variable.
    kinds: Vec<Kind>,
}

impl State {
    /// Notes that the domain hears about `var` from now on. Only at the root.
    pub(super) fn hear(&mut self, var: Var, kind: Kind) {
        if var.index() >= self.kinds.len() {
            let num_vars = (var.index() + 1).max(2 * self.kinds.len()).min(Var::LIMIT);
            self.kinds.resize(num_vars, Kind::Hidden);
            self.positions.resize(num_vars, 0);
            self.values.grow(num_vars);
            // Forgetting equivalences only makes the domain report them again.
            self.classes = Partition::new(num_vars);
        }
        self.kinds[var.index()] = kind;
    }

    pub(super) fn kind(&self, var: Var) -> Kind {
        self.kinds.get(var.index()).copied().unwrap_or(Kind::Hidden)
    }

    /// The value of any variable, heard about or not.
    pub(super) fn value(&self, var: Var) -> Option<bool> {
        equation::value(&self.values, var)
    }

    /// Whether a fact is over the domain's variables.
    pub(super) fn hears(&self, fact: Fact) -> bool {
        let is_heard = |lit: Lit| self.kind(lit.var()) != Kind::Hidden;
        match fact {
            Fact::Literal(lit) => is_heard(lit),
            Fact::Equivalence(a, b) => is_heard(a) && is_heard(b),
            Fact::Bottom => true,
        }
    }

    #[inline]
    pub(super) fn is_root(&self) -> bool {
        self.equations.depth() == 0
    }

    #[inline]
    pub(super) fn trail(&self) -> &[Lit] {
        self.values.trail().changes()
    }

    /// How many literals hold at the root.
    pub(super) fn settled(&self) -> usize {
        self.values.trail().end_of(0)
    }

    /// Whether `var` is among the first `count` variables of the trail.
    #[inline]
    pub(super) fn is_among_first(&self, var: Var, count: usize) -> bool {
        !self.values.is_free(var.lit(true)) && (self.positions[var.index()] as usize) < count
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit) {
        if lit.var().index() < self.kinds.len() && self.values.is_free(lit) {
            self.positions[lit.var().index()] = self.trail().len() as u32;
            self.values.assign(lit);
        }
    }

    /// Notes an equivalence, and returns whether it is new.
    pub(super) fn merge(&mut self, a: Lit, b: Lit) -> bool {
        let (a, b) = (self.classes.find(a), self.classes.find(b));
        if a.var() != b.var() {
            self.classes.merge(a, b);
        }
        a != b
    }

    /// Makes an equation of an equivalence that was met, unless it is known.
    pub(super) fn equate(&mut self, a: Lit, b: Lit) {
        if self.hears(Fact::Equivalence(a, b)) && self.merge(a, b) {
            self.equations.record(Equation::odd(&[a, !b], Origin::Direct));
        }
    }

    #[inline]
    pub(super) fn open(&mut self) {
        self.equations.open();
        self.values.open();
        self.classes.open();
    }

    /// Rewinds, and calls `dropped` on each equation that is gone for good.
    #[inline]
    pub(super) fn rewind(&mut self, then: Rewind, mut dropped: impl FnMut(&Equation)) {
        self.equations.rewind(then, |equation| {
            if then == Rewind::Drop {
                dropped(equation);
            }
        });
        self.values.rewind(then);
        self.classes.rewind(then);
    }

    pub(super) fn replay(&mut self) {
        let known = self.trail().len();
        self.equations.replay(|_| {});
        self.values.replay();
        self.classes.replay();
        for (at, lit) in (0..).zip(self.values.trail().changes()).skip(known) {
            self.positions[lit.var().index()] = at;
        }
    }

    /// Drops the top side delta, and calls `dropped` on each of its equations.
    pub(super) fn discard(&mut self, dropped: impl FnMut(&Equation)) {
        self.equations.open();
        self.equations.replay(dropped);
        self.equations.rewind(Rewind::Drop, |_| {});
        self.values.discard();
        self.classes.discard();
    }
}

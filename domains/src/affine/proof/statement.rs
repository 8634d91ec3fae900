//! An equation inside a proof.
//!
//! A short one is spelled out, with a clause for each assignment that violates it. That takes no
//! new variable, and checkers pay far more for a definition than for any other lemma. A long one is
//! a clause on the last variable of a [`Chain`]. In either form, once all variables but one are
//! assigned, unit propagation assigns the last.

use std::borrow::Cow;

use super::chain::{self, Chain};
use super::log::Log;
use crate::certify::{derive, enumerate};
use crate::sets::cancel;
use crate::{Lit, Proof, Var};

/// The most variables of an equation that is spelled out.
const MAX_SPELLED: usize = 5;
/// A short sum is proved by enumerating assignments if its own variables and those that cancel in
/// it are at most this many.
const MAX_CASES: usize = 8;

/// The sum of ascending variables is `odd`, or else a literal of some guard is true.
#[derive(Clone, Debug, Default)]
pub(in crate::affine) struct Statement {
    /// It has no definitions if the equation is spelled out.
    sum: Chain,
    odd: bool,
    /// The lemmas that say so, once it is proved.
    lemmas: Vec<Vec<Lit>>,
}

/// A proved statement. One that is owned is deleted once it has served.
pub(super) type Part<'a> = Cow<'a, Statement>;

pub(super) fn release(part: Part, log: &mut Log) {
    if let Cow::Owned(statement) = part {
        statement.delete(log);
    }
}

impl Statement {
    fn new(sum: Chain, odd: bool) -> Statement {
        Statement { sum, odd, lemmas: Vec::new() }
    }

    pub(super) fn vars(&self) -> &[Var] {
        &self.sum.vars
    }

    /// A statement that is still to be proved, with the definitions that it needs.
    pub(super) fn outline(vars: Vec<Var>, odd: bool, log: &mut Log) -> Statement {
        if vars.len() > MAX_SPELLED {
            Statement::new(Chain::define(&vars, log), odd)
        } else {
            Statement::new(Chain { vars, prefixes: Vec::new() }, odd)
        }
    }

    /// Proves an equation whose violations are each refuted by unit propagation, or else by a
    /// search over `clauses`.
    pub(super) fn prove(
        (vars, odd): (&[Var], bool),
        clauses: &[&[Lit]],
        guard: &[Lit],
        log: &mut Log,
    ) -> Statement {
        let units: Vec<Lit> = vars.iter().filter_map(|&var| log.unit(var)).collect();
        let (vars, odd) = log.reduced(vars, odd);
        Statement::outline(vars, odd, log).by_violations(&units, clauses, guard, log)
    }

    fn by_violations(
        mut self,
        units: &[Lit],
        clauses: &[&[Lit]],
        guard: &[Lit],
        log: &mut Log,
    ) -> Statement {
        // Negating a chain's clause fixes only the sum, not the variables. So split on all
        // variables but the last, whose value then follows.
        let open = if self.is_chain() { self.vars().to_vec() } else { Vec::new() };
        let (cases, odd) = (&open[..open.len().saturating_sub(1)], self.odd);
        let mut refute = |goal: &[Lit], proof: &mut dyn Proof| {
            if clauses.is_empty() {
                return Vec::new();
            }
            let assumed = &goal[goal.len() - cases.len()..];
            let ones = assumed.iter().filter(|lit| !lit.is_positive()).count();
            let last = open.last().map(|last| last.lit((ones % 2 == 1) == odd));
            derive(goal, &[units, last.as_slice()].concat(), clauses, proof)
        };
        self.claim_by(guard, log, |goal, log| enumerate(goal, cases, log, &mut refute));
        self
    }

    fn is_chain(&self) -> bool {
        !self.sum.prefixes.is_empty()
    }

    /// The same equation as a chain.
    fn chained(&self, guard: &[Lit], log: &mut Log) -> Part<'_> {
        if self.is_chain() || self.vars().is_empty() {
            return Cow::Borrowed(self);
        }
        let outline = Statement::new(Chain::define(self.vars(), log), self.odd);
        Cow::Owned(outline.by_violations(&[], &[], guard, log))
    }

    /// The clauses that say that the equation holds or one of `guard` is true.
    fn clauses(&self, guard: &[Lit]) -> Vec<Vec<Lit>> {
        let vars = self.sum.prefixes.last().map_or(self.vars(), std::slice::from_ref);
        let clause = |values: u32| {
            let lits = vars.iter().enumerate().map(|(at, var)| var.lit(values >> at & 1 == 0));
            lits.chain(guard.iter().copied()).collect()
        };
        let violates = |values: &u32| (values.count_ones() % 2 == 1) != self.odd;
        (0..1 << vars.len()).filter(violates).map(clause).collect()
    }

    /// Adds the [`Statement::clauses`], which follow by unit propagation.
    pub(super) fn claim(&mut self, guard: &[Lit], log: &mut Log) {
        self.claim_by(guard, log, |_, _| Vec::new());
    }

    /// Adds each of the clauses after the lemmas that `justify` adds for it and returns.
    fn claim_by(
        &mut self,
        guard: &[Lit],
        log: &mut Log,
        mut justify: impl FnMut(&mut Vec<Lit>, &mut Log) -> Vec<Vec<Lit>>,
    ) {
        self.lemmas = self.clauses(guard);
        for lemma in &mut self.lemmas {
            let steps = justify(lemma, log);
            log.add(lemma);
            steps.iter().for_each(|step| log.delete(step));
        }
    }

    /// Proves the sum of two proved statements.
    pub(super) fn plus(&self, other: &Statement, guard: &[Lit], log: &mut Log) -> Statement {
        let sum = cancel([self.vars(), other.vars()].concat());
        let (vars, odd) = log.reduced(&sum, self.odd ^ other.odd);
        let is_cancelled = |&var: &Var| sum.binary_search(&var).is_err() && log.unit(var).is_none();
        let mut cases: Vec<Var> = self.vars().iter().copied().filter(is_cancelled).collect();
        if vars.len() <= MAX_SPELLED && vars.len() + cases.len() <= MAX_CASES {
            // The last cancelled variable needs no split: either equation propagates it.
            cases.pop();
            let mut sum = Statement::outline(vars, odd, log);
            sum.claim_by(guard, log, |goal, log| {
                enumerate(goal, &cases, log, &mut |_, _| Vec::new())
            });
            return sum;
        }
        let [left, right] = [self, other].map(|part| part.chained(guard, log));
        let sum = chain::add(&left.sum, &right.sum, log, |sum, log| {
            let mut sum = Statement::new(sum, self.odd ^ other.odd);
            sum.claim(guard, log);
            sum
        });
        release(left, log);
        release(right, log);
        sum
    }

    /// Adds and returns the clauses of an outline under `guard`, where they follow from `known`:
    /// assuming the guard false must propagate to each variable that is in only one of the two.
    pub(super) fn follow(&self, known: &Statement, guard: &[Lit], log: &mut Log) -> Vec<Vec<Lit>> {
        let clauses = self.clauses(guard);
        let add = |log: &mut Log| clauses.iter().for_each(|clause| log.add(clause));
        if self.is_chain() && !known.vars().is_empty() {
            let known = known.chained(guard, log);
            let rest = chain::add(&self.sum, &known.sum, log, |rest, log| {
                add(log);
                rest
            });
            rest.delete(log);
            release(known, log);
        } else {
            add(log);
        }
        clauses
    }

    pub(super) fn delete(&self, log: &mut Log) {
        self.lemmas.iter().for_each(|lemma| log.delete(lemma));
        self.sum.delete(log);
    }
}

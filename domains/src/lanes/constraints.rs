//! The clauses, XORs and counting constraints of a formula in one list, with occurrence lists.

use crate::lists::Lists;
use crate::propagator::Propagator;
use crate::{Cartesian, Domain, Fact, Formula, Lit, Var};

/// What a constraint asks of its literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Clause,
    Odd,
    AtLeast(u32),
}

/// Names a constraint.
pub(super) type Id = u32;

/// Constraints of one literal or more, each over distinct variables.
#[derive(Default)]
pub(super) struct Constraints {
    lits: Vec<Lit>,
    /// Where each constraint starts, and where the last ends.
    starts: Vec<u32>,
    rules: Vec<Rule>,
    occurrences: Lists<Id>,
    num_vars: usize,
}

impl Constraints {
    /// What is left of `formula` once `given` has been propagated through its clauses. The list is
    /// empty if that conflicts. A constraint that repeats a variable is left out.
    pub(super) fn new(formula: &Formula, given: &[Lit]) -> Constraints {
        let num_vars = formula.num_vars();
        let values = propagated(formula, given);
        let mut all = Constraints { starts: vec![0], num_vars, ..Constraints::default() };
        let rows = (formula.clauses().map(|lits| (Rule::Clause, lits)))
            .chain(formula.xors().map(|lits| (Rule::Odd, lits)))
            .chain(formula.at_least().map(|(bound, lits)| (Rule::AtLeast(bound as u32), lits)));
        let mut seen_in = vec![usize::MAX; num_vars];
        for (at, (rule, lits)) in rows.enumerate() {
            if let Some(values) = &values
                && lits
                    .iter()
                    .all(|lit| std::mem::replace(&mut seen_in[lit.var().index()], at) != at)
            {
                all.push(rule, lits, values);
            }
        }
        let pairs = all.ids().flat_map(|id| all.lits(id).iter().map(move |lit| (lit.index(), id)));
        all.occurrences = Lists::new(2 * num_vars, pairs);
        all
    }

    fn push(&mut self, rule: Rule, lits: &[Lit], values: &Cartesian) {
        let (start, held) =
            (self.lits.len(), lits.iter().filter(|&&lit| values.is_true(lit)).count());
        let rule = match rule {
            Rule::Clause if held > 0 => return,
            Rule::AtLeast(bound) if held as u32 >= bound => return,
            Rule::AtLeast(bound) => Rule::AtLeast(bound - held as u32),
            rule => rule,
        };
        self.lits.extend(lits.iter().filter(|&&lit| values.is_free(lit)));
        if let Some(first) = self.lits.get_mut(start) {
            *first = *first ^ (rule == Rule::Odd && held % 2 == 1);
            self.starts.push(self.lits.len() as u32);
            self.rules.push(rule);
        }
    }

    pub(super) fn num_vars(&self) -> usize {
        self.num_vars
    }

    /// The number of literals in all constraints.
    pub(super) fn size(&self) -> usize {
        self.lits.len()
    }

    pub(super) fn ids(&self) -> std::ops::Range<Id> {
        0..self.rules.len() as Id
    }

    #[inline(always)]
    pub(super) fn lits(&self, id: Id) -> &[Lit] {
        &self.lits[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }

    /// The literals of a constraint that are not of `var`.
    pub(super) fn others(&self, id: Id, var: Var) -> impl Iterator<Item = Lit> + Clone {
        self.lits(id).iter().copied().filter(move |lit| lit.var() != var)
    }

    #[inline(always)]
    pub(super) fn rule(&self, id: Id) -> Rule {
        self.rules[id as usize]
    }

    /// The constraints that have `lit`.
    #[inline(always)]
    pub(super) fn with(&self, lit: Lit) -> &[Id] {
        self.occurrences.get(lit.index())
    }

    /// The constraints that have either literal of `var`.
    pub(super) fn around(&self, var: Var) -> impl Iterator<Item = Id> + Clone {
        self.with(var.lit(true)).iter().chain(self.with(var.lit(false))).copied()
    }

    pub(super) fn degree(&self, var: Var) -> usize {
        self.with(var.lit(true)).len() + self.with(var.lit(false)).len()
    }

    /// The variables that occur.
    pub(super) fn vars(&self) -> impl Iterator<Item = Var> + Clone {
        (0..self.num_vars).map(Var::new).filter(|&var| self.degree(var) > 0)
    }

    /// The variables that occur, the most frequent first.
    pub(super) fn by_occurrences(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.vars().collect();
        vars.sort_by_cached_key(|&var| std::cmp::Reverse(self.degree(var)));
        vars
    }
}

/// `given` and what it propagates, unless that is a conflict.
fn propagated(formula: &Formula, given: &[Lit]) -> Option<Cartesian> {
    let mut values = Cartesian::new(formula.num_vars());
    let known = given.iter().filter(|lit| lit.var().index() < formula.num_vars());
    known.for_each(|&lit| values.meet(Fact::Literal(lit)));
    if formula.clauses().flatten().all(|&lit| !values.is_false(lit)) {
        return Some(values);
    }
    let mut propagator = Propagator::new(formula.clone());
    propagator.values = values;
    propagator.propagate(0).then_some(propagator.values)
}

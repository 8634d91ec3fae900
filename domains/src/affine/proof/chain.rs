//! The sum of many variables inside a proof: a chain of defined variables, one for the sum of each
//! prefix (Philipp and Rebola-Pardo, JELIA 2016).
//!
//! All chains list their variables in ascending order. So two are added as two sorted lists are
//! merged, with a constant number of lemmas for each variable.

use super::log::Log;
use crate::{Lit, Proof, Var};

/// Ascending variables and, once they are defined, the variables for their sums.
#[derive(Clone, Debug, Default)]
pub(super) struct Chain {
    pub(super) vars: Vec<Var>,
    /// The first is the first variable itself.
    pub(super) prefixes: Vec<Var>,
}

impl Chain {
    pub(super) fn define(vars: &[Var], log: &mut Log) -> Chain {
        let mut chain = Chain::default();
        vars.iter().for_each(|&var| chain.extend(var, log));
        chain
    }

    fn extend(&mut self, var: Var, log: &mut Log) {
        let prefix = self.prefixes.last().map_or(var, |&before| {
            let sum = log.fresh();
            even_clauses(&[sum, before, var], |clause| log.add(clause));
            sum
        });
        self.prefixes.push(prefix);
        self.vars.push(var);
    }

    /// Deletes the definitions, if there are any.
    pub(super) fn delete(&self, log: &mut Log) {
        for at in (1..self.prefixes.len()).rev() {
            delete_even(&[self.prefixes[at], self.prefixes[at - 1], self.vars[at]], log);
        }
    }
}

/// Defines the sum of two chains and proves that the three sums add up to zero. Those lemmas are
/// there while `conclude` runs.
pub(super) fn add<T>(
    a: &Chain,
    b: &Chain,
    log: &mut Log,
    conclude: impl FnOnce(Chain, &mut Log) -> T,
) -> T {
    let mut sum = Chain::default();
    let (mut left, mut right) = (0, 0);
    // The prefixes that are known to add up to zero.
    let (mut even, mut before) = (Vec::with_capacity(3), Vec::with_capacity(3));
    while let Some(&var) = a.vars.get(left).into_iter().chain(b.vars.get(right)).min() {
        let (in_left, in_right) = (a.vars.get(left) == Some(&var), b.vars.get(right) == Some(&var));
        left += usize::from(in_left);
        right += usize::from(in_right);
        if in_left != in_right {
            sum.extend(var, log);
        }
        std::mem::swap(&mut even, &mut before);
        even.clear();
        let prefixes = [&a.prefixes[..left], &b.prefixes[..right], &sum.prefixes];
        for &prefix in prefixes.into_iter().filter_map(<[Var]>::last) {
            match even.iter().position(|&twin| twin == prefix) {
                Some(twin) => drop(even.remove(twin)),
                None => even.push(prefix),
            }
        }
        prove_even(&even, var, log);
        delete_even(&before, log);
    }
    let conclusion = conclude(sum, log);
    delete_even(&even, log);
    conclusion
}

/// Proves that the sum of `vars` is even, given that it follows for each value of `case`.
fn prove_even(vars: &[Var], case: Var, log: &mut Log) {
    if vars.contains(&case) {
        return even_clauses(vars, |clause| log.add(clause));
    }
    even_clauses(vars, |clause| {
        let mut half = [case.lit(true); 4];
        half[..clause.len()].copy_from_slice(clause);
        log.add(&half[..=clause.len()]);
        log.add(clause);
        log.delete(&half[..=clause.len()]);
    });
}

fn delete_even(vars: &[Var], log: &mut Log) {
    even_clauses(vars, |clause| log.delete(clause));
}

/// Visits the clauses that say that the sum of at most three variables is even.
fn even_clauses(vars: &[Var], mut visit: impl FnMut(&[Lit])) {
    let mut clause = [Lit::from_index(0); 3];
    for violation in (0..1u32 << vars.len()).filter(|bits| bits.count_ones() % 2 == 1) {
        for (at, var) in vars.iter().enumerate() {
            clause[at] = var.lit(violation >> at & 1 == 0);
        }
        visit(&clause[..vars.len()]);
    }
}

//! An equation inside a proof: a chain of defined variables, one for the sum of each prefix of its
//! variables (Philipp and Rebola-Pardo, JELIA 2016).
//!
//! All chains list their variables in ascending order. So two are added as two sorted lists are
//! merged, with a constant number of lemmas for each variable.

use crate::{Lit, Proof, Var};

/// A proof that counts its lemmas.
pub(super) struct Log<'a> {
    pub(super) proof: &'a mut dyn Proof,
    pub(super) lemmas: &'a mut u64,
}

impl Log<'_> {
    pub(super) fn add(&mut self, lemma: &[Lit]) {
        *self.lemmas += 1;
        self.proof.add(lemma);
    }

    /// Defines a fresh variable as the sum of two others.
    fn define(&mut self, a: Var, b: Var) -> Var {
        let sum = self.proof.fresh();
        even_clauses(&[sum, a, b], |clause| self.add(clause));
        sum
    }

    fn delete_even(&mut self, vars: &[Var]) {
        even_clauses(vars, |clause| self.proof.delete(clause));
    }

    /// Proves that the sum of `vars` is even, given that it follows for each value of `case`.
    fn prove_even(&mut self, vars: &[Var], case: Var) {
        if vars.contains(&case) {
            return even_clauses(vars, |clause| self.add(clause));
        }
        even_clauses(vars, |clause| {
            let mut half = [case.lit(true); 4];
            half[..clause.len()].copy_from_slice(clause);
            self.add(&half[..=clause.len()]);
            self.add(clause);
            self.proof.delete(&half[..=clause.len()]);
        });
    }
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

/// The definitions for the sum of some variables, and perhaps a lemma that says what it is.
#[derive(Clone, Debug, Default)]
pub(in crate::affine) struct Chain {
    pub(super) vars: Vec<Var>,
    /// The first is the first variable itself.
    prefixes: Vec<Var>,
    pub(super) odd: bool,
    /// The lemma that the sum is `odd`, or else some other literal is true.
    claim: Option<Vec<Lit>>,
}

impl Chain {
    /// Defines the sum of ascending variables, which is to be proved `odd`.
    pub(super) fn define(vars: &[Var], odd: bool, log: &mut Log) -> Chain {
        let mut chain = Chain { odd, ..Chain::default() };
        vars.iter().for_each(|&var| chain.extend(var, log));
        chain
    }

    fn extend(&mut self, var: Var, log: &mut Log) {
        self.prefixes.push(self.prefixes.last().map_or(var, |&before| log.define(before, var)));
        self.vars.push(var);
    }

    /// The clause that the equation holds or one of `guard` is true. There is none for `0 = 0`.
    pub(super) fn clause(&self, guard: &[Lit]) -> Option<Vec<Lit>> {
        let sum = self.prefixes.last().map(|sum| sum.lit(self.odd));
        (sum.is_some() || self.odd).then(|| sum.into_iter().chain(guard.iter().copied()).collect())
    }

    /// Adds [`Chain::clause`] as a lemma.
    pub(super) fn claim(&mut self, guard: &[Lit], log: &mut Log) {
        self.claim = self.clause(guard).inspect(|clause| log.add(clause));
    }

    /// Defines the sum of two chains and proves that the three sums add up to zero. Those lemmas
    /// are there while `conclude` runs.
    pub(super) fn add(
        &self,
        other: &Chain,
        log: &mut Log,
        conclude: impl FnOnce(&mut Chain, &mut Log),
    ) -> Chain {
        let mut sum = Chain { odd: self.odd ^ other.odd, ..Chain::default() };
        let (mut left, mut right) = (0, 0);
        // The prefixes that are known to add up to zero.
        let (mut even, mut before) = (Vec::with_capacity(3), Vec::with_capacity(3));
        while let Some(&var) = self.vars.get(left).into_iter().chain(other.vars.get(right)).min() {
            let (in_left, in_right) =
                (self.vars.get(left) == Some(&var), other.vars.get(right) == Some(&var));
            left += usize::from(in_left);
            right += usize::from(in_right);
            if in_left != in_right {
                sum.extend(var, log);
            }
            std::mem::swap(&mut even, &mut before);
            even.clear();
            let prefixes = [&self.prefixes[..left], &other.prefixes[..right], &sum.prefixes];
            for &prefix in prefixes.into_iter().filter_map(<[Var]>::last) {
                match even.iter().position(|&twin| twin == prefix) {
                    Some(twin) => drop(even.remove(twin)),
                    None => even.push(prefix),
                }
            }
            log.prove_even(&even, var);
            log.delete_even(&before);
        }
        conclude(&mut sum, log);
        log.delete_even(&even);
        sum
    }

    pub(super) fn delete(&self, log: &mut Log) {
        self.claim.iter().for_each(|claim| log.proof.delete(claim));
        for at in (1..self.vars.len()).rev() {
            log.delete_even(&[self.prefixes[at], self.prefixes[at - 1], self.vars[at]]);
        }
    }
}

//! Conjunctions of literals that equations treat as unknowns of their own (linearisation).

use rustc_hash::FxHashMap;

use crate::{Lit, Var};

/// The terms. They are numbered from [`Var::LIMIT`], past the variables of any formula.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    factors: Vec<Vec<Lit>>,
    names: FxHashMap<Vec<Lit>, Var>,
}

impl Terms {
    /// The unknown that stands for the conjunction of `factors`.
    pub(super) fn name(&mut self, mut factors: Vec<Lit>) -> Var {
        factors.sort_unstable();
        *self.names.entry(factors).or_insert_with_key(|factors| {
            self.factors.push(factors.clone());
            Var::new(Var::LIMIT + self.factors.len() - 1)
        })
    }

    /// The literals of which `var` is the conjunction, if it is a term.
    pub(crate) fn factors(&self, var: Var) -> Option<&[Lit]> {
        self.factors.get(var.index().checked_sub(Var::LIMIT)?).map(Vec::as_slice)
    }

    /// `vars`, with the variables of its factors in place of each term.
    pub(crate) fn expand<'a>(&'a self, vars: &'a [Var]) -> impl Iterator<Item = Var> {
        vars.iter().flat_map(|&var| {
            let factors = self.factors(var);
            let plain = factors.is_none().then_some(var);
            factors.into_iter().flatten().map(|lit| lit.var()).chain(plain)
        })
    }
}

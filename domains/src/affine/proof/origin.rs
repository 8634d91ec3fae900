//! Proves an equation from where it came from.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::log::Log;
use super::statement::Statement;
use super::sum::sum;
use crate::affine::equation::{Equation, Origin};
use crate::structure::parities::Terms;
use crate::{Formula, Lit, Parity, Proof, Var};

/// The variables that stand for terms in the proof.
#[derive(Debug, Default)]
pub(super) struct TermNames(FxHashMap<Var, Var>);

/// The statement of an equation that is not from a join, proved unless one of `guard` is true.
pub(super) fn prove(
    equation: &Equation,
    guard: &[Lit],
    terms: &Terms,
    names: &mut TermNames,
    log: &mut Log,
) -> Statement {
    match &equation.origin {
        Origin::Adopted(parity) if !parity.prefixes.is_empty() => reorder(parity, log),
        Origin::Cluster(cluster) => {
            let mut clauses = Formula::clone(cluster);
            let name = |&var: &Var| match terms.factors(var) {
                Some(factors) => names.define(var, factors, &mut clauses, log),
                None => var,
            };
            let mut vars: Vec<Var> = equation.vars.iter().map(name).collect();
            vars.sort_unstable();
            let clauses: Vec<&[Lit]> = clauses.clauses().collect();
            Statement::prove((&vars, equation.odd), &clauses, guard, log)
        }
        _ => Statement::prove((&equation.vars, equation.odd), &[], guard, log),
    }
}

impl TermNames {
    /// Defines a term, once, and appends the clauses of the definition to `clauses`.
    fn define(&mut self, term: Var, factors: &[Lit], clauses: &mut Formula, log: &mut Log) -> Var {
        let is_new = !self.0.contains_key(&term);
        let name = self.0.entry(term).or_insert_with(|| log.fresh()).lit(true);
        let all = [name].into_iter().chain(factors.iter().map(|&lit| !lit)).collect();
        for clause in factors.iter().map(|&lit| vec![!name, lit]).chain([all]) {
            if is_new {
                log.add(&clause);
            }
            clauses.add_clause(&clause);
        }
        name.var()
    }
}

/// The statement of an adopted parity. Its prefixes need not follow ascending variables as a chain
/// here must, so each link is proved as an equation, and summing the links cancels the prefixes.
fn reorder(Parity { lits, prefixes }: &Parity, log: &mut Log) -> Statement {
    let inner = (1..lits.len()).map(|at| vec![!prefixes[at], prefixes[at - 1], lits[at]]);
    let ends = [vec![!prefixes[0], lits[0]], vec![prefixes[lits.len() - 1]]];
    let links = inner.chain(ends).map(|link| Equation::odd(&link, Origin::Direct));
    let prove = |link: Equation| Statement::prove((&link.vars, link.odd), &[], &[], log);
    let parts = links.filter(|link| link.odd || !link.vars.is_empty()).map(prove).map(Cow::Owned);
    sum(parts.collect(), &[], log).into_owned()
}

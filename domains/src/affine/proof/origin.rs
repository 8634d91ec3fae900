//! Proves the chain of an equation from where it came from.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::chain::{Chain, Log};
use super::sum::{Part, sum};
use crate::affine::equation::{Equation, Origin, Terms};
use crate::certify::derive;
use crate::{Formula, Lit, Parity, Var};

/// The variables that stand for terms in the proof.
#[derive(Debug, Default)]
pub(super) struct TermNames(FxHashMap<Var, Var>);

/// The chain of `equation`, proved unless one of `guard` is true.
pub(super) fn prove<'a>(
    equation: &'a Equation,
    guard: &[Lit],
    terms: &Terms,
    names: &mut TermNames,
    log: &mut Log,
) -> Part<'a> {
    match &equation.origin {
        Origin::Joined(Some(chain)) => Cow::Borrowed(chain),
        Origin::Adopted(parity) if !parity.prefixes.is_empty() => reorder(parity, log),
        Origin::Cluster(Some(cluster)) => {
            let mut clauses = Formula::clone(cluster);
            let name = |&var: &Var| match terms.factors(var) {
                Some(factors) => names.define(var, factors, &mut clauses, log),
                None => var,
            };
            let mut vars: Vec<Var> = equation.vars.iter().map(name).collect();
            vars.sort_unstable();
            Cow::Owned(by_cases(
                &vars,
                equation.odd,
                &clauses.clauses().collect::<Vec<_>>(),
                guard,
                log,
            ))
        }
        _ => Cow::Owned(by_cases(&equation.vars, equation.odd, &[], guard, log)),
    }
}

impl TermNames {
    /// Defines a term, once, and appends the clauses of the definition to `clauses`.
    fn define(&mut self, term: Var, factors: &[Lit], clauses: &mut Formula, log: &mut Log) -> Var {
        let is_new = !self.0.contains_key(&term);
        let name = self.0.entry(term).or_insert_with(|| log.proof.fresh()).lit(true);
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

/// Another domain's chain is in an order of its own. Summing its links cancels its prefixes.
fn reorder<'a>(Parity { lits, prefixes }: &Parity, log: &mut Log) -> Part<'a> {
    let inner = (1..lits.len()).map(|at| vec![!prefixes[at], prefixes[at - 1], lits[at]]);
    let ends = [vec![!prefixes[0], lits[0]], vec![prefixes[lits.len() - 1]]];
    let links = inner.chain(ends).map(|link| Equation::odd(&link, Origin::Direct));
    let prove = |link: Equation| by_cases(&link.vars, link.odd, &[], &[], log);
    let parts = links.filter(|link| link.odd || !link.vars.is_empty()).map(prove).map(Cow::Owned);
    sum(parts.collect(), &[], log)
}

/// Refutes each assignment that violates an equation, by unit propagation or else by a search
/// over `clauses`.
fn by_cases(vars: &[Var], odd: bool, clauses: &[&[Lit]], guard: &[Lit], log: &mut Log) -> Chain {
    let mut chain = Chain::define(vars, odd, log);
    if let Some(mut goal) = chain.clause(guard) {
        let lemmas = refute(&mut goal, vars, odd, clauses, log);
        chain.claim(guard, log);
        lemmas.iter().for_each(|lemma| log.proof.delete(lemma));
    }
    chain
}

/// Adds lemmas until `goal` follows by unit propagation, and returns them. Where it is false, the
/// chain keeps the sum of `vars` from being `odd`.
fn refute(
    goal: &mut Vec<Lit>,
    vars: &[Var],
    odd: bool,
    clauses: &[&[Lit]],
    log: &mut Log,
) -> Vec<Vec<Lit>> {
    let (var, rest) = match vars {
        [var, rest @ ..] if !rest.is_empty() => (var, rest),
        [last] if !clauses.is_empty() => {
            return derive(goal, &[last.lit(!odd)], clauses, log.proof);
        }
        _ => return Vec::new(),
    };
    goal.push(var.lit(true));
    let inner = refute(goal, rest, odd, clauses, log);
    log.add(goal);
    inner.iter().for_each(|lemma| log.proof.delete(lemma));
    let lemma = goal.clone();
    // With that lemma, propagation takes the other case by itself.
    goal.pop();
    goal.push(var.lit(false));
    let mut lemmas = refute(goal, rest, !odd, clauses, log);
    goal.pop();
    lemmas.push(lemma);
    lemmas
}

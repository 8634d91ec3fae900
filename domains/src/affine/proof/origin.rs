//! Proves the chain of an equation from where it came from.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::chain::{Chain, Log};
use super::sum::{Part, sum};
use crate::affine::equation::{Equation, Origin, Terms};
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
            Cow::Owned(by_cases(&vars, equation.odd, &clauses, guard, log))
        }
        _ => Cow::Owned(by_cases(&equation.vars, equation.odd, &Formula::new(), guard, log)),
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
    let prove = |link: Equation| by_cases(&link.vars, link.odd, &Formula::new(), &[], log);
    let parts = links.filter(|link| link.odd || !link.vars.is_empty()).map(prove).map(Cow::Owned);
    sum(parts.collect(), &[], log)
}

/// Refutes each assignment that violates an equation, by unit propagation or else by a search
/// over `clauses`.
fn by_cases(vars: &[Var], odd: bool, clauses: &Formula, guard: &[Lit], log: &mut Log) -> Chain {
    let mut chain = Chain::define(vars, odd, log);
    let Some(clause) = chain.clause(guard) else { return chain };
    let mut cases = Cases { vars, odd, clauses, start: clause.len(), clause, lemmas: Vec::new() };
    cases.refute(log);
    chain.claim(guard, log);
    cases.delete_from(0, log);
    chain
}

struct Cases<'a> {
    vars: &'a [Var],
    odd: bool,
    clauses: &'a Formula,
    /// The clause to be proved, and from `start` on the negated assumptions of the present case.
    clause: Vec<Lit>,
    start: usize,
    lemmas: Vec<Vec<Lit>>,
}

impl Cases<'_> {
    /// Adds lemmas until `clause` follows by unit propagation.
    fn refute(&mut self, log: &mut Log) {
        let Some(var) = self.next_split() else { return };
        let kept = self.lemmas.len();
        self.clause.push(var.lit(true));
        self.refute(log);
        log.add(&self.clause);
        self.delete_from(kept, log);
        self.lemmas.push(self.clause.clone());
        // With that lemma, propagation takes the other case by itself.
        self.clause.pop();
        self.clause.push(var.lit(false));
        self.refute(log);
        self.clause.pop();
    }

    fn delete_from(&mut self, first: usize, log: &mut Log) {
        self.lemmas.drain(first..).for_each(|lemma| log.proof.delete(&lemma));
    }

    /// A variable to split on, unless propagation refutes the present case.
    fn next_split(&self) -> Option<Var> {
        let assumed = &self.clause[self.start..];
        let (last, others) = self.vars.split_last()?;
        if let Some(&var) = others.get(assumed.len()) {
            return Some(var);
        }
        // The chain propagates the value of the last variable that violates the equation.
        let mut falsified = assumed.to_vec();
        let sum = assumed[..others.len()].iter().fold(false, |sum, lit| sum ^ !lit.is_positive());
        falsified.push(last.lit(sum ^ self.odd));
        loop {
            let (mut split, known) = (None, falsified.len());
            for clause in self.clauses.clauses() {
                if clause.iter().any(|&lit| falsified.contains(&!lit)) {
                    continue;
                }
                let mut open = clause.iter().filter(|lit| !falsified.contains(lit));
                let &first = open.next()?;
                if open.all(|&lit| lit == first) {
                    falsified.push(!first);
                } else {
                    split = Some(first.var());
                }
            }
            if falsified.len() == known {
                return split;
            }
        }
    }
}

//! Bounds that are encoded with auxiliary variables, in whatever way: found by propagation.
//!
//! A *gadget* is a connected set of variables that occur in short clauses only, with those
//! clauses. Its inputs are their other literals. If the same number of false inputs, whichever
//! they are, propagates to make the others true, then the gadget is a counting constraint.

use petgraph::unionfind::UnionFind;

use super::{Draft, is_plain};
use crate::propagator::Propagator;
use crate::{Formula, Lit, Var};

const SHORT: usize = 3;
const MIN_INPUTS: usize = 4;
/// The most sets of inputs that are tried for one gadget. Its proof has about as many lemmas.
const MAX_CASES: f64 = 20_000.0;
/// The effort allowed for gadgets that turn out to be something else, and for all together.
const WASTED_TICKS: u64 = 100_000;
const TOTAL_TICKS: u64 = 50_000_000;

/// The rows that gadgets with some uncovered clause encode. Marks their clauses as covered.
pub(super) fn find(formula: &Formula, covered: &mut [bool], ticks: &mut u64) -> Vec<Draft> {
    let mut is_input = vec![false; formula.num_vars()];
    for lit in formula.clauses().filter(|clause| clause.len() > SHORT).flatten() {
        is_input[lit.var().index()] = true;
    }
    if !is_input.contains(&true) {
        return Vec::new();
    }
    *ticks += 3 * covered.len() as u64;
    let inner =
        |at: usize| formula.clause(at).iter().map(|l| l.var().index()).filter(|&v| !is_input[v]);
    let mut gadgets = UnionFind::<u32>::new(formula.num_vars());
    let mut members = Vec::new();
    for at in 0..covered.len() {
        if let Some(first) = inner(at).next() {
            inner(at).skip(1).for_each(|var| _ = gadgets.union(first as u32, var as u32));
            members.push((first as u32, at));
        }
    }
    members.iter_mut().for_each(|(var, _)| *var = gadgets.find_mut(*var));
    members.sort_by_key(|&(gadget, _)| gadget);

    let (mut rows, mut wasted, limit) = (Vec::new(), 0, *ticks + TOTAL_TICKS);
    for gadget in members.chunk_by(|a, b| a.0 == b.0) {
        let clauses = || gadget.iter().map(|&(_, at)| formula.clause(at));
        let is_new = gadget.iter().any(|&(_, at)| !covered[at]);
        // An encoding takes a few clauses for each input and each unit of its bound.
        if !is_new || gadget.len() > MAX_CASES as usize || wasted > WASTED_TICKS || *ticks > limit {
            continue;
        }
        let mut inputs: Vec<Lit> =
            clauses().flatten().copied().filter(|l| is_input[l.var().index()]).collect();
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.len() < MIN_INPUTS || !is_plain(&inputs) {
            continue;
        }
        let before = *ticks;
        if let Some(bound) = encoded_bound(clauses(), &inputs, ticks) {
            gadget.iter().for_each(|&(_, at)| covered[at] = true);
            rows.push((inputs, bound));
        } else {
            wasted += *ticks - before;
        }
    }
    rows
}

/// How many of `inputs` the `clauses` need true, if that is two or more.
fn encoded_bound<'a>(
    clauses: impl Iterator<Item = &'a [Lit]> + Clone,
    inputs: &[Lit],
    ticks: &mut u64,
) -> Option<usize> {
    let mut vars: Vec<Var> = clauses.clone().flatten().map(|lit| lit.var()).collect();
    vars.sort_unstable();
    vars.dedup();
    let local =
        |lit: &Lit| Var::new(vars.partition_point(|&var| var < lit.var())).lit(lit.is_positive());
    let mut gadget = Formula::new();
    clauses.for_each(|lits| gadget.add_clause(&lits.iter().map(local).collect::<Vec<_>>()));
    let units: Vec<Lit> =
        gadget.clauses().filter(|lits| lits.len() == 1).flatten().copied().collect();
    let falsified: Vec<Lit> = inputs.iter().map(|lit| !local(lit)).collect();

    let mut prober = Propagator::new(gadget);
    let bound = prober.under(&units, |prober| {
        let counts: Vec<usize> = (1..inputs.len()).collect();
        let too_many =
            *counts.get(counts.partition_point(|&count| !prober.refutes(&falsified[..count])))?;
        let cases: f64 =
            (0..too_many - 1).map(|at| (inputs.len() - at) as f64 / (at + 1) as f64).product();
        let holds =
            cases <= MAX_CASES && excludes_rest(prober, &falsified, inputs.len(), 0, too_many - 1);
        holds.then_some(inputs.len() - too_many + 1)
    });
    *ticks += 16 * prober.formula.clauses().len() as u64 + prober.ticks;
    bound.flatten()
}

/// Whether any `count` more of the first `among` of `lits` make all the rest false, when
/// `assumed` of them are true already.
fn excludes_rest(
    prober: &mut Propagator,
    lits: &[Lit],
    among: usize,
    assumed: usize,
    count: usize,
) -> bool {
    if count == 0 {
        prober.ticks += lits.len() as u64 / 4;
        return lits.iter().filter(|&&lit| !prober.values.is_false(lit)).count() == assumed;
    }
    (count - 1..among).all(|at| {
        let rest =
            |prober: &mut Propagator| excludes_rest(prober, lits, at, assumed + 1, count - 1);
        prober.ticks <= TOTAL_TICKS && prober.under(&[lits[at]], rest).unwrap_or(true)
    })
}

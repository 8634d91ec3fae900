//! Bounds that are encoded with auxiliary variables, in whatever way.
//!
//! A *gadget* is a connected set of variables that occur in short clauses only, with those clauses.
//! Its inputs are their other variables, and sets with the same inputs are one gadget. The most
//! inputs that the gadget lets be true together, which `maximize` computes, is a bound on their
//! count, whatever the gadget was meant to be.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::maximize::{Limits, allows_any, maximize};
use super::{Count, is_plain};
use crate::propagator::Propagator;
use crate::sets::hash_vars;
use crate::{Context, Formula, Lit, Var};

/// The lengths up to which a clause is taken to be short, each tried in turn. The usual encodings
/// have clauses of up to four literals, and simplification leaves some longer ones.
const SHORT_LENGTHS: [usize; 4] = [8, 6, 4, 3];
const MIN_INPUTS: usize = 4;
const MAX_CLAUSES: usize = 20_000;
/// With a proof, each set of inputs that reaches the bound takes a lemma. A gadget with more such
/// sets than this is not used.
const MAX_CASES: f64 = 20_000.0;
/// No counter of `n` inputs takes more than so many times `n * n` clauses.
const CLAUSES_PER_SQUARE: usize = 4;
/// The tick limit of one gadget, as an amount for each pair of an input and a clause, and a cap.
/// The first is for a gadget that behaves like a counter under unit propagation, the second for
/// others.
const LIKELY_TICKS: (u64, u64) = (400, 50_000_000);
const UNLIKELY_TICKS: (u64, u64) = (50, 1_000_000);
/// The most ticks to spend on gadgets that give no bound: at one of `SHORT_LENGTHS`, and at all.
const WASTED_TICKS: (u64, u64) = (100_000, 2_000_000);
const TOTAL_TICKS: u64 = 500_000_000;

/// The counts that gadgets encode. Marks their clauses as covered.
pub(super) fn find(formula: &Formula, covered: &mut [bool], cx: &mut Context) -> Vec<Count> {
    // For each literal, the length of its longest clause.
    let mut longest = vec![0; 2 * formula.num_vars()];
    for clause in formula.clauses().filter(|clause| clause.len() > 3) {
        clause.iter().for_each(|lit| longest[lit.index()] = clause.len().max(longest[lit.index()]));
    }
    let (mut counts, mut demanded, mut spent, mut all_wasted) = (Vec::new(), 0, 0, 0);
    for short in SHORT_LENGTHS {
        let is_demanded = |lit: Lit| longest[lit.index()] > short;
        let before = demanded;
        demanded = longest.iter().filter(|&&len| len > short).count();
        if demanded == before || all_wasted > WASTED_TICKS.1 {
            continue;
        }
        cx.tick(3 * covered.len() as u64);
        let mut wasted = 0;
        for members in gadgets(formula, is_demanded).chunk_by(|a, b| a.0 == b.0) {
            if wasted > WASTED_TICKS.0 || spent > TOTAL_TICKS || cx.must_stop() {
                break;
            }
            // Skip a gadget if over three quarters of its clauses already encode other counts.
            let uncovered = members.iter().filter(|&&(_, at)| !covered[at]).count();
            if members.len() > MAX_CLAUSES || 4 * uncovered < members.len() {
                continue;
            }
            let clauses = members.iter().map(|&(_, at)| formula.clause(at));
            let before = cx.out.ticks;
            match encoded_count(clauses, is_demanded, cx) {
                Some(count) => {
                    members.iter().for_each(|&(_, at)| covered[at] = true);
                    counts.push(count);
                }
                None => wasted += cx.out.ticks - before,
            }
            spent += cx.out.ticks - before;
        }
        all_wasted += wasted;
    }
    counts
}

/// Pairs of a gadget's number and the index of one of its clauses, sorted by gadget. A literal is
/// *demanded* if a long clause has it, and its variable is then an input.
fn gadgets(formula: &Formula, is_demanded: impl Fn(Lit) -> bool) -> Vec<(u32, usize)> {
    let (mut sets, mut members) = (UnionFind::<u32>::new(formula.num_vars()), Vec::new());
    for (at, clause) in formula.clauses().enumerate() {
        let inner = clause.iter().filter(|&&lit| !is_demanded(lit) && !is_demanded(!lit));
        let mut inner = inner.map(|lit| lit.var().index() as u32);
        if let Some(first) = inner.next() {
            inner.for_each(|var| _ = sets.union(first, var));
            members.push((first, at));
        }
    }
    members.iter_mut().for_each(|(var, _)| *var = sets.find_mut(*var));
    members.sort_by_key(|&(gadget, _)| gadget);

    // The bits of a binary encoding share no clause, but they have the same inputs.
    let (mut first_with, mut inputs) = (FxHashMap::default(), Vec::new());
    for gadget in members.chunk_by_mut(|a, b| a.0 == b.0) {
        inputs.clear();
        let lits = gadget.iter().flat_map(|&(_, at)| formula.clause(at));
        inputs.extend(lits.filter(|&&lit| is_demanded(lit) || is_demanded(!lit)));
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.len() >= MIN_INPUTS {
            let number = *first_with.entry(hash_vars(&inputs)).or_insert(gadget[0].0);
            gadget.iter_mut().for_each(|member| member.0 = number);
        }
    }
    members.sort_by_key(|&(gadget, _)| gadget);
    members
}

/// The bound that a gadget's `clauses` put on its inputs, if it makes at least two of them false.
fn encoded_count<'a>(
    clauses: impl Iterator<Item = &'a [Lit]> + Clone,
    is_demanded: impl Fn(Lit) -> bool,
    cx: &mut Context,
) -> Option<Count> {
    let mut lits: Vec<Lit> = clauses.clone().flatten().copied().collect();
    lits.sort_unstable();
    lits.dedup();
    // The counted literal of an input is the one whose negation occurs in the gadget. If both
    // literals occur, as when the encoding has both directions of its definitions, it is the
    // demanded one.
    let has = |lit: Lit| lits.binary_search(&lit).is_ok();
    let is_limited = |&lit: &Lit| {
        if has(lit) { is_demanded(lit) } else { is_demanded(lit) || is_demanded(!lit) }
    };
    let inputs: Vec<Lit> = lits.iter().map(|&lit| !lit).filter(is_limited).collect();
    cx.tick(lits.len() as u64);
    if inputs.len() < MIN_INPUTS
        || clauses.clone().count() > CLAUSES_PER_SQUARE * inputs.len().pow(2)
        || !is_plain(&inputs)
        || !clauses.clone().all(|c| c.len() < 2 || is_plain(c))
    {
        return None;
    }

    let mut vars: Vec<Var> = lits.iter().map(|lit| lit.var()).collect();
    vars.dedup();
    let local =
        |lit: &Lit| Var::new(vars.partition_point(|&var| var < lit.var())).lit(lit.is_positive());
    let mut gadget = Formula::new();
    clauses.for_each(|lits| gadget.add_clause(&lits.iter().map(local).collect::<Vec<_>>()));
    let counted: Vec<Lit> = inputs.iter().map(local).collect();
    cx.tick(16 * gadget.clauses().len() as u64);

    let pairs = (counted.len() * gadget.clauses().len()) as u64;
    let [likely, unlikely] =
        [LIKELY_TICKS, UNLIKELY_TICKS].map(|(each, all)| all.min(each * pairs));
    // A gadget with both literals of an input is probably a circuit. A counter encoded that way
    // would behave like one under propagation, so a gadget that does not gets no ticks.
    let unlikely = if inputs.iter().any(|&lit| has(lit)) { 0 } else { unlikely };
    let most = maximize(&gadget, &counted, Limits { likely, unlikely }, cx)
        .filter(|most| most + 1 < inputs.len())?;
    // The count will stand for the gadget's clauses, so they must not say much more than it does.
    let is_usable = allows_any(&gadget, &counted, most, cx)
        && (cx.proof().is_none() || propagates(gadget, &counted, most, cx));
    let bound = inputs.len() - most;
    is_usable.then(|| Count::new(inputs.into_iter().map(|lit| !lit).collect(), bound))
}

/// Whether any `most` of `counted` make the others false by unit propagation, as a proof needs.
fn propagates(gadget: Formula, counted: &[Lit], most: usize, cx: &mut Context) -> bool {
    let cases: f64 = (0..most).map(|at| (counted.len() - at) as f64 / (at + 1) as f64).product();
    let mut propagator = Propagator::new(gadget);
    let holds = cases <= MAX_CASES
        && (!propagator.start() || excludes_rest(&mut propagator, counted, counted.len(), 0, most));
    cx.tick(propagator.ticks);
    holds
}

/// Whether any `count` more of the first `among` of `lits` make all the rest false, when
/// `assumed` of them are true already.
fn excludes_rest(
    propagator: &mut Propagator,
    lits: &[Lit],
    among: usize,
    assumed: usize,
    count: usize,
) -> bool {
    if count == 0 {
        propagator.ticks += lits.len() as u64 / 4;
        return lits.iter().filter(|&&lit| !propagator.values.is_false(lit)).count() == assumed;
    }
    (count - 1..among).all(|at| {
        let rest = |it: &mut Propagator| excludes_rest(it, lits, at, assumed + 1, count - 1);
        propagator.under(&[lits[at]], rest).unwrap_or(true)
    })
}

//! Finds the counting constraints in a formula, and the clauses worth adding up with them.
//!
//! Invariant: once a recovered row can spare no more literals, unit propagation over the formula's
//! clauses makes the others true. The proofs rest on that alone, whatever the encoding.
//! Source: Biere, Le Berre, Lonca and Manthey, "Detecting cardinality constraints in CNF", 2014.

mod chains;
mod cliques;
mod counters;
mod subsets;

use rustc_hash::FxHashSet;

use super::rows::{Row, Rows};
use crate::{Formula, Lit};

/// Counting must account for one clause in so many, unless there are large groups to count.
const LEAST_SHARE: usize = 2;
/// The bound that makes a row large, and how many clauses such rows must oppose in full.
const LARGE: usize = 5;
/// A formula is pure with one unrelated clause at most for so many of the rows' own.
const PURITY: usize = 20;

/// A row under construction: its literals and its bound.
type Draft = (Vec<Lit>, usize);

/// The part of a formula that the domain reasons about.
pub(super) struct Core {
    /// The declared rows, then the recovered ones, then plain clauses.
    pub(super) rows: Rows,
    pub(super) declared: usize,
    /// How many rows are declared or recovered.
    pub(super) counting: usize,
    /// For each row, whether another row bounds the same count from the other side, exactly.
    pub(super) is_equality: Vec<bool>,
    pub(super) extent: Extent,
}

/// How much of the formula the rows stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Part,
    Whole,
    /// The whole, and it is nearly all counting constraints and clauses that pull against them.
    Pure,
}

impl Core {
    pub(super) fn empty(num_vars: usize) -> Core {
        let rows = Rows::new(num_vars);
        Core { rows, declared: 0, counting: 0, is_equality: Vec::new(), extent: Extent::Part }
    }
}

/// The core of `formula`, unless counting has no part in it. Declared rows have no derivation
/// from the clauses, so a caller that writes a proof does without them.
pub(super) fn recover(formula: &Formula, use_declared: bool, ticks: &mut u64) -> Option<Core> {
    let mut drafts: Vec<Draft> = (formula.at_least())
        .filter(|&(bound, lits)| use_declared && 1 < bound && bound <= lits.len())
        .map(|(bound, lits)| (lits.to_vec(), bound))
        .collect();
    let mut known = FxHashSet::default();
    let mut is_new = |(lits, bound): &mut Draft| {
        lits.sort_unstable();
        known.insert((lits.clone(), *bound))
    };
    drafts.retain_mut(&mut is_new);
    let declared = drafts.len();

    let mut covered = vec![false; formula.clauses().len()];
    let pieces = cliques::find(formula, &mut covered, ticks);
    let mut found = chains::link(formula, pieces, &mut covered, ticks);
    found.extend(subsets::find(formula, &mut covered, ticks));
    found.extend(counters::find(formula, &mut covered, ticks));
    found.retain_mut(&mut is_new);
    drafts.extend(found);
    if drafts.is_empty() {
        return None;
    }

    let (clauses, extent) = choose_clauses(formula, (&drafts, declared), &covered, ticks)?;
    let mut rows = Rows::new(formula.num_vars());
    drafts.iter().for_each(|(lits, bound)| rows.push(Row { lits, bound: *bound }));
    for index in clauses {
        let mut clause = (formula.clause(index).to_vec(), 1);
        if is_new(&mut clause) {
            rows.push(Row { lits: &clause.0, bound: 1 });
        }
    }
    // Negation keeps sorted literals of different variables in order.
    let is_equality =
        rows.iter().map(|row| known.contains(&(row.negated(), row.spare()))).collect();
    *ticks += (4 * rows.size() + formula.num_vars()) as u64;
    Some(Core { rows, declared, counting: drafts.len(), is_equality, extent })
}

/// The uncovered clauses that pull against the rows, or all of them if they are few.
/// The first `declared` of the rows were declared.
fn choose_clauses(
    formula: &Formula,
    (drafts, declared): (&[Draft], usize),
    covered: &[bool],
    ticks: &mut u64,
) -> Option<(Vec<usize>, Extent)> {
    // For each literal, the greatest bound of a row that holds its negation.
    let mut opposition = vec![0; 2 * formula.num_vars()];
    for (lits, bound) in drafts {
        for &lit in lits {
            opposition[(!lit).index()] = opposition[(!lit).index()].max(*bound);
        }
    }
    let opposed = |lits: &[Lit], bound: usize| {
        lits.iter().filter(|lit| opposition[lit.index()] >= bound).count()
    };
    let uncovered = (0..covered.len()).filter(|&at| !covered[at] && is_plain(formula.clause(at)));
    let (mut chosen, rest): (Vec<usize>, Vec<usize>) = uncovered.partition(|&at| {
        let clause = formula.clause(at);
        2 * opposed(clause, 1) > clause.len()
    });
    *ticks += 2 * covered.len() as u64;

    let is_against_large = |lits: &[Lit]| lits.len() > 2 && opposed(lits, LARGE) == lits.len();
    let against_large = chosen.iter().filter(|&&at| is_against_large(formula.clause(at))).count();
    let num_covered = covered.iter().filter(|&&is_covered| is_covered).count();
    let cancels = !chosen.is_empty() || drafts.iter().any(|(lits, _)| opposed(lits, 1) > 0);
    let is_mainly_counting = cancels && LEAST_SHARE * num_covered >= covered.len();
    if !(declared > 0 || is_mainly_counting || against_large >= LARGE) {
        return None;
    }
    // A declared constraint weighs about as much as its clauses would.
    let weight =
        num_covered + drafts[..declared].iter().map(|(lits, _)| 3 * lits.len()).sum::<usize>();
    let others = rest.len() + formula.xors().map(|lits| 4 * lits.len()).sum::<usize>();
    if others <= weight {
        let is_pure = PURITY * others <= weight && chosen.len() <= weight;
        chosen.extend(rest);
        return Some((chosen, if is_pure { Extent::Pure } else { Extent::Whole }));
    }

    // An at-most-one of two literals is a binary clause like any other.
    for &lit in chosen.iter().flat_map(|&at| formula.clause(at)) {
        opposition[(!lit).index()] = 1;
    }
    let is_pair = |lits: &[Lit]| lits.len() == 2 && lits.iter().all(|l| opposition[l.index()] > 0);
    chosen.extend(rest.into_iter().filter(|&at| is_pair(formula.clause(at))));
    Some((chosen, Extent::Part))
}

/// Whether `lits` has two literals or more, all of different variables.
fn is_plain(lits: &[Lit]) -> bool {
    if lits.len() <= 8 {
        let repeats = |at: usize| lits[..at].iter().any(|lit| lit.var() == lits[at].var());
        return lits.len() > 1 && !(1..lits.len()).any(repeats);
    }
    let mut sorted = lits.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).all(|pair| pair[0].var() != pair[1].var())
}

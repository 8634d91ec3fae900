//! The rows that the domain reasons about: the regions of counts in which adding up may pay.
//!
//! Each region is judged by its own clauses and those that touch it, and by nothing else.

use rustc_hash::FxHashSet;

use super::rows::{Row, Rows};
use crate::structure::counts::{Count, Counts, Region};
use crate::{Formula, Lit};

/// A region that other clauses touch needs this many counts. Search soon exhausts a smaller one.
const MIN_COUNTS: usize = 8;
/// A region is always chosen if its `against_large` counts at least this many clauses.
const MIN_AGAINST_LARGE: usize = 5;
/// With this many crossing rows, a region's encoding need not outnumber the clauses at its border.
const MIN_CROSSING: usize = 32;
/// A region is pure only if it has this many encoding clauses for each inner or border clause.
const PURITY: usize = 20;

/// The rows of the chosen regions.
pub(super) struct Core {
    /// The declared counts, then the recovered ones, then plain clauses.
    pub(super) rows: Rows,
    pub(super) declared: usize,
    /// How many rows are declared or recovered.
    pub(super) counting: usize,
    /// For each row, whether another row bounds the same count from the other side, exactly.
    pub(super) is_equality: Vec<bool>,
    /// For each row, the extent of its region.
    pub(super) extents: Vec<Extent>,
}

/// How much of a region's clauses its rows stand for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extent {
    /// Many clauses are left out, so that a model of the rows is of no use.
    Part,
    /// The rows include all the clauses, or the region has declared counts, and the clauses left
    /// out may be their encodings.
    Whole,
    /// The rows include all the clauses, and nearly all of those encode counts or pull against
    /// them.
    Pure,
}

impl Core {
    pub(super) fn new(formula: &Formula, counts: &Counts, ticks: &mut u64) -> Core {
        let (mut ids, mut clauses, mut is_paired) = (Vec::new(), Vec::new(), Vec::new());
        for region in counts.regions.iter().filter(|region| is_worth_adding_up(region)) {
            let others = region.inner.len() + region.border.len() + region.xor_weight;
            let mut chosen = region.pulling.clone();
            let extent = if others > region.encoding {
                is_paired.resize(2 * formula.num_vars(), false);
                chosen.extend(pairs(formula, counts, region, &mut is_paired));
                if region.has_declared { Extent::Whole } else { Extent::Part }
            } else {
                chosen.extend(region.inner.iter().chain(&region.border));
                let is_pure = (PURITY * others).max(region.pulling.len()) <= region.encoding;
                if is_pure { Extent::Pure } else { Extent::Whole }
            };
            ids.extend(region.counts.iter().map(|&id| (id, extent)));
            clauses.extend(chosen.into_iter().map(|at| (at, extent)));
        }
        ids.sort_unstable();
        let (declared, counting) = (ids.partition_point(|it| it.0 < counts.declared), ids.len());

        let all = ids.into_iter().map(|(id, extent)| (counts.all[id].clone(), extent));
        let as_count = |(at, extent)| (Count::new(formula.clause(at).to_vec(), 1), extent);
        let mut rows = Rows::new(if counting > 0 { formula.num_vars() } else { 0 });
        let (mut known, mut extents) = (FxHashSet::default(), Vec::new());
        for (count, extent) in all.chain(clauses.into_iter().map(as_count)) {
            if !known.contains(&count) {
                rows.push(Row { lits: &count.lits, bound: count.bound });
                extents.push(extent);
                known.insert(count);
            }
        }
        // Negation keeps sorted literals of different variables in order.
        let has_twin =
            |row: Row| known.contains(&Count { lits: row.negated(), bound: row.spare() });
        let is_equality = rows.iter().map(has_twin).collect();
        *ticks += (4 * rows.size() + rows.num_vars()) as u64;
        Core { rows, declared, counting, is_equality, extents }
    }

    /// The core with no rows, over `num_vars` variables.
    pub(super) fn empty(num_vars: usize) -> Core {
        let rows = Rows::new(num_vars);
        Core { rows, declared: 0, counting: 0, is_equality: Vec::new(), extents: Vec::new() }
    }

    /// The number of literals in the rows of the regions that have at least this extent.
    pub(super) fn size_from(&self, extent: Extent) -> u64 {
        let rows = self.rows.iter().zip(&self.extents).filter(|&(_, &own)| own >= extent);
        rows.map(|(row, _)| row.lits.len() as u64).sum()
    }
}

fn is_worth_adding_up(region: &Region) -> bool {
    let border = if region.crossing >= MIN_CROSSING { 0 } else { region.border.len() };
    let is_mainly_counting = region.cancels
        && region.encoding >= region.pulling.len() + region.inner.len() + border
        && (region.border.is_empty() || region.counts.len() >= MIN_COUNTS);
    region.has_declared || is_mainly_counting || region.against_large >= MIN_AGAINST_LARGE
}

/// The binary clauses inside a region that cancel against its counts or its pulling clauses.
/// Such a clause is an at-most-one like any other, but was too small to be recovered as one.
fn pairs(
    formula: &Formula,
    counts: &Counts,
    region: &Region,
    is_opposed: &mut [bool],
) -> Vec<usize> {
    let counted = region.counts.iter().flat_map(|&id| &counts.all[id].lits);
    for &lit in counted.chain(region.pulling.iter().flat_map(|&at| formula.clause(at))) {
        is_opposed[(!lit).index()] = true;
    }
    let is_pair = |lits: &[Lit]| lits.len() == 2 && lits.iter().all(|lit| is_opposed[lit.index()]);
    region.inner.iter().copied().filter(|&at| is_pair(formula.clause(at))).collect()
}

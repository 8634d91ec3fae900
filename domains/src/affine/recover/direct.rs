//! Equations that are spelled out: a clause for each assignment of the wrong parity.

use std::ops::RangeInclusive;

use super::Harvest;
use crate::affine::equation::{Equation, Origin};
use crate::sets::parity_candidates;
use crate::{Context, Formula, Lit, Var};

/// A longer equation would take over half a million clauses.
pub(super) const MAX_LEN: usize = 20;

/// Finds the equations whose lengths are in `lens`.
pub(super) fn find(
    formula: &Formula,
    lens: RangeInclusive<usize>,
    harvest: &mut Harvest,
    cx: &mut Context,
) {
    let keyed = parity_candidates(formula, lens);
    cx.tick((2 * formula.clauses().len() + 10 * keyed.len()) as u64);

    let mut found: Vec<(&[(u64, u32)], Equation)> = (keyed.chunk_by(|a, b| a.0 == b.0))
        .filter_map(|group| Some((group, spelled(formula, group)?)))
        .collect();
    found.sort_unstable_by_key(|(group, _)| group[0].1);
    for (group, equation) in found {
        group.iter().for_each(|&(_, index)| harvest.is_covered[index as usize] = true);
        harvest.add(equation);
    }
}

/// The equation of which the clauses in `group` are all the clauses, perhaps with repeats.
fn spelled(formula: &Formula, group: &[(u64, u32)]) -> Option<Equation> {
    let first = formula.clause(group[0].1 as usize);
    let needed = 1 << (first.len() - 1);
    if group.len() < needed {
        return None;
    }
    // A clause excludes the assignment in which none of its literals is true.
    let equation = Equation::odd(first, Origin::Direct);
    let mut excluded = (group.iter())
        .map(|&(_, index)| excluded(formula.clause(index as usize), &equation.vars))
        .collect::<Option<Vec<u32>>>()?;
    excluded.sort_unstable();
    excluded.dedup();
    let violates = |&values: &u32| (values.count_ones() % 2 == 1) != equation.odd;
    (excluded.len() == needed && excluded.iter().all(violates)).then_some(equation)
}

/// The one assignment to `vars` that a clause excludes, if it has each of them once.
fn excluded(clause: &[Lit], vars: &[Var]) -> Option<u32> {
    let (mut seen, mut values) = (0u32, 0);
    for lit in clause {
        let at = vars.binary_search(&lit.var()).ok()?;
        seen |= 1 << at;
        values |= u32::from(!lit.is_positive()) << at;
    }
    (clause.len() == vars.len() && seen.count_ones() as usize == vars.len()).then_some(values)
}

//! The join: the affine hull of two branches, one matrix at a time.
//!
//! A branch is its parent plus the equations of its delta, where a literal counts as an equation.
//! An equation is in the hull if, modulo the parent, it is both a sum from the first delta and a
//! sum from the second. Written over the parent's free slots, the deltas span two small spaces, and
//! the hull is their intersection (Zassenhaus). So the cost depends on the size of the deltas and
//! not on the rows of the matrix.

use rustc_hash::FxHashSet;

use super::equation::Equation;
use super::matrices::Matrices;
use super::proof::Recipe;
use super::reason::Sources;
use super::state::State;
use super::tableau::Tableau;
use crate::bits;
use crate::sets::cancel;
use crate::{Lit, Var};

/// The most independent facts of one branch that are used in one matrix. A set of them is a `u64`.
const MAX_FACTS: usize = 64;

/// A fact of a branch.
#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Literal(Lit),
    Equation(&'a Equation),
}

impl Item<'_> {
    /// Pushes the variables of the left side, and returns the right side.
    fn spell(self, vars: &mut Vec<Var>) -> bool {
        match self {
            Item::Literal(lit) => {
                vars.push(lit.var());
                lit.is_positive()
            }
            Item::Equation(equation) => {
                vars.extend(&equation.vars);
                equation.odd
            }
        }
    }
}

/// The variables and the right side of the sum of `items`.
pub(super) fn sum(items: &[Item]) -> (Vec<Var>, bool) {
    let mut vars = Vec::new();
    let odd = items.iter().fold(false, |odd, item| odd ^ item.spell(&mut vars));
    (cancel(vars), odd)
}

/// Facts of the first branch and facts of the second, with the same sum modulo a matrix.
pub(super) struct Agreement<'a> {
    pub(super) matrix: u32,
    pub(super) items: [Vec<Item<'a>>; 2],
}

impl<'a> Agreement<'a> {
    /// The facts of one branch that are not literals.
    pub(super) fn equations(&self, branch: usize) -> Vec<&'a Equation> {
        let equation = |item: &Item<'a>| match *item {
            Item::Equation(equation) => Some(equation),
            Item::Literal(_) => None,
        };
        self.items[branch].iter().filter_map(equation).collect()
    }

    /// The equations of the parent that account for the difference between the two sums.
    pub(super) fn in_parent(&self, matrices: &Matrices, from: Sources) -> Recipe {
        let matrix = &matrices.all[self.matrix as usize];
        let mut cols: Vec<_> = matrices.cols(&sum(&self.items.concat()).0).collect();
        let (assigned, _) = matrix.tableau.express(cols.iter().copied());
        cols.extend(matrix.occupants(assigned));
        from.recipe(self.matrix, &cols, false)
    }
}

/// What the top two side deltas agree on.
#[derive(Default)]
pub(super) struct Hull<'a> {
    pub(super) literals: Vec<Lit>,
    pub(super) agreements: Vec<Agreement<'a>>,
    pub(super) ticks: u64,
}

impl<'a> Hull<'a> {
    pub(super) fn new(state: &'a State, matrices: &Matrices) -> Hull<'a> {
        let (lits, equations) = (state.values.trail().branches(), state.equations.branches());
        let mut hull = Hull::default();
        let mut common: FxHashSet<Lit> = lits.0.iter().copied().collect();
        hull.literals = lits.1.iter().copied().filter(|lit| common.contains(lit)).collect();
        common = hull.literals.iter().copied().collect();

        // Triples of matrix, rank and item. The rank is 0 for a literal of both branches, and
        // otherwise the number of the item's branch, 1 or 2.
        let mut items: Vec<(u32, usize, Item)> = Vec::new();
        for (rank, lits, equations) in [(1, lits.0, equations.0), (2, lits.1, equations.1)] {
            for &lit in lits.iter().filter(|lit| rank == 1 || !common.contains(lit)) {
                let rank = if common.contains(&lit) { 0 } else { rank };
                items.extend(
                    matrices.home(lit.var()).map(|at| (at.matrix, rank, Item::Literal(lit))),
                );
            }
            for equation in equations {
                let matrix = matrices.common_home(&equation.vars);
                items.extend(matrix.map(|matrix| (matrix, rank, Item::Equation(equation))));
            }
        }
        hull.ticks = 8 + 4 * (lits.0.len() + lits.1.len() + items.len()) as u64;
        items.sort_by_key(|&(matrix, rank, _)| (matrix, rank));
        for items in items.chunk_by(|a, b| a.0 == b.0) {
            hull.intersect(items, matrices);
        }
        hull
    }

    fn intersect(&mut self, items: &[(u32, usize, Item<'a>)], matrices: &Matrices) {
        let matrix = items[0].0;
        let tableau = &matrices.all[matrix as usize].tableau;
        let mut used: [Vec<Item>; 2] = Default::default();
        let (mut basis, mut vars) = (Vec::<(usize, Vec<u64>)>::new(), Vec::new());
        // The bits of the first branch's items that the second has too.
        let mut common = 0;
        for &(_, rank, item) in items {
            let side = rank / 2;
            if used[side].len() == MAX_FACTS {
                continue;
            }
            vars.clear();
            let odd = item.spell(&mut vars);
            let mut vector = over_free_slots(tableau, matrices, &vars, odd);
            // Two more words say which items of each branch the vector sums.
            let width = vector.len();
            vector.extend([0, 0]);
            vector[width + side] = 1 << used[side].len();
            for (pivot, other) in &basis {
                if bits::get(&vector, *pivot) {
                    bits::add(&mut vector, other);
                }
            }
            self.ticks += (8 + basis.len() * (2 + width / 4) / 4) as u64;
            let pivot = bits::ones(vector[..width].iter().copied()).next();
            if pivot.is_none() && (side == 0 || vector[width] & !common == 0) {
                continue;
            }
            common |= if rank == 0 { 1 << used[0].len() } else { 0 };
            used[side].push(item);
            if let Some(pivot) = pivot {
                basis.push((pivot, vector));
                continue;
            }
            let pick =
                |side: usize, mask: u64| bits::ones([mask]).map(|at| used[side][at]).collect();
            let mut items: [Vec<Item>; 2] =
                [pick(0, vector[width] & !common), pick(1, vector[width + 1])];
            items[1].extend(pick(0, vector[width] & common));
            self.agreements.push(Agreement { matrix, items });
            used[1].pop();
        }
    }
}

/// An equation as a vector: its free slots, and one more word for the constant.
fn over_free_slots(tableau: &Tableau, matrices: &Matrices, vars: &[Var], odd: bool) -> Vec<u64> {
    let (mut slots, constant) = tableau.express(matrices.cols(vars));
    let odd = odd ^ constant ^ bits::dot(&slots, tableau.true_slots());
    slots.iter_mut().zip(tableau.free_slots()).for_each(|(slots, free)| *slots &= free);
    slots.push(odd.into());
    slots
}

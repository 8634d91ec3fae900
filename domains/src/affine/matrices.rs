//! All matrices, and how far each has followed the trail.
//!
//! Variables that occur in equations only can make up most of a matrix, while the conflicts are
//! about the others. Such a component gets two matrices: its projection onto the shared variables,
//! which is *eager*, and the whole, which is *lazy* and catches up only when it is asked to.
//! Any other component has one matrix, an eager one.

use super::equation::{Equation, Id};
use super::matrix::Matrix;
use super::tableau::{Col, Violated};
use crate::bits;
use crate::{Lit, Var};

/// When a matrix follows the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tier {
    Eager,
    Lazy,
}

/// A column of some matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) matrix: u32,
    pub(super) col: Col,
}

/// The positions in the trail, the equations and the undo stacks when a branch was opened. A rewind
/// returns to them.
#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// For each tier, the number of literals of the trail that it has taken in.
    heads: [usize; 2],
    /// The number of equations taken in.
    equations: usize,
    assigned: usize,
    selected: usize,
}

#[derive(Debug, Default)]
pub(super) struct Matrices {
    pub(super) all: Vec<Matrix>,
    /// For each tier and variable, its column.
    cells: [Vec<Option<Cell>>; 2],
    heads: [usize; 2],
    equations: usize,
    /// The assigned columns and the matrices that got a selector, oldest first.
    assigned: Vec<Cell>,
    selected: Vec<u32>,
    branches: Vec<Progress>,
    /// The matrices with columns that are assigned but not propagated.
    unpropagated: Vec<u32>,
    /// The matrices that have been propagated since their equivalences were last read.
    changed: Vec<u32>,
    implied: Vec<Col>,
    pub(super) ticks: u64,
}

impl Matrices {
    /// An empty set of matrices, which counts the root's `literals` and `equations` as taken in.
    pub(super) fn new(literals: usize, equations: usize) -> Matrices {
        Matrices { heads: [literals; 2], equations, ..Matrices::default() }
    }

    pub(super) fn push(&mut self, matrix: Matrix, tier: Tier) {
        let (cells, index) = (&mut self.cells[tier as usize], self.all.len() as u32);
        for (col, var) in (0..).zip(&matrix.vars) {
            cells.resize(cells.len().max(var.index() + 1), None);
            cells[var.index()] = Some(Cell { matrix: index, col });
        }
        self.changed.push(index);
        self.all.push(matrix);
    }

    #[inline]
    fn cell(&self, tier: Tier, var: Var) -> Option<Cell> {
        *self.cells[tier as usize].get(var.index())?
    }

    /// The column of `var` in the matrix of its whole component.
    pub(super) fn home(&self, var: Var) -> Option<Cell> {
        self.cell(Tier::Lazy, var).or(self.cell(Tier::Eager, var))
    }

    /// The matrix that has all of `vars`, if there is one.
    pub(super) fn common_home(&self, vars: &[Var]) -> Option<u32> {
        let matrix = self.home(*vars.first()?)?.matrix;
        let is_there = |&var: &Var| self.home(var).is_some_and(|cell| cell.matrix == matrix);
        vars.iter().all(is_there).then_some(matrix)
    }

    /// The columns of `vars`, which have a common home.
    pub(super) fn cols(&self, vars: &[Var]) -> impl Iterator<Item = Col> {
        vars.iter().filter_map(|&var| self.home(var)).map(|cell| cell.col)
    }

    /// Whether the lazy matrices are needed in a branch of the learning search. They are from the
    /// first split on a variable that is in a lazy matrix and in no eager one, until it is rewound.
    #[inline]
    pub(super) fn needs_lazy(&self, split: Var) -> bool {
        let Some(root) = self.branches.first() else { return true };
        self.heads[Tier::Lazy as usize] > root.heads[Tier::Lazy as usize]
            || self.cell(Tier::Lazy, split).is_some() && self.cell(Tier::Eager, split).is_none()
    }

    /// Assigns the literals that are new on the trail.
    #[inline]
    pub(super) fn follow(&mut self, tier: Tier, trail: &[Lit]) {
        let head = std::mem::replace(&mut self.heads[tier as usize], trail.len());
        self.ticks += (trail.len() - head) as u64;
        for lit in &trail[head..] {
            if let Some(cell) = self.cell(tier, lit.var())
                && self.all[cell.matrix as usize].tableau.value(cell.col).is_none()
            {
                self.assign(cell, lit.is_positive());
            }
        }
    }

    #[inline]
    fn assign(&mut self, cell: Cell, value: bool) {
        self.all[cell.matrix as usize].tableau.assign(cell.col, value);
        self.assigned.push(cell);
        if self.unpropagated.last() != Some(&cell.matrix) {
            self.unpropagated.push(cell.matrix);
        }
    }

    /// The next of `equations` that has not been taken in. It counts as taken in from now on.
    pub(super) fn next_equation(&mut self, equations: usize) -> Option<Id> {
        let id = Some(self.equations).filter(|&id| id < equations)?;
        self.equations += 1;
        Some(id as Id)
    }

    /// Imposes an equation on a propagated matrix. Returns false if none can take it.
    pub(super) fn impose(&mut self, id: Id, equation: &Equation) -> bool {
        let Some(index) = self.common_home(&equation.vars) else { return false };
        let tableau = &self.all[index as usize].tableau;
        let (slots, odd) = tableau.express(self.cols(&equation.vars));
        self.ticks += (8 + equation.vars.len() * (1 + slots.len() / 8)) as u64;
        if bits::first_common(&slots, tableau.free_slots()).is_none()
            && odd ^ bits::dot(&slots, tableau.true_slots()) == equation.odd
        {
            return true;
        }
        if tableau.is_full() {
            return false;
        }
        let matrix = &mut self.all[index as usize];
        let col = matrix.tableau.push_column(&slots, odd);
        matrix.selectors.push(id);
        self.selected.push(index);
        self.assign(Cell { matrix: index, col }, equation.odd);
        true
    }

    /// Propagates what has been assigned and pushes the columns that follow. The error is the
    /// basic column of a violated row.
    #[inline]
    pub(super) fn propagate(&mut self, implied: &mut Vec<Cell>) -> Result<(), Cell> {
        while let Some(matrix) = self.unpropagated.pop() {
            let tableau = &mut self.all[matrix as usize].tableau;
            let outcome = tableau.propagate(&mut self.implied);
            self.ticks += tableau.take_ticks();
            for col in self.implied.drain(..) {
                self.assigned.push(Cell { matrix, col });
                implied.push(Cell { matrix, col });
            }
            outcome.map_err(|Violated(col)| Cell { matrix, col })?;
            if self.changed.last() != Some(&matrix) {
                self.changed.push(matrix);
            }
        }
        Ok(())
    }

    /// The matrices that have changed since the last call or rewind.
    pub(super) fn take_changed(&mut self) -> Vec<u32> {
        self.changed.sort_unstable();
        self.changed.dedup();
        std::mem::take(&mut self.changed)
    }

    #[inline]
    pub(super) fn open(&mut self) {
        self.branches.push(Progress {
            heads: self.heads,
            equations: self.equations,
            assigned: self.assigned.len(),
            selected: self.selected.len(),
        });
    }

    #[inline]
    pub(super) fn rewind(&mut self) {
        let before = self.branches.pop().expect("a branch is open");
        self.ticks += (self.assigned.len() - before.assigned) as u64 / 2;
        for cell in self.assigned.drain(before.assigned..) {
            self.all[cell.matrix as usize].tableau.clear(cell.col);
        }
        for index in self.selected.drain(before.selected..).rev() {
            let matrix = &mut self.all[index as usize];
            matrix.tableau.pop_column();
            matrix.selectors.pop();
        }
        (self.heads, self.equations) = (before.heads, before.equations);
        self.unpropagated.clear();
        self.changed.clear();
    }
}

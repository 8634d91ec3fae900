//! Why each reported fact holds: enough to explain it, or to name the equations that sum to it.

use super::echelon::History;
use super::equation::Id;
use super::matrices::{Cell, Matrices};
use super::matrix::{Column, Matrix};
use super::proof::Recipe;
use super::state::State;
use super::tableau::Col;
use crate::sets::cancel;
use crate::{Context, Fact, Lit, Tag};

#[derive(Debug)]
enum Reason {
    /// The row of this basic column, with the length of the trail at the report.
    Row(Cell, usize),
    /// With a proof, a `Row` becomes this once it is explained: the matrix and the columns used, so
    /// that the justification matches the explanation.
    Columns(u32, Vec<Col>),
    /// The sum of these equations, with the length of the trail at the report. The equations are
    /// listed only if there is a proof.
    Sum(Vec<Id>, usize),
}

/// A reason for each fact reported in the open branches. Tags index them.
#[derive(Debug, Default)]
pub(super) struct Reasons {
    all: Vec<Reason>,
    starts: Vec<usize>,
    sum: Vec<u64>,
    cols: Vec<Col>,
    pub(super) ticks: u64,
    pub(super) explained: u64,
    pub(super) premises: u64,
}

/// What reasons refer to.
#[derive(Clone, Copy)]
pub(super) struct Sources<'a> {
    state: &'a State,
    matrices: &'a [Matrix],
    histories: &'a [Option<History>],
}

impl<'a> Sources<'a> {
    #[inline]
    pub(super) fn new(
        state: &'a State,
        matrices: &'a Matrices,
        histories: &'a [Option<History>],
    ) -> Self {
        Sources { state, matrices: &matrices.all, histories }
    }

    /// The equations that sum to the one over `cols`, which a matrix implies. They are listed
    /// only if there is a proof. With `by_rows`, rows of the echelon form serve as parts where
    /// that is cheaper once they have been proved.
    pub(super) fn recipe(&self, matrix: u32, cols: &[Col], by_rows: bool) -> Recipe {
        let matrix = &self.matrices[matrix as usize];
        let Some(history) = &self.histories[matrix.component] else { return Recipe::default() };
        let equations = self.state.equations.changes();
        let (mut recipe, mut vars) = (Recipe::default(), Vec::new());
        for &col in cols {
            match matrix.column(col) {
                Column::Var(var) => vars.push(var),
                Column::Selector(id) => {
                    recipe.equations.push(id);
                    vars.extend(&equations[id as usize].vars);
                }
            }
        }
        let vars = cancel(vars);
        let ids = history.sum(&vars);
        let in_rows: usize = vars.iter().filter_map(|&var| history.row_len(var)).sum();
        let in_equations: usize = ids.iter().map(|&id| equations[id as usize].vars.len()).sum();
        if by_rows && in_rows < in_equations {
            let pivots = vars.iter().filter(|&&var| history.row_len(var).is_some());
            recipe.rows = pivots.map(|&var| history.sum(&[var])).collect();
        } else {
            recipe.equations.extend(ids);
        }
        recipe
    }
}

impl Reasons {
    #[inline]
    fn report(&mut self, fact: Fact, reason: Reason, cx: &mut Context) {
        cx.report(fact, self.all.len() as Tag);
        self.all.push(reason);
    }

    /// Reports a fact that follows from the sum of `ids` and the open splits.
    pub(super) fn report_sum(&mut self, fact: Fact, ids: Vec<Id>, state: &State, cx: &mut Context) {
        self.report(fact, Reason::Sum(ids, state.trail().len()), cx);
    }

    /// Reports a fact that follows from the row of a basic column.
    #[inline]
    pub(super) fn report_row(&mut self, fact: Fact, basic: Cell, from: Sources, cx: &mut Context) {
        if from.state.is_root() {
            // A reason at the root must survive a rebuild of the matrices, so it cannot name a row.
            self.report_columns(fact, basic.matrix, &[basic.col], from, cx);
        } else {
            self.report(fact, Reason::Row(basic, from.state.trail().len()), cx);
        }
    }

    /// Reports a fact that follows because the sum of `cols` depends on no free column.
    pub(super) fn report_columns(
        &mut self,
        fact: Fact,
        index: u32,
        cols: &[Col],
        from: Sources,
        cx: &mut Context,
    ) {
        let mut ids = Vec::new();
        if cx.proof().is_some() {
            let matrix = &from.matrices[index as usize];
            let (slots, _) = matrix.tableau.express(cols.iter().copied());
            let cols: Vec<Col> = matrix.occupants(slots).chain(cols.iter().copied()).collect();
            ids = from.recipe(index, &cols, false).equations;
        }
        self.report_sum(fact, ids, from.state, cx);
    }

    /// Leaves in `self.cols` the columns that imply or violate `basic`.
    fn find_columns(&mut self, basic: Cell, known: usize, from: Sources) {
        let matrix = &from.matrices[basic.matrix as usize];
        let is_early = |col| match matrix.column(col) {
            Column::Var(var) => from.state.is_among_first(var, known),
            Column::Selector(_) => false,
        };
        self.ticks += matrix.explain(basic.col, is_early, &mut self.sum, &mut self.cols);
        self.cols.push(basic.col);
    }

    /// See [`crate::Domain::explain`].
    pub(super) fn explain(
        &mut self,
        fact: Fact,
        tag: Tag,
        from: Sources,
        premises: &mut Vec<Lit>,
    ) -> bool {
        let reason = tag as usize;
        if let Reason::Row(basic, known) = self.all[reason] {
            self.find_columns(basic, known, from);
            if from.histories[from.matrices[basic.matrix as usize].component].is_some() {
                self.all[reason] = Reason::Columns(basic.matrix, self.cols.clone());
            }
        }
        let (matrix, cols) = match &self.all[reason] {
            Reason::Row(basic, _) => (basic.matrix, &self.cols),
            Reason::Columns(matrix, cols) => (*matrix, cols),
            Reason::Sum(..) => return false,
        };
        let (matrix, before) = (&from.matrices[matrix as usize], premises.len());
        // The basic column comes last, and is the conclusion unless that is bottom.
        for &col in &cols[..cols.len() - usize::from(fact != Fact::Bottom)] {
            match matrix.column(col) {
                Column::Var(_) => premises.push(matrix.lit(col)),
                Column::Selector(id) if (id as usize) < from.state.equations.end_of(0) => {}
                // No literals stand for an equation that holds only in this branch.
                Column::Selector(_) => {
                    premises.truncate(before);
                    return false;
                }
            }
        }
        self.explained += 1;
        self.premises += (premises.len() - before) as u64;
        true
    }

    /// The equations that sum to the one behind a reported fact.
    pub(super) fn recipe(&mut self, tag: Tag, from: Sources) -> Recipe {
        match &self.all[tag as usize] {
            &Reason::Row(basic, known) => {
                self.find_columns(basic, known, from);
                from.recipe(basic.matrix, &self.cols, true)
            }
            Reason::Columns(matrix, cols) => from.recipe(*matrix, cols, true),
            Reason::Sum(ids, _) => Recipe { rows: Vec::new(), equations: ids.clone() },
        }
    }

    /// How many literals of the root the justification of a fact can use as units. Literals met
    /// after the fact was reported may not be in the proof yet.
    pub(super) fn settled(&self, tag: Tag, state: &State) -> usize {
        match self.all[tag as usize] {
            Reason::Sum(_, known) => known.min(state.settled()),
            Reason::Row(..) | Reason::Columns(..) => state.settled(),
        }
    }

    #[inline]
    pub(super) fn open(&mut self) {
        self.starts.push(self.all.len());
    }

    #[inline]
    pub(super) fn rewind(&mut self) {
        self.all.truncate(self.starts.pop().expect("a branch is open"));
    }
}

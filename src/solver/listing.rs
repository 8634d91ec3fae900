//! Listing models: the part of the search space that is left once cubes of models are taken out.
//!
//! A cube is first reduced to the splits from which propagation gives all its literals. The first
//! cubes get a blocking clause each, which leaves the search free to find the easiest model next.
//! Such clauses slow down every later call, so once they have doubled the formula's literals the
//! rest is searched depth first under assumptions. From then on, neither memory nor the time for a
//! model grows with the number of models.

use stalsat_domains::Lit;

use super::Solver;

/// The assumptions under which the next model is to be found.
#[derive(Default)]
pub(crate) struct Listing {
    /// How many more literals the clauses that shut out cubes may have.
    allowance: usize,
    path: Vec<Lit>,
    /// For each literal of the path, whether its negation is still to be searched.
    is_first: Vec<bool>,
}

impl Listing {
    /// Starts on the constraints that `solver` has now.
    pub(crate) fn new(solver: &Solver) -> Listing {
        let allowance = solver.formula.clauses().map(<[Lit]>::len).sum();
        Listing { allowance, ..Listing::default() }
    }

    pub(crate) fn assumptions(&self) -> &[Lit] {
        &self.path
    }

    /// Takes out a cube that includes the assumptions and agrees with the last model.
    /// Returns whether any part of the space is left.
    pub(crate) fn exclude(&mut self, solver: &mut Solver, cube: &[Lit]) -> bool {
        let splits = solver.team.first().splits_for(&solver.formula, &self.path, cube);
        if self.path.is_empty() && (1..=self.allowance).contains(&splits.len()) {
            self.allowance -= splits.len();
            solver.add_clause(&splits.iter().map(|&split| !split).collect::<Vec<_>>());
            return true;
        }
        self.path.extend(splits);
        self.is_first.resize(self.path.len(), true);
        self.advance()
    }

    /// Moves on after the assumptions were refuted. Returns whether any part of the space is left.
    pub(crate) fn skip_refuted(&mut self, solver: &Solver) -> bool {
        // Every path that begins with the failed assumptions would fail as well.
        let failed = solver.failed_assumptions();
        let needed = self.path.iter().rposition(|lit| failed.contains(lit)).map_or(0, |at| at + 1);
        self.path.truncate(needed);
        self.is_first.truncate(needed);
        self.advance()
    }

    /// Goes to the other branch of the deepest split that still has one.
    fn advance(&mut self) -> bool {
        while let (Some(split), Some(is_first)) = (self.path.pop(), self.is_first.pop()) {
            if is_first {
                self.path.push(!split);
                self.is_first.push(false);
                return true;
            }
        }
        false
    }
}

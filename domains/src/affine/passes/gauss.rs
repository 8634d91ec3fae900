//! The pass `gauss`: solves all the equations of the root at once, and builds the matrices that are
//! too expensive for `reduce` to build by itself.
//!
//! The solution is suggested as a model if some region is linear, which means that it has few other
//! clauses. If some equations are in no matrix, solving them may also find a contradiction.

use rustc_hash::FxHashMap;

use super::solve::{Failure, System};
use crate::affine::Affine;
use crate::affine::equation::Id;
use crate::affine::state::State;
use crate::structure::parities::Parities;
use crate::{Context, Fact, Forecast, Formula, Lit, Var};

/// An elimination of fewer ticks is done as soon as it has been planned.
const SMALL_ELIMINATION: u64 = 8_000_000;
/// The ticks asked for to finish a build that ran out of them, when the search needs the matrices.
const MATRIX_TICKS: u64 = 150_000_000;

/// What the pass knows of the system, and how far it has got.
#[derive(Debug, Default)]
pub(super) struct Gauss {
    /// Whether the domain hears about a linear region.
    has_linear: bool,
    /// For each equation of the structure index, whether it is in a linear region.
    is_linear: Vec<bool>,
    /// The other clauses of the linear regions.
    side_clauses: Formula,
    /// The ticks that the elimination would take, as it was last planned.
    cost: u64,
    has_solved: bool,
    /// Whether the solution violated a side clause, so that the search needs the matrices.
    needs_matrices: bool,
}

/// What a call of [`Gauss::solve`] has found.
enum Outcome {
    Solution(Vec<Lit>),
    /// With a proof, these are the equations that sum to the contradiction.
    Contradiction(Vec<Id>),
    /// The cost was higher than the forecast, or a limit was reached.
    Postponed,
    TooLarge,
}

impl Affine {
    /// Whether solving all the equations at once could tell something that the matrices have not.
    fn is_unsolved(&self) -> bool {
        !self.root.is_solved && (self.root.is_partial || self.work.gauss.has_linear)
    }

    pub(super) fn gauss_forecast(&self) -> Forecast {
        let gauss = &self.work.gauss;
        if self.is_unsolved() && gauss.is_for_linear_regions() {
            Forecast::Verdict { turn: gauss.cost, total: gauss.cost }
        } else if self.is_unsolved() {
            Forecast::Turn(gauss.cost)
        } else if self.root.unfinished && gauss.needs_matrices {
            Forecast::Verdict { turn: MATRIX_TICKS, total: MATRIX_TICKS }
        } else if self.root.is_behind() {
            Forecast::Turn(2 * self.root.cost)
        } else {
            Forecast::Idle
        }
    }

    pub(super) fn gauss(&mut self, ticks: u64, cx: &mut Context) {
        if !self.is_unsolved() {
            let was_only_unfinished = !self.root.stale && !self.root.unbuilt;
            (self.root.paid, self.work.gauss.needs_matrices) = (Some(ticks), false);
            crate::Domain::reduce(self, cx);
            // If the build only finished the last one, no equation is new and the system need not
            // be solved again.
            self.root.is_solved = was_only_unfinished;
            return;
        }
        let gauss = &mut self.work.gauss;
        let leaves_some_out = gauss.is_for_linear_regions() && gauss.is_linear.contains(&false);
        match gauss.solve(ticks, &self.state, cx) {
            Outcome::Postponed => return,
            Outcome::Contradiction(ids) => {
                self.reasons.report_sum(Fact::Bottom, ids, &self.state, cx);
            }
            Outcome::Solution(lits) if gauss.has_linear => cx.suggest(lits),
            Outcome::Solution(_) | Outcome::TooLarge => {}
        }
        gauss.has_solved = true;
        self.root.is_solved = !(leaves_some_out && self.root.is_partial);
    }
}

impl Gauss {
    pub(super) fn new(parities: &Parities, has_linear: bool) -> Gauss {
        let is_linear = parities.equations.iter().map(|it| it.is_in_linear_region).collect();
        let side_clauses = parities.side_clauses.clone();
        Gauss { has_linear, is_linear, side_clauses, ..Gauss::default() }
    }

    /// Whether the next solve takes only the linear regions. The first one does, since it is
    /// expected to decide them.
    fn is_for_linear_regions(&self) -> bool {
        self.has_linear && !self.has_solved
    }

    /// Plans the elimination and runs it, unless its cost exceeds the last forecast, `ticks` and
    /// `SMALL_ELIMINATION`. Then it is postponed, and that cost becomes the forecast.
    fn solve(&mut self, ticks: u64, state: &State, cx: &mut Context) -> Outcome {
        let is_wanted =
            |id: usize| !self.is_for_linear_regions() || self.is_linear.get(id) != Some(&false);
        let mut root = RootSystem::new(state, is_wanted);
        let elimination = root.system.plan(cx);
        let Some(cost) = elimination.cost() else { return Outcome::TooLarge };
        if cost > std::mem::replace(&mut self.cost, cost).max(ticks).max(SMALL_ELIMINATION) {
            return Outcome::Postponed;
        }
        match elimination.solve(cx) {
            Ok(mut values) => {
                self.needs_matrices =
                    self.has_linear && !root.satisfy(&self.side_clauses, &mut values, state, cx);
                Outcome::Solution(root.literals(values, state))
            }
            Err(Failure::Stopped) => Outcome::Postponed,
            Err(Failure::Inconsistent) if cx.proof().is_some() => summands(&root.system, cx),
            Err(Failure::Inconsistent) => Outcome::Contradiction(Vec::new()),
        }
    }
}

/// The equations under the root's values, in order of id, over densely numbered variables.
#[derive(Default)]
struct RootSystem {
    system: System,
    vars: Vec<Var>,
    numbers: FxHashMap<Var, u32>,
}

impl RootSystem {
    /// An equation that does not pass `is_wanted` keeps its place as `0 = 0`.
    fn new(state: &State, is_wanted: impl Fn(usize) -> bool) -> RootSystem {
        let mut root = RootSystem::default();
        for (id, equation) in state.equations.changes().iter().enumerate() {
            match is_wanted(id) {
                true => root.push(equation.free(&state.values), equation.residue(&state.values)),
                false => root.push([], false),
            }
        }
        root
    }

    fn push(&mut self, vars: impl IntoIterator<Item = Var>, odd: bool) {
        let number = |var| {
            *self.numbers.entry(var).or_insert_with(|| {
                self.vars.push(var);
                self.vars.len() as u32 - 1
            })
        };
        self.system.push(vars.into_iter().map(number), odd);
    }

    /// If the solution `values` violates one of `clauses`, adds a unit equation for a literal of
    /// each clause and solves again. That works where the system has freedom to spare. Where it
    /// does not, `values` stays as it is and false is returned, but nothing follows from that.
    fn satisfy(
        &mut self,
        clauses: &Formula,
        values: &mut Vec<bool>,
        state: &State,
        cx: &mut Context,
    ) -> bool {
        let value =
            |lit: Lit| Some(values[*self.numbers.get(&lit.var())? as usize] == lit.is_positive());
        let at_root = |lit: Lit| state.value(lit.var()).map(|value| value == lit.is_positive());
        let holds = |&lit: &Lit| at_root(lit).or(value(lit)) == Some(true);
        cx.tick(8 * clauses.clauses().len() as u64);
        if clauses.clauses().all(|clause| clause.iter().any(holds)) {
            return true;
        }
        let mut chosen = FxHashMap::<Var, Lit>::default();
        let mut units = Vec::new();
        for clause in clauses.clauses() {
            let known = |lit: Lit| at_root(lit).or(chosen.get(&lit.var()).map(|&own| own == lit));
            if clause.iter().any(|&lit| known(lit) == Some(true)) {
                continue;
            }
            // Prefer a variable that is in no equation, since fixing it constrains nothing. Next
            // best is a literal that the current solution already makes true.
            let free = clause.iter().copied().filter(|&lit| known(lit).is_none());
            let Some(lit) = free.min_by_key(|&lit| value(lit).map(|value| !value)) else {
                return false;
            };
            chosen.insert(lit.var(), lit);
            units.push(lit);
        }
        units.into_iter().for_each(|lit| self.push([lit.var()], lit.is_positive()));
        let elimination = self.system.plan(cx);
        let solution = elimination.cost().and_then(|_| elimination.solve(cx).ok());
        solution.map(|solution| *values = solution).is_some()
    }

    /// The literals of a solution. The value of a product is given to each of its factors.
    fn literals(&self, values: Vec<bool>, state: &State) -> Vec<Lit> {
        let (mut factors, mut plain) = (Vec::new(), Vec::new());
        for (&var, value) in self.vars.iter().zip(values) {
            match state.terms.factors(var) {
                Some(lits) => factors.extend(lits.iter().map(|&lit| lit ^ !value)),
                None => plain.push(var.lit(value)),
            }
        }
        // A later literal overrides an earlier one, so a variable's own value goes last.
        factors.extend(plain);
        factors
    }
}

/// The equations of an inconsistent system that sum to a contradiction.
fn summands(system: &System, cx: &mut Context) -> Outcome {
    let dual = system.dual();
    let elimination = dual.plan(cx);
    if elimination.cost().is_none() {
        return Outcome::TooLarge;
    }
    match elimination.solve(cx) {
        Ok(is_summed) => Outcome::Contradiction(
            (0..).zip(is_summed).filter_map(|(id, is_summed)| is_summed.then_some(id)).collect(),
        ),
        Err(Failure::Stopped) => Outcome::Postponed,
        Err(Failure::Inconsistent) => unreachable!("some sum of an inconsistent system is 0 = 1"),
    }
}

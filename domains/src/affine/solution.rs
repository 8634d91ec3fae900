//! Decides when to solve all the equations of the root at once, and what to make of the outcome.
//!
//! A solution is suggested where the equations are nearly all of the formula. A contradiction is
//! looked for where some of them are in no matrix.

use rustc_hash::FxHashMap;

use super::Affine;
use super::equation::Id;
use super::reduce::Reported;
use super::solve::{Failure, System};
use super::state::State;
use crate::{Context, Fact, Formula, Lit, Var};

/// How much of the formula the equations stand for.
#[derive(Debug, Default)]
pub(super) enum Extent {
    #[default]
    Part,
    /// All but these clauses, and perhaps a few counting constraints or definitions of products.
    NearlyAll(Formula),
    All,
}

/// The ticks for matrices that were too dear at first, where the search is of no use without them.
const MATRIX_TICKS: u64 = 250_000_000;

impl Affine {
    /// Whether solving all the equations at once could tell something that the matrices have not.
    pub(super) fn is_unsolved(&self) -> bool {
        !self.root.is_solved && (self.root.is_partial || !matches!(self.extent, Extent::Part))
    }

    /// Solves the equations if `ticks` and those saved before pay for it, at a reduced root.
    pub(super) fn solve(&mut self, ticks: u64, cx: &mut Context) -> Result<(), Reported> {
        match self.solver.run(ticks, &self.extent, &self.state, cx) {
            Outcome::Postponed => return Ok(()),
            Outcome::Contradiction(ids) => {
                self.reasons.report_sum(Fact::Bottom, ids, &self.state, cx);
                return Err(Reported);
            }
            Outcome::Solution { lits, satisfies_clauses }
                if !matches!(self.extent, Extent::Part) =>
            {
                cx.suggest(lits);
                if !satisfies_clauses && self.root.unfinished {
                    self.root.credit = self.root.credit.max(MATRIX_TICKS);
                    let found = self.find_facts(cx);
                    self.account(cx);
                    self.root.is_solved = true;
                    return found;
                }
            }
            Outcome::Solution { .. } | Outcome::TooLarge => {}
        }
        self.root.is_solved = true;
        Ok(())
    }
}

/// What a call of [`Solver::run`] has found.
enum Outcome {
    Solution {
        lits: Vec<Lit>,
        /// Whether it is also a model of the clauses of [`Extent::NearlyAll`].
        satisfies_clauses: bool,
    },
    /// With a proof, these are the equations that sum to the contradiction.
    Contradiction(Vec<Id>),
    /// The ticks so far do not cover the cost, or a limit was reached.
    Postponed,
    TooLarge,
}

/// The ticks that have been saved for an elimination, and its cost when it was last planned.
#[derive(Debug, Default)]
pub(super) struct Solver {
    saved: u64,
    cost: u64,
    has_solved: bool,
}

impl Solver {
    /// Saves `ticks`, and solves if the savings cover the cost. Equations that are all of the
    /// formula are solved once at any cost, since that decides it and nothing else is quicker.
    fn run(&mut self, ticks: u64, extent: &Extent, state: &State, cx: &mut Context) -> Outcome {
        self.saved = self.saved.saturating_add(ticks);
        let is_free = matches!(extent, Extent::All) && !self.has_solved;
        if !is_free && self.saved < self.cost {
            return Outcome::Postponed;
        }
        let mut root = RootSystem::new(state);
        let elimination = root.system.plan(cx);
        let Some(cost) = elimination.cost() else { return Outcome::TooLarge };
        self.cost = cost;
        if !is_free && self.saved < cost {
            return Outcome::Postponed;
        }
        self.saved = self.saved.saturating_sub(cost);
        match elimination.solve(cx) {
            Ok(mut values) => {
                self.has_solved = true;
                let satisfies_clauses = match extent {
                    Extent::NearlyAll(clauses) => root.satisfy(clauses, &mut values, state, cx),
                    _ => true,
                };
                Outcome::Solution { lits: root.literals(values, state), satisfies_clauses }
            }
            Err(Failure::Stopped) => Outcome::Postponed,
            Err(Failure::Inconsistent) if cx.proof().is_some() => summands(&root.system, cx),
            Err(Failure::Inconsistent) => Outcome::Contradiction(Vec::new()),
        }
    }
}

/// The equations under the root's values, in the order of their ids, over densely numbered variables.
#[derive(Default)]
struct RootSystem {
    system: System,
    vars: Vec<Var>,
    numbers: FxHashMap<Var, u32>,
}

impl RootSystem {
    fn new(state: &State) -> RootSystem {
        let mut root = RootSystem::default();
        for equation in state.equations.changes() {
            root.push(equation.free(&state.values), equation.residue(&state.values));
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
            // A variable that is in no equation costs no freedom, and a true literal is known to fit.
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
        // Of two suggestions for one variable the later counts.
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

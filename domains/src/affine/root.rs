//! Builds the matrices from the equations of the root, and decides when that is worth doing again.

use super::components;
use super::echelon::{Echelon, Failure, History, Kind};
use super::equation::Id;
use super::matrices::{Matrices, Tier};
use super::matrix::Matrix;
use super::reason::Reasons;
use super::state::State;
use crate::{Context, Fact, Lit, Var};

/// The ticks that a build may take unless the pass `gauss` has paid for more.
const FREE_TICKS: u64 = 4_000_000;
/// A build of at most this many ticks is redone as soon as the matrices are out of date.
const TRIFLE: u64 = 10_000;
/// A matrix with fewer rows is too cheap to need a projection in front of it.
const MIN_LAZY_ROWS: usize = 128;

/// The outcome of the last build, apart from the matrices.
#[derive(Debug, Default)]
pub(super) struct Root {
    /// Whether the matrices get room for the many equations that nested dilemmas add.
    pub(super) is_for_dilemmas: bool,
    /// The history of each component's elimination, which is kept only if there is a proof.
    pub(super) histories: Vec<Option<History>>,
    /// The values that the equations force, not yet reported, with their components.
    forced: Vec<(Lit, usize)>,
    /// Whether the equations have been solved as a whole since the build.
    pub(super) is_solved: bool,
    /// Whether a component has no matrix, for lack of ticks or of room.
    pub(super) is_partial: bool,
    /// The matrices must be built before they are next used at the root.
    pub(super) unbuilt: bool,
    /// There are equations that no matrix could take.
    pub(super) stale: bool,
    /// The last build ran out of ticks.
    pub(super) unfinished: bool,
    /// The ticks of the last build.
    pub(super) cost: u64,
    /// The ticks that the pass `gauss` has paid for the next build, if it has.
    pub(super) paid: Option<u64>,
    pub(super) builds: u64,
}

impl Root {
    pub(super) fn new(is_for_dilemmas: bool) -> Root {
        Root { is_for_dilemmas, ..Root::default() }
    }

    /// Whether another build could find more.
    pub(super) fn is_behind(&self) -> bool {
        self.unbuilt || self.stale || self.unfinished
    }

    /// Whether to build now.
    pub(super) fn is_due(&self) -> bool {
        self.unbuilt || self.is_behind() && (self.paid.is_some() || self.cost <= TRIFLE)
    }

    /// Eliminates each useful component. The error says which equations sum to a contradiction.
    pub(super) fn build(&mut self, state: &State, cx: &mut Context) -> Result<Matrices, Vec<Id>> {
        let equations = state.equations.changes();
        let allowance = self.paid.unwrap_or(0).max(FREE_TICKS).max(2 * self.cost);
        let overhead = 60 * equations.len() as u64;
        cx.tick(overhead);
        *self = Root { builds: self.builds + 1, ..Root::new(self.is_for_dilemmas) };

        let mut components = components::useful(equations, &state.values);
        let is_heard = |&id: &Id| {
            let vars = &equations[id as usize].vars;
            vars.iter()
                .any(|&var| state.kind(var) != Kind::Hidden || state.terms.factors(var).is_some())
        };
        components.retain(|ids| ids.iter().any(is_heard));
        components.sort_by_key(Vec::len);
        let bordering = bordering(state, &components);
        let kind = |var: Var| match state.kind(var) {
            Kind::Private if bordering.contains(&var) => Kind::Shared,
            kind => kind,
        };
        let mut matrices = Matrices::new(state.trail().len(), equations.len());
        let mut budget = allowance;
        for ids in &components {
            match Echelon::new(equations, ids, &state.values, kind, &mut budget, cx) {
                Ok(echelon) => self.install(echelon, &mut matrices, cx),
                Err(Failure::Inconsistent(ids)) => return Err(ids),
                Err(Failure::OutOfTicks) => (self.is_partial, self.unfinished) = (true, true),
                Err(Failure::TooLarge) => self.is_partial = true,
            }
        }
        self.cost = overhead + allowance - budget;
        Ok(matrices)
    }

    fn install(&mut self, echelon: Echelon, all: &mut Matrices, cx: &mut Context) {
        let component = self.histories.len();
        for (row, &(pivot, odd)) in echelon.heads.iter().enumerate() {
            if echelon.tail(row).next().is_none() {
                self.forced.push((echelon.columns[pivot].1.lit(odd), component));
            }
        }

        let (whole, core) = (echelon.projection(Kind::Private), echelon.projection(Kind::Shared));
        let has_core = whole.len() >= MIN_LAZY_ROWS && (1..=whole.len() / 2).contains(&core.len());
        let mut push = |rows: &[usize], tier| {
            let matrix = Matrix::new(&echelon, rows, component, self.is_for_dilemmas);
            cx.tick(8 * matrix.tableau.size() as u64);
            all.push(matrix, tier);
        };
        if has_core {
            push(&core, Tier::Eager);
            push(&whole, Tier::Lazy);
        } else if !whole.is_empty() {
            push(&whole, Tier::Eager);
        }
        self.histories.push(echelon.history);
    }

    /// Reports forced values. A dense row is dear to prove, so with a proof they are reported one
    /// at a time, and only when no single equation forces any. Returns whether it reported any.
    pub(super) fn report_forced(
        &mut self,
        state: &State,
        reasons: &mut Reasons,
        cx: &mut Context,
    ) -> bool {
        if !self.forced.is_empty() && cx.proof().is_some() && report_units(state, reasons, cx) {
            return true;
        }
        let mut is_news = false;
        while let Some((forced, component)) = self.forced.pop() {
            let lits = match state.terms.factors(forced.var()) {
                Some(factors) if forced.is_positive() => factors,
                Some(_) => &[],
                None => std::slice::from_ref(&forced),
            };
            let history = self.histories[component].as_ref();
            for &lit in lits {
                if state.kind(lit.var()) != Kind::Hidden && !state.values.is_true(lit) {
                    let ids = history.map(|history| history.sum(&[forced.var()]));
                    reasons.report_sum(Fact::Literal(lit), ids.unwrap_or_default(), state, cx);
                    is_news = true;
                }
            }
            if is_news && history.is_some() {
                break;
            }
        }
        is_news
    }
}

/// Reports the value of each variable that is the only free one in an equation, and returns whether
/// there are any.
fn report_units(state: &State, reasons: &mut Reasons, cx: &mut Context) -> bool {
    let mut any = false;
    cx.tick(state.equations.changes().len() as u64);
    for (id, equation) in (0..).zip(state.equations.changes()) {
        let mut free = equation.free(&state.values);
        if let (Some(var), None) = (free.next(), free.next())
            && state.kind(var) != Kind::Hidden
        {
            let lit = var.lit(equation.residue(&state.values));
            reasons.report_sum(Fact::Literal(lit), vec![id], state, cx);
            any = true;
        }
    }
    any
}

/// The free variables of the equations that are in none of `components`. The search propagates
/// those equations as clauses, so a build treats their variables as shared.
fn bordering(state: &State, components: &[Vec<Id>]) -> rustc_hash::FxHashSet<Var> {
    let equations = state.equations.changes();
    let mut is_left = vec![true; equations.len()];
    components.iter().flatten().for_each(|&id| is_left[id as usize] = false);
    let left = equations.iter().zip(is_left).filter(|&(_, is_left)| is_left);
    left.flat_map(|(equation, _)| equation.free(&state.values)).collect()
}

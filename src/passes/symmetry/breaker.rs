//! The copy of the formula in which symmetries are broken.
//!
//! [Units](super::units) are fixed, the copy is simplified, and that is repeated with the symmetries of
//! what is left (after Anders, Codel and Heule, "Orbitopal fixing in SAT", 2026). What no unit can break
//! is left to [lex-leader constraints](super::leader), or in DRAT to [binary clauses](super::cuts).
//!
//! The copy has a model if the formula has one, and each of its models can be lifted to the formula.

use std::sync::Arc;

use stalsat_domains::{Forecast, Formula, Lit, Var};

use super::cuts::Cutter;
use super::{leader, units};
use crate::method::Dilemmas;
use crate::passes::{Budget, CorePass, Simplifier, Toolkit};
use crate::proof::Log;
use crate::state::{Domains, State};
use crate::symmetry::{Chain, Effort, Finder, Graph, Permutation};
use crate::turn::Job;
use crate::{Model, ProofFormat};

/// The most literals that symmetries may add to a DRAT proof.
const MAX_DRAT_LITERALS: u64 = 20_000_000;

pub(super) struct Breaker {
    /// It numbers the variables as the search does.
    pub(super) state: State,
    toolkit: Toolkit,
    simplifiers: Vec<CorePass>,
    /// For each variable, whether a symmetry that was broken moves it.
    moved: Vec<bool>,
    /// Whether a VeriPB proof has just the copy's clauses, and none that simplification has removed.
    /// A witness must map all that the proof has.
    is_stated: bool,
    /// How many more literals symmetries may add to a DRAT proof.
    pub(super) drat_literals: u64,
}

/// A formula that has a model if and only if the original has one, and fewer symmetries.
pub(crate) struct Broken {
    /// It numbers its variables as the proof does.
    pub(crate) formula: Arc<Formula>,
    /// The steps that derive it from the original.
    pub(crate) proof: Log,
    /// Whether it has clauses beside the units, which can make a model harder to find.
    pub(crate) has_new_clauses: bool,
    /// For each variable of the copy, its literal in `formula`, and in `names` its variable in the
    /// original.
    lits: Vec<Lit>,
    names: Vec<Option<Var>>,
    simplifier: Simplifier,
}

impl Broken {
    /// The model of the original, which has `num_vars` variables, for a model of this formula.
    pub(crate) fn lift(&self, model: &Model, num_vars: usize) -> Model {
        let values = self.lits.iter().map(|&lit| model.value(lit)).collect();
        self.simplifier.removed.model(values, &self.names, num_vars)
    }
}

impl Breaker {
    /// A copy of `formula`, which `search` has been given. Its steps go to a draft of the proof.
    pub(super) fn new(search: &State, formula: &Formula, simplifiers: Vec<CorePass>) -> Breaker {
        let domains = Domains::new(Vec::new(), 0);
        let mut state = State::new(domains, search.proof.draft(), search.tuning, 0);
        state.monitor.numbers = vec![0; search.monitor.numbers.len()];
        state.add_vars(search.monitor.names.iter().copied());
        state.prepare_for(formula, [0; 3]);
        state.add_constraints(formula, &mut [0; 3]);
        // The limits are set after the constraints are added, since a limit could cut that short.
        state.monitor.limits = search.monitor.limits.shared();
        state.counters.ticks += state.arena.size() as u64;
        let mut toolkit = Toolkit::new(true, true);
        toolkit.keeps_shapes = true;
        let (moved, is_stated) = (vec![false; state.num_vars()], state.trail.lits().is_empty());
        Breaker { state, toolkit, simplifiers, moved, is_stated, drat_literals: MAX_DRAT_LITERALS }
    }

    /// Breaks what it can within the `effort`. The variables with the most `heat` are ordered first.
    pub(super) fn break_symmetries(&mut self, heat: &[u64], effort: &mut Effort, job: &Job) {
        while self.toolkit.simplifier.clean(&mut self.state) && !effort.is_spent() {
            let (formula, edition) = (self.state.open_constraints(), self.state.edition());
            let graph = Graph::new(&formula, formula.num_vars(), |lit| lit);
            let mut finder = Finder::new(&graph, effort);
            let mut cutter = Cutter::new(&formula);
            units::fix(self, &mut finder, &mut cutter, effort);
            self.simplify(effort, job);
            if self.state.edition() != edition || self.state.is_refuted() {
                continue;
            }
            let chain = Chain::new(&mut finder, heat, effort);
            self.state.counters.symmetries += chain.generators.len() as u64;
            match self.state.proof.format() {
                None | Some(ProofFormat::Veripb) => leader::add_constraints(self, &chain),
                Some(_) => cutter.cut_along(self, &chain, effort),
            }
            self.state.settle();
            break;
        }
        effort.ticks += std::mem::take(&mut self.state.counters.ticks);
    }

    /// Runs the simplifiers until they change nothing.
    pub(super) fn simplify(&mut self, effort: &mut Effort, job: &Job) {
        let (state, dilemmas) = (&mut self.state, &mut Dilemmas::default());
        let (first, mut last) = (state.edition(), None);
        while self.toolkit.simplifier.clean(state)
            && last.replace(state.edition()) != Some(state.edition())
            && !effort.is_spent()
        {
            let ticks = (effort.limit - effort.ticks) / 8;
            let budget = Budget { ticks, credit: 0, is_loan: false };
            for &pass in &self.simplifiers {
                if self.toolkit.forecast(pass, state, job) != Forecast::Idle
                    && self.toolkit.run(pass, budget, dilemmas, state, job).is_err()
                {
                    break;
                }
            }
            effort.ticks += std::mem::take(&mut state.counters.ticks);
        }
        self.is_stated &= state.edition() == first;
        effort.ticks += std::mem::take(&mut state.counters.ticks);
    }

    /// Notes that `symmetry` is about to be broken, and prepares the proof for it.
    pub(super) fn begin_breaking(&mut self, symmetry: &Permutation) {
        symmetry.moves().iter().for_each(|(var, _)| self.moved[var.index()] = true);
        let is_veripb = self.state.proof.format() == Some(ProofFormat::Veripb);
        if is_veripb && !std::mem::replace(&mut self.is_stated, true) {
            let formula = self.clauses_and_units();
            self.state.proof.restate(formula.clauses());
        }
    }

    /// Whether a symmetry that was broken moves `var`. For an unmoved variable that is fixed,
    /// removed or not one of the original's, there is no answer.
    pub(super) fn has_moved(&self, var: Var) -> Option<bool> {
        let has_name = self.state.monitor.names[var.index()].is_some();
        (self.moved[var.index()] || has_name && self.state.is_open(var))
            .then(|| self.moved[var.index()])
    }

    fn clauses_and_units(&self) -> Formula {
        let mut formula = self.state.open_constraints();
        self.state.trail.lits().iter().for_each(|&unit| formula.add_clause(&[unit]));
        formula
    }

    pub(super) fn finish(self) -> Broken {
        let own = self.clauses_and_units();
        let Breaker { state, toolkit, .. } = self;
        let lits: Vec<Lit> = state.vars().map(|var| state.proof.name(var.lit(true))).collect();
        let rename = |row: &[Lit]| row.iter().map(|&it| state.proof.name(it)).collect::<Vec<_>>();
        let mut formula = Formula::new();
        lits.iter().for_each(|lit| formula.declare_vars(lit.var().index() + 1));
        if state.is_refuted() {
            formula.add_clause(&[]);
        } else {
            own.clauses().for_each(|row| formula.add_clause(&rename(row)));
            own.xors().for_each(|row| formula.add_xor(&rename(row)));
            own.at_least().for_each(|(bound, row)| formula.add_at_least(bound, &rename(row)));
        }
        let has_new_clauses = state.counters.symmetry_clauses > 0;
        let (proof, names, simplifier) = (state.proof, state.monitor.names, toolkit.simplifier);
        Broken { formula: Arc::new(formula), proof, has_new_clauses, lits, names, simplifier }
    }
}

//! One thread's solver: a state and a schedule, in a numbering of its own.
//!
//! Only the variables that occur are numbered, so memory follows the formula and not its header.

use std::sync::Arc;

use rand::Rng;
use stalsat_domains::{Formula, Lit, Proof, Var};

use crate::passes::CorePass::{self, Backtrack, Lanes, Symmetry};
use crate::proof::{Log, Sink};
use crate::schedule::Schedule;
use crate::state::{Domains, Preferences, State, constraints_since};
use crate::turn::{Job, Stop, SymmetryUse};
use crate::{Config, Error, Limit, Model, Outcome, registry};

/// What the workers are asked to do.
#[derive(Clone, Copy, Default)]
pub(super) struct Call<'a> {
    pub(super) assumptions: &'a [Lit],
    /// Only the first worker breaks symmetries, and only if it has the pass `symmetry`. For the
    /// others, `Breaking` means `Images`.
    pub(super) symmetry: SymmetryUse,
    /// The ticks after which the first worker pauses, under `auto`.
    pub(super) ticks: Option<u64>,
    /// Whether to pause unless [`Schedule::resume`] decides the call.
    pub(super) is_brief: bool,
}

pub(super) struct Worker {
    pub(super) state: State,
    pub(super) schedule: Schedule,
    /// The assumptions, as the formula numbers them, that the last refutation needed.
    pub(super) failed: Vec<Lit>,
    /// This worker's index, and the number of workers.
    thread: (usize, usize),
    /// How many of the formula's clauses, XORs and counting constraints have had their variables
    /// numbered and restored, and how many have been added. A limit can leave the second behind.
    prepared: [usize; 3],
    added: [usize; 3],
    /// Literals, as the formula numbers them, whose variables the next call is to freeze for good.
    pub(super) to_keep: Vec<Lit>,
    /// The assumptions of the current call, in the search's numbering.
    assumptions: Vec<Lit>,
    /// A buffer for the variables that may have to be restored.
    mentioned: Vec<Var>,
}

impl Worker {
    pub(super) fn new(
        config: &Config,
        thread: usize,
        sink: Option<Arc<Sink>>,
    ) -> Result<Worker, Error> {
        let domains = Domains::new(registry::domains(config, sink.is_some())?, config.seed);
        let mut passes = registry::passes(config, &domains.product, sink.is_some(), thread == 0)?;
        // Only the first thread runs these two. It shares out the steps of `lanes` to the others,
        // and a second `backtrack` would search the same tree.
        passes.core.retain(|pass| !matches!(pass, Lanes | Backtrack) || thread == 0);
        let config = &registry::with_switches(config, &passes);
        let mut state = State::new(domains, Log::new(sink), config.tuning, config.seed);
        let reads_input = |pass: &CorePass| matches!(pass, Lanes | Backtrack | Symmetry);
        state.keeps_irredundant = passes.core.iter().any(reads_input);
        state.preferences = Preferences::new(config.phase);
        state.proof.has_outside_lemmas = !config.outside.is_empty();
        let keeper = registry::keeper_of_conjectures(config, &passes);
        let schedule = Schedule::new(config, &passes, registry::upfront(config), keeper, &state);
        let thread = (thread, config.threads);
        Ok(Worker {
            state,
            schedule,
            failed: Vec::new(),
            thread,
            prepared: [0; 3],
            added: [0; 3],
            to_keep: Vec::new(),
            assumptions: Vec::new(),
            mentioned: Vec::new(),
        })
    }

    /// Takes in the constraints that are new, or as many as the limits allow, and the `assumptions`.
    fn catch_up(&mut self, formula: &Formula, assumptions: &[Lit]) {
        if self.added[1..] != sizes(formula)[1..] {
            self.schedule.return_to_root(&mut self.state);
        }
        let kept = std::mem::take(&mut self.to_keep);
        let prepared = std::mem::replace(&mut self.prepared, sizes(formula));
        let rows = constraints_since(formula, prepared).map(|(_, lits)| lits);
        self.number(rows.chain([assumptions, &kept]));
        let (state, simplifier) = (&mut self.state, self.schedule.simplifier());
        kept.iter().for_each(|&name| simplifier.freeze(state.own_lit(name).var()));
        self.assumptions.clear();
        self.assumptions.extend(assumptions.iter().map(|&name| state.own_lit(name)));
        simplifier.assume(&self.assumptions);
        if self.added != sizes(formula) {
            state.prepare_for(formula, prepared);
            state.add_constraints(formula, &mut self.added);
        }
    }

    /// Goes back to the root, and takes in the constraints that are new as far as the limits allow.
    /// The variables of `kept` stay in the formula from now on.
    fn catch_up_at_root(&mut self, formula: &Formula, kept: &[Lit]) {
        self.to_keep.extend(kept);
        self.schedule.return_to_root(&mut self.state);
        self.catch_up(formula, &[]);
    }

    /// Numbers the new variables of `rows` in ascending order, and restores the simplified ones.
    fn number<'a>(&mut self, rows: impl Iterator<Item = &'a [Lit]>) {
        // An entry of `numbers` is the variable's own index plus 1, or 0 if it has none. SEEN marks
        // one that is in `new` already.
        const SEEN: u32 = u32::MAX;
        let state = &mut self.state;
        let (mut new, known) = (Vec::new(), &mut self.mentioned);
        known.clear();
        let numbers = &mut state.monitor.numbers;
        rows.flatten().map(|name| name.var()).for_each(|name| {
            if name.index() >= numbers.len() {
                // Zeroed memory costs nothing until it is touched.
                let mut grown = vec![0; (name.index() + 1).max(2 * numbers.len())];
                for &old in state.monitor.names.iter().flatten().chain(&new) {
                    grown[old.index()] = numbers[old.index()];
                }
                *numbers = grown;
            }
            match numbers[name.index()] {
                0 => {
                    numbers[name.index()] = SEEN;
                    new.push(name);
                }
                SEEN => {}
                number => known.push(Var::new(number as usize - 1)),
            }
        });
        new.sort_unstable();
        let numbered = state.num_vars();
        state.add_vars(new.into_iter().map(Some));
        if self.thread.0 > 0 {
            // Threads with the same settings would otherwise make the same search.
            state.phases[numbered..].fill_with(|| state.rng.random());
        }
        if !known.is_empty() {
            self.schedule.restore(state, known);
        }
    }

    /// Searches until there is an outcome, or else until the call is paused.
    pub(super) fn solve(&mut self, formula: &Formula, call: Call) -> Option<Outcome> {
        self.catch_up(formula, call.assumptions);
        self.failed.clear();
        if self.added != sizes(formula) {
            return self.state.monitor.limits.reached().map(Outcome::Unknown);
        }
        let (state, is_first) = (&mut self.state, self.thread.0 == 0);
        let ticks = call.ticks.filter(|_| is_first).unwrap_or(u64::MAX);
        let job = Job {
            formula,
            assumptions: &self.assumptions,
            thread: self.thread,
            symmetry: match call.symmetry {
                SymmetryUse::Breaking if !is_first || !self.schedule.has(CorePass::Symmetry) => {
                    SymmetryUse::Images
                }
                other => other,
            },
            pause_at: state.counters.ticks.saturating_add(ticks),
        };
        let resumed = self.schedule.can_resume(state).then(|| self.schedule.resume(state, &job));
        let stop = match resumed {
            Some(Err(stop)) => stop,
            _ if call.is_brief => return None,
            _ => self.schedule.run(state, &job),
        };
        let outcome = match stop {
            Stop::Satisfied => Some(Outcome::Satisfiable(self.model(formula.num_vars()))),
            Stop::Refuted(failed) => {
                if !failed.is_empty() {
                    // It is never deleted, so the proof refutes these assumptions from here on.
                    state.proof.add(&failed.iter().map(|&lit| !lit).collect::<Vec<_>>());
                }
                self.failed.extend(failed.into_iter().filter_map(|lit| state.monitor.name(lit)));
                Some(Outcome::Unsatisfiable)
            }
            Stop::Limit => {
                Some(Outcome::Unknown(state.monitor.limits.reached().unwrap_or(Limit::Cancelled)))
            }
            Stop::Paused => None,
        };
        self.schedule.finish(&mut self.state);
        self.state.proof.flush();
        outcome
    }

    pub(super) fn cubes(&mut self, formula: &Formula, count: usize) -> Vec<Vec<Lit>> {
        self.catch_up_at_root(formula, &[]);
        if self.added != sizes(formula) {
            return vec![Vec::new()];
        }
        let mut cubes = self.schedule.cubes(&mut self.state, count);
        for lit in cubes.iter_mut().flatten() {
            *lit = self.state.monitor.name(*lit).expect("cubes are of named variables");
        }
        cubes
    }

    /// The literals of `cube` from which, under `assumptions`, propagation gives all the others.
    /// Some model must agree with both. The cube's variables stay in the formula from now on.
    pub(super) fn splits_for(
        &mut self,
        formula: &Formula,
        assumptions: &[Lit],
        cube: &[Lit],
    ) -> Vec<Lit> {
        self.catch_up_at_root(formula, cube);
        let (state, mut splits) = (&mut self.state, Vec::new());
        assert!(state.settle(), "a formula with a model is refuted");
        for (at, &name) in assumptions.iter().chain(cube).enumerate() {
            let lit = state.own_lit(name);
            if state.trail.is_true(lit) {
                continue;
            }
            splits.extend((at >= assumptions.len()).then_some(name));
            assert!(state.trail.is_free(lit), "propagation contradicts a model");
            state.split(lit);
            assert!(state.saturate().is_ok(), "propagation refutes a part of a model");
        }
        state.rewind_to(0);
        splits
    }

    /// See [`Solver::favour`](super::Solver::favour).
    pub(super) fn favour(&mut self, formula: &Formula, lits: &[Lit]) {
        self.catch_up_at_root(formula, lits);
        let vars: Vec<Var> = lits.iter().map(|&name| self.state.own_lit(name).var()).collect();
        self.schedule.favour(&self.state, &vars);
    }

    /// See [`Solver::implied_among`](super::Solver::implied_among).
    pub(super) fn implied_among(
        &mut self,
        formula: &Formula,
        lits: &[Lit],
        ticks: u64,
    ) -> Vec<Option<Vec<usize>>> {
        self.catch_up_at_root(formula, lits);
        let (state, mut implied) = (&mut self.state, Vec::new());
        let mut positions = vec![None; 2 * state.num_vars()];
        lits.iter().zip(0..).for_each(|(&it, at)| positions[state.own_lit(it).index()] = Some(at));
        let (until, is_open) = (state.counters.ticks + ticks, state.settle());
        for &name in lits.iter().filter(|_| is_open) {
            let lit = state.own_lit(name);
            if state.counters.ticks > until || state.must_stop() {
                break;
            } else if !state.trail.is_free(lit) {
                implied.push(state.trail.is_false(lit).then(Vec::new));
                continue;
            }
            state.split(!lit);
            let holds = state.saturate().is_ok();
            let others = state.trail.above(0).iter().filter_map(|it| positions[it.index()]);
            implied.push(holds.then(|| others.collect()));
            state.rewind_to(0);
        }
        implied
    }

    fn model(&mut self, num_vars: usize) -> Model {
        let state = &self.state;
        let value = |var: Var| match state.preferred(var) {
            Some(preferred) if state.trail.is_free(preferred) => preferred.is_positive(),
            _ => state.trail.is_true(var.lit(true)),
        };
        let own = state.vars().map(value).collect();
        self.schedule.simplifier().removed.model(own, &state.monitor.names, num_vars)
    }
}

/// The numbers of a formula's clauses, XORs and counting constraints.
pub(super) fn sizes(formula: &Formula) -> [usize; 3] {
    [formula.clauses().len(), formula.xors().len(), formula.at_least().len()]
}

//! One thread's solver: a state and a schedule, in a numbering of its own.
//!
//! Only the variables that occur are numbered, so memory follows the formula and not its header.

use std::sync::Arc;

use rand::Rng;
use stalsat_domains::{Formula, Lit, Var};

use crate::passes::CorePass;
use crate::proof::{Log, Sink};
use crate::schedule::Schedule;
use crate::state::{Domains, Rule, State};
use crate::turn::{Job, Stop};
use crate::{Config, Error, Limit, Model, Outcome, registry};

pub(super) struct Worker {
    pub(super) state: State,
    pub(super) schedule: Schedule,
    /// The assumptions, as the formula numbers them, that the last refutation needed.
    pub(super) failed: Vec<Lit>,
    thread: (usize, usize),
    /// How many of the formula's clauses, XORs and counting constraints have been added.
    added: [usize; 3],
}

impl Worker {
    pub(super) fn new(
        config: &Config,
        thread: usize,
        sink: Option<Arc<Sink>>,
    ) -> Result<Worker, Error> {
        let domains = Domains::new(registry::domains(config, sink.is_some())?, config.seed);
        let mut passes = registry::passes(config, &domains.product, sink.is_some(), thread == 0)?;
        // The first thread shares out the steps of its lanes.
        passes.core.retain(|&pass| pass != CorePass::Lanes || thread == 0);
        let config = &registry::with_switches(config, &passes);
        let mut state = State::new(domains, Log::new(sink), config.tuning, config.seed);
        state.keeps_irredundant = passes.core.contains(&CorePass::Lanes);
        let schedule = Schedule::new(config, &passes, registry::upfront(config), &state);
        let thread = (thread, config.threads);
        Ok(Worker { state, schedule, failed: Vec::new(), thread, added: [0; 3] })
    }

    fn lit(state: &State, name: Lit) -> Lit {
        state.lit_named(name).expect("the variable was numbered")
    }

    /// Takes in the constraints that are new, and makes the assumptions' variables available.
    fn catch_up(&mut self, formula: &Formula, assumptions: &[Lit]) {
        let clauses = (self.added[0]..formula.clauses().len()).map(|index| formula.clause(index));
        let xors = formula.xors().skip(self.added[1]);
        let counted = formula.at_least().skip(self.added[2]);
        self.added = [formula.clauses().len(), formula.xors().len(), formula.at_least().len()];
        let rows = clauses.clone().chain(xors.clone()).chain(counted.clone().map(|(_, lits)| lits));
        self.number(rows.chain([assumptions]));

        let state = &mut self.state;
        assumptions
            .iter()
            .for_each(|&name| self.schedule.simplifier().freeze(Worker::lit(state, name).var()));
        state.arena.reserve(clauses.len(), clauses.clone().map(<[Lit]>::len).sum());
        let mut lits = Vec::new();
        for clause in clauses {
            lits.clear();
            lits.extend(clause.iter().map(|&name| Worker::lit(state, name)));
            state.add_given(lits.iter().copied());
        }
        let counted = counted.map(|(bound, names)| (Rule::AtLeast(bound), names));
        for (rule, names) in xors.map(|names| (Rule::Odd, names)).chain(counted) {
            state.declare(rule, names.iter().map(|&name| Worker::lit(state, name)).collect());
        }
    }

    /// Numbers the new variables of `rows` in ascending order, and restores the simplified ones.
    fn number<'a>(&mut self, rows: impl Iterator<Item = &'a [Lit]>) {
        const SEEN: u32 = u32::MAX;
        let state = &mut self.state;
        let (mut new, mut known) = (Vec::new(), Vec::new());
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
            // What was wanted back once will be wanted again.
            for var in self.schedule.simplifier().removed.restore(state, known.into_iter()) {
                self.schedule.simplifier().freeze(var);
            }
        }
    }

    pub(super) fn solve(&mut self, formula: &Formula, assumptions: &[Lit]) -> Outcome {
        self.catch_up(formula, assumptions);
        let state = &mut self.state;
        let assumptions: Vec<Lit> =
            assumptions.iter().map(|&name| Worker::lit(state, name)).collect();
        let job =
            Job { assumptions: &assumptions, size: self.added.iter().sum(), thread: self.thread };
        self.failed.clear();
        let outcome = match self.schedule.run(state, &job) {
            Stop::Satisfied => Outcome::Satisfiable(self.model(formula.num_vars())),
            Stop::Refuted(failed) => {
                self.failed.extend(failed.into_iter().filter_map(|lit| state.monitor.name(lit)));
                Outcome::Unsatisfiable
            }
            Stop::Limit => {
                Outcome::Unknown(state.monitor.limits.reached().unwrap_or(Limit::Cancelled))
            }
        };
        self.schedule.finish(&mut self.state);
        self.state.proof.flush();
        outcome
    }

    pub(super) fn cubes(&mut self, formula: &Formula, count: usize) -> Vec<Vec<Lit>> {
        self.catch_up(formula, &[]);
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
        self.catch_up(formula, cube);
        let (state, mut splits) = (&mut self.state, Vec::new());
        assert!(state.settle(), "a formula with a model is refuted");
        for (at, &name) in assumptions.iter().chain(cube).enumerate() {
            let lit = Worker::lit(state, name);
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

    fn model(&mut self, num_vars: usize) -> Model {
        let state = &self.state;
        let mut own: Vec<bool> =
            state.vars().map(|var| state.trail.is_true(var.lit(true))).collect();
        self.schedule.simplifier().removed.extend(&mut own);
        let mut values = vec![false; num_vars];
        for (name, value) in state.monitor.names.iter().zip(own) {
            name.inspect(|name| values[name.index()] = value);
        }
        Model { values }
    }
}

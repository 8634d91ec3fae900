//! The order of splits in one query: the variables that the queried ones depend on, nearest first.
//!
//! Most true equivalences have a local reason, so the cone is opened up a little at a time, and
//! variables that take part in failures move to the front.

use stalsat_domains::internal::Circuit;
use stalsat_domains::{Lit, Var};

use crate::activity::Activity;
use crate::method::Explorer;
use crate::state::{Marks, State};

/// The cone is first opened to this many variables, and grows by half when all have values.
const FIRST_WINDOW: usize = 8;
const DECAY: f64 = 0.9;
const NO_GATE: u32 = u32::MAX;

pub(crate) struct Cone<'a> {
    inputs: Vec<&'a [Lit]>,
    /// For each variable, the index of its gate's inputs.
    gates: Vec<u32>,
    /// The variables met so far, breadth first, and how many of them have had their inputs added.
    members: Marks,
    expanded: usize,
    activity: Activity,
    /// A counterexample: the values of the cone's inputs, once the whole cone is assigned.
    pub(crate) pattern: Option<Vec<Lit>>,
}

impl<'a> Cone<'a> {
    pub(crate) fn new(state: &State, circuit: &'a Circuit) -> Cone<'a> {
        let mut gates = vec![NO_GATE; state.num_vars()];
        circuit.gates().zip(0..).for_each(|(gate, index)| gates[gate.output.var().index()] = index);
        let inputs = circuit.gates().map(|gate| gate.inputs).collect();
        let (members, activity) =
            (Marks::new(state.num_vars()), Activity::unranked(state.num_vars()));
        Cone { inputs, gates, members, expanded: 0, activity, pattern: None }
    }

    pub(crate) fn is_defined(&self, var: Var) -> bool {
        self.gates[var.index()] != NO_GATE
    }

    /// Starts on the cone of `roots`.
    pub(crate) fn focus(&mut self, roots: &[Lit]) {
        self.members.set(roots);
        self.activity.clear();
        (self.expanded, self.pattern) = (0, None);
    }

    /// The next split. With none left, the assignment is noted as a pattern.
    pub(crate) fn next_split(&mut self, state: &mut State) -> Option<Lit> {
        loop {
            if let Some(var) = self.activity.best(state) {
                return Some(state.phase_of(var));
            }
            let known = self.members.lits().len();
            if self.expanded == known {
                let inputs = self.members.lits().iter().filter(|lit| !self.is_defined(lit.var()));
                self.pattern = Some(inputs.map(|&lit| lit ^ state.trail.is_false(lit)).collect());
                return None;
            }
            while self.members.lits().len() < FIRST_WINDOW.max(known + known / 2)
                && let Some(lit) = self.members.lits().get(self.expanded)
            {
                self.expanded += 1;
                for &input in self
                    .inputs
                    .get(self.gates[lit.var().index()] as usize)
                    .copied()
                    .unwrap_or_default()
                {
                    if self.members.mark(input) {
                        self.activity.enter(input.var(), 1.0 / self.members.lits().len() as f64);
                    }
                }
                state.counters.ticks += 3;
            }
        }
    }

    /// Moves variables that took part in a failure to the front, in the cone or not.
    pub(crate) fn involve(&mut self, involved: impl Iterator<Item = Var>) {
        for var in involved {
            if self.members.mark(var.lit(true)) {
                self.activity.enter(var, 0.0);
            }
            self.activity.bump(var);
        }
        self.activity.decay(DECAY);
    }

    /// Takes back the cone's variables among literals that are about to lose their values.
    pub(crate) fn release(&mut self, lits: &[Lit]) {
        for lit in lits.iter().filter(|lit| self.members.has(lit.var())) {
            self.activity.release(&[*lit]);
        }
    }
}

impl Explorer for Cone<'_> {
    type Node = ();

    fn choose(&mut self, state: &mut State, _: &mut ()) -> Option<(Lit, ())> {
        self.next_split(state).map(|split| (split, ()))
    }

    fn gives_up(&self) -> bool {
        self.pattern.is_some()
    }

    fn failed(&mut self, _: &mut State, involved: &[Lit]) {
        self.involve(involved.iter().map(|lit| lit.var()));
    }

    fn leaving(&mut self, state: &mut State, depth: usize) {
        self.release(state.trail.above(depth));
    }

    fn concluded(&mut self, _: &mut (), _: bool) {}
}

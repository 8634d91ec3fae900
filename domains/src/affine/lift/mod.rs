//! Lifts the system from GF(2) to the integers modulo powers of two, to see through adders.
//!
//! Two trees of adders over the same bits agree in their lowest bit by parity. The higher bits are
//! not linear over GF(2), but each adder is linear over the integers. Summed up, the equations say
//! that the two results are equal; once the lowest bits cancel, halving gives the parity of the
//! next ones, and so on. The literals and equivalences found this way are reported at the root.
//!
//! There is no justification for this, so it is not used when a proof is written.

mod adders;
mod ring;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dive::Dive;
use super::equation::Equation;
use super::state::State;
use crate::{Context, Fact, Formula, Var};
use ring::{ONE, Ring, Sparse, Unsolvable};

/// The matrix is dense, with four bytes for each entry.
const MAX_VARS: usize = 3_000;
const MAX_CLAUSES: usize = 50_000;

#[derive(Debug)]
pub(super) struct Lift {
    dive: Dive,
    /// The sets of inputs that are still to be tried, once they have been listed.
    inputs: Option<Vec<Vec<Var>>>,
    /// The variables of the columns after [`ONE`], and the inverse.
    vars: Vec<Var>,
    cols: FxHashMap<Var, usize>,
    /// The equations that have been queued, and those of them that are not in the ring yet.
    known: FxHashSet<Sparse>,
    queue: Vec<Sparse>,
    /// The equations over GF(2). One that the ring lacks gets an unknown carry of its own.
    parities: Vec<Sparse>,
    ring: Option<Ring>,
}

impl Lift {
    /// A lift, if the formula is small and the domain hears about much of it.
    pub(super) fn new(formula: &Formula, heard: usize, cx: &mut Context) -> Option<Lift> {
        if cx.proof().is_some() || formula.clauses().len() > MAX_CLAUSES {
            return None;
        }
        let mut occurs = vec![false; formula.num_vars()];
        formula.clauses().flatten().for_each(|lit| occurs[lit.var().index()] = true);
        if occurs.into_iter().filter(|&occurs| occurs).count() > MAX_VARS.min(3 * heard) {
            return None;
        }
        cx.tick(6 * formula.clauses().len() as u64);
        Some(Lift {
            dive: Dive::new(formula),
            inputs: None,
            vars: Vec::new(),
            cols: FxHashMap::default(),
            known: FxHashSet::default(),
            queue: Vec::new(),
            parities: Vec::new(),
            ring: None,
        })
    }

    /// Works for about `ticks` and pushes the facts that it finds. Returns whether there is more.
    pub(super) fn run(
        &mut self,
        ticks: u64,
        state: &State,
        facts: &mut Vec<Fact>,
        cx: &mut Context,
    ) -> bool {
        let mut spent = 0;
        let mut more = self.ring.is_some() || self.dive.start(state.trail());
        while more && spent < ticks && !cx.must_stop() {
            more = self.step(state, facts).unwrap_or_else(|Unsolvable| {
                facts.push(Fact::Bottom);
                false
            });
            spent += 40 + self.dive.take_ticks();
            spent += self.ring.as_mut().map_or(0, |ring| mem::take(&mut ring.ticks));
        }
        cx.tick(spent);
        more
    }

    /// Does the next small piece of work, and returns whether there was any.
    fn step(&mut self, state: &State, facts: &mut Vec<Fact>) -> Result<bool, Unsolvable> {
        let Some(ring) = &mut self.ring else {
            self.gather(state);
            return Ok(true);
        };
        let limit = 1 + self.vars.len();
        if let Some(equation) = self.queue.pop() {
            ring.insert(&equation)?;
        } else if let Some(mut parity) = self.parities.pop() {
            if !ring.implies_parity(&parity) {
                parity.push((limit + self.parities.len(), 2));
                ring.insert(&parity)?;
            }
        } else {
            // Columns that are 0 or 1 and have a known parity are equal or complementary.
            for (col, other, odd) in ring.pairs(limit) {
                let equation = match (odd, other) {
                    (false, _) => vec![(col, 1), (other, -1)],
                    (true, ONE) => vec![(col, 1)],
                    (true, _) => vec![(col, 1), (other, 1), (ONE, -1)],
                };
                if self.enqueue(equation) {
                    let lit = self.vars[col - 1].lit(!odd);
                    facts.push(match other {
                        ONE => Fact::Literal(lit),
                        _ => Fact::Equivalence(lit, self.vars[other - 1].lit(true)),
                    });
                }
            }
            return Ok(!self.queue.is_empty());
        }
        Ok(true)
    }

    /// Tries one set of inputs, and sets up the ring after the last.
    fn gather(&mut self, state: &State) {
        let plain = |dive: &Dive| -> Vec<&Equation> {
            let is_plain = |eq: &&Equation| eq.vars.iter().all(|&var| dive.knows(var));
            state.equations.changes().iter().filter(is_plain).collect()
        };
        let inputs = self.inputs.get_or_insert_with(|| adders::inputs(&plain(&self.dive)));
        if let Some(inputs) = inputs.pop() {
            for relation in adders::relations(&inputs, &mut self.dive) {
                let term =
                    |(var, value): (Option<Var>, _)| (var.map_or(ONE, |v| self.col(v)), value);
                let equation = relation.into_iter().map(term).collect();
                self.enqueue(equation);
            }
            return;
        }
        for equation in plain(&self.dive) {
            let mut parity: Sparse = equation.vars.iter().map(|&var| (self.col(var), 1)).collect();
            parity.push((ONE, equation.odd.into()));
            self.parities.push(parity);
        }
        for lit in self.dive.trail().to_vec() {
            if let Some(&col) = self.cols.get(&lit.var()) {
                self.enqueue(vec![(col, 1), (ONE, -i64::from(lit.is_positive()))]);
            }
        }
        self.parities.truncate(MAX_VARS);
        self.ring = Some(Ring::new(1 + self.vars.len() + self.parities.len()));
    }

    fn col(&mut self, var: Var) -> usize {
        *self.cols.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.vars.len()
        })
    }

    /// Queues an equation and returns true, unless it has been queued before.
    fn enqueue(&mut self, mut equation: Sparse) -> bool {
        equation.sort_unstable();
        let is_new = self.known.insert(equation.clone());
        self.queue.extend(is_new.then_some(equation));
        is_new
    }
}

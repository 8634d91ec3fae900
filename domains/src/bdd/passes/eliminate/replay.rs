//! The proof of a refutation by elimination. It is written afterwards, by repeating the steps that
//! the refutation rests on, so an attempt that fails costs the proof nothing.

use std::collections::BTreeMap;

use super::attempt::Step;
use crate::certify::{DiagramProver, Trusted};
use crate::diagram::{Budget, Exhausted};
use crate::{Formula, Proof};

pub(super) struct Replay {
    /// The steps that are still to do, with their positions, last first.
    steps: Vec<(usize, Step)>,
    prover: DiagramProver,
    trusted: BTreeMap<usize, Trusted>,
}

impl Replay {
    /// The last of `steps` made the constant false.
    pub(super) fn new(steps: Vec<Step>, proof: &mut dyn Proof) -> Replay {
        let mut needed = vec![false; steps.len()];
        needed[steps.len() - 1] = true;
        let is_needed = |(at, step): &(usize, Step)| {
            match *step {
                Step::Place(..) | Step::Reorder(_) => return true,
                Step::Conjoin(a, b) => (needed[a], needed[b]) = (needed[*at], needed[*at]),
                Step::Quantify(a, _) => needed[a] = needed[*at],
                Step::Load(_) => {}
            }
            needed[*at]
        };
        let steps = steps.into_iter().enumerate().rev().filter(is_needed).collect();
        Replay { steps, prover: DiagramProver::new(proof), trusted: BTreeMap::new() }
    }

    /// Goes on until the empty clause follows by unit propagation.
    pub(super) fn run(
        &mut self,
        formula: &Formula,
        proof: &mut dyn Proof,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        while let Some((at, step)) = self.steps.pop() {
            if let Err(cause) = self.repeat(at, &step, formula, proof, budget) {
                self.steps.push((at, step));
                return Err(cause);
            }
            self.prover.tidy_if_grown(self.trusted.values(), proof);
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        at: usize,
        step: &Step,
        formula: &Formula,
        proof: &mut dyn Proof,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let Replay { prover, trusted, .. } = self;
        budget.spend(100)?;
        let (operands, result) = match *step {
            Step::Place(var, anchor) => {
                prover.diagrams.place(var, anchor);
                return Ok(());
            }
            Step::Reorder(ref swaps) => {
                prover.tidy(trusted.values(), swaps, proof);
                return Ok(());
            }
            Step::Load(index) => {
                trusted.insert(at, prover.clause(formula.clause(index), proof));
                return Ok(());
            }
            Step::Conjoin(a, b) => {
                ([a, b], prover.diagrams.and(trusted[&a].edge(), trusted[&b].edge(), budget)?)
            }
            Step::Quantify(a, ref slots) => {
                ([a, a], prover.diagrams.exists(trusted[&a].edge(), slots, budget)?)
            }
        };
        let [f, g] = operands.map(|id| trusted.remove(&id).unwrap_or(Trusted::TRUE));
        trusted.insert(at, prover.imply(&f, &g, result, proof));
        prover.release(f, proof);
        prover.release(g, proof);
        Ok(())
    }
}

//! DRAT for what the ring finds.
//!
//! A finding is a sum of known equations, modulo a power of two. Each partial sum is a congruence
//! with a narrow decision diagram, and follows from the two that it adds up (Bryant, Biere
//! and Heule, TACAS 2022).

use std::collections::BTreeMap;

use super::ring::{Multiples, ONE, Sparse};
use crate::affine::equation::Id;
use crate::certify::{DiagramProver, Trusted};
use crate::{Fact, Lit, Proof, Var};

const MAX_MODULUS: usize = 256;
const MAX_SOURCES: usize = 400;
/// The most lemmas, by a generous estimate, for all findings together.
const MAX_LEMMAS: usize = 5_000_000;

/// An equation that goes into the ring, and why it holds.
#[derive(Debug)]
pub(super) struct Source {
    pub(super) equation: Sparse,
    /// Any assignment of these propagates to all variables of the equation, or to a conflict.
    pub(super) cases: Vec<Var>,
    /// If it is an equation over GF(2), its id. That equation must be stated in the proof first.
    pub(super) parity: Option<Id>,
}

/// The coefficients that are not multiples of the modulus, by column.
type Congruence = BTreeMap<usize, usize>;

/// Where a congruence comes from.
enum Step {
    /// It is a multiple of this source.
    Scale(usize),
    /// It is the sum of the congruences of these earlier steps.
    Add(usize, usize),
}

/// How to add up the sources of one finding. The congruence of the last step is the finding.
pub(super) struct Plan {
    modulus: usize,
    steps: Vec<(Step, Congruence)>,
}

impl Plan {
    fn sum(&self, a: usize, b: usize) -> Congruence {
        let mut sum = self.steps[a].1.clone();
        for (&col, &value) in &self.steps[b].1 {
            sum.entry(col).and_modify(|own| *own = (*own + value) % self.modulus).or_insert(value);
        }
        sum.retain(|_, value| *value != 0);
        sum
    }

    /// The length of the sum of steps `a` and `b`, if the two have a variable in common.
    fn length_of_sum(&self, a: usize, b: usize) -> Option<usize> {
        let (a, b) = (&self.steps[a].1, &self.steps[b].1);
        let saving = |(col, value)| Some(1 + usize::from(b.get(col)? + value == self.modulus));
        let saved: usize = a.range(ONE + 1..).filter_map(saving).sum();
        (saved > 0).then(|| a.len() + b.len() - saved)
    }

    /// The most nodes that the diagram of a step has for one variable.
    fn width(&self, step: usize) -> usize {
        let values = || self.steps[step].1.range(ONE + 1..).map(|(_, &value)| value);
        let range: usize = values().map(|value| value.min(self.modulus - value)).sum();
        let twos = values().fold(self.modulus, |all, value| all | value).trailing_zeros();
        (range.min(self.modulus) >> twos) + 1
    }
}

/// Turns the ring's multiples into lemmas.
#[derive(Default)]
pub(super) struct Justifier {
    /// The equation that each row of the ring came from.
    sources: Vec<Source>,
    prover: Option<DiagramProver>,
    lemmas: usize,
    /// The effort of planning since this was last reset.
    pub(super) ticks: u64,
}

impl Justifier {
    /// Notes the equation that is about to become the ring's `row`, if it becomes one.
    pub(super) fn note_source(&mut self, row: usize, source: Source) {
        self.sources.truncate(row);
        self.sources.push(source);
    }

    /// Adds the shortest congruence to the partner that leaves the shortest sum, until one is
    /// left. Fails if the proof would be too long.
    pub(super) fn plan(&mut self, multiples: &Multiples) -> Option<Plan> {
        let (modulus, factors) = multiples.scaled();
        if modulus > MAX_MODULUS || factors.len() > MAX_SOURCES {
            return None;
        }
        let scaled = |(source, factor): (usize, usize)| {
            let times = |&(col, value): &(usize, i64)| {
                (col, value.rem_euclid(modulus as i64) as usize * factor % modulus)
            };
            let terms = self.sources[source].equation.iter().map(times);
            (Step::Scale(source), terms.filter(|&(_, value)| value != 0).collect())
        };
        let cases: usize = factors.iter().map(|&(at, _)| 2 << self.sources[at].cases.len()).sum();
        let mut plan = Plan { modulus, steps: factors.into_iter().map(scaled).collect() };
        let (mut left, mut lemmas) = (Vec::from_iter(0..plan.steps.len()), self.lemmas + cases);
        while left.len() > 1 && lemmas <= MAX_LEMMAS {
            self.ticks += 2 * left.len() as u64;
            let a =
                left.swap_remove((0..left.len()).min_by_key(|&at| plan.steps[left[at]].1.len())?);
            let length = |&at: &usize| plan.length_of_sum(a, left[at]).unwrap_or(usize::MAX);
            let b = left.swap_remove((0..left.len()).min_by_key(length)?);
            lemmas +=
                (plan.steps[a].1.len() + plan.steps[b].1.len()) * plan.width(a) * plan.width(b);
            left.push(plan.steps.len());
            plan.steps.push((Step::Add(a, b), plan.sum(a, b)));
        }
        (lemmas <= MAX_LEMMAS).then(|| {
            self.lemmas = lemmas;
            plan
        })
    }

    /// The equations over GF(2) that a plan rests on.
    pub(super) fn parities(&self, plan: &Plan) -> Vec<Id> {
        let parity = |(step, _): &(Step, Congruence)| match *step {
            Step::Scale(source) => self.sources[source].parity,
            Step::Add(..) => None,
        };
        plan.steps.iter().filter_map(parity).collect()
    }

    /// Adds the clauses of `fact`, which `plan` ends in. `vars` are the variables of the columns
    /// after [`ONE`].
    pub(super) fn prove(&mut self, fact: Fact, plan: &Plan, vars: &[Var], proof: &mut dyn Proof) {
        let prover = self.prover.get_or_insert_with(|| DiagramProver::new(proof));
        let mut trusted = BTreeMap::<usize, Trusted>::new();
        for (at, (step, congruence)) in plan.steps.iter().enumerate() {
            let terms = congruence.range(ONE + 1..).map(|(&col, &value)| (vars[col - 1], value));
            let constant = congruence.get(&ONE).copied().unwrap_or(0);
            let edge = prover.diagrams.congruence(terms, constant, plan.modulus);
            let made = match *step {
                Step::Scale(source) => prover.by_cases(edge, &self.sources[source].cases, proof),
                Step::Add(a, b) => {
                    let parts = [a, b].map(|at| trusted.remove(&at).expect("it is added once"));
                    let sum = prover.imply(&parts[0], &parts[1], edge, proof);
                    parts.into_iter().for_each(|part| prover.release(part, proof));
                    sum
                }
            };
            trusted.insert(at, made);
            prover.tidy_if_grown(trusted.values(), proof);
        }
        let clauses: &[&[Lit]] = match fact {
            Fact::Literal(lit) => &[&[lit]],
            Fact::Equivalence(a, b) => &[&[!a, b], &[a, !b]],
            Fact::Bottom => &[&[]],
        };
        clauses.iter().for_each(|clause| prover.conclude(clause, proof));
        trusted.into_values().for_each(|last| prover.release(last, proof));
    }
}

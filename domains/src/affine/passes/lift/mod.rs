//! Lifts the system from GF(2) to the integers modulo powers of two, to see through adders.
//!
//! Two trees of adders over the same bits agree in their lowest bit by parity. The higher bits are
//! not linear over GF(2), but each adder is linear over the integers. Summed up, the equations say
//! that the two results are equal; once the lowest bits cancel, halving gives the parity of the
//! next ones, and so on. The literals and equivalences found this way are reported at the root.

mod adders;
mod proof;
mod ring;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::trial::Trial;
use crate::affine::equation::{Equation, Id};
use crate::affine::proof::SumProver;
use crate::affine::state::State;
use crate::{Context, Fact, Structure, Var};
use proof::{Justifier, Source};
use ring::{Multiples, ONE, Pair, Ring, Sparse, Unsolvable};

/// The matrix is dense, with four bytes for each entry.
const MAX_VARS: usize = 3_000;
const MAX_CLAUSES: usize = 50_000;
/// The longest parity that is used with a proof, which has a case for each of its assignments.
const MAX_PROVED_PARITY: usize = 8;

pub(super) struct Lift {
    trial: Trial,
    /// The sets of inputs that are still to be tried, once they have been listed.
    inputs: Option<Vec<Vec<Var>>>,
    /// The variables of the columns after [`ONE`], and the inverse.
    vars: Vec<Var>,
    cols: FxHashMap<Var, usize>,
    /// The equations that have been queued, and those of them that are not in the ring yet.
    known: FxHashSet<Sparse>,
    queue: Vec<Source>,
    /// The equations over GF(2). One that the ring does not imply yet is inserted as an integer
    /// equation, with twice a new unknown added.
    parities: Vec<Source>,
    ring: Option<Ring>,
    /// What the ring has found and is still to be reported.
    pairs: Vec<Pair>,
    justifier: Option<Justifier>,
}

impl Lift {
    /// A lift of the clauses around the variables `heard`, if they are few and are largely parities.
    pub(super) fn new(structure: &Structure, heard: &[Var], cx: &mut Context) -> Option<Lift> {
        let formula = (heard.len() <= MAX_VARS).then(|| structure.surroundings(heard, cx))?;
        if formula.clauses().len() > MAX_CLAUSES {
            return None;
        }
        let mut occurs = vec![false; formula.num_vars()];
        formula.clauses().flatten().for_each(|lit| occurs[lit.var().index()] = true);
        if occurs.into_iter().filter(|&occurs| occurs).count() > MAX_VARS.min(3 * heard.len()) {
            return None;
        }
        cx.tick(6 * formula.clauses().len() as u64);
        Some(Lift {
            trial: Trial::new(formula),
            inputs: None,
            vars: Vec::new(),
            cols: FxHashMap::default(),
            known: FxHashSet::default(),
            queue: Vec::new(),
            parities: Vec::new(),
            ring: None,
            pairs: Vec::new(),
            justifier: cx.proof().map(|_| Justifier::default()),
        })
    }

    /// Works for about `ticks` and pushes the facts that it finds, which are then in the proof.
    /// Returns whether there is more.
    pub(super) fn run(
        &mut self,
        ticks: u64,
        (state, prover): (&State, &mut SumProver),
        facts: &mut Vec<Fact>,
        cx: &mut Context,
    ) -> bool {
        let mut spent = 0;
        let mut more = self.ring.is_some() || self.trial.start(state.trail());
        while more && spent < ticks && !cx.must_stop() {
            if self.queue.is_empty()
                && let Some(pair) = self.pairs.pop()
            {
                let (fact, source) = self.meaning(&pair);
                if self.known.insert(source.equation.clone())
                    && self.justify(fact, &pair.multiples, state, prover, cx)
                {
                    facts.push(fact);
                    self.queue.push(source);
                }
                spent += self.justifier.as_mut().map_or(0, |it| mem::take(&mut it.ticks));
                continue;
            }
            more = self.step(state).unwrap_or_else(|Unsolvable(multiples)| {
                if self.justify(Fact::Bottom, &multiples, state, prover, cx) {
                    facts.push(Fact::Bottom);
                }
                false
            });
            spent += 40 + self.trial.take_ticks();
            spent += self.ring.as_mut().map_or(0, |ring| mem::take(&mut ring.ticks));
        }
        cx.tick(spent);
        more
    }

    /// Does the next small piece of work, and returns whether there was any.
    fn step(&mut self, state: &State) -> Result<bool, Unsolvable> {
        let Some(ring) = &mut self.ring else { return Ok(self.gather(state)) };
        let limit = 1 + self.vars.len();
        let Some(source) = self.queue.pop().or_else(|| self.parities.pop()) else {
            let mut pairs = ring.pairs(limit);
            pairs.retain(|pair| !self.known.contains(&self.meaning(pair).1.equation));
            self.pairs = pairs;
            return Ok(!self.pairs.is_empty());
        };
        let mut equation = source.equation.clone();
        if source.parity.is_some() {
            if ring.implies_parity(&equation) {
                return Ok(true);
            }
            equation.push((limit + self.parities.len(), 2));
        }
        if let Some(justifier) = &mut self.justifier {
            justifier.note_source(ring.len(), source);
        }
        ring.insert(&equation).map(|()| true)
    }

    /// The fact and the integer equation that a pair stands for. Its columns are 0 or 1, so the
    /// parity of their sum makes them equal or complementary.
    fn meaning(&self, &Pair { cols: (col, other), odd, .. }: &Pair) -> (Fact, Source) {
        let mut equation = match (odd, other) {
            (false, _) => vec![(col, 1), (other, -1)],
            (true, ONE) => vec![(col, 1)],
            (true, _) => vec![(col, 1), (other, 1), (ONE, -1)],
        };
        equation.sort_unstable();
        let lit = self.vars[col - 1].lit(!odd);
        let fact = match other {
            ONE => Fact::Literal(lit),
            _ => Fact::Equivalence(lit, self.vars[other - 1].lit(true)),
        };
        (fact, Source { equation, cases: vec![lit.var()], parity: None })
    }

    /// Writes the proof of a fact, if there is one to write. Returns false if that is too dear.
    fn justify(
        &mut self,
        fact: Fact,
        multiples: &Multiples,
        state: &State,
        prover: &mut SumProver,
        cx: &mut Context,
    ) -> bool {
        let (Some(justifier), Some(proof)) = (&mut self.justifier, cx.proof()) else { return true };
        let Some(plan) = justifier.plan(multiples) else { return false };
        prover.with_stated(&justifier.parities(&plan), state, proof, |proof| {
            justifier.prove(fact, &plan, &self.vars, proof);
        });
        true
    }

    /// Collects the relations of one set of inputs. After the last set it creates the ring, unless
    /// no relation was found. Returns whether there is more to do.
    fn gather(&mut self, state: &State) -> bool {
        let plain = |trial: &Trial| -> Vec<(Id, &Equation)> {
            let is_plain = |(_, eq): &(Id, &Equation)| eq.vars.iter().all(|&var| trial.knows(var));
            (0..).zip(state.equations.changes()).filter(is_plain).collect()
        };
        let inputs = self.inputs.get_or_insert_with(|| {
            adders::inputs(plain(&self.trial).into_iter().map(|(_, equation)| equation))
        });
        if let Some(inputs) = inputs.pop() {
            for relation in adders::relations(&inputs, &mut self.trial) {
                let term =
                    |(var, value): (Option<Var>, _)| (var.map_or(ONE, |v| self.col(v)), value);
                let equation = relation.into_iter().map(term).collect();
                self.enqueue(equation, &inputs);
            }
            return true;
        } else if self.queue.is_empty() {
            return false;
        }
        let longest = if self.justifier.is_some() { MAX_PROVED_PARITY } else { usize::MAX };
        for (id, Equation { vars, odd, .. }) in plain(&self.trial) {
            if vars.len() <= longest && self.parities.len() < MAX_VARS {
                let terms = vars.iter().map(|&var| (self.col(var), 1));
                let equation = terms.chain([(ONE, i64::from(*odd))]).collect();
                let cases = vars.iter().skip(1).copied().collect();
                self.parities.push(Source { equation, cases, parity: Some(id) });
            }
        }
        for lit in self.trial.trail().to_vec() {
            if let Some(&col) = self.cols.get(&lit.var()) {
                self.enqueue(vec![(col, 1), (ONE, -i64::from(lit.is_positive()))], &[]);
            }
        }
        let columns = 1 + self.vars.len() + self.parities.len();
        self.ring = Some(Ring::new(columns, self.justifier.is_some()));
        true
    }

    fn col(&mut self, var: Var) -> usize {
        *self.cols.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.vars.len()
        })
    }

    /// Queues an equation, unless it has been queued before.
    fn enqueue(&mut self, mut equation: Sparse, cases: &[Var]) {
        equation.sort_unstable();
        if self.known.insert(equation.clone()) {
            self.queue.push(Source { equation, cases: cases.to_vec(), parity: None });
        }
    }
}

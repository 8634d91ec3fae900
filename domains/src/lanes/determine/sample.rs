//! A simulation of a closure on one vector of random inputs. It guides choices and proves nothing.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::closure::{Order, Source};
use crate::lanes::Vector;
use crate::lanes::constraints::{Constraints, Id, Rule};
use crate::{Lit, Var};

/// A guess is judged on the *witnesses*, the lanes that pass the checks so far. A check that would
/// leave fewer witnesses than this is ignored.
const LEAST_WITNESSES: u32 = 64;

pub(super) struct Sample {
    /// For each simulated variable, its position in the order.
    positions: Vec<u32>,
    values: Vec<Vector>,
    /// For each position, the number of lanes that pass the clauses and XORs that it completes.
    pub(super) passed: Vec<u32>,
    witnesses: Vector,
    rng: ChaCha8Rng,
}

impl Sample {
    pub(super) fn new(num_vars: usize) -> Sample {
        let (positions, rng) = (vec![0; num_vars], ChaCha8Rng::seed_from_u64(0));
        Sample { positions, values: Vec::new(), passed: Vec::new(), witnesses: Vector::ALL, rng }
    }

    pub(super) fn clear(&mut self) {
        self.values.clear();
        self.passed.clear();
        self.witnesses = Vector::ALL;
    }

    pub(super) fn position(&self, var: Var) -> usize {
        self.positions[var.index()] as usize
    }

    fn value(&self, lit: Lit) -> Vector {
        self.values[self.position(lit.var())] ^ Vector::splat(!lit.is_positive())
    }

    /// The lanes in which `ready` forces `var` to be false, and those in which it forces it true.
    fn pushes(&self, all: &Constraints, ready: &[Id], var: Var) -> [Vector; 2] {
        let mut pushes = [Vector::NONE; 2];
        for &id in ready {
            let sign = usize::from(all.lits(id).contains(&var.lit(true)));
            let others = all.others(id, var).map(|lit| self.value(lit));
            match all.rule(id) {
                Rule::Clause => pushes[sign] |= !others.fold(Vector::NONE, |any, it| any | it),
                Rule::Odd => {
                    let is_odd = others.fold(Vector::NONE, |sum, it| sum ^ it);
                    pushes[sign] |= !is_odd;
                    pushes[1 - sign] |= is_odd;
                }
                Rule::AtLeast(_) => {}
            }
        }
        pushes
    }

    /// Simulates the variables that have been placed since the last call. Returns the ticks.
    pub(super) fn catch_up(&mut self, all: &Constraints, order: &Order) -> u64 {
        let mut ticks = 0;
        for at in self.values.len()..order.placed.len() {
            let (placed, completed) = (order.placed[at], order.completed_at(at));
            let [down, up] = self.pushes(all, completed, placed.var);
            let value = match placed.source {
                Source::Input => Vector::random(&mut self.rng),
                Source::Least(lit) if !lit.is_positive() => !down,
                _ => up,
            };
            let passes = !(value & down | !value & up);
            if (self.witnesses & passes).count() >= LEAST_WITNESSES {
                self.witnesses &= passes;
            }
            self.positions[placed.var.index()] = at as u32;
            self.values.push(value);
            self.passed.push(passes.count());
            ticks += 4 + completed.iter().map(|&id| all.lits(id).len() as u64).sum::<u64>() / 2;
        }
        ticks
    }

    /// Whether `ready` forces `var` in every witness lane, and to each value in some. The second
    /// test is there because a gate that is nearly always false looks forced while it still lacks
    /// an input.
    pub(super) fn forces(&self, all: &Constraints, ready: &[Id], var: Var) -> bool {
        let [down, up] = self.pushes(all, ready, var).map(|lanes| lanes & self.witnesses);
        down | up == self.witnesses && !(down & !up).is_none() && !(up & !down).is_none()
    }
}

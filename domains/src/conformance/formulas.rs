//! Small random formulas with the structure that domains look for.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Formula, Lit, Var};

/// The suite's own formula for `seed`, of 5 to 12 variables.
///
/// In turn the formulas are plain clauses, rich in XORs, rich in counting constraints, circuits,
/// and a mix. Some declare their constraints beside the clauses.
pub fn formula(seed: u64) -> Formula {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let num_vars = rng.random_range(5..=12);
    let mut vars: Vec<Lit> = (0..num_vars).map(|at| Var::new(at).lit(rng.random())).collect();
    vars.shuffle(&mut rng);
    let declares = rng.random_ratio(1, 3);
    let mut draft = Draft { rng, vars, declares, clauses: Vec::new(), formula: Formula::new() };
    let count = draft.rng.random_range(num_vars / 2..=num_vars);
    match seed % 5 {
        0 => (0..3 * count).for_each(|_| draft.clause()),
        1 => (0..count).for_each(|_| draft.xor()),
        2 => (0..count).for_each(|_| draft.counting()),
        3 => draft.circuit(3),
        _ => {
            draft.circuit(num_vars - 2);
            (0..count / 3).for_each(|_| draft.xor());
            (0..count / 3).for_each(|_| draft.counting());
        }
    }
    (0..draft.rng.random_range(0..4)).for_each(|_| draft.clause());
    draft.finish()
}

/// The clauses that say that an odd number of `lits` is true.
pub(crate) fn xor_clauses(lits: &[Lit]) -> impl Iterator<Item = Vec<Lit>> {
    let clause =
        move |signs: u32| (0..).zip(lits).map(|(at, &l)| l ^ (signs >> at & 1 == 1)).collect();
    (0..1u32 << lits.len()).filter(|signs| signs.count_ones().is_multiple_of(2)).map(clause)
}

struct Draft {
    rng: ChaCha8Rng,
    /// Each variable in a preferred polarity, in the order in which a circuit defines them.
    vars: Vec<Lit>,
    declares: bool,
    clauses: Vec<Vec<Lit>>,
    formula: Formula,
}

impl Draft {
    /// Distinct variables among the first `among`, each negated with probability `flip`.
    fn pick(&mut self, count: usize, among: usize, flip: f64) -> Vec<Lit> {
        let mut lits = self.vars[..among].to_vec();
        lits.shuffle(&mut self.rng);
        lits.iter().take(count).map(|&lit| lit ^ self.rng.random_bool(flip)).collect()
    }

    fn clause(&mut self) {
        let size = if self.rng.random_ratio(1, 30) { 1 } else { self.rng.random_range(2..=4) };
        let clause = self.pick(size, self.vars.len(), 0.5);
        self.clauses.push(clause);
    }

    fn xor(&mut self) {
        let size = self.rng.random_range(2..=5);
        let lits = self.pick(size, self.vars.len(), 0.5);
        self.clauses.extend(xor_clauses(&lits));
        if self.declares {
            self.formula.add_xor(&lits);
        }
    }

    /// Bounds the number of true literals from below, above or both. Nearly all literals have their
    /// preferred polarity, so that they cancel when constraints are added up.
    fn counting(&mut self) {
        let size = self.rng.random_range(3..=5);
        let lits = self.pick(size, self.vars.len(), 0.05);
        let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        let bound = if self.rng.random_ratio(2, 3) { 1 } else { 2 };
        let sides = self.rng.random_range(1..=3);
        if sides & 1 != 0 {
            self.at_least(bound, &lits);
        }
        if sides & 2 != 0 {
            self.at_least(size - bound, &negated);
        }
    }

    fn at_least(&mut self, bound: usize, lits: &[Lit]) {
        for subset in 0..1u32 << lits.len() {
            if subset.count_ones() as usize == lits.len() - bound + 1 {
                let chosen = (0..lits.len()).filter(|at| subset >> at & 1 == 1);
                self.clauses.push(chosen.map(|at| lits[at]).collect());
            }
        }
        if self.declares {
            self.formula.add_at_least(bound, lits);
        }
    }

    /// Defines each variable after the first `inputs`. Some gates are near copies of the last.
    fn circuit(&mut self, inputs: usize) {
        let (mut kind, mut x) = (0, Vec::new());
        for at in inputs..self.vars.len() {
            let out = self.vars[at];
            if x.is_empty() || self.rng.random_ratio(3, 5) {
                (kind, x) = (self.rng.random_range(0..6), self.pick(3, at, 0.5));
            } else {
                let (other, place) = (self.pick(1, at, 0.5)[0], self.rng.random_range(0..3));
                if x.iter().all(|lit| lit.var() != other.var()) {
                    x[place] = other;
                }
            }
            match kind {
                0..=2 => {
                    let x = &x[..2 + kind / 2];
                    self.clauses.extend(x.iter().map(|&input| vec![!out, input]));
                    self.clauses.push(x.iter().map(|&input| !input).chain([out]).collect());
                }
                3 => self.clauses.extend(xor_clauses(&[out, x[0], x[1]])),
                _ => {
                    for (guard, data) in [(!x[0], x[1]), (x[0], x[2])] {
                        self.clauses.extend([vec![guard, !data, out], vec![guard, data, !out]]);
                    }
                }
            }
        }
    }

    fn finish(mut self) -> Formula {
        self.formula.declare_vars(self.vars.len());
        self.clauses.shuffle(&mut self.rng);
        for clause in &mut self.clauses {
            clause.shuffle(&mut self.rng);
            self.formula.add_clause(clause);
        }
        self.formula
    }
}

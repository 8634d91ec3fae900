//! Whether some clauses force their common variable whatever the values of the others are.
//!
//! They do if they have no model once that variable is struck from them. A small search decides it.

use crate::lanes::constraints::{Constraints, Id};
use crate::{Lit, Var};

/// The search may visit clauses this many times their number. After that, `forces` answers no.
const EFFORT: usize = 64;

/// A clause or an assignment over 64 variables: the bits of its negative and its positive literals.
type Bits = [u64; 2];

/// Buffers for [`Tautology::forces`]. Each call is a *question*, whose number stamps the entries.
pub(super) struct Tautology {
    /// For each literal, the last question in which a binary clause made it true.
    is_true_in: Vec<u32>,
    /// For each variable, the last question in which it was given a bit, and that bit.
    bits: Vec<(u32, u32)>,
    question: u32,
    clauses: Vec<Bits>,
    pub(super) visits: u64,
}

impl Tautology {
    pub(super) fn new(num_vars: usize) -> Tautology {
        let (is_true_in, bits) = (vec![0; 2 * num_vars], vec![(0, 0); num_vars]);
        Tautology { is_true_in, bits, question: 0, clauses: Vec::new(), visits: 0 }
    }

    /// Whether `clauses`, which all have `var`, force it under every assignment of the others.
    pub(super) fn forces(&mut self, all: &Constraints, clauses: &[Id], var: Var) -> bool {
        if self.question == u32::MAX {
            *self = Tautology { visits: self.visits, ..Tautology::new(self.bits.len()) };
        }
        self.question += 1;
        self.visits += 2 * clauses.len() as u64;
        // Without `var`, binary clauses are units. Assigning them first decides an AND gate of any
        // width with no search.
        for &id in clauses.iter().filter(|&&id| all.lits(id).len() == 2) {
            all.others(id, var).for_each(|lit| self.is_true_in[lit.index()] = self.question);
        }
        let Tautology { is_true_in, bits, question, .. } = self;
        let is_true = |lit: Lit| is_true_in[lit.index()] == *question;
        let mut count = 0;
        self.clauses.clear();
        'clauses: for &id in clauses {
            let rest = all.others(id, var).filter(|&lit| !is_true(!lit));
            let mut clause = [0; 2];
            for lit in rest {
                let (asked, bit) = &mut bits[lit.var().index()];
                if is_true(lit) || *asked != *question && count == u64::BITS {
                    continue 'clauses;
                } else if *asked != *question {
                    (*asked, *bit) = (*question, count);
                    count += 1;
                }
                clause[usize::from(lit.is_positive())] |= 1 << *bit;
            }
            if clause == [0; 2] {
                return true;
            }
            self.clauses.push(clause);
        }
        let granted = EFFORT * self.clauses.len();
        let mut budget = granted;
        let is_refuted = refutes(&self.clauses, [0; 2], &mut budget);
        self.visits += (granted - budget) as u64 / 4;
        is_refuted
    }
}

/// Whether the clauses have no model that extends `values`. Branches on a shortest clause.
fn refutes(clauses: &[Bits], mut values: Bits, budget: &mut usize) -> bool {
    loop {
        let Some(left) = budget.checked_sub(clauses.len()) else { return false };
        *budget = left;
        let open = clauses.iter().filter(|it| it[0] & values[0] | it[1] & values[1] == 0);
        let free = open.map(|clause| [clause[0] & !values[1], clause[1] & !values[0]]);
        let Some(shortest) = free.min_by_key(|it| (it[0] | it[1]).count_ones()) else {
            return false;
        };
        let vars = shortest[0] | shortest[1];
        if vars == 0 {
            return true;
        }
        let bit = 1 << vars.trailing_zeros();
        let side = usize::from(shortest[1] & bit != 0);
        if vars != bit {
            let mut other = values;
            other[1 - side] |= bit;
            if !refutes(clauses, other, budget) {
                return false;
            }
        }
        values[side] |= bit;
    }
}

//! Triplets `x = y op z`, each written as the three or four clauses that define `x`.
//!
//! With negated literals, AND and XOR give every connective. A triplet that exists already is
//! reused, and one that a constant or a repeated operand settles is never made.

use rustc_hash::FxHashMap;

use crate::{Formula, Lit, Var};

/// The first variable is fixed by a unit clause, so that the constants are literals too.
pub(super) const TRUE: Lit = Var::new(0).lit(true);
pub(super) const FALSE: Lit = Var::new(0).lit(false);

pub(super) struct Triplets {
    formula: Formula,
    ands: FxHashMap<[Lit; 2], Lit>,
    xors: FxHashMap<[Lit; 2], Lit>,
}

impl Triplets {
    pub fn new() -> Triplets {
        let mut formula = Formula::new();
        formula.add_clause(&[TRUE]);
        Triplets { formula, ands: FxHashMap::default(), xors: FxHashMap::default() }
    }

    pub fn input(&mut self) -> Lit {
        self.formula.new_var().lit(true)
    }

    pub fn and(&mut self, y: Lit, z: Lit) -> Lit {
        // A constant sorts first.
        let (y, z) = (y.min(z), y.max(z));
        if y == FALSE || y == !z {
            return FALSE;
        }
        if y == TRUE || y == z {
            return z;
        }
        *self.ands.entry([y, z]).or_insert_with(|| {
            let x = self.formula.new_var().lit(true);
            for clause in [&[!x, y][..], &[!x, z], &[x, !y, !z]] {
                self.formula.add_clause(clause);
            }
            x
        })
    }

    pub fn xor(&mut self, y: Lit, z: Lit) -> Lit {
        let negated = y.is_positive() != z.is_positive();
        let [y, z] = [y.min(z), y.max(z)].map(|lit| lit.var().lit(true));
        if y == z {
            return FALSE ^ negated;
        }
        if y == TRUE {
            return !z ^ negated;
        }
        let x = *self.xors.entry([y, z]).or_insert_with(|| {
            let x = self.formula.new_var().lit(true);
            for clause in [[!x, y, z], [!x, !y, !z], [x, !y, z], [x, y, !z]] {
                self.formula.add_clause(&clause);
            }
            x
        });
        x ^ negated
    }

    /// The definitions, and the demand that one of `lits` be true.
    pub fn require_any(mut self, lits: &[Lit]) -> Formula {
        let mut clause = lits.to_vec();
        clause.sort();
        clause.dedup();
        self.formula.add_clause(&clause);
        self.formula
    }
}

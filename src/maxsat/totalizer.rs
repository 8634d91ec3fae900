//! An incremental totalizer: a count of true literals in unary, whose outputs are encoded on demand
//! (Bailleux and Boufkhad, 2003; Martins, Joshi, Manquinho and Lynce, 2014).
//!
//! The clauses only force outputs to be true, which is all that an upper bound on the count needs.

use crate::{Lit, Solver};

/// A literal of a new variable that a search leaves false unless it is forced.
pub(super) fn new_lit(solver: &mut Solver) -> Lit {
    solver.new_var().lit(false)
}

pub(super) struct Totalizer {
    /// The greatest count that there can be.
    size: usize,
    /// The output at `k` is true if the count exceeds `k`.
    outputs: Vec<Lit>,
    parts: Parts,
}

enum Parts {
    None,
    Sum(Box<[Totalizer; 2]>),
    Half(Box<Totalizer>),
}

impl Totalizer {
    /// The count of `lits`.
    pub(super) fn of(lits: &[Lit]) -> Totalizer {
        if lits.len() < 2 {
            return Totalizer { size: lits.len(), outputs: lits.to_vec(), parts: Parts::None };
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        Totalizer::of(left).plus(Totalizer::of(right))
    }

    pub(super) fn plus(self, other: Totalizer) -> Totalizer {
        match (self.size, other.size) {
            (0, _) => other,
            (_, 0) => self,
            (a, b) => Totalizer {
                size: a + b,
                outputs: Vec::new(),
                parts: Parts::Sum(Box::new([self, other])),
            },
        }
    }

    /// Half the count, rounded down.
    pub(super) fn half(self) -> Totalizer {
        Totalizer { size: self.size / 2, outputs: Vec::new(), parts: Parts::Half(Box::new(self)) }
    }

    /// A literal that is true if the count exceeds `count`, unless it never can.
    pub(super) fn exceeds(&mut self, count: usize, solver: &mut Solver) -> Option<Lit> {
        (count < self.size).then(|| self.encode(count + 1, solver)[count])
    }

    /// Encodes the first `wanted` outputs, or all if there are fewer, and returns those encoded so
    /// far.
    fn encode(&mut self, wanted: usize, solver: &mut Solver) -> &[Lit] {
        let new = self.outputs.len() + 1..=wanted.min(self.size);
        match &mut self.parts {
            _ if new.is_empty() => {}
            Parts::None => {}
            Parts::Half(whole) => {
                let whole = whole.encode(2 * new.end(), solver);
                self.outputs.extend(new.map(|count| whole[2 * count - 1]));
            }
            Parts::Sum(parts) => {
                let [left, right] = parts.each_mut().map(|part| part.encode(*new.end(), solver));
                let mut clause = Vec::new();
                for count in new {
                    let output = new_lit(solver);
                    self.outputs.push(output);
                    for share in count.saturating_sub(right.len())..=count.min(left.len()) {
                        clause.clear();
                        clause.extend(share.checked_sub(1).map(|at| !left[at]));
                        clause.extend((count - share).checked_sub(1).map(|at| !right[at]));
                        clause.push(output);
                        solver.add_clause(&clause);
                    }
                }
            }
        }
        &self.outputs
    }
}

//! Truth tables of up to eight variables, and the equations that they imply.
//!
//! An assignment is a byte with a bit for each variable, and so is a set of variables.

use crate::affine::bits;
use crate::gates::PROJECTIONS;

pub(super) const MAX_VARS: usize = 8;

/// A set of assignments.
#[derive(Clone, Copy)]
pub(super) struct Table([u64; 4]);

/// A summand of an equation: true if the variables in `vars` have the `values`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub(super) vars: u8,
    pub(super) values: u8,
}

impl Table {
    pub(super) const FULL: Table = Table([u64::MAX; 4]);

    /// Keeps the assignments that satisfy a clause, given as variables with their signs.
    pub(super) fn require(&mut self, clause: impl Iterator<Item = (usize, bool)>) {
        let mut satisfying = [0; 4];
        for (var, sign) in clause {
            for (at, word) in satisfying.iter_mut().enumerate() {
                let ones = match PROJECTIONS.get(var) {
                    Some(&ones) => ones,
                    None => 0u64.wrapping_sub((at >> (var - 6) & 1) as u64),
                };
                *word |= if sign { ones } else { !ones };
            }
        }
        self.0.iter_mut().zip(satisfying).for_each(|(word, satisfying)| *word &= satisfying);
    }

    fn contains(&self, assignment: u8) -> bool {
        bits::get(&self.0, assignment.into())
    }

    /// The affine hull over the first `count` variables, as a basis of equations that are as short
    /// as can be: each is its variables and whether their sum is odd. Nothing if there is no model.
    pub(super) fn hull(&self, count: usize) -> Vec<(u8, bool)> {
        let mut models = bits::ones(self.0).take_while(|model| model >> count == 0);
        let Some(first) = models.next() else { return Vec::new() };
        let mut directions = Span::default();
        for model in models {
            if directions.insert((model ^ first) as u8) && directions.rank == count {
                return Vec::new();
            }
        }
        let dot = |a: u8, b: u8| (a & b).count_ones() % 2 == 1;
        let is_constant = |&vars: &u8| directions.basis.iter().all(|&other| !dot(vars, other));
        let mut constant: Vec<u8> = (1..=((1 << count) - 1) as u8).filter(is_constant).collect();
        constant.sort_by_key(|vars| vars.count_ones());
        let mut span = Span::default();
        constant.retain(|&vars| span.insert(vars));
        constant.into_iter().map(|vars| (vars, dot(vars, first as u8))).collect()
    }

    /// The table over `count` variables as one equation between products that share no variable,
    /// with whether their sum is odd.
    pub(super) fn as_products(&self, count: usize) -> Option<(Vec<Product>, bool)> {
        // The algebraic normal form: a bit for each monomial of the table's function.
        let mut monomials = self.0[0];
        for (var, ones) in PROJECTIONS.iter().enumerate() {
            monomials ^= (monomials & !ones) << (1 << var);
        }
        // Variables belong to the same summand if a monomial has both.
        let mut blocks: Vec<u8> = Vec::new();
        for monomial in bits::ones([monomials & !1]).map(|monomial| monomial as u8) {
            let touched = blocks.extract_if(.., |block| *block & monomial != 0);
            let merged = touched.fold(monomial, |merged, block| merged | block);
            blocks.push(merged);
        }
        if count > PROJECTIONS.len() || blocks.len() < 3 {
            return None;
        }
        // The function is `f(0)` plus, for each block, how much the block alone changes it.
        let mut odd = !self.contains(0);
        let mut products = Vec::new();
        for vars in blocks {
            let (changing, keeping): (Vec<u8>, Vec<u8>) = (0..=vars)
                .filter(|values| values & !vars == 0)
                .partition(|&values| self.contains(values) != self.contains(0));
            let values = match (&changing[..], &keeping[..]) {
                (&[values], _) => values,
                (_, &[values]) => {
                    odd = !odd;
                    values
                }
                _ => return None,
            };
            products.push(Product { vars, values });
        }
        Some((products, odd))
    }
}

/// A subspace of the bytes, by a basis with at most one vector for each leading bit.
#[derive(Default)]
struct Span {
    basis: [u8; MAX_VARS],
    rank: usize,
}

impl Span {
    /// Returns whether the space has grown.
    fn insert(&mut self, mut vector: u8) -> bool {
        while let Some(leading) = vector.checked_ilog2() {
            let known = &mut self.basis[leading as usize];
            if *known == 0 {
                *known = vector;
                self.rank += 1;
                return true;
            }
            vector ^= *known;
        }
        false
    }
}

//! The equations that a truth table implies.
//!
//! An assignment is a byte with a bit for each variable, and so is a set of variables.

use crate::bits;
use crate::table::{INPUTS, PROJECTIONS, Table};

/// A summand of an equation: true if the variables in `vars` have the `values`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub(super) vars: u8,
    pub(super) values: u8,
}

/// The affine hull over the first `count` variables, as a basis of shortest equations: each is a
/// set of variables and whether their sum is odd. It is empty if the table has no model.
pub(super) fn equations(table: Table, count: usize) -> Vec<(u8, bool)> {
    let mut models = bits::ones(table.words()).take_while(|model| model >> count == 0);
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
pub(super) fn as_products(table: Table, count: usize) -> Option<(Vec<Product>, bool)> {
    // The algebraic normal form: a bit for each monomial of the table's function.
    let mut monomials = table.words()[0];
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
    let contains = |row: u8| bits::get(&table.words(), row.into());
    // The function is `f(0)` plus, for each block, how much the block alone changes it.
    let mut odd = !contains(0);
    let mut products = Vec::new();
    for vars in blocks {
        let (changing, keeping): (Vec<u8>, Vec<u8>) = (0..=vars)
            .filter(|values| values & !vars == 0)
            .partition(|&values| contains(values) != contains(0));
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

/// A subspace of the bytes, by a basis with at most one vector for each leading bit.
#[derive(Default)]
struct Span {
    basis: [u8; INPUTS],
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

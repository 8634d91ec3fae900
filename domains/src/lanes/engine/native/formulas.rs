//! The shortest formula of two-input operations for each truth table, for processors that have no
//! three-input instruction.

use std::sync::LazyLock;

use super::super::ternary::INPUTS;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    And,
    /// The first operand is negated.
    AndNot,
    Or,
    Xor,
}

/// An operation on the functions with these two tables.
#[derive(Clone, Copy)]
pub(super) struct Formula {
    pub(super) operation: Operation,
    pub(super) operands: [u8; 2],
    pub(super) size: u8,
}

/// The formula for a table that is false where all inputs are, and is not that of an input.
/// It has at most four operations, so two registers hold all that it needs on the way.
pub(super) fn formula(table: u8) -> Option<Formula> {
    static FORMULAS: LazyLock<[Option<Formula>; 256]> = LazyLock::new(search);
    FORMULAS[usize::from(table)]
}

fn search() -> [Option<Formula>; 256] {
    let mut formulas = [None; 256];
    let mut by_size = vec![INPUTS.to_vec()];
    while !by_size[by_size.len() - 1].is_empty() {
        let (size, mut new) = (by_size.len() as u8, Vec::new());
        for (firsts, seconds) in by_size.iter().zip(by_size.iter().rev()) {
            for (&a, &b) in firsts.iter().flat_map(|a| seconds.iter().map(move |b| (a, b))) {
                use Operation::*;
                for (operation, table) in
                    [(And, a & b), (AndNot, !a & b), (Or, a | b), (Xor, a ^ b)]
                {
                    let known = &mut formulas[usize::from(table)];
                    if known.is_none() && !INPUTS.contains(&table) {
                        *known = Some(Formula { operation, operands: [a, b], size });
                        new.push(table);
                    }
                }
            }
        }
        by_size.push(new);
    }
    formulas
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_table_takes_more_than_four_operations() {
        for table in (0..=255).step_by(2).filter(|table| !INPUTS.contains(table)) {
            assert!(formula(table).unwrap().size <= 4, "{table:#x}");
        }
    }
}

//! Brute force, sharing nothing with the solver.

use stalsat::{Formula, Lit};

/// Whether the formula has a model with all `assumptions` true, by trying 64 assignments at a time.
pub fn is_satisfiable(formula: &Formula, assumptions: &[Lit]) -> bool {
    const LOW: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];
    let num_vars =
        assumptions.iter().map(|lit| lit.var().index() + 1).fold(formula.num_vars(), usize::max);
    assert!(num_vars <= 26, "too large for brute force");
    (0..1u64 << num_vars.saturating_sub(6)).any(|high| {
        let word = |lit: &Lit| {
            let index = lit.var().index();
            let word =
                LOW.get(index).copied().unwrap_or_else(|| (high >> (index - 6) & 1).wrapping_neg());
            if lit.is_positive() { word } else { !word }
        };
        let at_least = |(bound, lits): (usize, &[Lit])| {
            let holds =
                |bit: &u32| lits.iter().filter(|lit| word(lit) >> bit & 1 == 1).count() >= bound;
            (0..64).filter(holds).fold(0, |bits, bit| bits | 1 << bit)
        };
        let mut words = (assumptions.iter().map(word))
            .chain(formula.clauses().map(|lits| lits.iter().fold(0, |any, lit| any | word(lit))))
            .chain(formula.xors().map(|lits| lits.iter().fold(0, |odd, lit| odd ^ word(lit))))
            .chain(formula.at_least().map(at_least));
        words.try_fold(u64::MAX, |all, word| Some(all & word).filter(|&all| all != 0)).is_some()
    })
}

/// The number of models, by trying each assignment.
pub fn count_models(formula: &Formula) -> usize {
    models(formula).count()
}

/// Each model, with a bit for each variable.
pub fn models(formula: &Formula) -> impl Iterator<Item = u32> {
    let holds = |bits: &u32| {
        formula.is_satisfied_by(|lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive())
    };
    (0..1 << formula.num_vars()).filter(holds)
}

//! Families of formulas whose answers are known, for those who have no suite. Each comes in sizes
//! that run from easy to hard for CDCL, and each file depends only on the seed and its own name.

mod circuits;
mod counting;
mod decide;
mod parity;
mod random;

use crate::cnf::Cnf;
use crate::results::Status::{self, Sat, Unsat};
use crate::stream::Stream;

pub struct Family {
    pub name: &'static str,
    pub group: &'static str,
    /// The first size, and what each further one adds.
    sizes: (usize, usize),
    /// `None` where the construction does not settle it.
    status: Option<Status>,
    build: fn(usize, &mut Stream) -> Cnf,
}

const fn family(
    group: &'static str,
    name: &'static str,
    sizes: (usize, usize),
    status: Option<Status>,
    build: fn(usize, &mut Stream) -> Cnf,
) -> Family {
    Family { name, group, sizes, status, build }
}

/// A family's position is part of its files' seeds, so new ones go at the end.
pub const FAMILIES: [Family; 12] = [
    family("counting", "sgen-sat", (12, 4), Some(Sat), counting::sgen_sat),
    family("counting", "sgen-unsat", (8, 2), Some(Unsat), counting::sgen_unsat),
    family("counting", "pigeonhole", (5, 1), Some(Unsat), |n, _| counting::pigeonhole(n + 1, n)),
    family("counting", "chessboard", (4, 2), Some(Unsat), |n, _| counting::chessboard(n, true)),
    family("parity", "tseitin", (12, 6), Some(Unsat), |n, rng| parity::tseitin(n, true, rng)),
    family("parity", "xor-chain", (15, 7), Some(Unsat), |n, rng| parity::chains(n, true, rng)),
    family("random", "random-3sat", (75, 25), None, |n, rng| random::uniform(3, n, rng)),
    family("random", "random-4sat", (30, 8), None, |n, rng| random::uniform(4, n, rng)),
    family("random", "planted-3sat", (150, 50), Some(Sat), |n, rng| random::planted(3, n, rng)),
    family("random", "planted-5sat", (40, 15), Some(Sat), |n, rng| random::planted(5, n, rng)),
    family("circuits", "adder-miter", (16, 32), Some(Unsat), |n, _| circuits::adder_miter(n)),
    family("circuits", "multiplier-miter", (3, 1), Some(Unsat), |n, _| {
        circuits::multiplier_miter(n)
    }),
];

pub struct Generated {
    /// The path within the suite.
    pub file: String,
    pub cnf: Cnf,
    pub status: Option<Status>,
}

/// The formula of the `step`-th size, counting from 0, of the family at this position.
pub fn generate(position: usize, step: usize, seed: u64) -> Generated {
    let Family { name, sizes: (first, stride), status, build, .. } = FAMILIES[position];
    let size = first + step * stride;
    let cnf = build(size, &mut Stream::new(seed, (position as u64) << 32 | size as u64));
    let status = status.or_else(|| decide::decide(&cnf));
    Generated { file: format!("{name}/{name}-{size:03}.cnf"), cnf, status }
}

/// Every choice of `count` of the `items`, each in the items' order.
fn subsets(items: &[i32], count: usize) -> Vec<Vec<i32>> {
    if count == 0 {
        return vec![Vec::new()];
    }
    let ending_at = |last: usize| {
        let shorter = subsets(&items[..last], count - 1).into_iter();
        shorter.map(move |subset| [subset, vec![items[last]]].concat())
    };
    (0..items.len()).flat_map(ending_at).collect()
}

fn at_most(cnf: &mut Cnf, bound: usize, literals: &[i32]) {
    for subset in subsets(literals, bound + 1) {
        cnf.add(subset.into_iter().map(|literal| -literal));
    }
}

/// Says that an odd number of `literals` are true, or an even one.
fn parity_of(cnf: &mut Cnf, literals: &[i32], odd: bool) {
    let forbidden = (0..1u32 << literals.len()).filter(|bits| (bits.count_ones() % 2 == 1) != odd);
    for bits in forbidden {
        cnf.add((0..).zip(literals).map(|(i, &lit)| if bits >> i & 1 == 1 { -lit } else { lit }));
    }
}

#[cfg(test)]
mod tests {
    use super::decide::decide;
    use super::*;

    #[test]
    fn small_members_have_the_status_that_their_family_claims() {
        for (seed, family) in (0..5).flat_map(|seed| FAMILIES.iter().map(move |f| (seed, f))) {
            let size = if family.group == "random" { 16 } else { 4 };
            let cnf = (family.build)(size, &mut Stream::new(seed, 0));
            let found = decide(&cnf).unwrap();
            assert!(family.status.is_none_or(|claimed| claimed == found), "{}", family.name);
        }
    }

    #[test]
    fn without_their_flaw_the_unsatisfiable_constructions_count_what_they_should() {
        let rng = &mut Stream::new(0, 0);
        assert_eq!(counting::pigeonhole(4, 4).count_models(), 24);
        assert_eq!(counting::chessboard(4, false).count_models(), 36);
        // The cycle space of a connected graph of 6 vertices and 12 edges has dimension 7.
        assert_eq!(parity::tseitin(6, false, rng).count_models(), 1 << 7);
        assert_eq!(parity::chains(5, false, rng).count_models(), 1 << 5);
    }

    #[test]
    fn the_seed_decides_the_formula() {
        assert_eq!(generate(1, 0, 7).cnf, generate(1, 0, 7).cnf);
        assert_ne!(generate(1, 0, 7).cnf, generate(1, 0, 8).cnf);
    }
}

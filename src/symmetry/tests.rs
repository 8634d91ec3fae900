//! Tests of symmetry detection, mostly against brute force on formulas with planted symmetries.

use std::collections::{BTreeSet, HashSet};

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat_domains::{Formula, Lit, Var};

use super::*;

/// The image of each variable's positive literal.
type Table = Vec<Lit>;

fn apply(table: &[Lit], lit: Lit) -> Lit {
    table[lit.var().index()] ^ !lit.is_positive()
}

fn table_of(permutation: &Permutation, num_vars: usize) -> Table {
    (0..num_vars).map(|var| permutation.image(Var::new(var).lit(true))).collect()
}

/// Every permutation of the literals of so many variables that commutes with negation.
fn all_tables(num_vars: usize) -> Vec<Table> {
    (0..num_vars).fold(vec![Vec::new()], |tables, var| {
        let places = (0..=var).flat_map(|at| [(at, true), (at, false)]);
        let insert = |table: &Table, (at, sign)| {
            [&table[..at], &[Var::new(var).lit(sign)], &table[at..]].concat()
        };
        tables.iter().flat_map(|table| places.clone().map(move |it| insert(table, it))).collect()
    })
}

/// The constraints under `table`, each as a bound or a parity and its sorted literals.
fn constraints_under(formula: &Formula, table: &[Lit]) -> BTreeSet<(isize, Vec<Lit>)> {
    let sorted = |mut lits: Vec<Lit>| {
        lits.sort_unstable();
        lits
    };
    let image = |lits: &[Lit]| lits.iter().map(|&lit| apply(table, lit)).collect::<Vec<_>>();
    let counts = formula.at_least().chain(formula.clauses().map(|lits| (1, lits)));
    let xors = formula.xors().map(image).map(|lits| {
        let negated = lits.iter().filter(|lit| !lit.is_positive()).count();
        (-1 - negated as isize % 2, sorted(lits.iter().map(|lit| lit.var().lit(true)).collect()))
    });
    counts.map(|(bound, lits)| (bound as isize, sorted(image(lits)))).chain(xors).collect()
}

/// A formula over five variables, each of which occurs, that some permutations map to itself.
fn planted(rng: &mut ChaCha8Rng, tables: &[Table], with_xors: bool) -> Formula {
    let symmetries: Vec<Table> = tables.choose_multiple(rng, 2).cloned().collect();
    let group = closure(&symmetries[..rng.random_range(0..=2)], 5);
    let mut formula = Formula::new();
    for first in 0..5 {
        if formula.num_vars() == 5 && (0..5).all(|var| occurs(&formula, var)) {
            break;
        }
        let mut vars: Vec<usize> = (0..5).filter(|&var| var != first).collect();
        vars.shuffle(rng);
        vars.truncate(rng.random_range(1..4));
        let lits: Vec<Lit> =
            vars.iter().chain([&first]).map(|&it| Var::new(it).lit(rng.random())).collect();
        let kind = rng.random_range(0..3 + u8::from(with_xors));
        for table in &group {
            let image: Vec<Lit> = lits.iter().map(|&lit| apply(table, lit)).collect();
            match kind {
                2 => formula.add_at_least(2, &image),
                3 => formula.add_xor(&image),
                _ => formula.add_clause(&image),
            }
        }
    }
    formula
}

fn occurs(formula: &Formula, var: usize) -> bool {
    graph::constraints(formula).flat_map(|(_, lits)| lits).any(|lit| lit.var().index() == var)
}

fn identity(num_vars: usize) -> Table {
    (0..num_vars).map(|var| Var::new(var).lit(true)).collect()
}

/// The group that `generators` generate.
fn closure(generators: &[Table], num_vars: usize) -> BTreeSet<Table> {
    let (mut group, mut pending) = (BTreeSet::new(), vec![identity(num_vars)]);
    while let Some(table) = pending.pop() {
        if group.insert(table.clone()) {
            let product = |by: &Table| table.iter().map(|&lit| apply(by, lit)).collect();
            pending.extend(generators.iter().map(product));
        }
    }
    group
}

fn chain_of(formula: &Formula) -> Chain {
    let graph = Graph::new(formula, formula.num_vars(), |lit| lit);
    let effort =
        &mut Effort { ticks: 0, limit: u64::MAX, patience: u64::MAX, must_stop: &|| false };
    Chain::new(&mut Finder::new(&graph, effort), &[], effort)
}

/// Calls `check` on planted formulas, each with all its symmetries.
fn for_planted(with_xors: bool, mut check: impl FnMut(&Formula, BTreeSet<Table>)) {
    let (tables, rng) = (all_tables(5), &mut ChaCha8Rng::seed_from_u64(u64::from(with_xors)));
    for _ in 0..60 {
        let formula = planted(rng, &tables, with_xors);
        let own = constraints_under(&formula, &identity(5));
        let mut distinct = Formula::new();
        for (kind, lits) in &own {
            match kind {
                -1 => distinct.add_xor(lits),
                -2 => distinct.add_xor(&[&[!lits[0]], &lits[1..]].concat()),
                &bound => distinct.add_at_least(bound as usize, lits),
            }
        }
        let group = tables.iter().filter(|table| constraints_under(&distinct, table) == own);
        check(&formula, group.cloned().collect());
    }
}

#[test]
fn a_chain_generates_exactly_the_symmetries_that_brute_force_finds() {
    let mut orders = HashSet::new();
    for with_xors in [false, true] {
        for_planted(with_xors, |formula, group| {
            let chain = chain_of(formula);
            let generators: Vec<Table> =
                chain.generators.iter().map(|it| table_of(it, 5)).collect();
            let found = closure(&generators, 5);
            // Refinement cannot see a parity, so the search among XORs may give up.
            assert!(found == group || with_xors && found.is_subset(&group), "{formula:?}");
            orders.insert((with_xors, found.len()));
            for (level, &(_, count)) in chain.levels.iter().enumerate() {
                let fixes =
                    |it: &Permutation| chain.levels[..level].iter().all(|l| it.image(l.0) == l.0);
                assert!(chain.generators[..count].iter().all(fixes));
            }
        });
    }
    assert!(orders.len() > 12, "{orders:?}");
}

#[test]
fn the_verifier_accepts_the_symmetries_and_nothing_else() {
    let tables = all_tables(5);
    for_planted(true, |formula, group| {
        let graph = Graph::new(formula, 5, |lit| lit);
        let mut verifier = Verifier::new(&graph);
        for table in &tables {
            let candidate = Permutation::new(identity(5).into_iter().zip(table.clone())).unwrap();
            assert_eq!(verifier.is_symmetry(&candidate, &mut 0), group.contains(table));
        }
    });
}

#[test]
fn the_screen_passes_every_variable_that_moves_and_few_others() {
    let (mut still, mut passed) = (0, 0);
    for_planted(false, |formula, group| {
        let mut once = Formula::new();
        for (bound, lits) in constraints_under(formula, &identity(5)) {
            once.add_at_least(bound as usize, &lits);
        }
        let mut screen = Screen::new(5);
        while !screen.is_stable {
            screen.round(&once, |lit| lit, &mut 0);
        }
        for lit in identity(5) {
            let moves = group.iter().any(|table| apply(table, lit) != lit);
            assert!(screen.may_move(lit.var()) || !moves);
            still += u32::from(!moves);
            passed += u32::from(!moves && screen.may_move(lit.var()));
        }
    });
    assert!(still > 20 && passed * 10 < still, "{passed} of {still}");
}

#[test]
fn a_flip_of_two_variables_of_an_xor_is_found() {
    let mut formula = Formula::new();
    formula.add_xor(&identity(3));
    let generators: Vec<Table> =
        chain_of(&formula).generators.iter().map(|it| table_of(it, 3)).collect();
    assert_eq!(closure(&generators, 3).len(), 4 * 6);
}

#[test]
fn shuffled_rows_are_ordered_row_by_row_with_the_swaps_of_neighbours() {
    // Each row is a chain of implications, and the ends of two rows exclude each other.
    let (rows, width) = (12, 4);
    let mut lits = identity(rows * width);
    lits.shuffle(&mut ChaCha8Rng::seed_from_u64(3));
    let mut formula = Formula::new();
    for (at, row) in lits.chunks(width).enumerate() {
        row.windows(2).for_each(|pair| formula.add_clause(&[!pair[0], pair[1]]));
        for other in lits.chunks(width).take(at) {
            formula.add_clause(&[!row[width - 1], !other[width - 1]]);
        }
    }
    let chain = chain_of(&formula);
    let place = |lit: &Lit| lits.iter().position(|other| other.var() == lit.var()).unwrap();
    let ordered: Vec<&[Lit]> = chain.order.chunks(width).collect();
    // The last two rows are fixed by one level, and may be interleaved.
    for pair in ordered[..rows - 2].windows(2) {
        assert!(pair[0].iter().all(|lit| place(lit) / width == place(&pair[0][0]) / width));
        let swaps = |it: &Permutation| {
            it.moves().len() == 2 * width
                && pair[0].iter().zip(pair[1]).all(|(&a, &b)| it.image(a) == b)
        };
        assert!(chain.generators.iter().any(swaps));
    }
}

#[test]
fn the_paths_of_an_orbit_lead_from_its_root_to_their_targets() {
    let lits = identity(6);
    let swap =
        |a: usize, b: usize| Permutation::new([(lits[a], lits[b]), (lits[b], lits[a])]).unwrap();
    let generators = [swap(2, 3), swap(0, 1), swap(1, 2), swap(0, 4)];
    let mut orbit = Orbit::new(lits[0], &generators[..2], &mut 0);
    assert!(orbit.contains(lits[1]) && !orbit.contains(lits[3]));
    orbit.extend(&generators, &mut 0);
    let path: Vec<_> =
        orbit.paths_to(&[lits[3]]).iter().map(|it| (it.from, it.to, it.generator)).collect();
    assert_eq!(path, [(lits[0], lits[1], 1), (lits[1], lits[2], 2), (lits[2], lits[3], 0)]);
    assert!(!orbit.contains(lits[5]) && !orbit.contains(!lits[0]));
}

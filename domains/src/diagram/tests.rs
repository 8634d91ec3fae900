use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const VARS: usize = 6;

pub(crate) fn random_clause(rng: &mut impl Rng, vars: usize, len: usize) -> Vec<Lit> {
    (0..len).map(|_| Var::new(rng.random_range(0..vars)).lit(rng.random())).collect()
}

pub(crate) fn holds(clause: &[Lit], row: u32) -> bool {
    clause.iter().any(|lit| (row >> lit.var().index() & 1 == 1) == lit.is_positive())
}

fn table(is_true: impl Fn(u32) -> bool) -> u64 {
    (0..1 << VARS).map(|row| u64::from(is_true(row)) << row).sum()
}

fn table_of(diagrams: &Diagrams, root: Edge) -> u64 {
    table(|row| {
        let mut edge = root;
        while !edge.is_constant() {
            let slot = diagrams.top(edge);
            edge = diagrams.cofactors(edge, slot)[row as usize >> diagrams.var(slot).index() & 1];
        }
        edge == Edge::TRUE
    })
}

#[test]
fn operations_and_sifting_agree_with_truth_tables_and_keep_edges_canonical() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let budget = &mut Budget::new(u64::MAX, &|| false);
    for _ in 0..40 {
        let mut diagrams = Diagrams::default();
        let mut slots = vec![diagrams.place(Var::new(0), None)];
        for index in 1..VARS {
            slots.push(diagrams.place(Var::new(index), Some(slots[rng.random_range(0..index)])));
        }
        let mut pool = vec![(Edge::TRUE, u64::MAX)];
        for _ in 0..150 {
            let [(f, f_table), (g, g_table)] =
                [0; 2].map(|_| pool[rng.random_range(0..pool.len())]);
            let (edge, expected) = match rng.random_range(0..8) {
                0 | 1 => {
                    let clause = random_clause(&mut rng, VARS, 3);
                    (diagrams.clause(&clause), table(|row| holds(&clause, row)))
                }
                2 => {
                    let [a, b] = [0; 2].map(|_| rng.random_range(0..VARS));
                    let flips = [0, 1 << a, 1 << b, 1 << a | 1 << b];
                    let some =
                        table(|row| flips.iter().any(|flip| f_table >> (row ^ flip) & 1 == 1));
                    (diagrams.exists(f, &[slots[a], slots[b]], budget).unwrap(), some)
                }
                3 => {
                    let roots: Vec<Edge> = pool.iter().map(|&(edge, _)| edge).collect();
                    let before = diagrams.reach(roots.clone()).len();
                    let mut swapper = Swapper::new(&mut diagrams, &roots);
                    swapper.sift(&mut slots.clone(), &mut Vec::new(), budget).unwrap();
                    assert_eq!(diagrams.reach(roots).len() + 1, diagrams.len());
                    assert!(diagrams.len() <= before + 1);
                    (f, f_table)
                }
                4 | 5 => (diagrams.and(f, g, budget).unwrap(), f_table & g_table),
                _ => (!diagrams.and(f, !g, budget).unwrap(), !f_table | g_table),
            };
            assert_eq!(table_of(&diagrams, edge), expected);
            assert!(pool.iter().all(|&(other, table)| (other == edge) == (table == expected)));
            pool.push((edge, expected));
        }
    }
}

/// Pairs of variables that lie as far apart as can be: exponential until they are brought together.
fn distant_pairs(diagrams: &mut Diagrams, budget: &mut Budget) -> Result<Edge, Exhausted> {
    for index in 0..20 {
        diagrams.place(Var::new(index), None);
    }
    (0..10).try_fold(Edge::TRUE, |all, index| {
        let pair = diagrams.clause(&[index, index + 10].map(|index| Var::new(index).lit(true)));
        diagrams.and(all, pair, budget)
    })
}

#[test]
fn sifting_finds_the_linear_order() {
    let (mut diagrams, budget) = (Diagrams::default(), &mut Budget::new(u64::MAX, &|| false));
    let root = distant_pairs(&mut diagrams, budget).unwrap();
    assert!(diagrams.reach([root]).len() > 2000);
    let mut swapper = Swapper::new(&mut diagrams, &[root]);
    swapper.sift(&mut swapper.tested(), &mut Vec::new(), budget).unwrap();
    assert_eq!(diagrams.reach([root]).len(), 20);
}

#[test]
fn running_out_is_an_ordinary_result() {
    let run = |budget: &mut Budget| distant_pairs(&mut Diagrams::default(), budget);
    assert_eq!(run(&mut Budget::new(100, &|| false)), Err(Exhausted::Ticks));
    assert_eq!(run(&mut Budget::new(u64::MAX, &|| true)), Err(Exhausted::Ticks));
    let mut few_nodes = Budget::new(u64::MAX, &|| false);
    few_nodes.nodes = 100;
    assert_eq!(run(&mut few_nodes), Err(Exhausted::Nodes));
}

#[test]
fn any_number_of_variables_fits_after_one_anchor() {
    let mut diagrams = Diagrams::default();
    let anchor = diagrams.place(Var::new(0), None);
    let mut next = diagrams.place(Var::new(1), None);
    for index in 2..200 {
        let slot = diagrams.place(Var::new(index), Some(anchor));
        assert_eq!((diagrams.first(slot, anchor), diagrams.first(next, slot)), (anchor, slot));
        next = slot;
    }
}

#[test]
fn a_congruence_agrees_with_arithmetic() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut diagrams = Diagrams::default();
    for modulus in 1..=32 {
        let weights: [usize; VARS] = std::array::from_fn(|_| rng.random_range(0..modulus));
        let constant = rng.random_range(0..2 * modulus);
        let terms = (0..VARS).rev().map(|at| (Var::new(at), weights[at]));
        let edge = diagrams.congruence(terms, constant, modulus);
        let sum =
            |row: u32| (0..VARS).map(|at| weights[at] * (row as usize >> at & 1)).sum::<usize>();
        assert_eq!(table_of(&diagrams, edge), table(|row| (constant + sum(row)) % modulus == 0));
    }
}

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::diagram::tests::{holds, random_clause};
use crate::{Lit, conformance};

fn convert(formula: &Formula, complexity: Complexity, seed: u64) -> Clustering {
    Clustering::new(formula, complexity, usize::MAX, seed, &|| false).unwrap()
}

fn clause_lists(clustering: &Clustering) -> Vec<&[usize]> {
    clustering.clusters().iter().map(|cluster| &cluster.clauses[..]).collect()
}

/// Enough long clauses for METIS to cut them, few enough to leave models.
fn large_formula(seed: u64) -> Formula {
    let (mut rng, mut formula) = (ChaCha8Rng::seed_from_u64(seed), Formula::new());
    (0..400).for_each(|_| formula.add_clause(&random_clause(&mut rng, 10, 8)));
    formula
}

/// Parity constraints of three variables, each sharing one with the next.
fn parity_chain(links: usize) -> Formula {
    let mut formula = Formula::new();
    for link in 0..links {
        for signs in [0, 3, 5, 6] {
            let lits = [0, 1, 2].map(|at| Var::new(2 * link + at).lit(signs >> at & 1 == 0));
            formula.add_clause(&lits);
        }
    }
    formula
}

#[test]
fn conversion_keeps_exactly_the_models() {
    let mut merged = 0;
    for seed in 0..150 {
        let formula = if seed % 10 == 0 { large_formula(seed) } else { conformance::formula(seed) };
        let threshold = [0.0, 200.0, 200.0, 5000.0][seed as usize % 4];
        let complexity = Complexity { threshold, alpha: [1.0, 1.8, 1.8][seed as usize % 3] };
        let clustering = convert(&formula, complexity, seed);
        for row in (0..1 << formula.num_vars()).take(1 << 11) {
            let mut all = true;
            for cluster in clustering.clusters() {
                let decide = |var: Var, sides: [bool; 2]| sides[row as usize >> var.index() & 1];
                let value = cluster.conjunction.fold([false, true], decide);
                assert_eq!(value, cluster.clauses.iter().all(|&at| holds(formula.clause(at), row)));
                all &= value;
            }
            assert_eq!(all, formula.clauses().all(|clause| holds(clause, row)));
        }
        for cluster in clustering.clusters().iter().filter(|cluster| cluster.clauses.len() > 1) {
            assert!(complexity.allows(cluster.nodes(), cluster.vars().len()));
            merged += 1;
        }
    }
    assert!(merged > 200);
}

#[test]
fn the_same_seed_gives_the_same_clusters_on_any_thread() {
    let formula = large_formula(1);
    let run = || convert(&formula, Complexity::default(), 7);
    let alone = run();
    std::thread::scope(|scope| {
        for thread in [(); 4].map(|()| scope.spawn(run)) {
            assert_eq!(clause_lists(&thread.join().unwrap()), clause_lists(&alone));
        }
    });
}

#[test]
fn the_clauses_of_a_parity_constraint_stay_together() {
    let clustering = convert(&parity_chain(500), Complexity::default(), 0);
    assert!(clustering.clusters().len() <= 500);
}

#[test]
fn more_variables_than_sixteen_bits_can_number_are_fine() {
    let mut formula = parity_chain(2);
    let long: Vec<Lit> = (0..70_000).map(|index| Var::new(index).lit(true)).collect();
    formula.add_clause(&long);
    formula.add_clause(&[!long[69_998], long[69_999]]);
    formula.add_clause(&[long[69_998], !long[69_999]]);
    let clustering = convert(&formula, Complexity::default(), 0);
    let mut nodes: Vec<usize> = clustering.clusters().iter().map(Cluster::nodes).collect();
    nodes.sort_unstable();
    assert_eq!((nodes[0], nodes[nodes.len() - 1]), (3, 70_000));
}

#[test]
fn degenerate_graphs_convert() {
    let lit = |index| Var::new(index).lit(true);
    let shapes: [&dyn Fn(usize) -> Vec<Lit>; 4] =
        [&|_| vec![], &|at| vec![lit(at)], &|_| vec![lit(0)], &|at| vec![lit(0), lit(at + 1)]];
    for shape in shapes {
        for count in [0, 1, 2, 1200] {
            let mut formula = Formula::new();
            (0..count).for_each(|at| formula.add_clause(&shape(at)));
            let mut covered = clause_lists(&convert(&formula, Complexity::default(), 0)).concat();
            covered.sort_unstable();
            assert!(covered.into_iter().eq(0..count));
        }
    }
}

#[test]
fn conversion_stops_when_asked() {
    assert!(Clustering::new(&parity_chain(9), Complexity::default(), 8, 0, &|| true).is_none());
}

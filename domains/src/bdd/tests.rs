use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::affine::Affine;
use crate::conformance::Suite;
use crate::diagram::tests::random_clause;
use crate::product::Product;
use crate::table::Table;

fn with(change: impl Fn(&mut BddOptions)) -> impl FnMut() -> Bdd {
    let mut options = BddOptions::default();
    change(&mut options);
    move || Bdd::new(options)
}

/// Too sparse for a split to decide much, so that most dilemmas end in a join.
fn sparse_formula(seed: u64) -> Formula {
    let (mut rng, mut formula) = (ChaCha8Rng::seed_from_u64(seed), Formula::new());
    for _ in 0..30 {
        let len = rng.random_range(3..5);
        formula.add_clause(&random_clause(&mut rng, 10, len));
    }
    formula
}

#[test]
fn without_merging_it_obeys_every_law() {
    let coverage = Suite::default().check(with(|options| options.merge_effort = 0));
    assert!(coverage.literals > 50 && coverage.equivalences > 50 && coverage.bottoms > 10);
    assert!(coverage.explained > 50 && coverage.justified > 50);
}

#[test]
fn with_the_default_options_it_conforms() {
    assert!(Suite::default().heuristic().check(Bdd::default).justified > 50);
}

#[test]
fn constraints_of_eight_variables_conform() {
    let large = with(|options| (options.threshold, options.alpha) = (100.0, 1.0));
    assert!(Suite::default().heuristic().rounds(150).check(large).justified > 50);
}

#[test]
fn merging_finds_what_the_clauses_do_not_and_conforms_when_constraints_age_out() {
    for max_derived in [4, 1000] {
        // With no clusters and no elimination, every fact comes from a derived constraint.
        let merging = with(|options| {
            (options.threshold, options.max_nodes) = (0.0, 0);
            (options.merge_effort, options.max_derived) = (100_000, max_derived);
        });
        let coverage = Suite::default().formulas(sparse_formula).heuristic().check(merging);
        assert!(coverage.literals > 10 && coverage.justified > 10, "{coverage:?}");
    }
}

/// There a fact can rest on another member's report that the proof does not have yet.
#[test]
fn merging_conforms_in_a_product() {
    let mut merging = with(|options| (options.max_nodes, options.merge_effort) = (0, 100_000));
    let product = || Product::new(vec![Box::new(Affine::default()), Box::new(merging())]);
    assert!(Suite::default().heuristic().check(product).justified > 50);
}

#[test]
fn elimination_alone_conforms() {
    let coverage = Suite::default().check(with(|options| options.constraints = false));
    assert!(coverage.bottoms > 5 && coverage.literals == 0);
}

#[test]
fn a_table_has_as_many_nodes_as_the_library_finds() {
    for seed in 0..100 {
        let formula = sparse_formula(seed);
        let complexity = Complexity { threshold: 100.0, alpha: 1.0 };
        let clustering = Clustering::new(&formula, complexity, INPUTS, 0, &|| false).unwrap();
        for cluster in clustering.clusters() {
            // A table's BDD has its last input on top.
            let input = |var| cluster.vars().iter().filter(|&&other| other > var).count();
            let decide = |var, sides| Table::decide(input(var), sides);
            let table = cluster.conjunction.fold([Table::FALSE, Table::TRUE], decide);
            assert_eq!(table.nodes(cluster.vars().len()), cluster.nodes());
        }
    }
}

#[test]
fn an_explanation_leaves_out_what_does_not_matter() {
    let [a, b, c] = [0, 1, 2].map(|input| Table::input(input, true));
    let vars = [0, 1, 2].map(Var::new);
    let gate = Constraint::new(&vars, !(c ^ (a & b)));
    let premises =
        gate.premises(Cube { fixed: 0b011, values: 0b001 }, Fact::Literal(vars[2].lit(false)));
    assert!(gate.lits(premises).eq([vars[1].lit(false)]));
}

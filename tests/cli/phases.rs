//! `--phase` and `--diverse`.

use std::collections::HashSet;

use crate::support::{random_3sat, solve};

#[test]
fn every_strategy_gives_the_preferred_value_where_it_can() {
    for strategy in stalsat::Strategy::ALL {
        let model = |phase| {
            let options = format!("--strategy {strategy} --phase {phase}");
            solve("p cnf 5 3\n1 0\n-2 0\n-1 3 -4 0\n", &options).models().remove(0)
        };
        assert_eq!((model(true), model(false)), (vec![1, -2, 3, 4, 5], vec![1, -2, -3, -4, -5]));
    }
}

#[test]
fn diverse_models_are_further_apart_than_listed_ones() {
    let [listed, diverse] = ["", "--diverse"].map(|flag| {
        let models = solve(random_3sat(100, 200), &format!("--models 10 {flag}")).models();
        assert_eq!(models.iter().collect::<HashSet<_>>().len(), 10);
        let pairs = models.iter().flat_map(|a| models.iter().flat_map(move |b| a.iter().zip(b)));
        pairs.filter(|(a, b)| a != b).count() / 90
    });
    assert!(listed < 10 && diverse > 35, "{listed} {diverse}");
}

#[test]
fn a_diverse_listing_ends_when_the_models_of_its_projection_do() {
    let run = solve("p cnf 4 1\n1 2 0\n", "--models 9 --diverse --project 1-2");
    let shown: HashSet<_> = run.models().iter().map(|model| (model[0], model[1])).collect();
    assert_eq!((run.models().len(), shown), (3, [(1, 2), (1, -2), (-1, 2)].into()));
    assert_eq!(solve("p cnf 1 2\n1 0\n-1 0\n", "--models 2 --diverse").verdict(), "UNSATISFIABLE");
    solve("p cnf 1 0\n", "--diverse").assert_refused(2, &["--models"]);
}

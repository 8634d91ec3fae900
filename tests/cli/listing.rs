//! `--models` on formulas with many models: each once, and at a cost that does not grow.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat::Dimacs;

use crate::support::{Folder, random_line};

/// The number of models that a run lists, all different, and the ticks that it takes.
fn list(formula: &str) -> (usize, u64) {
    let folder = Folder::with(formula);
    let models = folder.run("f.cnf --models all --stats-json s").models();
    let read = Dimacs::read(formula.as_bytes()).unwrap().formula;
    for model in &models {
        assert!(read.is_satisfied_by(|lit| model[lit.var().index()] == lit.to_dimacs()));
    }
    assert_eq!(models.iter().collect::<BTreeSet<_>>().len(), models.len());
    (models.len(), folder.json("s")["counters"]["ticks"].as_u64().unwrap())
}

fn numbers(range: impl Iterator<Item = i32>) -> String {
    range.map(|number| format!("{number} ")).collect::<String>() + "0\n"
}

#[test]
fn the_models_of_one_xor_take_one_search() {
    let (count, ticks) = list(&format!("p cnf 14 1\nx{}", numbers(1..=14)));
    assert_eq!(count, 1 << 13);
    assert!(ticks < 1000, "{ticks}");
}

/// No variable of a model of "exactly half" is loose, so each model takes a search.
#[test]
fn the_cost_of_a_model_does_not_grow_with_the_models_before_it() {
    let half = |n: i32| {
        list(&format!("p knf {n} 2\nk {0} {1}k {0} {2}", n / 2, numbers(1..=n), numbers(-n..0)))
    };
    let ((few, few_ticks), (many, many_ticks)) = (half(10), half(16));
    assert_eq!((few, many), (252, 12_870));
    assert!(many_ticks / 12_870 < 3 * few_ticks / 252, "{few_ticks} {many_ticks}");
}

#[test]
fn eleven_queens_have_2680_placements() {
    let squares = || (0..11).flat_map(|row: i32| (0..11).map(move |column: i32| (row, column)));
    let mut lines: Vec<String> = (0..11).map(|row| numbers(11 * row + 1..=11 * row + 11)).collect();
    for ((a, b), (c, d)) in squares().flat_map(|one| squares().map(move |other| (one, other))) {
        if (a, b) < (c, d) && (a == c || b == d || (a - c).abs() == (b - d).abs()) {
            lines.push(numbers([-11 * a - b - 1, -11 * c - d - 1].into_iter()));
        }
    }
    let (count, ticks) = list(&format!("p cnf 121 {}\n{}", lines.len(), lines.concat()));
    assert_eq!(count, 2680);
    assert!(ticks < 60_000_000, "{ticks}");
}

/// These have enough models to go on from clauses to assumptions, and simplify on the way.
#[test]
fn every_strategy_lists_each_projection_of_a_model_once() {
    let mut total = 0;
    for seed in 0..200 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let count = rng.random_range(2..14);
        let line = |_| match rng.random_range(0..8) {
            0 | 1 => format!("x{}", random_line(rng, 11, 2 + seed as usize % 5)),
            2 => format!("k 3 {}", random_line(rng, 11, 6)),
            _ => random_line(rng, 11, 2 + seed as usize % 2),
        };
        let text = format!("p knf 11 {count}\n{}", (0..count).map(line).collect::<String>());
        let chosen: Vec<usize> =
            (0..11).filter(|&at| at == 0 || seed % 2 == 0 || rng.random_bool(0.7)).collect();
        let project = |model: &Vec<i32>| chosen.iter().map(|&at| model[at]).collect::<Vec<_>>();

        let formula = Dimacs::read(text.as_bytes()).unwrap().formula;
        let assignment =
            |bits: i32| (1..=11).map(|var| var * ((bits >> (var - 1) & 1) * 2 - 1)).collect();
        let mut all: BTreeSet<Vec<i32>> = (0..1 << 11).map(assignment).collect();
        all.retain(|model| {
            formula.is_satisfied_by(|lit| model[lit.var().index()] == lit.to_dimacs())
        });

        let strategy =
            ["auto", "cdcl", "nds", "saturate", "dpll", "lookahead"].choose(rng).unwrap();
        let vars: Vec<String> = chosen.iter().map(|at| (at + 1).to_string()).collect();
        let options = format!(
            "--models all --project {} --strategy {strategy} --simplify-interval 1 --threads {}",
            vars.join(","),
            1 + seed % 5 / 4
        );
        let models = Folder::with(&text).run(&format!("f.cnf {options}")).models();
        assert!(models.iter().all(|model| all.contains(model)), "{options}\n{text}");
        let mut found: Vec<_> = models.iter().map(project).collect();
        found.sort();
        assert!(
            found.iter().eq(&all.iter().map(project).collect::<BTreeSet<_>>()),
            "{options}\n{text}"
        );
        total += found.len();
    }
    assert!(total > 20_000, "{total}");
}

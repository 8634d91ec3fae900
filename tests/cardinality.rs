//! The cardinality domain inside the solver: against brute force, and on the families it is for.

mod common;

use common::oracle::is_satisfiable;
use common::random::Random;
use common::{SharedBytes, certified, config, pigeonhole, solver_for};
use rand::Rng;
use rand::seq::SliceRandom;
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver, Strategy, Var, check};

fn fresh(formula: &mut Formula, count: usize) -> Vec<Lit> {
    (0..count).map(|_| formula.new_var().lit(true)).collect()
}

fn table(formula: &mut Formula, rows: usize, columns: usize) -> Vec<Vec<Lit>> {
    (0..rows).map(|_| fresh(formula, columns)).collect()
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// Adds `start` together with each choice of `count` literals from `pool`.
fn each_subset(formula: &mut Formula, start: &[Lit], count: usize, pool: &[Lit]) {
    if count == 0 {
        return formula.add_clause(start);
    }
    for at in 0..pool.len() {
        each_subset(formula, &[start, &[pool[at]]].concat(), count - 1, &pool[..at]);
    }
}

fn at_least(formula: &mut Formula, bound: usize, lits: &[Lit]) {
    each_subset(formula, &[], (lits.len() + 1).saturating_sub(bound), lits);
}

fn at_most(formula: &mut Formula, bound: usize, lits: &[Lit]) {
    each_subset(formula, &[], bound + 1, &lits.iter().map(|&lit| !lit).collect::<Vec<_>>());
}

/// The same formula under other names, signs and orders.
fn shuffled(formula: &Formula, random: &mut Random) -> Formula {
    let names = random.lits(formula.num_vars(), formula.num_vars());
    let rename = |lit: &Lit| names[lit.var().index()] ^ !lit.is_positive();
    let mut clauses: Vec<Vec<Lit>> =
        formula.clauses().map(|c| c.iter().map(rename).collect()).collect();
    clauses.shuffle(&mut random.0);
    let mut shuffled = Formula::new();
    for clause in &mut clauses {
        clause.shuffle(&mut random.0);
        shuffled.add_clause(clause);
    }
    shuffled
}

/// Partitions of the same literals into groups of `size`. The groups of the first have `count`
/// true literals at most, and those of the others at least: no slack, or too little with `extra`.
fn partitions(
    random: &mut Random,
    groups: usize,
    size: usize,
    count: usize,
    sides: usize,
    extra: bool,
) -> Formula {
    let mut formula = Formula::new();
    let mut lits = fresh(&mut formula, groups * size);
    lits.chunks(size).for_each(|group| at_most(&mut formula, count, group));
    for _ in 1..sides {
        lits.shuffle(&mut random.0);
        for (at, group) in lits.chunks(size).enumerate() {
            at_least(&mut formula, count + usize::from(extra && at == 0), group);
        }
    }
    formula
}

/// Exactly `count` edges at each vertex.
fn factor(edges: &[(usize, usize)], count: usize) -> Formula {
    let mut formula = Formula::new();
    let mut incident = vec![Vec::new(); edges.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap()];
    for (&(a, b), lit) in edges.iter().zip(fresh(&mut formula, edges.len())) {
        incident[a].push(lit);
        incident[b].push(lit);
    }
    for lits in incident.iter().filter(|lits| !lits.is_empty()) {
        at_least(&mut formula, count, lits);
        at_most(&mut formula, count, lits);
    }
    formula
}

fn mutilated_chessboard(side: usize) -> Formula {
    let across = (0..side * side).filter(|cell| cell % side > 0).map(|cell| (cell - 1, cell));
    let down = (side..side * side).map(|cell| (cell - side, cell));
    let is_left = |&(a, b): &(usize, usize)| a > 0 && b < side * side - 1;
    factor(&across.chain(down).filter(is_left).collect::<Vec<_>>(), 1)
}

/// A graph with a clique of `members` and a colouring with `colours`.
fn clique_colouring(vertices: usize, members: usize, colours: usize) -> Formula {
    let mut formula = Formula::new();
    let (is, has) =
        (table(&mut formula, members, vertices), table(&mut formula, vertices, colours));
    is.iter().chain(&has).for_each(|choice| formula.add_clause(choice));
    for (i, j) in pairs(members) {
        is[i].iter().zip(&is[j]).for_each(|(&a, &b)| formula.add_clause(&[!a, !b]));
    }
    for (u, v) in pairs(vertices) {
        let edge = formula.new_var().lit(true);
        for (i, j) in pairs(members).flat_map(|(i, j)| [(i, j), (j, i)]) {
            formula.add_clause(&[!is[i][u], !is[j][v], edge]);
        }
        has[u].iter().zip(&has[v]).for_each(|(&a, &b)| formula.add_clause(&[!edge, !a, !b]));
    }
    formula
}

/// Solves a shuffled copy with a checked proof, and with next to no conflicts.
fn is_satisfiable_at_a_glance(formula: &Formula) -> bool {
    let formula = shuffled(formula, &mut Random::new(7));
    let (has_model, solver) = certified(Config::default(), &formula, ProofFormat::Binary);
    let conflicts = solver.statistics().get("conflicts").unwrap();
    assert!(conflicts < 3000, "{conflicts} conflicts");
    has_model
}

fn lemmas(formula: &Formula) -> u64 {
    let (formula, proof) = (shuffled(formula, &mut Random::new(3)), SharedBytes::default());
    let mut solver =
        Solver::with_proof(Config::default(), proof.clone(), ProofFormat::Binary).unwrap();
    solver.add_formula(formula.clone());
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    check::proof(&formula, &proof.get()[..]).unwrap().lemmas
}

#[test]
fn every_strategy_agrees_with_brute_force_and_its_proofs_check() {
    let strategies = Strategy::ALL.iter().copied().filter(|&strategy| strategy != Strategy::Walk);
    for strategy in strategies {
        let mut models = 0;
        for seed in 0..150 {
            let random = &mut Random::new(seed);
            let (size, count) = (random.0.random_range(3..=5), random.0.random_range(1..=2));
            let (sides, extra) = (random.0.random_range(2..=4), random.0.random_ratio(1, 5));
            let mut formula = partitions(random, 18 / size, size, count, sides, extra);
            let num_vars = formula.num_vars() + 2;
            for _ in 0..random.0.random_range(0..6) {
                random.constrain(&mut formula, num_vars, &[0, 1, 3]);
            }
            let formula = shuffled(&formula, random);
            let mut config = random.config(strategy);
            let domains = config.domains.get_or_insert_default();
            domains.retain(|name| name != "cardinality");
            domains.push("cardinality".into());

            let expected = is_satisfiable(&formula, &[]);
            let proved = certified(config.clone(), &formula, ProofFormat::Binary).0;
            let unproved = solver_for(config, &formula).solve().unwrap() != Outcome::Unsatisfiable;
            assert_eq!((proved, unproved), (expected, expected), "{strategy}, seed {seed}");
            models += u32::from(expected);
        }
        assert!((20..130).contains(&models), "{models} had models");
    }
}

#[test]
fn declared_bounds_with_repeats_agree_with_brute_force() {
    for seed in 0..600 {
        let random = &mut Random::new(seed);
        let mut formula = Formula::new();
        for _ in 0..random.0.random_range(2..9) {
            let len = random.0.random_range(1..9);
            let lit = |_| Var::new(random.0.random_range(0..12)).lit(random.0.random());
            let lits: Vec<Lit> = (0..len).map(lit).collect();
            formula.add_at_least(random.0.random_range(0..=len * 2 / 3 + 1), &lits);
        }
        let strategy = [Strategy::Auto, Strategy::Nds, Strategy::Cdcl][seed as usize % 3];
        let outcome = solver_for(config(strategy, &["cardinality"]), &formula).solve().unwrap();
        assert_eq!(outcome != Outcome::Unsatisfiable, is_satisfiable(&formula, &[]), "seed {seed}");
    }
}

#[test]
fn the_proofs_of_pigeonhole_formulas_grow_cubically() {
    let (small, large) = (lemmas(&pigeonhole(8)), lemmas(&pigeonhole(16)));
    assert!(large < 9 * small, "{small} and {large} lemmas");
}

#[test]
fn the_proofs_of_mutilated_chessboards_grow_polynomially() {
    let (small, large) = (lemmas(&mutilated_chessboard(8)), lemmas(&mutilated_chessboard(16)));
    assert!(large < 20 * small, "{small} and {large} lemmas");
}

#[test]
fn sums_decide_bounds_greater_than_one() {
    let random = &mut Random::new(1);
    assert!(!is_satisfiable_at_a_glance(&partitions(random, 25, 4, 2, 2, true)));
    assert!(is_satisfiable_at_a_glance(&partitions(random, 60, 4, 2, 2, false)));
}

#[test]
fn the_parity_of_equalities_refutes_a_matching_of_an_odd_number() {
    assert!(!is_satisfiable_at_a_glance(&factor(&pairs(17).collect::<Vec<_>>(), 1)));
    assert!(is_satisfiable_at_a_glance(&factor(&pairs(18).collect::<Vec<_>>(), 1)));
}

#[test]
fn pairs_of_literals_refute_a_clique_with_too_few_colours() {
    assert!(!is_satisfiable_at_a_glance(&clique_colouring(10, 7, 6)));
    assert!(is_satisfiable_at_a_glance(&clique_colouring(10, 6, 6)));
}

#[test]
fn exact_covers_are_decided_as_by_clause_learning() {
    let mut models = 0;
    for seed in 0..12 {
        let formula = partitions(&mut Random::new(seed), 14, 4, 1, 3 + seed as usize % 2, false);
        let plain = solver_for(config(Strategy::Cdcl, &[]), &formula).solve().unwrap();
        assert_eq!(is_satisfiable_at_a_glance(&formula), plain != Outcome::Unsatisfiable);
        models += u32::from(plain != Outcome::Unsatisfiable);
    }
    assert!(models < 12);
}

/// The condition is false in no solution of the root's linear program, so only a branch can tell.
#[test]
fn a_sum_inside_a_branch_refutes_pigeons_under_an_assumption() {
    let mut formula = Formula::new();
    let crowded = pigeonhole(12);
    let escape = Var::new(crowded.num_vars()).lit(true);
    for (at, clause) in crowded.clauses().enumerate() {
        formula.add_clause(&[clause, &[escape][..usize::from(at == 0)]].concat());
    }
    let mut solver = solver_for(Config::default(), &formula);
    assert_eq!(solver.solve_assuming(&[!escape]).unwrap(), Outcome::Unsatisfiable);
    assert!(solver.statistics().get("conflicts").unwrap() < 3000);
    assert_ne!(solver.solve().unwrap(), Outcome::Unsatisfiable);
}

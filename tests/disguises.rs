//! What decides a formula does not depend on how the formula is written down.

mod common;

use common::disguise::{Disguise, eliminated, shuffled};
use common::random::Random;
use common::{certified, pigeonhole, solver_for};
use rand::seq::{IndexedRandom, SliceRandom};
use stalsat::{Config, Formula, Lit, Outcome, ProofFormat, Solver};

/// No formula here takes a tenth of this once its structure is seen, and all take far more without.
const MAX_TICKS: u64 = 100_000_000;

type Generator = fn(&mut Random) -> Formula;

/// Whether there is a model, the part that decided it, and the pass if it was one.
type Decision<'a> = (bool, Option<&'a str>, Option<&'a str>);

fn assert_decision(config: Config, formula: &Formula, expected: Decision, context: &str) {
    let mut solver = solver_for(config, formula);
    stop_at_max_ticks(&mut solver);
    let has_model = matches!(solver.solve().unwrap(), Outcome::Satisfiable(_));
    let statistics = solver.statistics();
    let found = (has_model, statistics.decided_by(), statistics.deciding_pass());
    assert_eq!(found, expected, "{context}");
}

fn stop_at_max_ticks(solver: &mut Solver) {
    let canceller = solver.canceller();
    solver.on_progress(move |statistics| {
        if statistics.get("ticks") > Some(MAX_TICKS) {
            canceller.cancel();
        }
    });
}

fn matrix(formula: &mut Formula, rows: usize, columns: usize) -> Vec<Vec<Lit>> {
    (0..rows).map(|_| (0..columns).map(|_| formula.new_var().lit(true)).collect()).collect()
}

fn add_xor_clauses(formula: &mut Formula, lits: &[Lit]) {
    for signs in (0..1u32 << lits.len()).filter(|signs| signs.count_ones() % 2 == 0) {
        let clause: Vec<Lit> =
            lits.iter().zip(0..).map(|(&l, at)| l ^ (signs >> at & 1 == 1)).collect();
        formula.add_clause(&clause);
    }
}

/// Each variable is in two XORs of four, and their sum is `0 = 1`: a Tseitin formula.
fn tseitin(random: &mut Random) -> Formula {
    let mut formula = Formula::new();
    let mut edges = matrix(&mut formula, 1, 160).remove(0);
    edges.chunks(4).for_each(|lits| add_xor_clauses(&mut formula, lits));
    edges.shuffle(&mut random.0);
    edges[0] = !edges[0];
    edges.chunks(4).for_each(|lits| add_xor_clauses(&mut formula, lits));
    formula
}

/// XORs of five variables that a hidden assignment satisfies, and that leave a little freedom.
fn planted_xors(random: &mut Random) -> Formula {
    let mut formula = Formula::new();
    let mut hidden = random.lits(150, 150);
    for _ in 0..145 {
        hidden.shuffle(&mut random.0);
        add_xor_clauses(&mut formula, &hidden[..5]);
    }
    formula
}

/// A graph has a clique of ten vertices, and a colouring with nine colours.
fn clique_colouring(_: &mut Random) -> Formula {
    let (mut formula, vertices) = (Formula::new(), 11);
    let edges = matrix(&mut formula, vertices, vertices);
    let (members, colours) =
        (matrix(&mut formula, 10, vertices), matrix(&mut formula, vertices, 9));
    members.iter().chain(&colours).for_each(|choice| formula.add_clause(choice));
    for (u, v) in (0..vertices).flat_map(|u| (0..vertices).map(move |v| (u, v))) {
        let edge = edges[u.min(v)][u.max(v)];
        for (i, j) in (0..10).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let both = [!members[i][u], !members[j][v], edge];
            formula.add_clause(&both[..if u == v { 2 } else { 3 }]);
        }
        for colour in (0..9).filter(|_| u < v) {
            formula.add_clause(&[!edge, !colours[u][colour], !colours[v][colour]]);
        }
    }
    formula
}

/// One pigeon more than fit into ten holes of two places, each with a sequential counter.
fn crowded_holes(_: &mut Random) -> Formula {
    let mut formula = Formula::new();
    let sits = matrix(&mut formula, 21, 10);
    sits.iter().for_each(|pigeon| formula.add_clause(pigeon));
    for hole in 0..10 {
        let counts = matrix(&mut formula, 22, 2);
        for (pigeon, step) in sits.iter().zip(counts.windows(2)) {
            let (lit, before, after) = (pigeon[hole], &step[0], &step[1]);
            formula.add_clause(&[!lit, after[0]]);
            (0..2).for_each(|at| formula.add_clause(&[!before[at], after[at]]));
            formula.add_clause(&[!lit, !before[0], after[1]]);
            formula.add_clause(&[!lit, !before[1]]);
        }
    }
    formula
}

/// Solves the formula as it is, under each disguise, and under some pairs of them.
fn assert_steady(generate: Generator, expected: Decision) {
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let disguises: Vec<Disguise> = match Disguise::ALL.get(seed as usize) {
            Some(&one) => vec![one],
            None if seed == 5 => Vec::new(),
            None => Disguise::ALL.choose_multiple(&mut random.0, 2).copied().collect(),
        };
        let plain = generate(random);
        let disguised = disguises.iter().fold(plain, |formula, it| it.apply(&formula, random));
        let context = format!("seed {seed}: {disguises:?}");
        assert_decision(Config::default(), &shuffled(&disguised, random), expected, &context);
    }
}

#[test]
fn cancellation_decides_the_pigeonhole_formula_in_any_disguise() {
    assert_steady(|_| pigeonhole(14), (false, Some("cardinality"), Some("cancel")));
}

#[test]
fn cancellation_decides_encoded_counters_in_any_disguise() {
    assert_steady(crowded_holes, (false, Some("cardinality"), Some("cancel")));
}

#[test]
fn composition_decides_clique_colouring_in_any_disguise() {
    assert_steady(clique_colouring, (false, Some("cardinality"), Some("compose")));
}

#[test]
fn the_affine_domain_refutes_a_tseitin_formula_in_any_disguise() {
    assert_steady(tseitin, (false, Some("affine"), None));
}

#[test]
fn gauss_solves_a_linear_system_in_any_disguise() {
    assert_steady(planted_xors, (true, Some("affine"), Some("gauss")));
}

#[test]
fn factoring_finds_the_counts_that_elimination_has_hidden() {
    for seed in 0..4 {
        let random = &mut Random::new(seed);
        let formula = shuffled(&eliminated(&pigeonhole(14), 14, random), random);
        let expected = (false, Some("cardinality"), Some("cancel"));
        assert_decision(Config::default(), &formula, expected, &format!("seed {seed}"));
    }
}

/// The other formula is hard, so that no pass of the normal form can remove it.
#[test]
fn a_region_is_judged_without_the_clauses_elsewhere() {
    let kernels: [(Generator, Decision); 3] = [
        (crowded_holes, (false, Some("cardinality"), Some("cancel"))),
        (clique_colouring, (false, Some("cardinality"), Some("compose"))),
        (tseitin, (false, Some("affine"), None)),
    ];
    for (seed, (generate, expected)) in (0..).zip(kernels) {
        let random = &mut Random::new(seed);
        let mut formula = generate(random);
        let others = matrix(&mut formula, 1, 3000).remove(0);
        for clause in random.ternary(3000, 12_780).clauses() {
            let moved = clause.iter().map(|lit| others[lit.var().index()] ^ !lit.is_positive());
            formula.add_clause(&moved.collect::<Vec<_>>());
        }
        let mut config = Config::default();
        config.without = vec!["autarky".into(), "prune".into()];
        assert_decision(config, &shuffled(&formula, random), expected, &format!("kernel {seed}"));
    }
}

#[test]
fn the_proof_of_a_disguised_formula_checks() {
    for (seed, disguise) in (0..).zip(Disguise::ALL) {
        let random = &mut Random::new(seed);
        for plain in [pigeonhole(10), tseitin(random)] {
            let formula = shuffled(&disguise.apply(&plain, random), random);
            let (has_model, solver) = certified(Config::default(), &formula, ProofFormat::Binary);
            assert!(!has_model && solver.statistics().decided_by() != Some("cdcl"), "{disguise:?}");
        }
    }
}

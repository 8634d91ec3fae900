//! The BDD domain inside the solver, and `stalsat cluster`.

mod common;

use std::io::Write;
use std::process::{Command, Output, Stdio};

use common::oracle::is_satisfiable;
use common::random::Random;
use common::{certified, config, pigeonhole, solver_for};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::{Config, Formula, Outcome, ProofFormat, Solver, Strategy};

const CHOICES: &[(&str, &[&str])] = &[
    ("bdd-threshold", &["0", "200", "200", "100000"]),
    ("bdd-alpha", &["1", "1.8"]),
    ("bdd-merge-effort", &["0", "100", "100000", "100000"]),
    ("bdd-derived", &["1", "6", "1000"]),
    ("bdd-nodes", &["0", "0", "0", "30", "100000"]),
];

/// Any settings, with the BDD domain among the domains.
fn random_config(random: &mut Random, strategy: Strategy) -> Config {
    let mut config = random.config(strategy);
    let domains = config.domains.as_mut().unwrap();
    domains.retain(|name| name != "bdd" && random.0.random());
    domains.push("bdd".into());
    for (option, values) in CHOICES {
        config.set_option(option, values.choose(&mut random.0).unwrap()).unwrap();
    }
    config
}

fn counter(solver: &Solver, name: &str) -> u64 {
    let statistics = solver.statistics();
    let domain = statistics.domains().iter().find(|domain| domain.name() == "bdd").unwrap();
    domain.counters().find(|&(key, _)| key == name).unwrap().1
}

const STRATEGIES: [Strategy; 6] = {
    use Strategy::*;
    [Auto, Cdcl, Nds, Dpll, Lookahead, Saturate]
};

#[test]
fn every_strategy_agrees_with_brute_force_and_its_proofs_check() {
    let mut models = 0;
    for seed in 0..1200 {
        let random = &mut Random::new(seed);
        let num_vars = random.0.random_range(5..=18);
        let formula = random.formula(num_vars);
        let config = random_config(random, STRATEGIES[seed as usize % 6]);
        let expected = is_satisfiable(&formula, &[]);
        assert_eq!(certified(config.clone(), &formula, ProofFormat::Binary).0, expected, "{seed}");
        let unproved = solver_for(config, &formula).solve().unwrap();
        assert_eq!(unproved != Outcome::Unsatisfiable, expected, "{seed}");
        models += u32::from(expected);
    }
    assert!((200..1000).contains(&models));
}

#[test]
fn constraints_from_nested_joins_are_certified() {
    let (mut facts, mut aged) = (0, 0);
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let num_vars = random.0.random_range(25..=40);
        let formula = random.formula(num_vars);
        let strategy = [Strategy::Nds, Strategy::Dpll, Strategy::Lookahead][seed as usize % 3];
        let mut config = random_config(random, strategy);
        config.set_option("bdd-nodes", "0").unwrap();
        config.set_option("bdd-merge-effort", "100000").unwrap();
        // At this effort and size, the thesis's random order can take minutes.
        config.set_option("nds-order", "yield").unwrap();
        let (_, solver) = certified(config, &formula, ProofFormat::Binary);
        facts += counter(&solver, "derived_facts");
        aged += counter(&solver, "aged");
    }
    assert!(facts > 1000 && aged > 10, "{facts} facts, {aged} aged");
}

#[test]
fn assumptions_and_added_clauses_agree_with_brute_force() {
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let config = random_config(random, STRATEGIES[seed as usize % 6]);
        let mut solver = Solver::with_config(config).unwrap();
        for _ in 0..5 {
            solver.add_formula(random.ternary(14, 13));
            let assumptions = random.lits(14, seed as usize % 4);
            let has_model = solver.solve_assuming(&assumptions).unwrap() != Outcome::Unsatisfiable;
            assert_eq!(has_model, is_satisfiable(solver.formula(), &assumptions), "{seed}");
        }
    }
}

#[test]
fn elimination_refutes_a_pigeonhole_formula_that_is_beyond_the_clauses() {
    let (has_model, solver) =
        certified(config(Strategy::Nds, &["bdd"]), &pigeonhole(10), ProofFormat::Binary);
    assert!(!has_model);
    assert_eq!(solver.statistics().decided_by(), Some("bdd"));
}

#[test]
fn elimination_that_reorders_its_variables_is_certified() {
    let mut largest = 0;
    for seed in 0..3 {
        let formula = Random::new(seed).ternary(44, 230);
        let (_, solver) = certified(config(Strategy::Nds, &["bdd"]), &formula, ProofFormat::Binary);
        largest = largest.max(counter(&solver, "elimination_nodes"));
    }
    assert!(largest > 2000, "{largest}");
}

fn dimacs(formula: &Formula) -> String {
    let mut text = format!("p cnf {} {}\n", formula.num_vars(), formula.clauses().len());
    for clause in formula.clauses() {
        clause.iter().for_each(|lit| text += &format!("{lit} "));
        text += "0\n";
    }
    text
}

/// Starts the command, and returns once it has read nearly all of `input`.
fn start(args: &[&str], input: &str) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stalsat"));
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

fn cluster(args: &[&str], input: &str) -> Output {
    start(&[&["cluster", "-"], args].concat(), input).wait_with_output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

const AND_GATE: &str = "p cnf 3 3\n-3 1 0\n-3 2 0\n3 -1 -2 0\n";

#[test]
fn cluster_reports_the_measures_as_text_and_json() {
    let mut json: serde_json::Value =
        serde_json::from_slice(&cluster(&["--json"], AND_GATE).stdout).unwrap();
    assert!(json["seconds"].take().is_f64());
    assert!((json["mean_clause_variables"].take().as_f64().unwrap() - 7.0 / 3.0).abs() < 1e-9);
    let expected = serde_json::json!({
        "version": 1, "variables": 3, "clauses": 3, "literals": 7, "constraints": 1, "nodes": 4,
        "mean_clause_variables": null, "mean_constraint_variables": 3.0, "seconds": null,
    });
    assert_eq!(json, expected);
    assert!(text(&cluster(&[], AND_GATE).stdout).contains("1  3.00 clauses each"));
    assert!(
        text(&cluster(&["--threshold", "0"], AND_GATE).stdout).contains("3  1.00 clauses each")
    );
}

#[test]
fn cluster_draws_the_dendrogram_or_one_constraint() {
    let tree = cluster(&["--dot"], AND_GATE).stdout;
    assert!(text(&tree).starts_with("digraph") && text(&tree).contains("constraint 1"));
    assert_eq!(text(&tree).matches("->").count(), 4);
    let bdd = cluster(&["--dot", "--constraint", "1"], AND_GATE).stdout;
    assert_eq!(text(&bdd).matches("dashed").count(), 4);
}

#[test]
fn cluster_refuses_what_it_cannot_do() {
    let cases: [(&[&str], &str, &str); 4] = [
        (&["--dot", "--constraint", "2"], AND_GATE, "no constraint 2"),
        (&["--alpha", "0.5"], AND_GATE, "from 1 to"),
        (&["--threshold", "NaN"], AND_GATE, "from 0 to"),
        (&[], "p cnf 2 1\nx1 2 0\n", "XOR lines"),
    ];
    for (args, input, cause) in cases {
        let output = cluster(args, input);
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
        assert!(text(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn the_same_seed_gives_the_same_clusters() {
    let input = dimacs(&Random::new(0).ternary(300, 1200));
    let draw = |seed| cluster(&["--dot", "--seed", seed], &input).stdout;
    assert!(draw("1") == draw("1"));
    assert!(draw("1") != draw("2"));
}

#[test]
fn nothing_from_metis_and_no_warning_gets_into_the_json() {
    let shapes: [fn(usize) -> String; 5] = [
        |_| "0\n".into(),
        |_| "1 2 0\n".into(),
        |at| format!("{at} 0\n"),
        |at| format!("1 {at} 0\n"),
        |at| format!("{} 0\n", at.max(2)),
    ];
    for shape in shapes {
        let input = "p cnf 1000 1\n".to_string() + &(1..600).map(shape).collect::<String>();
        let output = cluster(&["--json"], &input);
        let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(json["clauses"], 599);
        assert!(text(&output.stderr).contains("warning"));
    }
}

#[cfg(target_os = "linux")]
mod signals {
    use std::process::Child;
    use std::time::Duration;

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    use super::*;

    /// Waits until the child has used so many hundredths of a second of processor time. Meanwhile
    /// nothing may install a handler for SIGTERM, as the error routines that come with METIS would.
    fn let_run(child: &mut Child, hundredths: u64) {
        let read = |child: &Child, file| {
            std::fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap()
        };
        loop {
            assert!(child.try_wait().unwrap().is_none(), "the run ended too early");
            let status = read(child, "status");
            let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            let caught = u64::from_str_radix(caught.trim(), 16).unwrap();
            assert_eq!(caught >> (Signal::SIGTERM as u32 - 1) & 1, 0, "SIGTERM has a handler");
            let user_time = read(child, "stat").split(' ').nth(13).unwrap().parse::<u64>().unwrap();
            if user_time >= hundredths {
                return;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn terminate(child: Child) -> Output {
        kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
        child.wait_with_output().unwrap()
    }

    fn hard_formula(vars: usize) -> String {
        dimacs(&Random::new(0).ternary(vars, vars * 9 / 2))
    }

    const SOLVE: &[&str] = &["--strategy", "nds", "--domain", "bdd", "-"];

    fn assert_unknown(output: &Output) {
        assert_eq!(output.status.code(), Some(0), "{output:?}");
        let others = text(&output.stdout).lines().filter(|line| !line.starts_with('c'));
        assert!(others.eq(["s UNKNOWN"]), "{output:?}");
    }

    #[test]
    fn sigterm_during_clustering_ends_a_solver_run_with_unknown() {
        let mut child = start(SOLVE, &hard_formula(30_000));
        let_run(&mut child, 50);
        assert_unknown(&terminate(child));
    }

    #[test]
    fn sigterm_after_clustering_ends_a_solver_run_with_unknown() {
        let mut child = start(SOLVE, &hard_formula(500));
        let_run(&mut child, 150);
        assert_unknown(&terminate(child));
    }

    #[test]
    fn sigterm_during_clustering_ends_cluster_with_a_message() {
        let mut child = start(&["cluster", "-"], &hard_formula(30_000));
        let_run(&mut child, 50);
        let output = terminate(child);
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(143), ""));
        assert_eq!(text(&output.stderr), "stalsat: interrupted by SIGTERM\n");
    }
}

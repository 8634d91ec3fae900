//! Series of calls: what they cost, and that what they keep from each other is never wrong.

mod common;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use common::judges::{cadical, has_tool};
use common::oracle::is_satisfiable;
use common::random::{COMPLETE, Random, cases};
use common::{SharedBytes, config, lits, pigeonhole, solver_for};
use rand::Rng;
use rand::seq::IndexedRandom;
use stalsat::domain::{Context, Domain, Fact, Rewind};
use stalsat::{Config, Error, Formula, Limit, Lit, Outcome, ProofFormat, Solver, Strategy, Var};

fn counter(solver: &Solver, name: &str) -> u64 {
    solver.statistics().get(name).unwrap()
}

/// The constraints and `units` as plain clauses, with a chain of new variables for each XOR and a
/// clause for each subset that a count forbids.
fn as_clauses(formula: &Formula, units: &[Lit]) -> Formula {
    let mut plain = Formula::new();
    plain.declare_vars(formula.num_vars());
    formula.clauses().chain(units.chunks(1)).for_each(|clause| plain.add_clause(clause));
    for xor in formula.xors() {
        let parity = xor[1..].iter().fold(xor[0], |a, &b| {
            let c = plain.new_var().lit(true);
            [[!a, !b, !c], [a, b, !c], [a, !b, c], [!a, b, c]]
                .iter()
                .for_each(|it| plain.add_clause(it));
            c
        });
        plain.add_clause(&[parity]);
    }
    for (bound, lits) in formula.at_least() {
        let size = (lits.len() + 1 - bound) as u32;
        for subset in (0..1u32 << lits.len()).filter(|subset| subset.count_ones() == size) {
            let chosen = lits.iter().zip(0..).filter(|(_, at)| subset >> at & 1 == 1);
            plain.add_clause(&chosen.map(|(&lit, _)| lit).collect::<Vec<_>>());
        }
    }
    plain
}

/// Changes the end of `assumptions`, as callers do whose questions share a prefix.
fn vary(random: &mut Random, assumptions: &mut Vec<Lit>, num_vars: usize, most: usize) {
    assumptions.truncate(random.0.random_range(0..=assumptions.len()));
    let count = random.0.random_range(0..=most - assumptions.len());
    assumptions.extend((0..count).flat_map(|_| random.lits(num_vars, 1)));
}

#[test]
fn calls_on_a_hundred_variables_with_xors_and_counts_agree_with_a_peer() {
    if !has_tool("cadical") {
        return;
    }
    let cores = AtomicUsize::new(0);
    cases(40, |random| {
        let strategy = *[Strategy::Auto, Strategy::Cdcl].choose(&mut random.0).unwrap();
        let mut config = random.config(strategy);
        config.threads = *[1, 1, 2].choose(&mut random.0).unwrap();
        let (mut solver, mix) = (Solver::with_config(config).unwrap(), random.mix());
        let (mut assumptions, mut has_model) = (Vec::new(), true);
        for call in 0..16 {
            let (mut more, num_vars) = (Formula::new(), 80 + 2 * call);
            let mut freedom = if call == 0 { 30.0 } else { 2.0 };
            while freedom > 0.0 {
                freedom -= random.constrain(&mut more, num_vars, mix);
            }
            let len = random.0.random_range(5..10);
            match random.0.random_range(0..4) {
                0 => more.add_xor(&random.lits(num_vars, len)),
                1 => more.add_at_least(len / 2 + 1, &random.lits(num_vars, len)),
                _ => {}
            }
            solver.add_formula(more);
            vary(random, &mut assumptions, num_vars, 16);
            has_model = solver.solve_assuming(&assumptions).unwrap() != Outcome::Unsatisfiable;
            assert_eq!(has_model, cadical(&as_clauses(solver.formula(), &assumptions)));
            if !has_model {
                if call % 2 == 0 {
                    assert_eq!(solver.minimize_failed_assumptions().unwrap(), None);
                }
                let failed = solver.failed_assumptions();
                assert!(failed.iter().all(|lit| assumptions.contains(lit)));
                assert!(!cadical(&as_clauses(solver.formula(), failed)));
                cores.fetch_add(usize::from(failed.len() > 2), Ordering::Relaxed);
            }
        }
        has_model
    });
    assert!(cores.into_inner() > 40);
}

#[test]
fn clauses_that_arrive_on_a_kept_trail_agree_with_brute_force_and_are_proved() {
    cases(400, |random| {
        let strategy = *[Strategy::Auto, Strategy::Cdcl].choose(&mut random.0).unwrap();
        let (config, proof) = (random.config(strategy), SharedBytes::default());
        let mut solver = Solver::with_proof(config, proof.clone(), ProofFormat::Binary).unwrap();
        let num_vars = random.0.random_range(8..=15);
        (0..num_vars).for_each(|_| _ = solver.new_var());
        let mut assumptions = Vec::new();
        for _ in 0..random.0.random_range(20..120) {
            vary(random, &mut assumptions, num_vars, 4);
            let outcome = solver.solve_assuming(&assumptions).unwrap();
            let expected = is_satisfiable(solver.formula(), &assumptions);
            assert_eq!(outcome != Outcome::Unsatisfiable, expected);
            assert!(expected || !is_satisfiable(solver.formula(), solver.failed_assumptions()));
            // Most new clauses are false or unit in the last model, which is on the trail.
            let len = *[1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5].choose(&mut random.0).unwrap();
            let mut clause = random.lits(num_vars, len);
            if let Outcome::Satisfiable(model) = outcome {
                let skipped = usize::from(random.0.random_bool(0.4));
                clause[skipped..].iter_mut().for_each(|lit| *lit = *lit ^ model.value(*lit));
            }
            solver.add_clause(&clause);
        }
        solver.solve().unwrap() != Outcome::Unsatisfiable || {
            stalsat::check::proof_strictly(solver.formula(), &proof.get()[..]).unwrap();
            false
        }
    });
}

#[test]
fn a_call_propagates_only_the_assumptions_that_have_changed() {
    let [kept, dropped] = ["true", "false"].map(|keeps| {
        let mut config = Config::default();
        config.set_option("keep-trail", keeps).unwrap();
        let mut solver = Solver::with_config(config).unwrap();
        (1..1000).for_each(|var| solver.add_clause(&lits(&[-var, var + 1])));
        for var in 2..102 {
            assert_eq!(solver.solve_assuming(&lits(&[1, -var])).unwrap(), Outcome::Unsatisfiable);
        }
        counter(&solver, "propagations")
    });
    assert!(kept <= 2000 && dropped >= 100_000, "{kept} {dropped}");
}

/// A solver whose first call has eliminated what it could of some chains of implications.
fn with_chains(assumptions: &[Lit]) -> Solver {
    let mut config = config(Strategy::Dpll, &[]);
    config.passes = Some(vec!["eliminate".into()]);
    let mut solver = Solver::with_config(config).unwrap();
    (1..100).filter(|var| var % 10 != 0).for_each(|var| solver.add_clause(&lits(&[-var, var + 1])));
    assert_ne!(solver.solve_assuming(assumptions).unwrap(), Outcome::Unsatisfiable);
    solver
}

#[test]
fn a_variable_that_is_no_longer_assumed_can_be_eliminated_and_comes_back() {
    let assumptions = lits(&(1..=100).collect::<Vec<_>>());
    let mut solver = with_chains(&assumptions);
    assert_eq!(counter(&solver, "eliminated"), 0);
    assert_ne!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    assert!(counter(&solver, "eliminated") >= 50);
    assert_eq!(solver.solve_assuming(&lits(&[11, -20])).unwrap(), Outcome::Unsatisfiable);
    assert_ne!(solver.solve_assuming(&lits(&[11, -21])).unwrap(), Outcome::Unsatisfiable);
}

#[test]
fn only_the_eliminated_clauses_that_a_call_touches_come_back() {
    let mut solver = with_chains(&[]);
    let first = counter(&solver, "eliminated");
    assert_eq!(solver.solve_assuming(&lits(&[11, -20])).unwrap(), Outcome::Unsatisfiable);
    // What has come back is eliminated again, and that is a part of one chain.
    assert!(first >= 50 && counter(&solver, "eliminated") - first < 10);
}

#[test]
fn a_limit_stops_the_loading_and_the_next_call_finishes_it() {
    let mut formula = Formula::new();
    (1..50_000).for_each(|var| formula.add_clause(&lits(&[var])));
    formula.add_clause(&lits(&[-1]));
    let mut solver = solver_for(Config::default(), &formula);
    solver.canceller().cancel();
    assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Cancelled));
    assert!(counter(&solver, "fixed") < 10_000);
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
}

/// A domain that does nothing but note the threads that it is loaded on.
struct Witness(Arc<Mutex<Vec<std::thread::ThreadId>>>);

impl Domain for Witness {
    fn name(&self) -> &'static str {
        "witness"
    }

    fn load(&mut self, _: &Formula, _: &mut Context) -> Vec<Var> {
        self.0.lock().unwrap().push(std::thread::current().id());
        Vec::new()
    }

    fn meet(&mut self, _: Fact) {}
    fn reduce(&mut self, _: &mut Context) {}
    fn open(&mut self) {}
    fn rewind(&mut self, _: Rewind) {}
    fn replay(&mut self) {}
    fn discard(&mut self) {}
    fn join(&mut self, _: Lit, _: &mut Context) {}
}

#[test]
fn the_same_threads_serve_every_call() {
    let (seen, mut config) =
        (Arc::new(Mutex::new(Vec::new())), config(Strategy::Dpll, &["witness"]));
    let for_domain = Arc::clone(&seen);
    config.add_domain(move || Witness(Arc::clone(&for_domain)));
    config.threads = 2;
    let mut solver = Solver::with_config(config).unwrap();
    // Each call has a new formula to load, and goes on until the other thread has loaded it too.
    for round in 1..=3 {
        solver.add_formula(Random::new(round).ternary(2000, 10_000));
        let seen = Arc::clone(&seen);
        let before = seen.lock().unwrap().len();
        solver.stop_when(move || {
            let seen = &seen.lock().unwrap()[before..];
            seen.iter().any(|id| *id != seen[0])
        });
        assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Cancelled));
    }
    let threads: std::collections::HashSet<_> = seen.lock().unwrap().iter().copied().collect();
    assert_eq!(threads.len(), 2);
}

#[test]
fn a_conflict_limit_holds_for_each_call_until_it_is_changed() {
    let mut solver = solver_for(config(Strategy::Cdcl, &[]), &pigeonhole(6));
    solver.set_conflict_limit(Some(7)).unwrap();
    for calls in 1..=3 {
        assert_eq!(solver.solve().unwrap(), Outcome::Unknown(Limit::Conflicts));
        assert_eq!(counter(&solver, "conflicts"), 7 * calls);
    }
    solver.set_conflict_limit(None).unwrap();
    assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
    let mut unlearning = Solver::with_config(config(Strategy::Nds, &[])).unwrap();
    assert!(matches!(unlearning.set_conflict_limit(Some(7)), Err(Error::Config(_))));
}

#[test]
fn a_minimised_core_has_no_assumption_to_spare() {
    let shrunk = AtomicUsize::new(0);
    cases(400, |random| {
        let strategy = *COMPLETE.choose(&mut random.0).unwrap();
        let formula = random.ternary(12, 25);
        let mut solver = solver_for(random.config(strategy), &formula);
        let assumptions = random.lits(12, 7);
        if solver.solve_assuming(&assumptions).unwrap() != Outcome::Unsatisfiable {
            return true;
        }
        let first = solver.failed_assumptions().to_vec();
        assert_eq!(solver.minimize_failed_assumptions().unwrap(), None);
        let core = solver.failed_assumptions();
        assert!(core.iter().all(|lit| first.contains(lit)) && !is_satisfiable(&formula, core));
        for at in 0..core.len() {
            assert!(is_satisfiable(&formula, &[&core[..at], &core[at + 1..]].concat()));
        }
        shrunk.fetch_add(usize::from(core.len() < first.len()), Ordering::Relaxed);
        false
    });
    assert!(shrunk.into_inner() > 10);
}

#[test]
fn a_limit_leaves_a_core_that_is_not_minimal_but_still_one() {
    let mut formula = pigeonhole(9);
    formula.add_clause(&lits(&[-100, -101]));
    let mut solver = solver_for(config(Strategy::Cdcl, &[]), &formula);
    assert_eq!(solver.solve_assuming(&lits(&[100, 101])).unwrap(), Outcome::Unsatisfiable);
    solver.set_conflict_limit(Some(50)).unwrap();
    assert_eq!(solver.minimize_failed_assumptions().unwrap(), Some(Limit::Conflicts));
    assert_eq!(solver.failed_assumptions().len(), 2);
}

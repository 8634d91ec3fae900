//! RustSAT's traits, driven by its own encodings and held against brute force.

mod common;

use common::oracle::is_satisfiable;
use common::pigeonhole;
use common::random::Random;
use rand::Rng;
use rustsat::encodings::{am1, card, pb};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{
    GetInternalStats, Interrupt, InterruptSolver, LimitConflicts, PhaseLit, Solve,
    SolveIncremental, SolveStats, SolverResult, SolverState, StateError,
};
use rustsat::types::{Clause, Lit, TernaryVal, Var};
use rustsat::{lit, var};
use stalsat::rustsat::Stalsat;
use stalsat::{Config, Formula, Solver, Strategy};

const INPUTS: u32 = 6;

fn theirs(lit: &stalsat::Lit) -> Lit {
    Lit::from_ipasir(lit.to_dimacs()).unwrap()
}

fn inputs() -> impl Iterator<Item = Lit> {
    (0..INPUTS).map(Lit::positive)
}

fn manager() -> BasicVarManager {
    let mut manager = BasicVarManager::default();
    manager.increase_next_free(Var::new(INPUTS));
    manager
}

/// Under `enforcing`, exactly the assignments of the inputs that `allows` accepts have a model.
fn assert_allows(solver: &mut Stalsat, enforcing: &[Lit], allows: impl Fn(u32) -> bool) {
    for bits in 0..1 << INPUTS {
        let values = (0..INPUTS).map(|at| Lit::new(at, bits >> at & 1 == 0));
        let assumptions: Vec<Lit> = values.chain(enforcing.iter().copied()).collect();
        let has_model = solver.solve_assumps(&assumptions).unwrap() == SolverResult::Sat;
        assert_eq!(has_model, allows(bits), "{bits:06b}");
    }
}

#[test]
fn a_totalizer_that_grows_between_calls_bounds_the_count() {
    use card::{BoundUpper, BoundUpperIncremental};
    let (mut solver, mut manager) = (Stalsat::default(), manager());
    let mut totalizer: card::Totalizer = inputs().collect();
    for bound in 0..INPUTS as usize {
        totalizer.encode_ub_change(bound..=bound, &mut solver, &mut manager).unwrap();
        let enforcing = totalizer.enforce_ub(bound).unwrap();
        assert_allows(&mut solver, &enforcing, |bits| bits.count_ones() as usize <= bound);
    }
}

fn assert_bounds_weights<E: pb::BoundUpperIncremental + FromIterator<(Lit, usize)>>() {
    let weights = [3, 5, 1, 8, 2, 5];
    let weight =
        |bits: u32| (0..6).map(|at| weights[at] * (bits as usize >> at & 1)).sum::<usize>();
    let (mut solver, mut manager) = (Stalsat::default(), manager());
    let mut encoding: E = inputs().zip(weights).collect();
    for bound in [20, 13, 7, 2] {
        encoding.encode_ub_change(bound..=bound, &mut solver, &mut manager).unwrap();
        let enforcing = encoding.enforce_ub(bound).unwrap();
        assert_allows(&mut solver, &enforcing, |bits| weight(bits) <= bound);
    }
}

#[test]
fn the_pseudo_boolean_encodings_bound_the_weight() {
    assert_bounds_weights::<pb::GeneralizedTotalizer>();
    assert_bounds_weights::<pb::DynamicPolyWatchdog>();
    assert_bounds_weights::<pb::BinaryAdder>();
}

#[test]
fn a_ladder_allows_at_most_one() {
    let (mut solver, mut ladder) = (Stalsat::default(), am1::Ladder::from_iter(inputs()));
    am1::Encode::encode(&mut ladder, &mut solver, &mut manager()).unwrap();
    assert_allows(&mut solver, &[], |bits| bits.count_ones() <= 1);
}

#[test]
fn models_and_cores_agree_with_brute_force() {
    let (mut models, mut cores) = (0, 0);
    for seed in 0..100 {
        let (mut random, mut solver, mut formula) =
            (Random::new(seed), Stalsat::default(), Formula::new());
        for _ in 0..12 {
            for _ in 0..4 {
                let clause = random.lits(10, 3);
                solver.extend([clause.iter().map(theirs).collect::<Clause>()]);
                formula.add_clause(&clause);
            }
            let count = random.0.random_range(0..4);
            let assumptions = random.lits(10, count);
            formula.declare_vars(10);
            let given: Vec<Lit> = assumptions.iter().map(theirs).collect();
            if solver.solve_assumps(&given).unwrap() == SolverResult::Sat {
                let model = solver.full_solution().unwrap();
                let holds = |lit| model.lit_value(theirs(&lit)) == TernaryVal::True;
                assert!(formula.is_satisfied_by(holds) && assumptions.into_iter().all(holds));
                models += 1;
            } else {
                let core = solver.core().unwrap();
                let mut failed = assumptions;
                failed.retain(|lit| core.contains(&!theirs(lit)));
                assert!(core.iter().all(|&lit| given.contains(&!lit)));
                assert!(!is_satisfiable(&formula, &failed), "seed {seed}");
                cores += 1;
            }
        }
        assert_eq!((solver.n_solves(), solver.n_clauses(), solver.avg_clause_len()), (12, 48, 3.0));
    }
    assert!(models > 100 && cores > 100, "{models} models, {cores} cores");
}

#[test]
fn a_model_or_core_is_given_only_in_its_state() {
    let state = |error: anyhow::Error| error.downcast::<StateError>().unwrap().actual_state;
    let mut solver = Stalsat::default();
    solver.add_unit(lit![0]).unwrap();
    solver.reserve(var![2]).unwrap();
    assert_eq!(state(solver.lit_val(lit![0]).unwrap_err()), SolverState::Input);
    assert_eq!((solver.solve().unwrap(), solver.n_vars()), (SolverResult::Sat, 3));
    assert_eq!(solver.lit_val(!lit![0]).unwrap(), TernaryVal::False);
    assert_eq!(solver.lit_val(lit![3]).unwrap(), TernaryVal::DontCare);
    assert_eq!(state(solver.core().unwrap_err()), SolverState::Sat);
    solver.add_unit(!lit![0]).unwrap();
    assert_eq!(state(solver.lit_val(lit![0]).unwrap_err()), SolverState::Input);
    assert_eq!((solver.solve().unwrap(), solver.core().unwrap()), (SolverResult::Unsat, vec![]));
}

#[test]
fn a_variable_beyond_the_limit_is_an_error_and_adds_nothing() {
    let (mut solver, beyond) = (Stalsat::default(), Lit::positive(1 << 26));
    assert!(solver.add_binary(lit![0], beyond).is_err() && solver.reserve(beyond.var()).is_err());
    assert!(solver.solve_assumps(&[beyond]).is_err() && solver.phase_lit(beyond).is_err());
    assert_eq!((solver.solve().unwrap(), solver.max_var()), (SolverResult::Sat, None));
}

#[test]
fn phases_are_followed_until_they_are_taken_back() {
    let mut config = Config::default();
    config.phase = Some(false);
    let mut solver = Stalsat::from(Solver::with_config(config).unwrap());
    solver.add_ternary(lit![0], !lit![1], !lit![2]).unwrap();
    let value = |solver: &mut Stalsat| {
        assert_eq!(solver.solve().unwrap(), SolverResult::Sat);
        solver.lit_val(lit![1]).unwrap()
    };
    solver.phase_lit(lit![1]).unwrap();
    assert_eq!(value(&mut solver), TernaryVal::True);
    solver.unphase_var(var![1]).unwrap();
    assert_eq!(value(&mut solver), TernaryVal::False);
}

#[test]
fn a_limit_or_an_interrupt_stops_a_call() {
    let mut config = Config::default();
    (config.strategy, config.passes) = (Strategy::Cdcl, Some(Vec::new()));
    let mut solver = Stalsat::from(Solver::with_config(config).unwrap());
    solver.solver().add_formula(pigeonhole(12));
    solver.limit_conflicts(Some(40)).unwrap();
    assert_eq!((solver.solve().unwrap(), solver.conflicts()), (SolverResult::Interrupted, 40));
    solver.limit_conflicts(None).unwrap();
    let interrupter = solver.interrupter();
    std::thread::spawn(move || interrupter.interrupt());
    assert_eq!((solver.solve().unwrap(), solver.n_terminated()), (SolverResult::Interrupted, 2));
    assert!(solver.decisions() > 0 && solver.propagations() > 0);
}

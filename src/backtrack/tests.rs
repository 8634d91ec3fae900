//! Each style agrees with brute force and proves its refutations, and the estimates are unbiased.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat_domains::{Formula, Lit, Var};

use super::{Problem, STYLES, Trees, Verdict};
use crate::ProofFormat;
use crate::proof::{Log, Sink};
use crate::state::{Domains, State};
use crate::tuning::Tuning;

#[derive(Clone, Default)]
struct Bytes(Arc<Mutex<Vec<u8>>>);

impl Write for Bytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn random_lits(rng: &mut impl Rng, num_vars: usize, len: usize) -> Vec<Lit> {
    let vars = index::sample(rng, num_vars, len).into_iter();
    vars.map(|var| Var::new(var).lit(rng.random())).collect()
}

/// For each pair, so many clauses of that length.
fn random_formula(rng: &mut impl Rng, num_vars: usize, clauses: &[(usize, usize)]) -> Formula {
    let mut formula = Formula::new();
    formula.declare_vars(num_vars);
    for &(count, len) in clauses {
        (0..count).for_each(|_| formula.add_clause(&random_lits(rng, num_vars, len)));
    }
    formula
}

/// A state with the variables of `formula`, and the bytes of its proof.
fn state_for(formula: &Formula) -> (State, Bytes) {
    let bytes = Bytes::default();
    let sink = Arc::new(Sink::new(Box::new(bytes.clone()), ProofFormat::Binary));
    assert!(sink.reserve(formula.num_vars()));
    let mut state =
        State::new(Domains::new(Vec::new(), 0), Log::new(Some(sink)), Tuning::default(), 0);
    state.monitor.numbers = vec![0; formula.num_vars()];
    state.add_vars((0..formula.num_vars()).map(|index| Some(Var::new(index))));
    (state, bytes)
}

fn has_model(formula: &Formula, given: &[Lit]) -> bool {
    (0..1u32 << formula.num_vars()).any(|values| {
        let is_true = |lit: Lit| (values >> lit.var().index() & 1 == 1) == lit.is_positive();
        given.iter().all(|&lit| is_true(lit)) && formula.is_satisfied_by(is_true)
    })
}

#[test]
fn every_style_agrees_with_brute_force_and_proves_its_refutations_across_pauses() {
    let (rng, mut verdicts) = (&mut ChaCha8Rng::seed_from_u64(1), [0; 2]);
    for case in 0..1200 {
        let shapes: [&[_]; 3] =
            [&[(50, 3)], &[(9, 2), (20, 3), (15, 5)], &[(1, 1), (12, 2), (4, 3), (30, 4)]];
        let formula = random_formula(rng, 12, shapes[case % shapes.len()]);
        let count = rng.random_range(0..3);
        let assumptions = random_lits(rng, 12, count);
        let (mut state, proof) = state_for(&formula);
        let problem = Problem::new(&formula, &assumptions, &mut state).unwrap();
        let is_left_out = |lit: &&Lit| !problem.assumptions.contains(lit);
        let left_out: Vec<Lit> = assumptions.iter().filter(is_left_out).copied().collect();
        let verdict = Trees::new(problem).map_or_else(Verdict::Refuted, |trees| {
            let mut search = trees.into_search(case % STYLES.len());
            let run = || search.run(state.counters.ticks + 1, &mut state);
            std::iter::repeat_with(run).flatten().next().unwrap()
        });
        verdicts[usize::from(matches!(verdict, Verdict::Refuted(_)))] += 1;
        match verdict {
            Verdict::Model(mut lits) => {
                // An assumption that shortens no clause is not in the problem, and is set afterwards.
                lits.retain(|&lit| !left_out.contains(&!lit));
                lits.extend(&assumptions);
                let mut binaries = Formula::new();
                formula.clauses().filter(|it| it.len() == 2).for_each(|it| binaries.add_clause(it));
                assert!(has_model(&formula, &lits) || !has_model(&binaries, &[]), "case {case}");
            }
            Verdict::Refuted(failed) => {
                assert!(failed.iter().all(|lit| assumptions.contains(lit)), "case {case}");
                assert!(!has_model(&formula, &failed), "case {case}");
                let mut assumed = formula.clone();
                failed.iter().for_each(|&lit| assumed.add_clause(&[lit]));
                state.refute();
                state.proof.flush();
                crate::check::proof_strictly(&assumed, &proof.0.lock().unwrap()[..]).unwrap();
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn the_mean_of_the_samples_is_the_cost_of_the_search_before_it_and_on_the_way() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let formula = random_formula(rng, 130, &[(20, 2), (580, 3)]);
    for style in 0..STYLES.len() {
        let (mut state, _) = state_for(&formula);
        let mut trees = Trees::new(Problem::new(&formula, &[], &mut state).unwrap()).unwrap();
        (0..200).for_each(|_| assert_eq!(trees.sample(style, f64::INFINITY, &mut state), None));
        let whole = trees.samples[style].cost();

        let (mut search, start) = (trees.into_search(style), state.counters.ticks);
        assert!(search.run(start + whole as u64 / 2, &mut state).is_none());
        let first_half = state.counters.ticks - start;
        let rest = (0..200).map(|_| search.estimate(&mut state).unwrap()).sum::<f64>() / 200.0;
        let resumed = state.counters.ticks;
        assert!(matches!(search.run(u64::MAX, &mut state), Some(Verdict::Refuted(_))));
        let second_half = state.counters.ticks - resumed;
        for ratio in [whole / (first_half + second_half) as f64, rest / second_half as f64] {
            assert!((0.8..1.25).contains(&ratio), "style {style}: {ratio}");
        }
    }
}

#[test]
fn a_variable_of_binary_clauses_alone_is_left_out_and_its_implications_stay() {
    let [a, b, c, link] = [1, 2, 3, 4].map(Lit::from_dimacs);
    let mut formula = Formula::new();
    for clause in [&[a, b, c][..], &[!a, link], &[!link, b], &[!b, a]] {
        formula.add_clause(clause);
    }
    let problem = Problem::new(&formula, &[], &mut state_for(&formula).0).unwrap();
    let implied = |lit: Lit| {
        let code = (0..6).find(|&code| problem.lit(code) == lit).unwrap();
        let codes = (0..6).filter(|other| problem.implied(code)[0] >> other & 1 == 1);
        codes.map(|code| problem.lit(code)).collect::<Vec<_>>()
    };
    assert_eq!(problem.num_vars(), 3);
    assert_eq!([a, b, !a, c].map(implied), [vec![a, b], vec![a, b], vec![!a, !b], vec![c]]);
}

//! Plans against brute force and unit propagation, and the domain against its contract.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::*;
use crate::conformance::{self, Suite};
use crate::context::Findings;
use crate::propagator::Propagator;
use crate::structure::gates::tests::Builder;
use crate::{Formula, Lit, Structure, Var};

/// The surviving assignments, each with a bit for each input, and the ticks for finding them.
pub(super) fn survivors(executable: &Executable) -> (FxHashSet<u64>, u64) {
    let (program, mut machine) = (executable.program(), Machine::new(executable));
    let (mut found, mut step, mut ticks) = (FxHashSet::default(), 0, 0);
    while step < program.steps() {
        let stretch = machine.run(executable, step..program.steps(), 100);
        for lane in (0..Vector::LANES).filter(|&lane| stretch.survivors.get(lane)) {
            let values = program.assignment(stretch.reached, lane);
            assert!(found.insert(values.map(|(input, value)| u64::from(value) << input).sum()));
        }
        (step, ticks) =
            (stretch.reached + u64::from(!stretch.survivors.is_none()), ticks + stretch.ticks);
    }
    (found, ticks)
}

fn plans(formula: &Formula, given: &[Lit], closures: usize) -> Vec<Plan> {
    let mut findings = Findings::default();
    let cx = &mut findings.context(&[], None, &|| false);
    let mut finder = Finder::new(&Structure::of(formula.clone()), given, cx);
    (0..closures).filter_map(|_| finder.step(cx)).collect()
}

fn circuit(seed: u64, inputs: usize, gates: usize) -> Formula {
    let mut builder = Builder::new(seed, inputs + gates);
    let (inputs, plan) = (builder.inputs(inputs), builder.plan(inputs, gates));
    builder.build(&plan, &inputs);
    builder.finish()
}

/// A circuit that has lost some clauses, so that definitions are partial, and has gained others,
/// which constrain its inner signals or define them a second time, in cycles.
fn damaged_circuit(rng: &mut ChaCha8Rng) -> Formula {
    let (whole, mut formula) = (circuit(rng.random(), 9, 5), Formula::new());
    let loss = *[0.0, 0.05, 0.3].choose(rng).unwrap();
    whole.clauses().filter(|_| !rng.random_bool(loss)).for_each(|it| formula.add_clause(it));
    for _ in 0..rng.random_range(0..5) {
        let mut lits: Vec<Lit> = (0..14).map(|var| Var::new(var).lit(rng.random())).collect();
        lits.shuffle(rng);
        let [a, b, c] = [lits[0], lits[1], lits[2]];
        match rng.random_range(0..8) {
            0 => formula.add_xor(&lits[..rng.random_range(1..7)]),
            1 => formula.add_at_least(rng.random_range(1..5), &lits[..6]),
            2 | 3 => [&[!a, b][..], &[!a, c], &[a, !b, !c]]
                .into_iter()
                .for_each(|it| formula.add_clause(it)),
            _ => formula.add_clause(&lits[..rng.random_range(1..5)]),
        }
    }
    formula
}

#[test]
fn a_lane_dies_only_if_propagation_refutes_it_and_every_model_survives() {
    let (mut died, mut lived, mut exact) = (0, 0, 0);
    for seed in 0..600 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let formula =
            if seed % 3 == 0 { conformance::formula(seed / 3) } else { damaged_circuit(rng) };
        let given: Vec<Lit> =
            (0..rng.random_range(0..3)).map(|var| Var::new(var).lit(rng.random())).collect();
        let holds =
            |model: u64, lit: Lit| (model >> lit.var().index() & 1 == 1) == lit.is_positive();
        let is_model = |&it: &u64| {
            given.iter().all(|&lit| holds(it, lit)) && formula.is_satisfied_by(|lit| holds(it, lit))
        };
        let models: Vec<u64> = (0..1 << formula.num_vars()).filter(is_model).collect();
        let mut propagator = Propagator::new(formula.clone());
        let has_only_clauses = formula.xors().len() + formula.at_least().len() == 0;
        let is_refuted = !propagator.start();
        for plan in plans(&formula, &given, 30) {
            let executable = Executable::new(plan.compile(), InstructionSet::Portable, true);
            let read: u64 = executable.program().inputs().iter().map(|input| 1 << input).sum();
            let (found, _) = survivors(&executable);
            let mut is_exact = true;
            for number in 0..1u64 << plan.inputs().len() {
                let lit = |(at, var): (usize, &Var)| var.lit(number >> at & 1 == 1);
                let cube: Vec<Lit> = plan.inputs().iter().enumerate().map(lit).collect();
                let mut within = models
                    .iter()
                    .filter(|&&model| cube.iter().all(|&lit| holds(model, lit)))
                    .peekable();
                if found.contains(&(number & read)) {
                    is_exact &= within.peek().is_some();
                    let forced = plan.forced(cube.iter().copied());
                    assert!(
                        within.all(|&model| forced.iter().all(|&lit| holds(model, lit))),
                        "seed {seed}"
                    );
                    lived += 1;
                } else {
                    assert_eq!(within.next(), None, "seed {seed}: {cube:?} has a model");
                    let conflicts = is_refuted || propagator.refutes(&[&given[..], &cube].concat());
                    assert!(conflicts || !has_only_clauses, "seed {seed}: {cube:?} has no proof");
                    died += 1;
                }
            }
            exact += usize::from(is_exact);
        }
    }
    assert!(died > 10_000 && lived > 10_000 && exact > 1000, "{died}, {lived}, {exact}");
}

#[test]
fn the_inputs_of_a_shuffled_circuit_determine_it() {
    for seed in 0..20 {
        let plans = plans(&circuit(seed, 20, 300), &[], 200);
        let least =
            plans.iter().filter(|plan| plan.is_whole()).map(|plan| plan.inputs().len()).min();
        assert!(least.is_some_and(|inputs| inputs <= 20), "seed {seed}: {least:?}");
    }
}

#[test]
fn the_variables_of_a_one_sided_counter_need_no_split() {
    // At most 3 of 12 by a sequential counter, and at least 4 by a native constraint.
    let (mut formula, x) = (Formula::new(), |at: usize| Var::new(at).lit(true));
    let seen = |at: usize, count: usize| x(12 + 4 * at + count);
    for (at, count) in (0..12).flat_map(|at| (0..4).map(move |count| (at, count))) {
        match (at, count) {
            (_, 0) => formula.add_clause(&[!x(at), seen(at, 0)]),
            (0, _) => {}
            _ => formula.add_clause(&[!x(at), !seen(at - 1, count - 1), seen(at, count)]),
        }
        (at > 0).then(|| formula.add_clause(&[!seen(at - 1, count), seen(at, count)]));
    }
    formula.add_clause(&[!seen(11, 3)]);
    formula.add_at_least(4, &(0..12).map(x).collect::<Vec<_>>());
    let plans = plans(&formula, &[], 300);
    let best =
        plans.iter().filter(|plan| plan.is_whole()).min_by_key(|plan| plan.inputs().len()).unwrap();
    assert!(best.inputs().len() <= 12, "{:?}", best.inputs());
    assert!(survivors(&Executable::new(best.compile(), InstructionSet::Avx512, true)).0.is_empty());
}

#[test]
fn the_domain_conforms_and_finds_the_same_under_every_instruction_set() {
    let check = |set| Suite::default().rounds(150).heuristic().check(|| Lanes::new(set));
    let coverage = check(InstructionSet::Portable);
    assert!(
        coverage.literals > 50 && coverage.equivalences > 50 && coverage.bottoms > 5,
        "{coverage:?}"
    );
    assert!(coverage.justified > 100, "{coverage:?}");
    InstructionSet::available().skip(1).for_each(|set| assert_eq!(check(set), coverage, "{set:?}"));
}

#[test]
fn the_domain_conforms_where_nine_splits_do_not_decide() {
    let formulas = |seed| {
        let (mut rng, mut formula) = (ChaCha8Rng::seed_from_u64(seed), circuit(seed, 12, 4));
        for _ in 0..25 {
            let vars = rand::seq::index::sample(&mut rng, 16, 3);
            formula.add_clause(
                &vars.into_iter().map(|it| Var::new(it).lit(rng.random())).collect::<Vec<_>>(),
            );
        }
        formula
    };
    let suite = Suite::default().formulas(formulas).rounds(25).heuristic();
    assert!(suite.check(|| Lanes::new(InstructionSet::Avx512)).literals > 100);
}

//! Recovery against brute force, and against circuits that are known by construction.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Circuit, Function, Gate, Gates, depends_on};
use crate::lanes::{InstructionSet, Simulator, Vector};
use crate::table::PROJECTIONS;
use crate::{Formula, Lit, Var, conformance};

/// Writes circuits as clauses, over variables that are renamed and negated at random.
pub(crate) struct Builder {
    pub(crate) rng: ChaCha8Rng,
    unused: Vec<Lit>,
    clauses: Vec<Vec<Lit>>,
}

/// A function, and for each input a signal's position and whether to negate it.
pub(crate) type Plan = Vec<(Function, Vec<(usize, bool)>)>;

impl Builder {
    pub(crate) fn new(seed: u64, num_vars: usize) -> Builder {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut unused: Vec<Lit> = (0..num_vars).map(|at| Var::new(at).lit(rng.random())).collect();
        unused.shuffle(&mut rng);
        Builder { rng, unused, clauses: Vec::new() }
    }

    pub(crate) fn inputs(&mut self, count: usize) -> Vec<Lit> {
        self.unused.split_off(self.unused.len() - count)
    }

    pub(crate) fn gate(&mut self, function: Function, inputs: &[Lit]) -> Lit {
        let output = self.inputs(1)[0];
        match (function, inputs) {
            (Function::And, _) => {
                self.clauses.extend(inputs.iter().map(|&input| vec![!output, input]));
                self.clauses.push(inputs.iter().map(|&input| !input).chain([output]).collect());
            }
            (Function::Ite, &[condition, then, otherwise]) => {
                for (guard, data) in [(!condition, then), (condition, otherwise)] {
                    self.clauses.extend([vec![guard, !data, output], vec![guard, data, !output]]);
                }
            }
            _ => {
                let table = function.evaluate(PROJECTIONS.into_iter().take(inputs.len()));
                for point in 0..1 << inputs.len() {
                    let cube = (0..).zip(inputs).map(|(at, &lit)| lit ^ (point >> at & 1 == 1));
                    self.clauses.push(cube.chain([output ^ (table >> point & 1 == 0)]).collect());
                }
            }
        }
        output
    }

    /// A random circuit of `count` gates on `inputs` inputs, of which there are at least nine.
    pub(crate) fn plan(&mut self, inputs: usize, count: usize) -> Plan {
        let gate = |signals: usize| {
            let table = std::iter::repeat_with(|| self.rng.random::<u16>())
                .map(|bits| u64::from(bits) * 0x0001_0001_0001_0001)
                .find(|&table| (0..4).all(|at| depends_on(table, at)));
            let kinds = [
                (Function::And, 2),
                (Function::And, 3),
                (Function::And, 9),
                (Function::Xor, 2),
                (Function::Xor, 3),
                (Function::Ite, 3),
                (Function::Table(table.expect("the search is endless")), 4),
            ];
            let &(function, arity) = kinds.choose(&mut self.rng).expect("there are kinds");
            let chosen = rand::seq::index::sample(&mut self.rng, signals, arity);
            (function, chosen.into_iter().map(|at| (at, self.rng.random())).collect())
        };
        (inputs..inputs + count).map(gate).collect()
    }

    /// Returns the inputs and then the outputs of all gates.
    pub(crate) fn build(&mut self, plan: &Plan, inputs: &[Lit]) -> Vec<Lit> {
        let mut signals = inputs.to_vec();
        for (function, inputs) in plan {
            let inputs: Vec<Lit> =
                inputs.iter().map(|&(at, negate)| signals[at] ^ negate).collect();
            signals.push(self.gate(*function, &inputs));
        }
        signals
    }

    pub(crate) fn finish(mut self) -> Formula {
        let mut formula = Formula::new();
        self.clauses.shuffle(&mut self.rng);
        for clause in &mut self.clauses {
            clause.shuffle(&mut self.rng);
            formula.add_clause(clause);
        }
        formula
    }
}

fn assert_topological(circuit: &Circuit, num_vars: usize) {
    let mut seen = vec![false; num_vars];
    for Gate { output, inputs, .. } in circuit.gates() {
        inputs.iter().for_each(|lit| seen[lit.var().index()] = true);
        assert!(!seen[output.var().index()], "{output} is used or defined before its gate");
        seen[output.var().index()] = true;
    }
}

#[test]
fn every_model_obeys_every_gate() {
    let mut checked = 0;
    for formula in (0..300).map(conformance::formula) {
        let gates = Gates::find(&formula, &|| false);
        assert_topological(&Circuit::orient(&gates, formula.num_vars()), formula.num_vars());
        for model in 0..1u32 << formula.num_vars() {
            let is_true = |lit: Lit| (model >> lit.var().index() & 1 == 1) == lit.is_positive();
            if formula.is_satisfied_by(is_true) {
                for Gate { output, function, inputs } in gates.iter() {
                    let value = function.evaluate(inputs.iter().map(|&lit| is_true(lit).into()));
                    assert_eq!(value & 1 == 1, is_true(output));
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 1000);
}

#[test]
fn a_shuffled_circuit_is_recovered_whole_and_simulates_to_models() {
    for seed in 0..40 {
        let mut builder = Builder::new(seed, 130);
        let (inputs, plan) = (builder.inputs(30), builder.plan(30, 100));
        builder.build(&plan, &inputs);
        let mut values: Vec<Vector> = (0..130).map(|_| Vector::random(&mut builder.rng)).collect();
        let formula = builder.finish();
        let circuit = circuit_of(&formula);
        assert_topological(&circuit, 130);
        assert_eq!(circuit.gates().len(), 100, "seed {seed}");
        let drawn = values.clone();
        Simulator::new(&circuit, 130, InstructionSet::Avx512).run(
            |var| drawn[var.index()],
            |lit, &lanes| values[lit.var().index()] = lanes ^ Vector::splat(!lit.is_positive()),
        );
        for lane in 0..Vector::LANES {
            let is_true = |l: Lit| values[l.var().index()].get(lane) == l.is_positive();
            assert!(formula.is_satisfied_by(is_true), "seed {seed}");
        }
    }
}

#[test]
fn a_multiplexer_is_named_and_its_data_inputs_are_a_pair() {
    for seed in 0..30 {
        let mut builder = Builder::new(seed, 4);
        let inputs = builder.inputs(3);
        let output = builder.gate(Function::Ite, &inputs);
        let gates = Gates::find(&builder.finish(), &|| false);
        let found: Vec<_> = gates.iter().map(|gate| (gate.output.var(), gate.function)).collect();
        assert_eq!(found, [(output.var(), Function::Ite)]);
        let pairs: Vec<_> = gates.split_pairs().iter().map(|&(a, b)| (a.var(), b.var())).collect();
        let (then, otherwise) = (inputs[1].var(), inputs[2].var());
        assert_eq!(pairs, [(then.min(otherwise), then.max(otherwise))]);
    }
}

#[test]
fn two_xor_chains_over_the_same_inputs_point_away_from_them() {
    assert_recovered(20, 39, |builder, mut inputs| {
        let ends = [(); 2].map(|()| {
            inputs.shuffle(&mut builder.rng);
            let link = |sum, input| builder.gate(Function::Xor, &[sum, input]);
            inputs.iter().copied().reduce(link).expect("there are inputs")
        });
        builder.gate(Function::And, &ends);
    });
}

#[test]
fn repeated_literals_and_tautologies_hide_no_gate() {
    let mut formula = Formula::new();
    for clause in [&[1, -2, -3, -2][..], &[-1, 2, 2], &[-1, 3], &[1, -1, 3], &[], &[-1, 3]] {
        formula.add_clause(&clause.iter().map(|&n| Lit::from_dimacs(n)).collect::<Vec<_>>());
    }
    let [output, a, b] = [1, 2, 3].map(Lit::from_dimacs);
    let expected = Gate { output, function: Function::And, inputs: &[a, b] };
    assert_eq!(circuit_of(&formula).gates().collect::<Vec<_>>(), [expected]);
}

/// Recovers what `wire` builds on `inputs` inputs, under many shuffles, and expects every gate.
fn assert_recovered(inputs: usize, gates: usize, wire: impl Fn(&mut Builder, Vec<Lit>)) {
    for seed in 0..30 {
        let mut builder = Builder::new(seed, inputs + gates);
        let signals = builder.inputs(inputs);
        wire(&mut builder, signals);
        let circuit = circuit_of(&builder.finish());
        assert_topological(&circuit, inputs + gates);
        assert_eq!(circuit.gates().len(), gates, "seed {seed}");
    }
}

#[test]
fn copies_of_its_clauses_define_a_gate_once() {
    let mut builder = Builder::new(0, 3);
    let inputs = builder.inputs(2);
    builder.gate(Function::And, &inputs);
    builder.clauses.extend(builder.clauses.clone());
    assert_eq!(Gates::find(&builder.finish(), &|| false).iter().len(), 1);
}

#[test]
fn the_swaps_of_a_sorting_network_do_not_run_backwards() {
    assert_recovered(6, 40, |builder, mut wires| {
        for at in (1..5).rev().flat_map(|end| 0..end) {
            let (a, b) = (wires[at], wires[at + 1]);
            let greater = builder.gate(Function::And, &[a, !b]);
            let swap = builder.gate(Function::And, &[greater, wires[5]]);
            wires[at] = builder.gate(Function::Ite, &[swap, b, a]);
            wires[at + 1] = builder.gate(Function::Ite, &[swap, a, b]);
        }
    });
}

#[test]
fn an_and_made_of_two_gates_clauses_hides_neither() {
    assert_recovered(4, 2, |builder, inputs| {
        let [s, a, b, c] = inputs[..] else { unreachable!() };
        let [x, y] = builder.inputs(2)[..] else { unreachable!() };
        // x = s & (a | b) and y = x | !s & c, whose clauses also say that x = s & y.
        builder.clauses.extend([vec![!x, s], vec![!x, a, b], vec![x, !s, !a], vec![x, !s, !b]]);
        builder.clauses.extend([vec![y, !x], vec![y, s, !c], vec![!y, x, !s], vec![!y, x, c]]);
    });
}

fn circuit_of(formula: &Formula) -> Circuit {
    Circuit::orient(&Gates::find(formula, &|| false), formula.num_vars())
}

//! Recovered gates on the engine: the simulation of a whole circuit, and the exhaustive search of
//! [`cuts`].

mod cuts;

pub use cuts::{Cut, Cuts};

use super::engine::{Code, Network, Signal, Step, interpret};
use super::{InstructionSet, Vector};
use crate::structure::gates::Circuit;
use crate::{Gate, Lit, Var};

/// Adds a gate to a network, and returns the signal of its output's variable.
fn add(network: &mut Network, gate: Gate, of_var: impl Fn(Var) -> Signal) -> Signal {
    let inputs: Vec<Signal> =
        gate.inputs.iter().map(|lit| of_var(lit.var()) ^ !lit.is_positive()).collect();
    network.function(gate.function, &inputs) ^ !gate.output.is_positive()
}

/// A circuit, compiled to give the value of each of its variables on 512 patterns at a time.
pub struct Simulator {
    code: Code,
    set: InstructionSet,
    inputs: Vec<Var>,
    /// The literals that the code reports.
    reported: Vec<Lit>,
}

impl Simulator {
    /// A simulator for the variables that occur in `circuit`, which are below `num_vars`.
    pub fn new(circuit: &Circuit, num_vars: usize, set: InstructionSet) -> Simulator {
        let (mut is_seen, mut inputs) = (vec![false; num_vars], Vec::new());
        for gate in circuit.gates() {
            let vars = gate.inputs.iter().map(|lit| lit.var());
            inputs.extend(vars.filter(|var| !std::mem::replace(&mut is_seen[var.index()], true)));
            is_seen[gate.output.var().index()] = true;
        }
        let (mut network, mut signals) =
            (Network::with_inputs(inputs.len()), vec![Signal::FALSE; num_vars]);
        inputs.iter().enumerate().for_each(|(at, var)| signals[var.index()] = network.input(at));
        for gate in circuit.gates() {
            signals[gate.output.var().index()] =
                add(&mut network, gate, |var| signals[var.index()]);
        }
        let mut reported = Vec::new();
        let vars = inputs.iter().copied().chain(circuit.gates().map(|gate| gate.output.var()));
        let steps = vars.map(|var| {
            let (step, is_negated) = Step::report(signals[var.index()], reported.len());
            reported.push(var.lit(!is_negated));
            step
        });
        Simulator { code: Code::lay_out(&network, steps, 0), set, inputs, reported }
    }

    /// The ticks for one run. Compiling takes about [`Simulator::RUNS_TO_COMPILE`] times as many.
    pub fn ticks(&self) -> u64 {
        self.code.len() as u64 / 2
    }

    /// See [`Simulator::ticks`].
    pub const RUNS_TO_COMPILE: u64 = 12;

    /// Asks `input` for the values of each input, and gives `report` those of one literal of each
    /// variable, the inputs included.
    pub fn run(&self, input: impl FnMut(Var) -> Vector, mut report: impl FnMut(Lit, &Vector)) {
        let mut slots = self.code.slots(self.inputs.iter().copied().map(input));
        let report = &mut |at: usize, values: &Vector| report(self.reported[at], values);
        interpret(self.set, &self.code, 0, &mut slots, 0, report);
    }
}

//! From checks on some inputs to a program that looks for the assignments that pass them all.
//!
//! Two orders decide its speed. The inputs that reach the fewest gates change most often, and those
//! that reach the most are the lanes, which never change. The checks that kill the most lanes for
//! their cost come first, and a step ends as soon as no lane is left.

use std::cmp::Reverse;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::mapping::{self, weight};
use super::network::{Network, STILL, Signal};
use super::program::{Code, Program, Step};
use crate::lanes::{LANE_SPLITS, Vector};

/// Within a level, a test for surviving lanes is inserted once at most `FEW_LANES` are expected to
/// be left, and the checks since the last test have cost at least `GATES_PER_TEST` gates.
const FEW_LANES: f64 = 2.0;
const GATES_PER_TEST: f64 = 24.0;

/// Compiles the checks that `build` makes of `num_inputs` inputs, which are fewer than 64.
/// `build` is called twice, because the best way to decompose a wide gate depends on the order of
/// the inputs, which the first network decides.
pub(crate) fn compile(
    num_inputs: usize,
    mut build: impl FnMut(&mut Network, &[Signal]) -> Vec<Signal>,
) -> Program {
    let mut network = Network::with_inputs(num_inputs);
    let mut inputs: Vec<Signal> = (0..num_inputs).map(|at| network.input(at)).collect();
    let checks = build(&mut network, &inputs);
    let order = order_inputs(&network, &checks);

    let outer = order.len().saturating_sub(LANE_SPLITS) as u8;
    let mut network = Network::new([STILL; LANE_SPLITS].into_iter().chain(0..outer));
    inputs.fill(Signal::FALSE);
    order.iter().enumerate().for_each(|(at, &input)| inputs[input] = network.input(at));
    let mut checks = build(&mut network, &inputs);
    // With fewer than nine inputs, the spare lanes would repeat the others.
    checks.extend((order.len()..LANE_SPLITS).map(|at| !network.input(at)));
    let tests = chain(&mut network, checks);
    mapping::map(&mut network, &tests);
    let code = Code::lay_out(&network, tests.into_iter().map(Step::Test), outer);
    Program::new(code, order)
}

/// The inputs that matter to a check: first the lanes, then the outer splits from the innermost.
fn order_inputs(network: &Network, checks: &[Signal]) -> Vec<usize> {
    let readers = network.readers(checks.iter().map(|check| check.node()));
    let mut supports = vec![0u64; network.len()];
    let mut left: Vec<usize> = (0..network.num_inputs).filter(|at| readers[1 + at] > 0).collect();
    left.iter().for_each(|&input| supports[1 + input] = 1 << input);
    let mut gates = FxHashMap::<u64, u64>::default();
    for node in network.inner().filter(|&node| readers[node] > 0) {
        supports[node] =
            network.gates[node].args().fold(0, |all, arg| all | supports[arg as usize]);
        *gates.entry(supports[node]).or_default() += 1;
    }
    let mut outer = Vec::new();
    while left.len() > LANE_SPLITS {
        let reached = |input: usize| -> u64 {
            gates.iter().filter(|(support, _)| *support >> input & 1 == 1).map(|it| it.1).sum()
        };
        let least = (0..left.len()).min_by_key(|&at| reached(left[at])).expect("ten are left");
        let input = left.remove(least);
        gates.retain(|support, _| support >> input & 1 == 0);
        outer.push(input);
    }
    left.extend(outer);
    left
}

/// What a sample says of one check.
struct Check {
    signal: Signal,
    level: u8,
    /// The share of the lanes that pass.
    passes: f64,
    /// Its cost, in gates of its own level. A shared gate is divided among its readers.
    gates: f64,
}

/// Conjoins the checks, and returns the nodes at which to test for surviving lanes. The last is the
/// conjunction of all.
fn chain(network: &mut Network, mut checks: Vec<Signal>) -> Vec<u32> {
    checks.retain(|&check| check != Signal::TRUE);
    checks.sort_unstable();
    checks.dedup();
    let mut checks = measure(network, &checks);
    let worth = |check: &Check| (-check.passes.ln() / check.gates * 1e6) as u64;
    checks.sort_by_key(|check| Reverse((check.level, worth(check))));
    let (mut alive, mut lanes, mut untested) = (Signal::TRUE, f64::from(Vector::LANES), 0.0);
    let mut tests = Vec::new();
    for (check, next) in checks.iter().zip(checks.iter().skip(1)) {
        alive = network.both(alive, check.signal);
        (lanes, untested) = (lanes * check.passes, untested + check.gates);
        if check.level > next.level || lanes <= FEW_LANES && untested >= GATES_PER_TEST {
            let test = network.copy(alive);
            tests.push(test);
            (alive, untested) = (Signal::of(test), 0.0);
        }
    }
    alive = network.both(alive, checks.last().map_or(Signal::TRUE, |check| check.signal));
    tests.push(network.copy(alive));
    tests
}

fn measure(network: &Network, checks: &[Signal]) -> Vec<Check> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let values = network.simulate(std::iter::repeat_with(|| Vector::random(&mut rng)));
    let readers = network.readers(checks.iter().map(|check| check.node()));
    // Each gate's cost is divided evenly among its readers.
    let mut costs = vec![0.0; network.len()];
    for node in network.inner().filter(|&node| readers[node] > 0) {
        let below: f64 = network.gates[node].args().map(|arg| costs[arg as usize]).sum();
        costs[node] = (weight(network.levels[node]) as f64 + below) / f64::from(readers[node]);
    }
    let check = |&signal: &Signal| {
        let (node, level) = (signal.node() as usize, network.level(signal));
        let passed = (values[node] ^ Vector::splat(signal.is_negated())).count();
        let passes = f64::from(passed).max(0.1) / f64::from(Vector::LANES);
        Check { signal, level, passes, gates: 1.0 + costs[node] / weight(level) as f64 }
    };
    checks.iter().map(check).collect()
}

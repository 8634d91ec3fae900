//! Gate evaluations per second under each instruction set, beside this processor's peak rate.
//!
//! Run it with `cargo run --release -p stalsat-domains --example lane_rate`. An evaluation is one
//! three-input gate on 512 lanes. Only executed gates count, not those that a step skips.

use std::hint::black_box;
use std::time::{Duration, Instant};

use stalsat_domains::internal::{Executable, Finder, Findings, InstructionSet, Machine, Plan};
use stalsat_domains::{Formula, Lit, Structure};

const ROUNDS: usize = 7;
const ROUND: Duration = Duration::from_millis(60);

/// A new literal, with the clauses that make it `function` of `inputs`.
fn gate<const N: usize>(
    formula: &mut Formula,
    inputs: [Lit; N],
    function: fn([bool; N]) -> bool,
) -> Lit {
    let output = formula.new_var().lit(true);
    for row in 0..1 << N {
        let values: [bool; N] = std::array::from_fn(|at| row >> at & 1 == 1);
        let others = inputs.into_iter().zip(values).map(|(lit, value)| lit ^ value);
        formula.add_clause(&others.chain([output ^ !function(values)]).collect::<Vec<_>>());
    }
    output
}

fn word(formula: &mut Formula, bits: usize) -> Vec<Lit> {
    (0..bits).map(|_| formula.new_var().lit(true)).collect()
}

/// The product of two words, by a column of full adders for each of its bits.
fn product(formula: &mut Formula, x: &[Lit], y: &[Lit]) -> Vec<Lit> {
    let (mut bits, mut carries) = (Vec::new(), Vec::new());
    for weight in 0..x.len() + y.len() - 1 {
        let pairs =
            x.iter().enumerate().filter_map(|(at, &x)| Some([x, *y.get(weight.checked_sub(at)?)?]));
        let mut column: Vec<Lit> = pairs.map(|pair| gate(formula, pair, |[a, b]| a & b)).collect();
        column.append(&mut carries);
        let mut sum = column[0];
        for next in column[1..].chunks(2) {
            let (digit, carry) = match *next {
                [b, c] => (
                    gate(formula, [sum, b, c], |[a, b, c]| a ^ b ^ c),
                    gate(formula, [sum, b, c], |[a, b, c]| a & b | c & (a | b)),
                ),
                _ => (
                    gate(formula, [sum, next[0]], |[a, b]| a ^ b),
                    gate(formula, [sum, next[0]], |[a, b]| a & b),
                ),
            };
            sum = digit;
            carries.push(carry);
        }
        bits.push(sum);
    }
    bits
}

/// A miter which says that `x * y` differs from `y * x`, for words of 16 bits.
fn multipliers() -> Formula {
    let mut formula = Formula::new();
    let (x, y) = (word(&mut formula, 16), word(&mut formula, 16));
    let pairs = product(&mut formula, &x, &y).into_iter().zip(product(&mut formula, &y, &x));
    let differences: Vec<Lit> =
        pairs.map(|(a, b)| gate(&mut formula, [a, b], |[a, b]| a ^ b)).collect();
    formula.add_clause(&differences);
    formula
}

/// Says that 32 rounds of a Feistel network like Simon's, on 32 bits, have a fixed point.
fn cipher() -> Formula {
    let mut formula = Formula::new();
    let (mut left, mut right) = (word(&mut formula, 16), word(&mut formula, 16));
    let start = [&left[..], &right].concat();
    for round in 0..32 {
        let bit = |at: usize| {
            let taps = [1, 8, 2].map(|by| left[(at + by) % 16]);
            let mixed = gate(&mut formula, taps, |[a, b, c]| a & b ^ c);
            gate(&mut formula, [mixed, right[at]], |[a, b]| a ^ b) ^ (at == round % 16)
        };
        let next = (0..16).map(bit).collect();
        right = std::mem::replace(&mut left, next);
    }
    for (first, last) in start.into_iter().zip(left.into_iter().chain(right)) {
        let differs = gate(&mut formula, [first, last], |[a, b]| a ^ b);
        formula.add_clause(&[!differs]);
    }
    formula
}

fn plan(formula: Formula) -> Plan {
    let mut findings = Findings::default();
    let cx = &mut findings.context(&[], None, &|| false);
    let mut finder = Finder::new(&Structure::of(formula), &[], cx);
    let plans = (0..1000).filter_map(|_| finder.step(cx)).filter(Plan::is_whole);
    plans.min_by_key(|plan| plan.inputs().len()).expect("the circuit has few inputs")
}

/// Instructions per second. Each call of `work` returns the number that it executed.
fn rate(mut work: impl FnMut() -> u64) -> f64 {
    let (start, mut count) = (Instant::now(), 0);
    while start.elapsed() < ROUND {
        count += work();
    }
    count as f64 / start.elapsed().as_secs_f64()
}

/// The rate of independent three-input instructions on registers, where the processor has them.
fn limit() -> Option<f64> {
    #[cfg(target_arch = "x86_64")]
    if let Some(set) = pulp::x86::V4::try_new() {
        const TURNS: u64 = 50_000;
        let turns = || {
            set.vectorize(
                #[inline(always)]
                || {
                    let mut values = black_box([set.avx512f._mm512_set1_epi64(1); 16]);
                    for _ in 0..TURNS {
                        for at in 0..16 {
                            let [a, b, c] =
                                [values[at], values[(at + 1) % 16], values[(at + 3) % 16]];
                            values[at] = set.avx512f._mm512_ternarylogic_epi64::<0xd2>(a, b, c);
                        }
                    }
                    black_box(values);
                },
            );
            16 * TURNS
        };
        return Some(rate(turns));
    }
    None
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    for (name, formula) in [("multipliers", multipliers()), ("cipher", cipher())] {
        let plan = plan(formula);
        let (all, innermost) = plan.compile().size();
        println!(
            "{name}: {} inputs, {all} gates, {innermost} of them in every step",
            plan.inputs().len()
        );
        for (set, translates) in
            InstructionSet::available().flat_map(|it| [(it, false), (it, true)])
        {
            let executable = Executable::new(plan.compile(), set, translates);
            if translates && !executable.is_native() {
                continue;
            }
            let how = if translates { "machine code" } else { "interpreted" };
            let (mut machine, steps) = (Machine::new(&executable), executable.program().steps());
            let mut run = || machine.run(&executable, steps / 2..steps, 100_000).instructions;
            // The limit is measured beside each round, since the processor's speed drifts.
            let rounds: Vec<(f64, Option<f64>)> =
                (0..ROUNDS).map(|_| (rate(&mut run), limit())).collect();
            print!(
                "  {:22} {:5.2} billion a second",
                format!("{set:?}, {how}"),
                median(rounds.iter().map(|it| it.0).collect()) / 1e9
            );
            let shares: Option<Vec<f64>> =
                rounds.iter().map(|&(rate, limit)| Some(rate / limit?)).collect();
            let limits: Option<Vec<f64>> = rounds.iter().map(|it| it.1).collect();
            match shares.zip(limits) {
                Some((shares, limits)) => println!(
                    ", {:2.0}% of the limit of {:.2}",
                    100.0 * median(shares),
                    median(limits) / 1e9
                ),
                None => println!(),
            }
        }
    }
}

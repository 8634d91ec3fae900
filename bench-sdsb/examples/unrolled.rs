//! Writes a large formula of the kind that bounded model checking makes, for measuring how a
//! solver's time and memory scale: `cargo run --release --example unrolled CLAUSES > file.cnf`.
//!
//! A random sequential circuit is unrolled until the formula has that many clauses. Its outputs in
//! each step must be those of one hidden run, so there is a model, though a hard one to find.

use std::io::{BufWriter, Write, stdout};

use anyhow::{Context, Result};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const LATCHES: usize = 1000;
const INPUTS: usize = 200;
const GATES: usize = 4000;
const OUTPUTS: usize = 100;
/// A gate reads signals that are at most this far before it.
const REACH: usize = LATCHES + INPUTS;

/// The clauses so far, and each variable's value in the hidden run.
#[derive(Default)]
struct Unrolling {
    clauses: Vec<Vec<i32>>,
    values: Vec<bool>,
}

impl Unrolling {
    fn variable(&mut self, value: bool) -> i32 {
        self.values.push(value);
        self.values.len() as i32
    }

    fn holds(&self, lit: i32) -> bool {
        self.values[lit.unsigned_abs() as usize - 1] == (lit > 0)
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        let out = self.variable(self.holds(a) && self.holds(b));
        self.clauses.extend([vec![-out, a], vec![-out, b], vec![out, -a, -b]]);
        out
    }

    fn select(&mut self, by: i32, a: i32, b: i32) -> i32 {
        let out = self.variable(self.holds(if self.holds(by) { a } else { b }));
        for (by, input) in [(by, a), (-by, b)] {
            self.clauses.extend([vec![-by, -input, out], vec![-by, input, -out]]);
        }
        out
    }

    /// Adds one step, and returns the latches of the next.
    fn step(&mut self, mut signals: Vec<i32>, run: &mut ChaCha8Rng) -> Vec<i32> {
        // The same seed gives every step the same circuit.
        let mut wiring = ChaCha8Rng::seed_from_u64(0);
        signals.extend((0..INPUTS).map(|_| self.variable(run.random())));
        for _ in 0..GATES {
            let picked = rand::seq::index::sample(&mut wiring, REACH, 3);
            let [a, b, c] = [0, 1, 2].map(|at| {
                signals[signals.len() - 1 - picked.index(at)] * if wiring.random() { 1 } else { -1 }
            });
            signals.push(match wiring.random_range(0..10) {
                0..6 => self.and(a, b),
                6..8 => self.select(a, b, c),
                _ => self.select(a, b, -b),
            });
        }
        for &output in &signals[signals.len() - LATCHES - OUTPUTS..][..OUTPUTS] {
            self.clauses.push(vec![if self.holds(output) { output } else { -output }]);
        }
        signals.split_off(signals.len() - LATCHES)
    }
}

fn main() -> Result<()> {
    let size: usize = std::env::args().nth(1).context("usage: unrolled CLAUSES")?.parse()?;
    let (mut unrolling, mut run) = (Unrolling::default(), ChaCha8Rng::seed_from_u64(1));
    let mut latches = (0..LATCHES).map(|_| unrolling.variable(run.random())).collect();
    while unrolling.clauses.len() < size {
        latches = unrolling.step(latches, &mut run);
    }
    let mut out = BufWriter::new(stdout().lock());
    writeln!(out, "p cnf {} {}", unrolling.values.len(), unrolling.clauses.len())?;
    for clause in &unrolling.clauses {
        clause.iter().try_for_each(|lit| write!(out, "{lit} "))?;
        writeln!(out, "0")?;
    }
    Ok(out.flush()?)
}

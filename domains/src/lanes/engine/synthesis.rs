//! Wide functions as three-input gates: conjunctions, parities, truth tables, sums of cubes, counts.
//!
//! Operands that change seldom are combined first, so that their part is not computed in every step.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::network::{Network, Signal};
use super::ternary::{AND, MAJORITY, SELECT, XOR, XOR3};
use crate::Function;
use crate::structure::gates::{MAX_INPUTS, depends_on};
use crate::table::PROJECTIONS;

/// A sum with more cubes, or with a longer cube, is not factored, since that takes quadratic time.
const MAX_FACTORED: usize = 256;

/// The table with one input fixed.
fn cofactor(table: u64, input: usize, value: bool) -> u64 {
    let (mask, shift) = (PROJECTIONS[input], 1 << input);
    let low = if value { (table & mask) >> shift } else { table & !mask };
    low | low << shift
}

fn support(table: u64) -> impl Iterator<Item = usize> {
    (0..MAX_INPUTS).filter(move |&input| depends_on(table, input))
}

/// The eight cofactors of a table for the values of up to three of its inputs.
fn cofactors(table: u64, inputs: &[usize]) -> [u64; 8] {
    std::array::from_fn(|row| {
        let fix = |table, (at, &input)| cofactor(table, input, row >> at & 1 == 1);
        inputs.iter().enumerate().fold(table, fix)
    })
}

/// The three-input table that is true on the rows whose cofactor differs from `other`.
fn rows_unlike(cofactors: [u64; 8], other: u64) -> u8 {
    (0..8).filter(|&row| cofactors[row] != other).map(|row| 1 << row).sum()
}

impl Network {
    /// The conjunction of two signals.
    pub(crate) fn both(&mut self, a: Signal, b: Signal) -> Signal {
        self.gate(AND, [a, b, Signal::FALSE])
    }

    pub(crate) fn either(&mut self, a: Signal, b: Signal) -> Signal {
        !self.both(!a, !b)
    }

    pub(crate) fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        self.fold(AND, Signal::TRUE, signals.into_iter().collect())
    }

    pub(crate) fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(signals.into_iter().map(|signal| !signal))
    }

    pub(crate) fn odd(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        self.fold(XOR, Signal::FALSE, signals.into_iter().collect())
    }

    fn fold(&mut self, table: u8, start: Signal, mut signals: Vec<Signal>) -> Signal {
        signals.sort_unstable_by_key(|&signal| (Reverse(self.level(signal)), signal));
        signals.into_iter().fold(start, |sum, next| self.gate(table, [sum, next, Signal::FALSE]))
    }

    /// The output of a recovered gate.
    pub(crate) fn function(&mut self, function: Function, inputs: &[Signal]) -> Signal {
        match function {
            Function::And => self.all(inputs.iter().copied()),
            Function::Xor => self.odd(inputs.iter().copied()),
            Function::Ite => self.gate(SELECT, [inputs[2], inputs[1], inputs[0]]),
            Function::Table(_) => {
                let table = function.evaluate(PROJECTIONS.into_iter().take(inputs.len()));
                let input = |at| inputs.get(at).copied().unwrap_or(Signal::FALSE);
                self.table(table, std::array::from_fn(input))
            }
        }
    }

    /// Splits off a function of two or three inputs if there is one (Ashenhurst), and else
    /// branches on an input (Shannon).
    fn table(&mut self, table: u64, mut inputs: [Signal; MAX_INPUTS]) -> Signal {
        let mut read: Vec<usize> = support(table).collect();
        let args = |inputs: &[Signal], set: &[usize]| {
            std::array::from_fn(|at| set.get(at).map_or(Signal::FALSE, |&input| inputs[input]))
        };
        if read.len() <= 3 {
            return self.gate(rows_unlike(cofactors(table, &read), 0), args(&inputs, &read));
        }
        read.sort_unstable_by_key(|&input| (Reverse(self.level(inputs[input])), inputs[input]));
        // In counting order, the sets of inputs that change seldom come first.
        let sets = |size| (0..1u32 << read.len()).filter(move |set| set.count_ones() == size);
        for set in sets(2).chain(sets(3)) {
            let set: Vec<usize> = crate::table::ones(set as u8).map(|at| read[at]).collect();
            let parts = cofactors(table, &set);
            let other = parts.into_iter().find(|&part| part != parts[0]).unwrap_or(parts[0]);
            if parts.iter().all(|&part| part == parts[0] || part == other) {
                inputs[set[0]] = self.gate(rows_unlike(parts, parts[0]), args(&inputs, &set));
                let inner = PROJECTIONS[set[0]];
                return self.table(inner & other | !inner & parts[0], inputs);
            }
        }
        let halves = |input| [false, true].map(|value| cofactor(table, input, value));
        let size = |&input: &usize| {
            halves(input).map(|half| 1 << support(half).count()).iter().sum::<u32>()
        };
        let input = read.into_iter().rev().min_by_key(size).expect("it has four inputs or more");
        let [otherwise, then] = halves(input).map(|half| self.table(half, inputs));
        self.gate(SELECT, [otherwise, then, inputs[input]])
    }

    /// Whether all the signals of some cube are true.
    pub(crate) fn sum(&mut self, mut cubes: Vec<Vec<Signal>>) -> Signal {
        let mut terms = Vec::new();
        loop {
            if let Some((table, inputs)) = tabulate(&cubes) {
                terms.push(self.table(table, inputs));
                break;
            }
            let Some(common) = most_shared(&cubes) else {
                terms.extend(cubes.into_iter().map(|cube| self.all(cube)));
                break;
            };
            let mut with: Vec<_> = cubes.extract_if(.., |cube| cube.contains(&common)).collect();
            with.iter_mut().for_each(|cube| cube.retain(|&signal| signal != common));
            // Factor out all common signals at once: a recursion for each could overflow the stack.
            let mut factor = with[0].clone();
            with.iter().for_each(|cube| factor.retain(|signal| cube.contains(signal)));
            with.iter_mut().for_each(|cube| cube.retain(|signal| !factor.contains(signal)));
            factor.extend([common, self.sum(with)]);
            terms.push(self.all(factor));
        }
        self.any(terms)
    }

    /// Whether at least `bound` of the signals are true. Full adders count them in binary.
    pub(crate) fn at_least(&mut self, bound: usize, mut signals: Vec<Signal>) -> Signal {
        signals.sort_unstable_by_key(|&signal| (Reverse(self.level(signal)), signal));
        let (mut column, mut rest, mut is_enough) = (VecDeque::from(signals), bound, Signal::TRUE);
        while let Some(mut digit) = column.pop_front() {
            let mut carries = VecDeque::new();
            while let Some(second) = column.pop_front() {
                let three = [digit, second, column.pop_front().unwrap_or(Signal::FALSE)];
                carries.push_back(self.gate(MAJORITY, three));
                digit = self.gate(XOR3, three);
            }
            is_enough = self.gate(MAJORITY, [digit, is_enough, Signal::TRUE ^ (rest & 1 == 1)]);
            (column, rest) = (carries, rest / 2);
        }
        if rest == 0 { is_enough } else { Signal::FALSE }
    }
}

/// The truth table of a sum of cubes and its inputs, if they are few enough.
fn tabulate(cubes: &[Vec<Signal>]) -> Option<(u64, [Signal; MAX_INPUTS])> {
    let (mut inputs, mut count, mut table) = ([Signal::FALSE; MAX_INPUTS], 0, 0);
    for cube in cubes {
        let mut rows = !0;
        for &signal in cube {
            let plain = Signal::of(signal.node());
            let at = inputs[..count].iter().position(|&input| input == plain).unwrap_or(count);
            *inputs.get_mut(at)? = plain;
            count = count.max(at + 1);
            rows &= if signal.is_negated() { !PROJECTIONS[at] } else { PROJECTIONS[at] };
        }
        table |= rows;
    }
    Some((table, inputs))
}

/// The signal that occurs most often, if that is twice or more and factoring is affordable.
fn most_shared(cubes: &[Vec<Signal>]) -> Option<Signal> {
    if cubes.len() > MAX_FACTORED || cubes.iter().any(|cube| cube.len() > MAX_FACTORED) {
        return None;
    }
    let mut all = cubes.concat();
    all.sort_unstable();
    let longest = all.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
    (longest.len() > 1).then_some(longest[0])
}

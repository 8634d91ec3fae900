//! Miters: two circuits for one function on the same inputs, and the claim that they differ.

use super::parity_of;
use crate::cnf::Cnf;

/// A ripple-carry adder against a parallel-prefix (Kogge-Stone) adder.
pub fn adder_miter(bits: usize) -> Cnf {
    miter(bits, ripple_adder, prefix_adder)
}

/// a × b against b × a.
pub fn multiplier_miter(bits: usize) -> Cnf {
    miter(bits, multiplier, |cnf, a, b| multiplier(cnf, b, a))
}

/// From two numbers to a third, each with its lowest bit first.
type Circuit = fn(&mut Cnf, &[i32], &[i32]) -> Vec<i32>;

fn miter(bits: usize, first: Circuit, second: Circuit) -> Cnf {
    let mut cnf = Cnf::with_variables(2 * bits);
    let inputs: Vec<i32> = (1..=2 * bits as i32).collect();
    let (a, b) = inputs.split_at(bits);
    let outputs = first(&mut cnf, a, b).into_iter().zip(second(&mut cnf, a, b));
    let differences: Vec<i32> = outputs.map(|(x, y)| xor(&mut cnf, x, y)).collect();
    cnf.add(differences);
    cnf
}

fn and(cnf: &mut Cnf, a: i32, b: i32) -> i32 {
    let out = cnf.fresh_variable();
    cnf.add([-out, a]);
    cnf.add([-out, b]);
    cnf.add([out, -a, -b]);
    out
}

fn xor(cnf: &mut Cnf, a: i32, b: i32) -> i32 {
    let out = cnf.fresh_variable();
    parity_of(cnf, &[a, b, out], false);
    out
}

/// The carry out of a span that may generate one, or propagate the one that comes in.
fn carry(cnf: &mut Cnf, generate: i32, propagate: i32, incoming: i32) -> i32 {
    let passed = and(cnf, propagate, incoming);
    -and(cnf, -generate, -passed)
}

/// `b` may be shorter than `a`, but not empty.
fn ripple_adder(cnf: &mut Cnf, a: &[i32], b: &[i32]) -> Vec<i32> {
    let mut sum = vec![xor(cnf, a[0], b[0])];
    let mut incoming = and(cnf, a[0], b[0]);
    for (position, &x) in a.iter().enumerate().skip(1) {
        let half = b.get(position).map_or(x, |&y| xor(cnf, x, y));
        sum.push(xor(cnf, half, incoming));
        incoming = match b.get(position).map(|&y| and(cnf, x, y)) {
            Some(generate) => carry(cnf, generate, half, incoming),
            None => and(cnf, half, incoming),
        };
    }
    sum.push(incoming);
    sum
}

fn prefix_adder(cnf: &mut Cnf, a: &[i32], b: &[i32]) -> Vec<i32> {
    let halves: Vec<i32> = a.iter().zip(b).map(|(&x, &y)| xor(cnf, x, y)).collect();
    let mut generate: Vec<i32> = a.iter().zip(b).map(|(&x, &y)| and(cnf, x, y)).collect();
    let mut propagate = halves.clone();
    for span in (0..).map(|level| 1 << level).take_while(|&span| span < a.len()) {
        for i in (span..a.len()).rev() {
            generate[i] = carry(cnf, generate[i], propagate[i], generate[i - span]);
            propagate[i] = and(cnf, propagate[i], propagate[i - span]);
        }
    }
    let mut sum = vec![halves[0]];
    sum.extend(
        halves[1..].iter().zip(&generate).map(|(&half, &incoming)| xor(cnf, half, incoming)),
    );
    sum.extend(generate.last());
    sum
}

/// Adds up the partial products row by row.
fn multiplier(cnf: &mut Cnf, a: &[i32], b: &[i32]) -> Vec<i32> {
    let mut product: Vec<i32> = Vec::new();
    for (shift, &y) in b.iter().enumerate() {
        let row: Vec<i32> = a.iter().map(|&x| and(cnf, x, y)).collect();
        let upper = product.split_off(shift);
        product.extend(if shift == 0 { row } else { ripple_adder(cnf, &row, &upper) });
    }
    product
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::decide::decide;
    use crate::results::Status;

    /// A miter of circuits that were contradictory in themselves would be unsatisfiable too.
    #[test]
    fn the_circuits_add_and_multiply() {
        let spell = |wires: &[i32], value: u32| -> Vec<i32> {
            (0..)
                .zip(wires)
                .map(|(i, &wire)| if value >> i & 1 == 1 { wire } else { -wire })
                .collect()
        };
        for (x, y) in (0..64).map(|bits| (bits / 8, bits % 8)) {
            let circuits = [ripple_adder as Circuit, prefix_adder, multiplier];
            for (circuit, expected) in circuits.into_iter().zip([x + y, x + y, x * y]) {
                let mut cnf = Cnf::with_variables(6);
                let outputs = circuit(&mut cnf, &[1, 2, 3], &[4, 5, 6]);
                assert_eq!(expected >> outputs.len(), 0);
                let fixed = [spell(&[1, 2, 3], x), spell(&[4, 5, 6], y), spell(&outputs, expected)];
                fixed.concat().into_iter().for_each(|literal| cnf.add([literal]));
                assert_eq!(decide(&cnf), Some(Status::Sat), "{x} and {y}");
            }
        }
    }
}

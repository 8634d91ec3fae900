//! Incremental solving: a bounded model checker for a counter.
//!
//! The counter starts at 0, and at each step its environment lets it count or holds it still. The
//! checker unrolls one step at a time into the same solver, which keeps what it has learned, and
//! asks under assumptions whether the counter can now show the forbidden value.

use stalsat::{Error, Lit, Outcome, Solver};

const BITS: usize = 4;
const FORBIDDEN: usize = 11;

fn fresh(solver: &mut Solver) -> Lit {
    solver.new_var().lit(true)
}

/// The bits, lowest first, of `state` plus `carry`.
fn step(solver: &mut Solver, state: [Lit; BITS], mut carry: Lit) -> [Lit; BITS] {
    state.map(|bit| {
        let (sum, carry_out) = (fresh(solver), fresh(solver));
        solver.add_xor(&[!sum, bit, carry]);
        solver.add_clause(&[carry_out, !bit, !carry]);
        solver.add_clause(&[!carry_out, bit]);
        solver.add_clause(&[!carry_out, carry]);
        carry = carry_out;
        sum
    })
}

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let zero = fresh(&mut solver);
    solver.add_clause(&[!zero]);
    let mut state = [zero; BITS];
    let mut enables: Vec<Lit> = Vec::new();

    loop {
        let bad: Vec<Lit> = (0..BITS).map(|i| state[i] ^ (FORBIDDEN >> i & 1 == 0)).collect();
        if let Outcome::Satisfiable(trace) = solver.solve_assuming(&bad)? {
            println!("the counter can show {FORBIDDEN} after {} steps", enables.len());
            // The shortest way there is to count at every step.
            assert_eq!(enables.len(), FORBIDDEN);
            assert!(enables.iter().all(|&enable| trace.value(enable)));
            return Ok(());
        }
        println!("safe at step {}", enables.len());
        let enable = fresh(&mut solver);
        state = step(&mut solver, state, enable);
        enables.push(enable);
    }
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}

//! XOR and cardinality constraints, added as they are: decoding a Hamming code.
//!
//! The error pattern must explain each failed parity check, and have at most one bit set.

use stalsat::{Error, Lit, Outcome, Solver};

/// Positions count from 1. Check `c` covers those that have bit `c` set.
const LENGTH: usize = 31;
const CHECKS: usize = 5;
/// The word of all ones, with the bit at position 19 flipped.
const RECEIVED: u32 = !(1 << 19);

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let flipped: Vec<Lit> = (0..LENGTH).map(|_| solver.new_var().lit(true)).collect();
    for check in 0..CHECKS {
        let covered = (1..=LENGTH).filter(|position| position >> check & 1 == 1);
        let mut sent: Vec<Lit> =
            covered.map(|at| flipped[at - 1] ^ (RECEIVED >> at & 1 == 1)).collect();
        // `add_xor` asks for odd parity. Negating one literal asks for even parity.
        sent[0] = !sent[0];
        solver.add_xor(&sent);
    }
    solver.add_at_most(1, &flipped);

    let Outcome::Satisfiable(model) = solver.solve()? else { panic!("the code is perfect") };
    let errors: Vec<usize> = (1..=LENGTH).filter(|at| model.value(flipped[at - 1])).collect();
    println!("flipped positions: {errors:?}");
    assert_eq!(errors, [19]);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}

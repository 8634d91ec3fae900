//! Giving up: at a deadline, or when another thread says so. The solver stays usable.

use std::thread;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat::{Error, Limit, Outcome, Solver, Var};

const VARS: usize = 2000;

fn main() -> Result<(), Error> {
    // Random 3-SAT of this size is beyond any solver, unless `escape` may be true.
    let mut solver = Solver::new();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let escape = Var::new(VARS).lit(true);
    for _ in 0..5 * VARS {
        let [a, b, c] = [(); 3].map(|()| Var::new(rng.random_range(0..VARS)).lit(rng.random()));
        solver.add_clause(&[a, b, c, escape]);
    }

    solver.set_time_limit(Some(Duration::from_millis(50)));
    assert_eq!(solver.solve_assuming(&[!escape])?, Outcome::Unknown(Limit::Time));
    println!("stopped at the deadline");

    solver.set_time_limit(None);
    let canceller = solver.canceller();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(50));
        canceller.cancel();
    });
    assert_eq!(solver.solve_assuming(&[!escape])?, Outcome::Unknown(Limit::Cancelled));
    println!("stopped by another thread");

    assert!(matches!(solver.solve_assuming(&[escape])?, Outcome::Satisfiable(_)));
    println!("and then answered an easier question");
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}

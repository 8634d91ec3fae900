//! Assumptions and cores: which of a user's wishes cannot be granted together?

use stalsat::{Error, Lit, Outcome, Solver};

const PACKAGES: [&str; 6] = ["editor", "games", "viewer", "shell", "toolkit-2", "toolkit-3"];

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let [editor, games, viewer, shell, old, new] = PACKAGES.map(|_| solver.new_var().lit(true));
    solver.add_clause(&[!editor, new]);
    solver.add_clause(&[!viewer, old]);
    solver.add_clause(&[!games, old, new]);
    solver.add_clause(&[!old, !new]);

    assert_eq!(solver.solve_assuming(&[editor, games, viewer, shell])?, Outcome::Unsatisfiable);
    let mut core = solver.failed_assumptions().to_vec();

    // A core need not be minimal. Drop each member that the conflict can do without.
    for wish in core.clone() {
        let others: Vec<Lit> = core.iter().copied().filter(|&other| other != wish).collect();
        if solver.solve_assuming(&others)? == Outcome::Unsatisfiable {
            core = others;
        }
    }
    core.sort();
    let names: Vec<&str> = core.iter().map(|lit| PACKAGES[lit.var().index()]).collect();
    println!("cannot be installed together: {}", names.join(", "));
    assert_eq!(core, [editor, viewer]);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}

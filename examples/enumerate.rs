//! Enumeration: all ways to place six queens. Each model is excluded by a clause once it is found.

use stalsat::{Error, Lit, Outcome, Solver};

const SIZE: usize = 6;

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let board: Vec<Lit> = (0..SIZE * SIZE).map(|_| solver.new_var().lit(true)).collect();
    for row in board.chunks(SIZE) {
        solver.add_clause(row);
    }
    // Each of these gives a square's line in one direction: row, column and the two diagonals.
    let directions: [fn(usize, usize) -> usize; 4] = [
        |row, _| row,
        |_, column| column,
        |row, column| row + column,
        |row, column| SIZE + row - column,
    ];
    for line_of in directions {
        let mut lines = vec![Vec::new(); 2 * SIZE];
        for (square, &queen) in board.iter().enumerate() {
            lines[line_of(square / SIZE, square % SIZE)].push(queen);
        }
        lines.iter().for_each(|line| solver.add_at_most(1, line));
    }

    let mut count = 0;
    while let Outcome::Satisfiable(model) = solver.solve()? {
        count += 1;
        let column = |row: &[Lit]| row.iter().position(|&queen| model.value(queen));
        println!("columns {:?}", board.chunks(SIZE).filter_map(column).collect::<Vec<_>>());
        // Naming fewer variables here would project the models on those.
        let different: Vec<Lit> = board.iter().map(|&queen| queen ^ model.value(queen)).collect();
        solver.add_clause(&different);
    }
    assert_eq!(count, 4);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}

//! Random k-SAT at the density where about half of the uniform formulas are satisfiable.

use crate::cnf::Cnf;
use crate::stream::Stream;

/// Clauses for each variable, for k = 3, 4 and 5.
const THRESHOLD: [f64; 3] = [4.267, 9.931, 21.117];

pub fn uniform(width: usize, variables: usize, rng: &mut Stream) -> Cnf {
    draw(width, variables, rng, |_| true)
}

/// Both a hidden assignment and its complement are models, so that the signs give neither away.
pub fn planted(width: usize, variables: usize, rng: &mut Stream) -> Cnf {
    let hidden: Vec<bool> = (0..=variables).map(|_| rng.coin()).collect();
    let holds = |&&literal: &&i32| hidden[literal.unsigned_abs() as usize] == (literal > 0);
    draw(width, variables, rng, |clause| (1..width).contains(&clause.iter().filter(holds).count()))
}

fn draw(width: usize, variables: usize, rng: &mut Stream, accept: impl Fn(&[i32]) -> bool) -> Cnf {
    let clause = || {
        let chosen = rng.distinct(width, variables).into_iter();
        chosen.map(|index| (index as i32 + 1) * if rng.coin() { 1 } else { -1 }).collect()
    };
    let count = (THRESHOLD[width - 3] * variables as f64).round() as usize;
    let mut cnf = Cnf::with_variables(variables);
    let accepted = std::iter::repeat_with(clause).filter(|clause: &Vec<i32>| accept(clause));
    accepted.take(count).for_each(|clause| cnf.add(clause));
    cnf
}

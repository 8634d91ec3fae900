//! Formulas as the harness sees them. The parser is not shared with the solver, so that a mistake in
//! the solver's parser cannot hide itself in the check of a model.

mod read;
mod weighted;

use std::fmt;

use crate::stream::Stream;

pub use read::{Cubes, read_cubes, read_dimacs};
pub use weighted::{Wcnf, read_wcnf};

/// A formula in conjunctive normal form, with literals numbered as in DIMACS.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cnf {
    variables: usize,
    clause_count: usize,
    /// The clauses one after another, each ended by a zero.
    literals: Vec<i32>,
}

impl Cnf {
    pub fn with_variables(variables: usize) -> Cnf {
        Cnf { variables, ..Cnf::default() }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn fresh_variable(&mut self) -> i32 {
        self.variables += 1;
        self.variables as i32
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = i32>) {
        for literal in clause {
            debug_assert_ne!(literal, 0);
            self.variables = self.variables.max(literal.unsigned_abs() as usize);
            self.literals.push(literal);
        }
        self.literals.push(0);
        self.clause_count += 1;
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        self.literals
            .split_inclusive(|&literal| literal == 0)
            .map(|ended| &ended[..ended.len() - 1])
    }

    /// Says why `model` is no model. It may leave out variables that no clause needs.
    pub fn check_model(&self, model: &[i32]) -> Result<(), String> {
        match self.unsatisfied(model)?.next() {
            Some(index) => Err(format!("the model does not satisfy clause {}", index + 1)),
            None => Ok(()),
        }
    }

    /// The positions of the clauses that have no literal of `model`.
    fn unsatisfied(&self, model: &[i32]) -> Result<impl Iterator<Item = usize>, String> {
        let chosen = self.by_variable(model)?;
        Ok(self.clauses().enumerate().filter_map(move |(index, clause)| {
            let holds = |&literal: &i32| chosen[literal.unsigned_abs() as usize] == literal;
            (!clause.iter().any(holds)).then_some(index)
        }))
    }

    /// The literal that `model` has for each variable, or 0.
    fn by_variable(&self, model: &[i32]) -> Result<Vec<i32>, String> {
        let mut chosen = vec![0; self.variables + 1];
        for &literal in model {
            let Some(slot) = chosen.get_mut(literal.unsigned_abs() as usize) else { continue };
            if std::mem::replace(slot, literal) == -literal {
                return Err(format!("the model makes variable {} true and false", literal.abs()));
            }
        }
        Ok(chosen)
    }

    /// The same formula with variables renamed and negated, and clauses and literals reordered.
    pub fn shuffled(&self, rng: &mut Stream) -> Cnf {
        self.shuffled_with_origins(rng).0
    }

    /// The shuffled formula, and the position that each of its clauses has in this one.
    fn shuffled_with_origins(&self, rng: &mut Stream) -> (Cnf, Vec<usize>) {
        let mut image: Vec<i32> =
            (1..=self.variables as i32).map(|var| if rng.coin() { var } else { -var }).collect();
        rng.shuffle(&mut image);
        let mut clauses: Vec<(usize, &[i32])> = self.clauses().enumerate().collect();
        rng.shuffle(&mut clauses);
        let mut shuffled = Cnf::with_variables(self.variables);
        for (_, clause) in &clauses {
            let rename = |&old: &i32| image[old.unsigned_abs() as usize - 1] * old.signum();
            let mut clause: Vec<i32> = clause.iter().map(rename).collect();
            rng.shuffle(&mut clause);
            shuffled.add(clause);
        }
        (shuffled, clauses.iter().map(|&(origin, _)| origin).collect())
    }

    /// Counts models by trying every assignment.
    #[cfg(test)]
    pub fn count_models(&self) -> usize {
        assert!(self.variables <= 24, "{} variables are too many", self.variables);
        let clauses: Vec<&[i32]> = self.clauses().collect();
        let holds =
            |bits: u32, literal: i32| (bits >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        (0..1u32 << self.variables)
            .filter(|&bits| clauses.iter().all(|clause| clause.iter().any(|&l| holds(bits, l))))
            .count()
    }
}

/// DIMACS that the strictest solver accepts.
impl fmt::Display for Cnf {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "p cnf {} {}", self.variables, self.clause_count)?;
        self.literals.iter().try_for_each(|&literal| match literal {
            0 => f.write_str("0\n"),
            _ => write!(f, "{literal} "),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_must_satisfy_every_clause_and_be_consistent() {
        let cnf = read_dimacs(b"p cnf 3 2\n1 2 0\n-1 3 0\n").unwrap().cnf;
        assert_eq!(cnf.check_model(&[1, -2, 3]), Ok(()));
        assert_eq!(cnf.check_model(&[1, 3]), Ok(()));
        assert!(cnf.check_model(&[1, 2, -3]).unwrap_err().contains("clause 2"));
        assert!(cnf.check_model(&[1, -1, 2, 3]).unwrap_err().contains("true and false"));
        assert!(cnf.check_model(&[]).is_err());
    }

    #[test]
    fn shuffling_changes_the_text_and_keeps_the_number_of_models() {
        let mut rng = Stream::new(1, 0);
        for _ in 0..100 {
            let mut cnf = Cnf::with_variables(8);
            for _ in 0..12 {
                let sign = |var: i32| if var > 8 { 8 - var } else { var };
                cnf.add([(); 3].map(|()| sign(rng.below(16) as i32 + 1)));
            }
            let shuffled = cnf.shuffled(&mut rng);
            assert_ne!(shuffled, cnf);
            assert_eq!(shuffled.count_models(), cnf.count_models());
        }
    }
}

//! Checking the output of a MaxSAT solver.

use std::io::{BufRead, BufReader, Read};

use super::error::abridged;
use super::{Error, Place};
use crate::Lit;
use crate::maxsat::Problem;

/// What a solver has said.
#[derive(Default)]
struct Claim {
    /// The last `o` line, and the least cost on any.
    cost: Option<(u64, Place)>,
    least: Option<u64>,
    is_optimal: bool,
    /// The words of the last run of `v` lines, and where that ends.
    values: Option<(Vec<String>, Place)>,
    is_in_values: bool,
}

/// Checks that the last model in a solver's output satisfies the hard clauses and has the cost of the
/// last `o` line, and returns that cost. Whether it is the least cannot be told from the output.
///
/// The model is a string of 0s and 1s or, as before 2020, a list of literals.
pub(crate) fn solution(problem: &Problem, output: impl Read) -> Result<u64, Error> {
    let mut claim = Claim::default();
    for (line, number) in BufReader::new(output).split(b'\n').zip(1..) {
        for part in String::from_utf8_lossy(&line?).trim_start_matches('\u{feff}').split('\r') {
            claim.line(part.trim(), Place::Line(number))?;
        }
    }
    let (words, at) = claim.values.ok_or(Error::NoModel)?;
    let syntax = |cause| Error::Syntax { at, cause };
    let values = values(&words, problem.num_vars()).map_err(syntax)?;
    let holds =
        |lits: &[Lit]| lits.iter().any(|lit| values[lit.var().index()] == lit.is_positive());
    if let Some((index, lits)) = problem.hard.clauses().enumerate().find(|(_, lits)| !holds(lits)) {
        let constraint = format!("hard clause {}, `{}0`", index + 1, abridged(lits));
        return Err(Error::Unsatisfied { at, constraint });
    }
    let cost = problem.soft().filter(|(_, lits)| !holds(lits)).map(|(weight, _)| weight).sum();
    match claim.cost {
        Some((claimed, at)) if claimed != cost => {
            Err(Error::Syntax { at, cause: format!("the model costs {cost}, and not {claimed}") })
        }
        Some((_, at)) if claim.is_optimal && claim.least != Some(cost) => {
            let cause = format!("{cost} is no optimum, since an earlier `o` line has less");
            Err(Error::Syntax { at, cause })
        }
        _ => Ok(cost),
    }
}

impl Claim {
    fn line(&mut self, line: &str, at: Place) -> Result<(), Error> {
        let syntax = |cause: &str| Error::Syntax { at, cause: cause.into() };
        let mut words = line.split_whitespace();
        match words.next() {
            None => return Ok(()),
            Some(word) if word.starts_with('c') => return Ok(()),
            Some("o") => {
                let cost = words.next().and_then(|word| word.parse().ok());
                let cost: u64 = cost.ok_or_else(|| syntax("expected a cost after `o`"))?;
                self.cost = Some((cost, at));
                self.least = Some(self.least.map_or(cost, |least| least.min(cost)));
            }
            Some("s") => match words.collect::<Vec<_>>()[..] {
                ["OPTIMUM", "FOUND"] => self.is_optimal = true,
                ["SATISFIABLE"] | ["UNKNOWN"] => {}
                ["UNSATISFIABLE"] => return Err(Error::NoModel),
                _ => return Err(syntax("expected a verdict after `s`")),
            },
            Some("v") => {
                let earlier = self.values.take().filter(|_| self.is_in_values);
                let mut all = earlier.map_or(Vec::new(), |(words, _)| words);
                all.extend(words.map(String::from));
                self.values = Some((all, at));
            }
            Some(_) => return Err(syntax("expected a line that starts with `c`, `o`, `s` or `v`")),
        }
        self.is_in_values = line.starts_with('v');
        Ok(())
    }
}

/// The value of each of `num_vars` variables.
fn values(words: &[String], num_vars: usize) -> Result<Vec<bool>, String> {
    let bits = words.concat();
    // The list `1 0` is also a string of bits, but one too long for its one variable.
    let is_short_list = num_vars == 1 && words == ["1", "0"] || num_vars == 0 && words == ["0"];
    if bits.bytes().all(|bit| matches!(bit, b'0' | b'1')) && !is_short_list {
        if bits.len() != num_vars {
            return Err(format!("the model has {} values, for {num_vars} variables", bits.len()));
        }
        return Ok(bits.bytes().map(|bit| bit == b'1').collect());
    }
    let mut values = vec![None; num_vars];
    for word in words.iter().filter(|word| *word != "0") {
        let Ok(number) = word.parse::<i32>() else {
            let word: String = word.chars().take(20).flat_map(char::escape_default).collect();
            return Err(format!("expected a literal, found `{word}`"));
        };
        let var = number.unsigned_abs() as usize;
        let Some(value) = var.checked_sub(1).and_then(|index| values.get_mut(index)) else {
            return Err(format!("there is no variable {var}: the formula has {num_vars}"));
        };
        if value.replace(number > 0) == Some(number < 0) {
            return Err(format!("variable {var} is both true and false"));
        }
    }
    let given = |(index, value): (usize, Option<bool>)| {
        value.ok_or_else(|| format!("the model has no value for variable {}", index + 1))
    };
    values.into_iter().enumerate().map(given).collect()
}

//! Checking the models in a solver's output.

use std::io::{BufRead, BufReader, Read};

use rustc_hash::FxHashSet;

use super::error::abridged;
use super::{Error, Place};
use crate::{Formula, Lit};

/// Checks each model in a solver's output against `formula`, and returns how many there are.
///
/// The output has the competition's `s` and `v` lines, or is a MiniSat result file. A model may
/// leave out variables if the ones that it gives satisfy every constraint.
///
/// # Errors
/// If the output is unreadable, claims no model, or has a model that is cut off, contradicts
/// itself or leaves a constraint unsatisfied.
pub fn model(formula: &Formula, output: impl Read) -> Result<u64, Error> {
    let mut models = Models { formula, lits: FxHashSet::default(), checked: 0 };
    let mut at = Place::Line(1);
    for (line, number) in BufReader::new(output).split(b'\n').zip(1..) {
        at = Place::Line(number);
        let line = line?;
        for part in String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').split('\r') {
            models.line(part.trim(), at)?;
        }
    }
    if !models.lits.is_empty() {
        return Err(Error::Syntax { at, cause: "the model is cut off before its final 0".into() });
    }
    if models.checked == 0 { Err(Error::NoModel) } else { Ok(models.checked) }
}

struct Models<'a> {
    formula: &'a Formula,
    /// The model that is being read.
    lits: FxHashSet<Lit>,
    checked: u64,
}

impl Models<'_> {
    fn line(&mut self, line: &str, at: Place) -> Result<(), Error> {
        let syntax = |cause: String| Err(Error::Syntax { at, cause });
        if line.starts_with('c') {
            return Ok(());
        }
        match line.strip_prefix('s').unwrap_or(line).trim_start() {
            "SATISFIABLE" | "SAT" => return Ok(()),
            // An enumeration may close by saying that there is no further model.
            "UNSATISFIABLE" | "UNSAT" | "UNKNOWN" | "INDET" if self.checked > 0 => return Ok(()),
            "UNSATISFIABLE" | "UNSAT" | "UNKNOWN" | "INDET" => return Err(Error::NoModel),
            _ => {}
        }
        if line.starts_with("o ") || line.starts_with("s OPTIMUM") {
            return syntax("this is a MaxSAT solver's output, but the formula is not WCNF".into());
        }
        for word in line.strip_prefix('v').unwrap_or(line).split_whitespace() {
            let Ok(number) = word.parse::<i32>() else {
                let word: String = word.chars().take(20).flat_map(char::escape_default).collect();
                return syntax(format!("expected a literal, found `{word}`"));
            };
            let (var, vars) = (number.unsigned_abs(), self.formula.num_vars());
            if number == 0 {
                self.finish(at)?;
            } else if var as usize > vars {
                return syntax(format!("there is no variable {var}: the formula has {vars}"));
            } else if self.lits.contains(&Lit::from_dimacs(-number)) {
                return syntax(format!("variable {var} is both true and false"));
            } else {
                self.lits.insert(Lit::from_dimacs(number));
            }
        }
        Ok(())
    }

    fn finish(&mut self, at: Place) -> Result<(), Error> {
        let count = |lits: &[Lit]| lits.iter().filter(|lit| self.lits.contains(lit)).count();
        let given = |&lit: &Lit| self.lits.contains(&lit) || self.lits.contains(&!lit);
        let require = |holds: bool, kind: &str, index: usize, lits: &[Lit]| {
            let describe = || format!("{kind} {}, `{}0`", index + 1, abridged(lits));
            if holds { Ok(()) } else { Err(Error::Unsatisfied { at, constraint: describe() }) }
        };
        for (index, lits) in self.formula.clauses().enumerate() {
            let holds = count(lits) > 0 || !lits.iter().all(given) && is_tautology(lits);
            require(holds, "clause", index, lits)?;
        }
        for (index, lits) in self.formula.xors().enumerate() {
            require(lits.iter().all(given) && count(lits) % 2 == 1, "XOR", index, lits)?;
        }
        for (index, (bound, lits)) in self.formula.at_least().enumerate() {
            require(count(lits) >= bound, "counting constraint", index, lits)?;
        }
        self.lits.clear();
        self.checked += 1;
        Ok(())
    }
}

fn is_tautology(lits: &[Lit]) -> bool {
    let set: FxHashSet<Lit> = lits.iter().copied().collect();
    lits.iter().any(|&lit| set.contains(&!lit))
}

//! `--models` and `--project`: models that differ on chosen variables.
//!
//! Each model found is shut out by a clause over the chosen variables. Those that no constraint
//! mentions never reach the solver: their values are simply counted through.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::console;
use super::error::{Error, Result};
use super::session::{Answer, Session};
use super::watch::Stop;
use crate::formats::Input;
use crate::{Formula, Lit, Var};

pub(super) fn parse_count(text: &str) -> std::result::Result<u64, &'static str> {
    let count = if text == "all" { Some(u64::MAX) } else { text.parse().ok() };
    count.filter(|&count| count > 0).ok_or("expected 'all' or a number from 1 up")
}

/// Ranges of DIMACS numbers.
#[derive(Clone)]
pub(super) struct Projection(Vec<RangeInclusive<usize>>);

impl FromStr for Projection {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Projection, &'static str> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let range = first.trim().parse().ok()?..=last.trim().parse().ok()?;
            (*range.start() > 0 && !range.is_empty()).then_some(range)
        };
        let ranges: Option<_> = text.split(',').map(range).collect();
        ranges.map(Projection).ok_or("expected variables and ascending ranges, such as 1-8,12")
    }
}

impl Projection {
    /// For each of `num_vars` variables, whether it is chosen.
    pub fn within(&self, num_vars: usize) -> Result<Vec<bool>> {
        let mut chosen = vec![false; num_vars];
        for (first, last) in self.0.iter().cloned().map(RangeInclusive::into_inner) {
            let beyond =
                || format!("--project names variable {last}, but the formula has {num_vars}");
            chosen.get_mut(first - 1..last).ok_or_else(|| Error::usage(beyond()))?.fill(true);
        }
        Ok(chosen)
    }
}

/// Prints up to `count` models that differ on the `chosen` variables, by default all of them.
pub(super) fn enumerate(
    session: &mut Session,
    input: Input,
    mut count: u64,
    chosen: Option<Vec<bool>>,
) -> Result<Option<Stop>> {
    let mentioned = mentioned(&input.formula);
    let is_mentioned = |index: usize| mentioned.get(index) == Some(&true);
    let chosen = (0..input.num_vars).filter(|&index| chosen.as_ref().is_none_or(|all| all[index]));
    let bound: Vec<usize> = chosen.clone().filter(|&index| is_mentioned(index)).collect();
    // A count cannot go past 64 bits, so further free variables would never change.
    let free: Vec<usize> = chosen.filter(|&index| !is_mentioned(index)).take(64).collect();
    let patterns = 1u128 << free.len();

    session.solver.add_formula(input.formula);
    loop {
        let mut model = match session.solve(&[])? {
            Answer::Model(model) => model,
            Answer::NoModel => break,
            Answer::Stopped(stop) => return Ok(Some(stop)),
        };
        model.values.resize(input.num_vars, false);
        for pattern in 0..patterns {
            free.iter()
                .enumerate()
                .for_each(|(bit, &index)| model.values[index] = pattern >> bit & 1 == 1);
            session.report.list(&model)?;
            count -= 1;
            if count == 0 || console::is_closed() {
                return Ok(None);
            }
            if let Some(stop) = session.watch.stopped() {
                return Ok(Some(stop));
            }
        }
        let differ: Vec<Lit> =
            bound.iter().map(|&index| Var::new(index).lit(!model.values[index])).collect();
        session.solver.add_clause(&differ);
    }
    session.report.all_listed();
    Ok(None)
}

/// For each variable, whether a constraint has it.
fn mentioned(formula: &Formula) -> Vec<bool> {
    let mut mentioned = vec![false; formula.num_vars()];
    let rows = formula.clauses().chain(formula.xors()).chain(formula.at_least().map(|row| row.1));
    rows.flatten().for_each(|lit| mentioned[lit.var().index()] = true);
    mentioned
}

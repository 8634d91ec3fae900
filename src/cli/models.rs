//! `--models`: models that differ on chosen variables.
//!
//! A model seldom needs all its values. Those that it can do without are counted through with no
//! help from the solver, and one clause over the others then shuts the whole cube out. These clauses
//! are among the constraints that later cubes must satisfy, so no two cubes overlap.

use super::console;
use super::error::Result;
use super::session::{Answer, Session};
use super::watch::Stop;
use crate::{Formula, Lit, Model, Var};

pub(super) fn parse_count(text: &str) -> std::result::Result<u64, &'static str> {
    let count = if text == "all" { Some(u64::MAX) } else { text.parse().ok() };
    count.filter(|&count| count > 0).ok_or("expected 'all' or a number from 1 up")
}

/// Prints up to `count` models that differ on the `chosen` variables, by default all of them.
pub(super) fn enumerate(
    session: &mut Session,
    formula: Formula,
    mut count: u64,
    chosen: Option<Vec<bool>>,
) -> Result<Option<Stop>> {
    let chosen = chosen.unwrap_or_else(|| vec![true; formula.num_vars()]);
    session.solver.add_formula(formula);
    loop {
        let mut model = match session.solve(&[])? {
            Answer::Model(model) => model,
            Answer::NoModel => break,
            Answer::Stopped(stop) => return Ok(Some(stop)),
        };
        let loose = loose_variables(session.solver.formula(), &model, chosen.clone());
        // The count runs out before a 65th variable would change.
        let counter: Vec<usize> = (0..loose.len()).filter(|&index| loose[index]).take(64).collect();
        for pattern in 0..1u128 << counter.len() {
            for (bit, &index) in counter.iter().enumerate() {
                model.values[index] = pattern >> bit & 1 == 1;
            }
            session.report.list(&model)?;
            count -= 1;
            if count == 0 || console::is_closed() {
                return Ok(None);
            }
            if let Some(stop) = session.watch.stopped() {
                return Ok(Some(stop));
            }
        }
        let is_in_cube = |var: Var| chosen[var.index()] && !loose[var.index()];
        let differ: Vec<Lit> =
            model.lits().filter(|lit| is_in_cube(lit.var())).map(|lit| !lit).collect();
        session.solver.add_clause(&differ);
    }
    session.report.all_listed();
    Ok(None)
}

/// Narrows `loose` to variables that can take any values together while `model` stays a model.
fn loose_variables(formula: &Formula, model: &Model, mut loose: Vec<bool>) -> Vec<bool> {
    formula.xors().flatten().for_each(|lit| loose[lit.var().index()] = false);
    for (bound, lits) in formula.at_least().chain(formula.clauses().map(|lits| (1, lits))) {
        let support = lits.iter().filter(|&&lit| model.value(lit)).map(|lit| lit.var().index());
        if support.clone().filter(|&index| !loose[index]).take(bound).count() < bound {
            support.take(bound).for_each(|index| loose[index] = false);
        }
    }
    loose
}

//! `--models`: models that differ on chosen variables.
//!
//! Each model that the solver finds is widened to a [`Cube`] of models, which a [`Listing`] then
//! blocks. Later cubes must satisfy the listing's blocking clauses and agree with its assumptions,
//! so no two cubes overlap.

use super::console;
use super::cube::Cube;
use super::error::Result;
use super::session::{Answer, Session};
use super::watch::Stop;
use crate::solver::Listing;
use crate::{Formula, Var};

pub(super) fn parse_count(text: &str) -> std::result::Result<u64, &'static str> {
    let count = if text == "all" { Some(u64::MAX) } else { text.parse().ok() };
    count.filter(|&count| count > 0).ok_or("expected 'all' or a number from 1 up")
}

/// Like [`enumerate`], with each model far from those before it.
pub(super) fn diverse(
    session: &mut Session,
    formula: Formula,
    count: u64,
    chosen: Option<Vec<bool>>,
) -> Result<Option<Stop>> {
    let is_chosen = |&index: &usize| chosen.as_ref().is_none_or(|chosen| chosen[index]);
    let vars: Vec<Var> = (0..formula.num_vars()).filter(is_chosen).map(Var::new).collect();
    session.solver.add_formula(formula);
    for _ in (0..count).take_while(|_| !console::is_closed()) {
        match session.call(|solver| solver.solve_diverse(&vars))? {
            Answer::Model(model) => session.report.list(&model)?,
            Answer::NoModel => {
                session.report.all_listed();
                break;
            }
            Answer::Stopped(stop) => return Ok(Some(stop)),
        }
        session.report.flush()?;
    }
    Ok(None)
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
    let mut listing = Listing::new(session.solver);
    loop {
        let mut model = match session.solve(listing.assumptions())? {
            Answer::Model(model) => model,
            Answer::NoModel if listing.skip_refuted(session.solver) => continue,
            Answer::NoModel => break,
            Answer::Stopped(stop) => return Ok(Some(stop)),
        };
        let cube = Cube::new(session.solver.formula(), &model, &chosen, listing.assumptions());
        for step in 1.. {
            session.report.list(&model)?;
            count -= 1;
            if count == 0 || console::is_closed() {
                return Ok(None);
            }
            if let Some(stop) = session.watch.stopped() {
                return Ok(Some(stop));
            }
            if !cube.advance(&mut model, step) {
                break;
            }
        }
        session.report.flush()?;
        if !listing.exclude(session.solver, &cube.fixed) {
            break;
        }
    }
    session.report.all_listed();
    Ok(None)
}

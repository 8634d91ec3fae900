//! Moving a model towards the preferred values, one variable at a time.
//!
//! Only the learning search decides by those values. A model may also come from local search, from a
//! domain or from the clauses that simplification took out, so each gets this last step.

use stalsat_domains::{Formula, Lit, Var};

use crate::Model;
use crate::state::Preferences;

/// Flips variables to their preferred values until each further flip would break a constraint or an
/// assumption. The variables of XORs stay as they are.
pub(super) fn approach(
    model: &mut Model,
    formula: &Formula,
    assumptions: &[Lit],
    preferences: &Preferences,
) {
    let is_off = |(index, &value): (usize, &bool)| preferences.of(Var::new(index)) == Some(!value);
    let mut may_flip: Vec<bool> = model.values.iter().enumerate().map(is_off).collect();
    for lit in assumptions.iter().chain(formula.xors().flatten()) {
        may_flip[lit.var().index()] = false;
    }
    if !may_flip.contains(&true) {
        return;
    }
    let mut flips = Flips::new(model, formula, &may_flip);
    for index in (0..may_flip.len()).filter(|&index| may_flip[index]) {
        flips.try_flip(model, Var::new(index));
    }
    while let Some(row) = flips.loosened.pop() {
        let mut waiting = std::mem::take(&mut flips.rows[row].blocked);
        while flips.rows[row].slack > 0
            && let Some(var) = waiting.pop()
        {
            flips.try_flip(model, var);
        }
        waiting.append(&mut flips.rows[row].blocked);
        flips.rows[row].blocked = waiting;
    }
}

/// A clause or a counting constraint.
struct Row {
    /// How many more of its literals are true than must be.
    slack: i64,
    /// The variables whose flips it has last prevented.
    blocked: Vec<Var>,
}

struct Flips {
    /// Only those that flips could break.
    rows: Vec<Row>,
    /// Each literal of a variable that may flip with its row, sorted by variable.
    places: Vec<(Lit, u32)>,
    /// The rows whose slack has grown since their blocked variables were tried.
    loosened: Vec<usize>,
}

impl Flips {
    fn new(model: &Model, formula: &Formula, may_flip: &[bool]) -> Flips {
        let (mut rows, mut places) = (Vec::new(), Vec::new());
        for (bound, lits) in formula.at_least().chain(formula.clauses().map(|lits| (1, lits))) {
            let is_movable = |lit: &&Lit| may_flip[lit.var().index()];
            let stable = lits.iter().filter(|lit| !is_movable(lit) && model.value(**lit));
            if stable.take(bound).count() < bound {
                places.extend(lits.iter().filter(is_movable).map(|&lit| (lit, rows.len() as u32)));
                let count = lits.iter().filter(|&&lit| model.value(lit)).count();
                rows.push(Row { slack: count as i64 - bound as i64, blocked: Vec::new() });
            }
        }
        places.sort_unstable_by_key(|(lit, _)| lit.var());
        Flips { rows, places, loosened: Vec::new() }
    }

    fn try_flip(&mut self, model: &mut Model, var: Var) {
        let own = &self.places[self.places.partition_point(|it| it.0.var() < var)..];
        let own = own.iter().take_while(|it| it.0.var() == var);
        let gains = own.map(|&(lit, row)| (row as usize, if model.value(lit) { -1 } else { 1 }));
        gains.clone().for_each(|(row, gain)| self.rows[row].slack += gain);
        if let Some((broken, _)) = gains.clone().find(|&(row, _)| self.rows[row].slack < 0) {
            gains.for_each(|(row, gain)| self.rows[row].slack -= gain);
            self.rows[broken].blocked.push(var);
        } else {
            self.loosened.extend(gains.filter(|&(_, gain)| gain > 0).map(|(row, _)| row));
            model.values[var.index()] ^= true;
        }
    }
}

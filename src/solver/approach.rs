//! Moving a model towards the preferred values, one variable at a time.
//!
//! Only the learning search decides by those values. A model may also come from local search, from a
//! domain or from the clauses that simplification took out, so each gets this last step.

use stalsat_domains::{Formula, Lit, Var};

use crate::Model;
use crate::state::Preferences;

/// A variable that is in one constraint more often than this may be left where it could flip.
const MAX_REPEATS: i64 = 8;

/// Flips variables to their preferred values until each further flip would break a constraint or an
/// assumption. The variables of XORs stay as they are.
pub(super) fn approach(
    model: &mut Model,
    formula: &Formula,
    assumptions: &[Lit],
    preferences: &Preferences,
) {
    let vars = (0..model.values.len()).map(Var::new);
    let is_off = |var: Var| preferences.of(var) == Some(!model.values[var.index()]);
    let mut may_flip: Vec<bool> = vars.clone().map(is_off).collect();
    assumptions.iter().chain(formula.xors().flatten()).for_each(|lit| {
        may_flip[lit.var().index()] = false;
    });
    // The constraints that a flip can change, each with how many more true literals it has than
    // it needs, and the places of the variables in them.
    let (mut rows, mut places) = (Vec::new(), Vec::new());
    for (bound, lits) in formula.at_least().chain(formula.clauses().map(|lits| (1, lits))) {
        let before = places.len();
        let movable = lits.iter().filter(|lit| may_flip[lit.var().index()]);
        places.extend(movable.map(|&lit| (lit, rows.len() as u32)));
        if places.len() > before {
            let count = lits.iter().filter(|&&lit| model.value(lit)).count();
            rows.push((lits, count as i64 - bound as i64));
        }
    }
    places.sort_unstable_by_key(|(lit, _)| lit.var());

    let mut retried: Vec<Var> = Vec::new();
    let mut untried = vars;
    while let Some(var) = retried.pop().or_else(|| untried.next()) {
        if !may_flip[var.index()] {
            continue;
        }
        let own = &places[places.partition_point(|it| it.0.var() < var)..];
        let own = own.iter().take_while(|it| it.0.var() == var);
        let gains = own.map(|&(lit, row)| (row as usize, if model.value(lit) { -1 } else { 1 }));
        gains.clone().for_each(|(row, gain)| rows[row].1 += gain);
        if gains.clone().any(|(row, _)| rows[row].1 < 0) {
            gains.for_each(|(row, gain)| rows[row].1 -= gain);
            continue;
        }
        for (row, _) in gains.filter(|&(_, gain)| gain > 0) {
            // A variable may count more than once, so a little slack may still have been too little.
            let (lits, slack) = rows[row];
            if slack <= MAX_REPEATS {
                retried.extend(lits.iter().filter(|&&lit| model.value(lit)).map(|lit| lit.var()));
            }
        }
        model.values[var.index()] ^= true;
        may_flip[var.index()] = false;
    }
}

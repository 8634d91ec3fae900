//! The clauses as recovery reads them: sorted, and marked once a gate has accounted for them.

use crate::Formula;
use crate::sets::normalize;

/// How many items a loop handles between two looks at the stop signal.
const STOP_INTERVAL: usize = 1 << 12;

/// How surely a clause belongs to a gate that has been found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    None,
    /// The clause is in an AND or a table gate. That is not final: clauses of neighbouring gates
    /// can combine into a valid definition that runs against the circuit's direction.
    Likely,
    /// The clause is one of an XOR's.
    Firm,
}

pub(super) struct Clauses {
    /// Sorted, with at least two literals, all of different variables.
    pub(super) sorted: Formula,
    pub(super) claims: Vec<Claim>,
    /// The number of literals in all clauses, which budgets are multiples of.
    pub(super) size: usize,
}

impl Clauses {
    pub(super) fn of(formula: &Formula, stop: &dyn Fn() -> bool) -> Clauses {
        let (mut sorted, mut lits, mut size) = (Formula::new(), Vec::new(), 0);
        for clause in until(stop, formula.clauses()) {
            lits.clear();
            lits.extend_from_slice(clause);
            if normalize(&mut lits) && lits.len() > 1 {
                sorted.add_clause(&lits);
                size += lits.len();
            }
        }
        let claims = vec![Claim::None; sorted.clauses().len()];
        Clauses { sorted, claims, size }
    }
}

/// The items, cut short once `stop` says so.
pub(super) fn until<T>(
    stop: &dyn Fn() -> bool,
    items: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    let goes_on = move |(at, _): &(usize, T)| !(at + 1).is_multiple_of(STOP_INTERVAL) || !stop();
    items.enumerate().take_while(goes_on).map(|(_, item)| item)
}

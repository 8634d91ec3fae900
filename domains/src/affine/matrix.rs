//! A tableau with the variable or equation that each column stands for, and what can be read off
//! it: explanations and equivalences.

use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::echelon::Echelon;
use super::equation::Id;
use super::tableau::{Col, Place, Tableau};
use crate::bits;
use crate::{Lit, Var};

/// The most equations that can be added to a matrix after it was built.
const MAX_SELECTORS: usize = 128;
/// The same in a search by dilemmas, where each true input of an AND gate can add an equation. The
/// watcher sets have a bit for each possible row, so this many would slow the learning search down.
const MAX_SELECTORS_IN_DILEMMAS: usize = 1024;
/// In a matrix of more words, looking for a shorter explanation costs more than it saves.
const MAX_SHORTENED: usize = 1024;

/// What a column stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Column {
    Var(Var),
    /// The left side of an equation that was added later. Assigning it imposes the equation.
    Selector(Id),
}

/// Some rows of a component, ready to propagate.
#[derive(Debug)]
pub(super) struct Matrix {
    pub(super) tableau: Tableau,
    pub(super) vars: Vec<Var>,
    pub(super) selectors: Vec<Id>,
    /// The index of the component that the rows come from.
    pub(super) component: usize,
}

impl Matrix {
    pub(super) fn new(
        echelon: &Echelon,
        rows: &[usize],
        component: usize,
        for_dilemmas: bool,
    ) -> Matrix {
        let mut vars = Vec::new();
        let mut slot_of = vec![None; echelon.columns.len()];
        for col in rows.iter().flat_map(|&row| echelon.tail(row)) {
            slot_of[col].get_or_insert_with(|| {
                vars.push(echelon.columns[col].1);
                vars.len() - 1
            });
        }
        let num_slots = vars.len();
        let room = if for_dilemmas { MAX_SELECTORS_IN_DILEMMAS } else { MAX_SELECTORS };
        let mut tableau = Tableau::new(num_slots, rows.len() + room.min(num_slots + 1));
        let mut slots = vec![0; bits::words(num_slots)];
        for &row in rows {
            slots.fill(0);
            let tail = echelon.tail(row).filter_map(|col| slot_of[col]);
            tail.for_each(|slot| bits::flip(&mut slots, slot));
            let (pivot, odd) = echelon.heads[row];
            tableau.push_column(&slots, odd);
            vars.push(echelon.columns[pivot].1);
        }
        Matrix { tableau, vars, selectors: Vec::new(), component }
    }

    #[inline]
    pub(super) fn column(&self, col: Col) -> Column {
        match self.vars.get(col as usize) {
            Some(&var) => Column::Var(var),
            None => Column::Selector(self.selectors[col as usize - self.vars.len()]),
        }
    }

    /// The columns that occupy `slots`.
    pub(super) fn occupants(&self, slots: Vec<u64>) -> impl Iterator<Item = Col> {
        bits::ones(slots).map(|slot| self.tableau.occupant(slot))
    }

    /// Replaces `cols` by assigned columns that sum with `basic` to a constant, and returns the
    /// ticks spent. The sum starts as the row of `basic`. Another row is added if that shortens the
    /// sum and all the columns that it brings in pass `is_early`.
    pub(super) fn explain(
        &self,
        basic: Col,
        is_early: impl Fn(Col) -> bool,
        sum: &mut Vec<u64>,
        cols: &mut Vec<Col>,
    ) -> u64 {
        let tableau = &self.tableau;
        let Place::Basic(own) = tableau.place(basic) else {
            unreachable!("a row without a free column takes part in no pivot")
        };
        sum.clear();
        sum.extend(tableau.row(own as usize).1);
        cols.clear();
        let mut weight = bits::weight(sum.iter().copied());
        let scanned = if weight > 2 && tableau.size() <= MAX_SHORTENED { tableau.len() } else { 0 };
        for row in (0..scanned).filter(|&row| row != own as usize) {
            let (other, slots) = tableau.row(row);
            if tableau.value(other).is_none() {
                continue;
            }
            let shorter = bits::weight(sum.iter().zip(slots).map(|(sum, slots)| sum ^ slots));
            let mut added = bits::ones(sum.iter().zip(slots).map(|(sum, slots)| !sum & slots));
            // At a conflict, other rows may be violated too.
            if shorter + 1 < weight
                && tableau.value(other) == Some(tableau.residue(row))
                && is_early(other)
                && added.all(|slot| is_early(tableau.occupant(slot)))
            {
                drop(added);
                bits::add(sum, slots);
                cols.push(other);
                weight = shorter;
            }
        }
        bits::ones(sum.iter().copied()).for_each(|slot| cols.push(tableau.occupant(slot)));
        (4 + scanned * sum.len() / 4 + cols.len() / 2) as u64
    }

    /// Pushes pairs of free columns that generate all the equivalences of a propagated tableau,
    /// with whether they differ. Two columns are equivalent if they have the same free slots.
    pub(super) fn equivalences(
        &self,
        seen: &mut FxHashMap<u64, usize>,
        found: &mut Vec<(Col, Col, bool)>,
    ) {
        let tableau = &self.tableau;
        let free = |row| tableau.row(row).1.iter().zip(tableau.free_slots()).map(|(a, b)| a & b);
        seen.clear();
        for row in 0..tableau.len() {
            let basic = tableau.row(row).0;
            if tableau.value(basic).is_some() {
                continue;
            }
            let mut slots = bits::ones(free(row));
            if let (Some(slot), None) = (slots.next(), slots.next()) {
                found.push((basic, tableau.occupant(slot), tableau.residue(row)));
                continue;
            }
            // The rotation carries the high bits of a word into the rest of the hash.
            let mut hasher = FxHasher::default();
            free(row).for_each(|word| (word, word.rotate_left(32)).hash(&mut hasher));
            match seen.entry(hasher.finish()) {
                Entry::Vacant(entry) => drop(entry.insert(row)),
                Entry::Occupied(entry) if free(*entry.get()).eq(free(row)) => {
                    let differ = tableau.residue(row) ^ tableau.residue(*entry.get());
                    found.push((basic, tableau.row(*entry.get()).0, differ));
                }
                Entry::Occupied(_) => {}
            }
        }
    }

    /// The true literal of an assigned column that is not a selector.
    #[inline]
    pub(super) fn lit(&self, col: Col) -> Lit {
        self.vars[col as usize].lit(self.tableau.value(col) == Some(true))
    }
}

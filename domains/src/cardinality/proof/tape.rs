//! A running sum of rows as one chain of unary numbers, to which rows are added in place.
//!
//! The cells of the tape are the literals of the sum that have not cancelled yet. Between the
//! first and the last cell that a new row touches, each number becomes its sum with the row's own
//! count so far. The rest of the tape stays as it is, so a row costs its span, not the whole tape.
//!
//! Invariant: the links of all cells and the order of all numbers are lemmas of the scope.

use super::scope::{Bit, Scope};
use super::unary::{Number, chain, link};
use crate::Lit;

/// A literal of the running sum, and the row that will cancel it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) lit: Lit,
    pub(super) partner: usize,
}

/// What one literal of a row does to the tape.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// It cancels the cell at this place.
    Cancel(usize),
    /// It becomes a new cell, before the one at this place.
    Insert(usize, Cell),
}

impl Step {
    fn place(self) -> usize {
        let (Step::Cancel(place) | Step::Insert(place, _)) = self;
        place
    }
}

pub(super) struct Tape {
    cells: Vec<Cell>,
    /// The number before each cell, and the bound of the sum after the last.
    numbers: Vec<Number>,
}

/// The clauses of `total >= count + other + shift`.
fn addition(
    (count, other, shift): (&Number, &Number, i64),
    total: &Number,
    mut emit: impl FnMut([Bit; 3]),
) {
    for a in count.values() {
        for b in other.values() {
            emit([total.reaches(a + b + shift), !count.reaches(a), !other.reaches(b)]);
        }
    }
}

/// Defines the number after `lit` as a sum, and links it to the one before.
fn extend(scope: &mut Scope, numbers: &mut Vec<Number>, lit: Lit, sum: (&Number, &Number, i64)) {
    let (left, (count, other, shift)) = (&numbers[numbers.len() - 1], sum);
    let most = (count.most() + other.most() + shift).min(left.most() + 1);
    let right = Number::fresh(count.least + other.least + shift, most, || scope.fresh());
    addition(sum, &right, |bits| scope.add(&bits));
    link(left, lit, &right, |bits| scope.add(bits));
    right.order(|bits| scope.add(bits));
    numbers.push(right);
}

impl Tape {
    pub(super) fn new() -> Tape {
        Tape { cells: Vec::new(), numbers: vec![Number::default()] }
    }

    pub(super) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Adds the row "at least `bound` of these literals", given in the order of their places.
    pub(super) fn add(&mut self, scope: &mut Scope, steps: &[Step], bound: usize) {
        let lit_of = |step: &Step| match *step {
            Step::Cancel(place) => !self.cells[place].lit,
            Step::Insert(_, cell) => cell.lit,
        };
        let counts = chain(scope, &steps.iter().map(lit_of).collect::<Vec<_>>(), bound);
        let start = steps[0].place();
        let (mut cells, mut numbers) = (Vec::new(), vec![self.numbers[start].clone()]);
        // The last new number covers `self.numbers[at] + counts[done] + shift`.
        let (mut at, mut shift) = (start, 0);
        for (done, &step) in steps.iter().enumerate() {
            for &cell in &self.cells[at..step.place()] {
                at += 1;
                extend(scope, &mut numbers, cell.lit, (&self.numbers[at], &counts[done], shift));
                cells.push(cell);
            }
            let count = &counts[done + 1];
            if let Step::Insert(_, cell) = step {
                cells.push(cell);
                if done + 1 < steps.len() {
                    extend(scope, &mut numbers, cell.lit, (&self.numbers[at], count, shift));
                }
            } else {
                let lit = Bit::Lit(self.cells[at].lit);
                (at, shift) = (at + 1, shift - 1);
                addition((&self.numbers[at], count, shift), &numbers[cells.len()], |[a, b, c]| {
                    scope.add(&[a, b, c, lit]);
                    scope.add(&[a, b, c]);
                });
            }
        }

        // Past the row's last literal its count is constant, so the old numbers keep their
        // variables and only their values shift.
        self.numbers[at..].iter_mut().for_each(|number| number.least += bound as i64 + shift);
        let old = self.numbers[at].clone();
        let (end, is_last) = (start + cells.len(), at == self.cells.len());
        let ends_in_new_cell = numbers.len() == cells.len();
        numbers.extend(ends_in_new_cell.then(|| old.clone()));
        self.numbers.splice(start..=at, numbers);
        self.cells.splice(start..at, cells);
        if ends_in_new_cell || is_last {
            self.numbers[end].raise(old.least);
            self.relink(scope, end.wrapping_sub(1));
        } else {
            self.relink(scope, end);
        }
        self.narrow(scope);
    }

    /// Adds what is missing of the link of the cell at `place`, if there is such a cell.
    fn relink(&self, scope: &mut Scope, place: usize) {
        if let Some(cell) = self.cells.get(place) {
            link(&self.numbers[place], cell.lit, &self.numbers[place + 1], |bits| scope.add(bits));
        }
    }

    /// Drops the values that the links rule out, and those that make no difference.
    fn narrow(&mut self, scope: &mut Scope) {
        self.numbers[self.cells.len()].bits.clear();
        for at in (1..self.cells.len()).rev() {
            let (least, most) = (self.numbers[at + 1].least, self.numbers[at + 1].most());
            self.numbers[at].cap(most);
            if self.numbers[at].raise(least - 1) {
                self.relink(scope, at - 1);
            }
        }
        for at in 1..self.cells.len() {
            let (least, most) = (self.numbers[at - 1].least, self.numbers[at - 1].most());
            self.numbers[at].raise(least);
            if self.numbers[at].cap(most + 1) {
                self.relink(scope, at);
            }
        }
    }

    /// Saves the tape from the coming sweep.
    pub(super) fn keep(&self, scope: &mut Scope) {
        for (cell, pair) in self.cells.iter().zip(self.numbers.windows(2)) {
            link(&pair[0], cell.lit, &pair[1], |bits| scope.keep(bits));
            pair[1].order(|bits| scope.keep(bits));
            pair[1].bits.iter().chain([&cell.lit]).for_each(|&lit| scope.pin(lit));
        }
    }
}

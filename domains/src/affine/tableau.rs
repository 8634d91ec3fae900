//! Incremental Gauss-Jordan elimination under assignments (Han and Jiang, CAV 2012).
//!
//! As in the simplex method, each row has a *basic* column that no other row mentions, and only
//! the other columns take up a bit, each in a *slot*. A pivot lets a basic column and the occupant
//! of a slot change places.
//!
//! After [`Tableau::propagate`], a row has a free basic column and watches a free slot, or else all
//! its columns are assigned. No sum of rows then has a single free column, so propagation is
//! complete. A row that is fully assigned watches a slot that was assigned in the same branch as
//! its basic column, so a rewind only clears values: pivots are never undone. Nor does such a row
//! change, so it can explain its basic column until then.

use std::mem;

use crate::bits::{self, Rows};

/// The index of a column.
pub(super) type Col = u32;

/// Where a column is at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Basic(u32),
    Slot(u32),
}

/// A row that the assignment violates, named by its basic column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Violated(pub(super) Col);

#[derive(Clone, Copy, Debug)]
struct Head {
    basic: Col,
    watch: u32,
    odd: bool,
}

/// A system of equations in reduced form, with a partial assignment.
#[derive(Debug)]
pub(super) struct Tableau {
    rows: Rows,
    heads: Vec<Head>,
    capacity: usize,
    /// For each slot, the set of rows that watch it.
    watchers: Rows,
    occupants: Vec<Col>,
    places: Vec<Place>,
    values: Vec<Option<bool>>,
    /// The slots whose occupants are free, and those whose occupants are true.
    free: Vec<u64>,
    truth: Vec<u64>,
    /// Assigned columns that the rows have not yet reacted to.
    pending: Vec<Col>,
    pivot: Vec<u64>,
    found: Vec<u32>,
    /// Effort since it was last taken, in quarters of a tick.
    work: u64,
    pub(super) pivots: u64,
}

impl Tableau {
    /// A tableau without rows, whose first columns occupy `slots` slots.
    pub(super) fn new(slots: usize, capacity: usize) -> Tableau {
        let mut free = vec![0; bits::words(slots)];
        (0..slots).for_each(|slot| bits::flip(&mut free, slot));
        Tableau {
            rows: Rows::zeros(0, slots),
            heads: Vec::new(),
            capacity,
            watchers: Rows::zeros(slots, capacity),
            occupants: (0..slots as Col).collect(),
            places: (0..slots as u32).map(Place::Slot).collect(),
            values: vec![None; slots],
            truth: vec![0; free.len()],
            pivot: vec![0; free.len()],
            free,
            pending: Vec::new(),
            found: Vec::new(),
            work: 0,
            pivots: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() == self.capacity
    }

    /// The number of words in all rows.
    pub(super) fn size(&self) -> usize {
        self.len() * self.rows.width()
    }

    /// A row's basic column and its slots.
    #[inline]
    pub(super) fn row(&self, row: usize) -> (Col, &[u64]) {
        (self.heads[row].basic, self.rows.row(row))
    }

    /// What the sum of a row's free columns must be, if its basic column is free.
    #[inline]
    pub(super) fn residue(&self, row: usize) -> bool {
        self.heads[row].odd ^ bits::dot(self.rows.row(row), &self.truth)
    }

    #[inline]
    pub(super) fn place(&self, col: Col) -> Place {
        self.places[col as usize]
    }

    #[inline]
    pub(super) fn occupant(&self, slot: usize) -> Col {
        self.occupants[slot]
    }

    #[inline]
    pub(super) fn value(&self, col: Col) -> Option<bool> {
        self.values[col as usize]
    }

    pub(super) fn free_slots(&self) -> &[u64] {
        &self.free
    }

    pub(super) fn true_slots(&self) -> &[u64] {
        &self.truth
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        mem::take(&mut self.work).div_ceil(4)
    }

    /// Writes the sum of `cols` as the sum of some slots and a constant.
    pub(super) fn express(&self, cols: impl IntoIterator<Item = Col>) -> (Vec<u64>, bool) {
        let (mut slots, mut odd) = (vec![0; self.rows.width()], false);
        for col in cols {
            match self.place(col) {
                Place::Slot(slot) => bits::flip(&mut slots, slot as usize),
                Place::Basic(row) => {
                    bits::add(&mut slots, self.rows.row(row as usize));
                    odd ^= self.heads[row as usize].odd;
                }
            }
        }
        (slots, odd)
    }

    /// Adds a free column that equals the sum of `slots` and `odd`. If none of the slots is free,
    /// the column must be assigned at once.
    pub(super) fn push_column(&mut self, slots: &[u64], odd: bool) -> Col {
        debug_assert!(!self.is_full());
        let (row, basic) = (self.len(), self.places.len() as Col);
        let watch = bits::first_common(slots, &self.free).unwrap_or(0);
        self.rows.push(slots);
        self.heads.push(Head { basic, watch: watch as u32, odd });
        bits::flip(self.watchers.row_mut(watch), row);
        self.places.push(Place::Basic(row as u32));
        self.values.push(None);
        basic
    }

    /// Removes the last column and one row, once all that was assigned in the branch that added
    /// the column is cleared.
    pub(super) fn pop_column(&mut self) {
        let row = match self.place(self.places.len() as Col - 1) {
            Place::Basic(row) => row as usize,
            Place::Slot(slot) => {
                let slot = slot as usize;
                let row = (0..self.len()).find(|&row| bits::get(self.rows.row(row), slot));
                let row = row.expect("a pivot leaves its slot in a row");
                self.exchange(row, slot);
                for at in 0..self.found.len() {
                    self.rewatch(self.found[at] as usize, slot);
                }
                row
            }
        };
        let last = self.len() - 1;
        bits::flip(self.watchers.row_mut(self.heads[row].watch as usize), row);
        if row != last {
            let Head { basic, watch, .. } = self.heads[last];
            bits::flip(self.watchers.row_mut(watch as usize), last);
            bits::flip(self.watchers.row_mut(watch as usize), row);
            self.places[basic as usize] = Place::Basic(row as u32);
        }
        self.rows.swap_remove(row);
        self.heads.swap_remove(row);
        self.places.pop();
        self.values.pop();
    }

    /// Assigns a free column. The rows react in [`Tableau::propagate`].
    #[inline]
    pub(super) fn assign(&mut self, col: Col, value: bool) {
        self.set(col, Some(value));
        self.pending.push(col);
    }

    /// Frees a column. Whatever was pending belongs to the same branch, and is dropped.
    #[inline]
    pub(super) fn clear(&mut self, col: Col) {
        self.set(col, None);
        self.pending.clear();
    }

    #[inline]
    fn set(&mut self, col: Col, value: Option<bool>) {
        self.values[col as usize] = value;
        if let Place::Slot(slot) = self.place(col) {
            bits::set(&mut self.free, slot as usize, value.is_none());
            bits::set(&mut self.truth, slot as usize, value == Some(true));
        }
    }

    /// Assigns every column that the equations imply, and pushes it on `implied`.
    pub(super) fn propagate(&mut self, implied: &mut Vec<Col>) -> Result<(), Violated> {
        while let Some(col) = self.pending.pop() {
            self.work += 8;
            let slot = match self.place(col) {
                Place::Slot(slot) => {
                    let watchers = self.watchers.row(slot as usize).iter().copied();
                    self.found.clear();
                    bits::ones(watchers).for_each(|row| self.found.push(row as u32));
                    slot as usize
                }
                Place::Basic(row) => {
                    let row = row as usize;
                    let Some(slot) = bits::first_common(self.rows.row(row), &self.free) else {
                        self.conclude(row, implied)?;
                        continue;
                    };
                    self.exchange(row, slot);
                    slot
                }
            };
            self.work += self.found.len() as u64 * (3 + self.rows.width() as u64 / 2);
            // Even after a violation, the other rows need a watch that outlasts the rewind.
            let mut outcome = Ok(());
            for at in 0..self.found.len() {
                let row = self.found[at] as usize;
                if !self.rewatch(row, slot) && outcome.is_ok() {
                    outcome = self.conclude(row, implied);
                }
            }
            outcome?;
        }
        Ok(())
    }

    /// Pivots, and leaves in `found` the rows that contain the slot.
    fn exchange(&mut self, row: usize, slot: usize) {
        let Head { basic: leaving, odd, .. } = self.heads[row];
        let entering = mem::replace(&mut self.occupants[slot], leaving);
        self.heads[row].basic = entering;
        self.places[entering as usize] = Place::Basic(row as u32);
        self.places[leaving as usize] = Place::Slot(slot as u32);
        self.set(leaving, self.value(leaving));

        // The slot's bit stays set: it now stands for the column that left the basis.
        self.pivot.copy_from_slice(self.rows.row(row));
        bits::flip(&mut self.pivot, slot);
        self.rows.containing(slot, &mut self.found);
        for other in self.found.iter().map(|&other| other as usize).filter(|&other| other != row) {
            bits::add(self.rows.row_mut(other), &self.pivot);
            self.heads[other].odd ^= odd;
        }
        self.pivots += 1;
        self.work += (self.len() + self.found.len() * (1 + self.pivot.len() / 2)) as u64;
    }

    /// Makes a row watch a free slot and returns true, or else makes it watch `latest`.
    #[inline]
    fn rewatch(&mut self, row: usize, latest: usize) -> bool {
        let (slots, old) = (self.rows.row(row), self.heads[row].watch as usize);
        if bits::get(slots, old) & bits::get(&self.free, old) {
            return true;
        }
        let free = bits::first_common(slots, &self.free);
        let new = free.unwrap_or(latest);
        bits::flip(self.watchers.row_mut(old), row);
        bits::flip(self.watchers.row_mut(new), row);
        self.heads[row].watch = new as u32;
        free.is_some()
    }

    /// Assigns or checks the basic column of a row without a free slot.
    #[inline]
    fn conclude(&mut self, row: usize, implied: &mut Vec<Col>) -> Result<(), Violated> {
        let (basic, value) = (self.heads[row].basic, self.residue(row));
        match self.values[basic as usize].get_or_insert_with(|| {
            implied.push(basic);
            value
        }) {
            known if *known == value => Ok(()),
            _ => Err(Violated(basic)),
        }
    }
}

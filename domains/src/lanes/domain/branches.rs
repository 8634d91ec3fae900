//! Unit propagation in all the branches of up to nine nested splits at once.
//!
//! Each literal has the set of lanes in which it is true. A lane in which a constraint is false
//! dies. The literals that the search has met are true in all lanes, and need no vector.

use std::collections::VecDeque;

use crate::lanes::constraints::{Constraints, Id, Rule};
use crate::lanes::{InstructionSet, LANE_SPLITS, Vector};
use crate::{Cartesian, Lit, Var};

/// A variable that has a value in some lane.
pub(super) struct Touched {
    pub(super) var: Var,
    /// The lanes in which it is false, and those in which it is true.
    pub(super) lanes: [Vector; 2],
    is_queued: [bool; 2],
}

#[derive(Default)]
pub(super) struct Branches {
    pub(super) touched: Vec<Touched>,
    /// For each variable, one more than its position in `touched`, or 0.
    positions: Vec<u32>,
    queue: VecDeque<Lit>,
    pub(super) alive: Vector,
    pub(super) splits: Vec<Var>,
    pub(super) ticks: u64,
}

impl Branches {
    /// Starts again with no split.
    pub(super) fn clear(&mut self, num_vars: usize) {
        self.touched.drain(..).for_each(|it| self.positions[it.var.index()] = 0);
        self.positions.resize(num_vars, 0);
        self.queue.clear();
        self.splits.clear();
        self.alive = Vector::ALL;
    }

    /// The lanes in which `var` is false, and those in which it is true.
    #[inline(always)]
    fn lanes(&self, var: Var, met: &Cartesian) -> [Vector; 2] {
        match (met.value(var.lit(true)), self.positions[var.index()]) {
            (Some(value), _) => [Vector::splat(!value), Vector::splat(value)],
            (None, 0) => [Vector::NONE; 2],
            (None, position) => self.touched[position as usize - 1].lanes,
        }
    }

    /// Whether another split can be made.
    pub(super) fn has_room(&self) -> bool {
        self.splits.len() < LANE_SPLITS && !self.alive.is_none()
    }

    /// Splits on `var` and propagates, unless it has a value in every lane that is alive.
    pub(super) fn split(
        &mut self,
        var: Var,
        all: &Constraints,
        met: &Cartesian,
        set: InstructionSet,
    ) {
        let [down, up] = self.lanes(var, met);
        if (self.alive & !(down | up)).is_none() {
            return;
        }
        let values = Vector::split(self.splits.len());
        self.splits.push(var);
        set.run(
            #[inline(always)]
            || {
                self.assign(var.lit(true), values);
                self.assign(var.lit(false), !values);
                self.propagate(all, met);
            },
        );
    }

    #[inline(always)]
    fn assign(&mut self, lit: Lit, lanes: Vector) {
        let (position, sign) =
            (&mut self.positions[lit.var().index()], usize::from(lit.is_positive()));
        if *position == 0 {
            self.touched.push(Touched {
                var: lit.var(),
                lanes: [Vector::NONE; 2],
                is_queued: [false; 2],
            });
            *position = self.touched.len() as u32;
        }
        let entry = &mut self.touched[*position as usize - 1];
        if !(lanes & self.alive & !entry.lanes[sign]).is_none() {
            entry.lanes[sign] |= lanes;
            self.alive &= !(entry.lanes[0] & entry.lanes[1]);
            if !std::mem::replace(&mut entry.is_queued[sign], true) {
                self.queue.push_back(lit);
            }
        }
    }

    #[inline(always)]
    fn propagate(&mut self, all: &Constraints, met: &Cartesian) {
        while let Some(lit) = self.queue.pop_front().filter(|_| !self.alive.is_none()) {
            let position = self.positions[lit.var().index()] as usize - 1;
            self.touched[position].is_queued[usize::from(lit.is_positive())] = false;
            for &id in all.with(!lit) {
                self.inspect(id, all, met);
            }
            for &id in all.with(lit) {
                if all.rule(id) == Rule::Odd {
                    self.inspect(id, all, met);
                }
            }
        }
    }

    /// Assigns the last open literal of a clause or an XOR, in the lanes in which it has just one.
    #[inline(always)]
    fn inspect(&mut self, id: Id, all: &Constraints, met: &Cartesian) {
        let (lits, is_xor) = (all.lits(id), all.rule(id) == Rule::Odd);
        self.ticks += 1;
        if matches!(all.rule(id), Rule::AtLeast(_))
            || !is_xor && lits.iter().any(|&lit| met.is_true(lit))
        {
            return;
        }
        // The lanes with at least one open literal, with at least two, and in which it holds.
        let (mut one, mut two, mut holds) = (Vector::NONE, Vector::NONE, Vector::NONE);
        for &lit in lits {
            let lanes = self.lanes(lit.var(), met);
            let (open, is_true) = (!(lanes[0] | lanes[1]), lanes[usize::from(lit.is_positive())]);
            (one, two) = (one | open, two | one & open);
            holds = if is_xor { holds ^ is_true } else { holds | is_true };
        }
        self.ticks += lits.len() as u64 / 2;
        self.alive &= one | holds;
        let units = self.alive & one & !two & if is_xor { Vector::ALL } else { !holds };
        if units.is_none() {
            return;
        }
        for &lit in lits {
            let lanes = self.lanes(lit.var(), met);
            let own = units & !(lanes[0] | lanes[1]);
            if !own.is_none() {
                self.assign(lit, own & !holds);
                self.assign(!lit, own & holds);
            }
        }
    }
}

//! The definitions that a circuit may still choose from.
//!
//! Definitions over the same variables form a *cell*, of which a circuit can use one. The cell of
//! an AND names its output; that of an XOR does not. Two cells *contest* each other if each defines
//! an input of the other: the multiplexers of a swap also define their data from their outputs.

use std::collections::VecDeque;
use std::mem::replace;

use super::{Gate, Gates};
use crate::lists::Lists;
use crate::sets::hash_vars;

/// How many of the inputs of a gate's inputs are searched for its output.
const REACH: usize = 200;
/// The most cells that may mention a variable that is peeled.
const MAX_MENTIONS: usize = 7;

/// The definitions that may still be chosen.
pub(super) struct Choice<'a> {
    pub(super) gates: &'a Gates,
    cells: Lists<u32>,
    num_cells: usize,
    cell_of: Vec<usize>,
    /// For each variable, the gates that define it.
    pub(super) definers: Lists<u32>,
    pub(super) alive: Vec<bool>,
    /// For each variable, whether it is the only output that some cell has left.
    pub(super) forced: Vec<bool>,
}

impl<'a> Choice<'a> {
    pub(super) fn new(gates: &'a Gates, num_vars: usize) -> Choice<'a> {
        let key = |gate: Gate| hash_vars(gate.inputs.iter().chain([&gate.output]));
        let mut keyed: Vec<(u64, usize)> = gates.iter().map(key).zip(0..).collect();
        keyed.sort_unstable();
        let (mut cell_of, mut num_cells) = (vec![0; keyed.len()], 0);
        let vars = |index: usize| {
            let gate = gates.get(index);
            gate.inputs.iter().copied().chain([gate.output]).map(|lit| lit.var())
        };
        let mut marked_by = vec![usize::MAX; num_vars];
        let is_same_cell = |&(a_key, a): &(u64, usize), &(b_key, b): &(u64, usize)| {
            a_key == b_key && gates.get(a).inputs.len() == gates.get(b).inputs.len() && {
                vars(a).for_each(|var| marked_by[var.index()] = a);
                vars(b).all(|var| marked_by[var.index()] == a)
            }
        };
        for run in keyed.chunk_by(is_same_cell) {
            run.iter().for_each(|&(_, index)| cell_of[index] = num_cells);
            num_cells += 1;
        }
        Choice {
            gates,
            cells: Lists::new(num_cells, cell_of.iter().copied().zip(0..)),
            definers: Lists::new(num_vars, gates.iter().map(|g| g.output.var().index()).zip(0..)),
            alive: vec![true; cell_of.len()],
            forced: vec![false; num_vars],
            num_cells,
            cell_of,
        }
    }

    pub(super) fn output(&self, gate: u32) -> usize {
        self.gates.get(gate as usize).output.var().index()
    }

    pub(super) fn is_equivalence(&self, gate: u32) -> bool {
        self.gates.get(gate as usize).inputs.len() == 1
    }

    pub(super) fn living(&self, gates: &[u32]) -> impl Iterator<Item = u32> {
        gates.iter().copied().filter(|&gate| self.alive[gate as usize])
    }

    fn vars(&self, cell: usize) -> impl Iterator<Item = usize> + use<'a> {
        let gate = self.gates.get(self.cells.get(cell)[0] as usize);
        gate.inputs.iter().copied().chain([gate.output]).map(|lit| lit.var().index())
    }

    fn inputs(&self, gate: u32) -> impl Iterator<Item = usize> + use<'a> {
        self.gates.get(gate as usize).inputs.iter().map(|lit| lit.var().index())
    }

    /// Whether another cell defines one of the gate's inputs from its output.
    fn is_contested(&self, gate: u32) -> bool {
        let rivals = self.inputs(gate).flat_map(|var| self.definers.get(var)).take(REACH);
        let rivals =
            rivals.filter(|&&rival| self.cell_of[rival as usize] != self.cell_of[gate as usize]);
        rivals.flat_map(|&rival| self.inputs(rival)).take(REACH).any(|var| var == self.output(gate))
    }

    /// Where a cell has one output left, marks that variable as forced, and drops its definitions
    /// in the cells that have several. Equivalences and contested gates force nothing.
    pub(super) fn follow_forced_outputs(&mut self) {
        let mut left: Vec<usize> = (0..self.num_cells).map(|c| self.cells.get(c).len()).collect();
        let mut queue: VecDeque<usize> = (0..self.num_cells).filter(|&c| left[c] == 1).collect();
        while let Some(cell) = queue.pop_front() {
            let Some(gate) = self.living(self.cells.get(cell)).next() else { continue };
            let var = self.output(gate);
            if self.is_equivalence(gate)
                || self.is_contested(gate)
                || replace(&mut self.forced[var], true)
            {
                continue;
            }
            for &rival in self.definers.get(var) {
                let other = self.cell_of[rival as usize];
                if other != cell && self.cells.get(other).len() > 1 {
                    self.alive[rival as usize] = false;
                    left[other] -= 1;
                    queue.extend((left[other] == 1).then_some(other));
                }
            }
        }
    }

    /// Takes gates off the top of the unplaced part, and returns them, outputs first. A gate is on
    /// top if the only other cells that mention its output contest it. Those are dropped.
    pub(super) fn peel(&mut self, placed: &[bool], users: &Lists<u32>) -> Vec<u32> {
        (0..self.alive.len())
            .for_each(|gate| self.alive[gate] &= !placed[self.output(gate as u32)]);
        let mut mentions = vec![0; placed.len()];
        for cell in 0..self.num_cells {
            let is_open = self.living(self.cells.get(cell)).next().is_some();
            self.vars(cell).for_each(|var| mentions[var] += usize::from(is_open));
        }
        // Forced outputs go first. Next come the inputs of gates already peeled, since a variable
        // that no gate uses may be an input of the circuit. Contested gates go last, those with few
        // rivals first.
        let mut queues: [VecDeque<usize>; MAX_MENTIONS + 2] = Default::default();
        let rank = |mentions: usize, is_forced: bool, was_used: bool| match mentions {
            1 if is_forced => Some(0),
            1 => Some(if was_used { 1 } else { 2 }),
            2..=MAX_MENTIONS => Some(mentions + 1),
            _ => None,
        };
        for (var, &count) in mentions.iter().enumerate() {
            rank(count, self.forced[var], false)
                .into_iter()
                .for_each(|at| queues[at].push_back(var));
        }
        let (mut peeled, mut closing) = (Vec::new(), Vec::new());
        while let Some(var) = queues.iter_mut().find_map(VecDeque::pop_front) {
            let Some(gate) = self.living(self.definers.get(var)).next() else { continue };
            let rivals = self.living(users.get(var));
            let rivals = rivals.filter(|&user| self.inputs(gate).any(|v| v == self.output(user)));
            closing.clear();
            closing.extend(rivals.chain([gate]).map(|gate| self.cell_of[gate as usize]));
            closing.sort_unstable();
            closing.dedup();
            if closing.len() < mentions[var] {
                continue;
            }
            peeled.push(gate);
            for &cell in &closing {
                self.cells.get(cell).iter().for_each(|&gate| self.alive[gate as usize] = false);
                for var in self.vars(cell) {
                    mentions[var] -= 1;
                    rank(mentions[var], self.forced[var], true)
                        .into_iter()
                        .for_each(|at| queues[at].push_back(var));
                }
            }
        }
        peeled
    }
}

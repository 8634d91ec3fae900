//! Chooses a direction for each gate, and an order.
//!
//! Definitions over the same variables form a *cell*, of which a circuit can use one. The cell of
//! an AND names its output; that of an XOR does not. Four passes decide, each linear:
//! 1. A variable that a cell must define is not the output of any cell that has a choice.
//! 2. Forwards from the variables that nothing defines, a gate is placed once its inputs are.
//! 3. Backwards, a variable that only one open cell mentions is that cell's output.
//! 4. What remains has cycles. The most used variable becomes an input, and pass 2 goes on.
//!
//! An equivalence always waits for other gates: it may be the assertion at the top of a miter.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::clauses::fingerprint;
use super::{Gates, Lists};

/// The indices of the chosen gates, in topological order.
pub(super) fn order(gates: &Gates, num_vars: usize) -> Vec<u32> {
    let mut choice = Choice::new(gates, num_vars);
    choice.follow_forced_outputs();
    let mut placing = Placing::new(&choice);
    placing.start_from_undefined(&choice);
    let last = choice.peel(&placing.placed);
    placing.start_from_undefined(&choice);
    let mut rest: Vec<usize> = (0..num_vars).filter(|&var| !placing.placed[var]).collect();
    rest.sort_by_key(|&var| (choice.forced[var], Reverse(placing.users.get(var).len())));
    for var in rest {
        placing.place(var);
        placing.advance(&choice);
    }
    placing.order.extend(last.iter().rev());
    placing.order
}

/// The definitions that may still be chosen.
struct Choice<'a> {
    gates: &'a Gates,
    cells: Lists<u32>,
    num_cells: usize,
    cell_of: Vec<usize>,
    /// For each variable, the gates that define it.
    definers: Lists<u32>,
    alive: Vec<bool>,
    /// For each variable, whether some cell has no other output.
    forced: Vec<bool>,
}

impl<'a> Choice<'a> {
    fn new(gates: &'a Gates, num_vars: usize) -> Choice<'a> {
        let key = |gate: super::Gate| fingerprint(gate.inputs.iter().chain([&gate.output]));
        let mut keyed: Vec<(u64, usize)> = gates.iter().map(key).zip(0..).collect();
        keyed.sort_unstable();
        let (mut cell_of, mut num_cells) = (vec![0; keyed.len()], 0);
        let vars = |index: usize| {
            let gate = gates.get(index);
            let mut vars: Vec<_> =
                gate.inputs.iter().chain([&gate.output]).map(|l| l.var()).collect();
            vars.sort_unstable();
            vars
        };
        for run in keyed.chunk_by(|a, b| a.0 == b.0 && vars(a.1) == vars(b.1)) {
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

    fn output(&self, gate: u32) -> usize {
        self.gates.get(gate as usize).output.var().index()
    }

    fn is_equivalence(&self, gate: u32) -> bool {
        self.gates.get(gate as usize).inputs.len() == 1
    }

    fn living(&self, gates: &[u32]) -> impl Iterator<Item = u32> {
        gates.iter().copied().filter(|&gate| self.alive[gate as usize])
    }

    fn vars(&self, cell: usize) -> impl Iterator<Item = usize> + use<'a> {
        let gate = self.gates.get(self.cells.get(cell)[0] as usize);
        gate.inputs.iter().copied().chain([gate.output]).map(|lit| lit.var().index())
    }

    fn follow_forced_outputs(&mut self) {
        let mut left: Vec<usize> = (0..self.num_cells).map(|c| self.cells.get(c).len()).collect();
        let mut queue: VecDeque<usize> = (0..self.num_cells).filter(|&c| left[c] == 1).collect();
        while let Some(cell) = queue.pop_front() {
            let Some(gate) = self.living(self.cells.get(cell)).next() else { continue };
            let var = self.output(gate);
            if self.is_equivalence(gate) || std::mem::replace(&mut self.forced[var], true) {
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

    /// Takes gates off the top of the unplaced part. Returns them, outputs first.
    fn peel(&mut self, placed: &[bool]) -> Vec<u32> {
        let mut mentions = vec![0u32; placed.len()];
        let mut open = vec![false; self.num_cells];
        for cell in 0..self.num_cells {
            open[cell] = self.living(self.cells.get(cell)).any(|gate| !placed[self.output(gate)]);
            self.vars(cell).for_each(|var| mentions[var] += u32::from(open[cell]));
        }
        // Forced outputs go first. Last goes what no gate uses, since it may be an input.
        let mut queues: [VecDeque<usize>; 3] = Default::default();
        for var in (0..placed.len()).filter(|&var| mentions[var] == 1) {
            queues[if self.forced[var] { 0 } else { 2 }].push_back(var);
        }
        let mut peeled = Vec::new();
        while let Some(var) = queues.iter_mut().find_map(VecDeque::pop_front) {
            let gate = self.living(self.definers.get(var)).next();
            let Some(gate) = gate.filter(|_| !placed[var]) else { continue };
            let cell = self.cell_of[gate as usize];
            self.cells.get(cell).iter().for_each(|&gate| self.alive[gate as usize] = false);
            peeled.push(gate);
            for var in self.vars(cell) {
                mentions[var] -= 1;
                if mentions[var] == 1 {
                    queues[usize::from(!self.forced[var])].push_back(var);
                }
            }
        }
        peeled
    }
}

/// The front part of the order.
struct Placing {
    order: Vec<u32>,
    /// For each variable, whether it is an input or the output of a gate in `order`.
    placed: Vec<bool>,
    users: Lists<u32>,
    /// For each gate, the number of its inputs that are not placed.
    missing: Vec<usize>,
    ready: Vec<u32>,
}

impl Placing {
    fn new(choice: &Choice) -> Placing {
        let uses = (choice.gates.iter().zip(0..))
            .flat_map(|(gate, at)| gate.inputs.iter().map(move |lit| (lit.var().index(), at)));
        Placing {
            order: Vec::new(),
            placed: vec![false; choice.forced.len()],
            users: Lists::new(choice.forced.len(), uses),
            missing: choice.gates.iter().map(|gate| gate.inputs.len()).collect(),
            ready: Vec::new(),
        }
    }

    fn place(&mut self, var: usize) {
        if !std::mem::replace(&mut self.placed[var], true) {
            for &gate in self.users.get(var) {
                self.missing[gate as usize] -= 1;
                self.ready.extend((self.missing[gate as usize] == 0).then_some(gate));
            }
        }
    }

    fn start_from_undefined(&mut self, choice: &Choice) {
        for var in 0..self.placed.len() {
            if choice.living(choice.definers.get(var)).next().is_none() {
                self.place(var);
            }
        }
        self.advance(choice);
    }

    fn advance(&mut self, choice: &Choice) {
        let mut queues: [VecDeque<u32>; 2] = Default::default();
        loop {
            for gate in self.ready.drain(..).filter(|&gate| choice.alive[gate as usize]) {
                queues[usize::from(choice.is_equivalence(gate))].push_back(gate);
            }
            let Some(gate) = queues.iter_mut().find_map(VecDeque::pop_front) else { return };
            if !self.placed[choice.output(gate)] {
                self.order.push(gate);
                self.place(choice.output(gate));
            }
        }
    }
}

//! Chooses a direction for each gate, and an order, in four linear passes.
//!
//! 1. A variable that a cell must define is not the output of any cell that has a choice.
//! 2. Forwards from the variables that nothing defines, a gate is placed once its inputs are.
//! 3. Backwards, a variable that only one open cell mentions is that cell's output.
//! 4. What remains has cycles. The most used variable becomes an input, and pass 2 goes on.
//!
//! An equivalence always waits for other gates: it may be the assertion at the top of a miter.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::mem::replace;

use super::Gates;
use super::choice::Choice;
use crate::lists::Lists;

/// The indices of the chosen gates, in topological order.
pub(super) fn order(gates: &Gates, num_vars: usize) -> Vec<u32> {
    let mut choice = Choice::new(gates, num_vars);
    choice.follow_forced_outputs();
    let mut placing = Placing::new(&choice);
    placing.start_from_undefined(&choice);
    let last = choice.peel(&placing.placed, &placing.users);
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
        if !replace(&mut self.placed[var], true) {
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

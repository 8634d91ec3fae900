//! The gates whose forms may have changed since they were last read.

use std::collections::VecDeque;

use super::classes::Classes;
use crate::lists::Lists;
use crate::structure::gates::{Function, Gate, Gates, MAX_INPUTS};
use crate::{Context, Lit};

/// The events on a variable that call for a gate to be read: bits of an entry of `Agenda::uses`.
const MADE_TRUE: u32 = 1;
const MADE_FALSE: u32 = 2;
const MERGED: u32 = 4;
/// Marks a gate of more than `MAX_INPUTS` inputs. It is read only when no narrow gate is queued, so
/// that it is not read again for each input that changes.
const WIDE: u32 = 8;
const FLAG_BITS: u32 = 4;

#[derive(Default)]
pub(super) struct Agenda {
    /// For each variable, an entry for each of its gates: `index << FLAG_BITS | flags`.
    uses: Lists<u32>,
    queued: Vec<bool>,
    /// The narrow gates and the wide ones.
    queues: [VecDeque<u32>; 2],
    /// How many of the state's literals have been seen.
    seen: usize,
}

fn made_true(lit: Lit) -> u32 {
    if lit.is_positive() { MADE_TRUE } else { MADE_FALSE }
}

fn is_wide(gate: Gate) -> bool {
    gate.inputs.len() > MAX_INPUTS
}

/// The entries of one gate in `Agenda::uses`. An AND is not woken by a false input or an assigned
/// output, since it then implies nothing that its clauses do not propagate.
fn uses((gate, index): (Gate<'_>, u32)) -> impl Iterator<Item = (usize, u32)> + Clone {
    let entry = index << FLAG_BITS | MERGED | if is_wide(gate) { WIDE } else { 0 };
    let always = if gate.function == Function::And { 0 } else { MADE_TRUE | MADE_FALSE };
    let inputs = gate.inputs.iter().map(|&input| (input, made_true(input)));
    inputs.chain([(gate.output, 0)]).map(move |(lit, on)| (lit.var().index(), entry | always | on))
}

impl Agenda {
    /// Starts with all gates on it.
    pub(super) fn new(gates: &Gates, num_vars: usize) -> Agenda {
        let numbered = gates.iter().zip(0..1 << (u32::BITS - FLAG_BITS));
        let mut queues: [VecDeque<u32>; 2] = Default::default();
        numbered.clone().for_each(|(gate, at)| queues[usize::from(is_wide(gate))].push_back(at));
        let uses = Lists::new(num_vars, numbered.flat_map(uses));
        Agenda { uses, queued: vec![true; gates.iter().len()], queues, seen: 0 }
    }

    /// Takes note of what has changed in `classes`, and returns the next gate to read.
    pub(super) fn next(&mut self, classes: &mut Classes, cx: &mut Context) -> Option<u32> {
        for &lit in &classes.trail()[self.seen..] {
            self.wake(lit, made_true(lit), cx);
        }
        for lit in classes.moved.drain(..) {
            self.wake(lit, MERGED, cx);
        }
        self.skip(classes);
        let gate = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        self.queued[gate as usize] = false;
        Some(gate)
    }

    fn wake(&mut self, lit: Lit, event: u32, cx: &mut Context) {
        let uses = self.uses.get(lit.var().index());
        cx.tick(1 + uses.len() as u64 / 4);
        for &entry in uses.iter().filter(|&&entry| entry & event != 0) {
            if !std::mem::replace(&mut self.queued[(entry >> FLAG_BITS) as usize], true) {
                self.queues[usize::from(entry & WIDE != 0)].push_back(entry >> FLAG_BITS);
            }
        }
    }

    /// Regards all literals so far as seen.
    pub(super) fn skip(&mut self, classes: &Classes) {
        self.seen = classes.trail().len();
    }

    pub(super) fn clear(&mut self) {
        for queue in &mut self.queues {
            queue.drain(..).for_each(|gate| self.queued[gate as usize] = false);
        }
    }
}

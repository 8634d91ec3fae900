//! The clauses that simplification took out, from which a model of the whole formula is rebuilt.
//!
//! They form blocks. Each block has a witness: literals that satisfy its clauses, and that can be
//! made true together without harm to any clause that was left in the formula at the time. A clause
//! or assumption that arrives later could be harmed, so it brings back the blocks whose witnesses
//! it mentions (Fazekas, Biere and Scholl).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stalsat_domains::{Lit, Var};

use crate::Model;
use crate::state::{Renumbering, State};

/// The blocks, oldest first.
#[derive(Default)]
pub(crate) struct Removed {
    /// Each block's witness and then its clauses, each of them followed by [`END`].
    lits: Vec<Lit>,
    /// Where each block starts.
    starts: Vec<usize>,
    /// Whether each block has been put back. Only the blocks that are in the index have an entry.
    is_restored: Vec<bool>,
    num_restored: usize,
    /// The index: for each variable, the blocks whose witnesses have it, as a list from the newest.
    /// An entry of `links` is a block and the position of the next entry.
    newest: Vec<u32>,
    links: Vec<(u32, u32)>,
}

const NONE: u32 = u32::MAX;

const END: Lit = Lit::from_index(u32::MAX as usize);

impl Removed {
    /// Adds a block of one clause, with one of its literals for a witness.
    pub(super) fn push(&mut self, witness: Lit, clause: &[Lit]) {
        self.push_all(&[witness], [clause].into_iter());
    }

    pub(super) fn push_all<'a>(
        &mut self,
        witness: &[Lit],
        clauses: impl Iterator<Item = &'a [Lit]>,
    ) {
        self.starts.push(self.lits.len());
        self.lits.extend(witness.iter().chain([&END]));
        clauses.for_each(|clause| self.lits.extend(clause.iter().chain([&END])));
    }

    pub(super) fn renumber(&mut self, new: &Renumbering) {
        self.lits.iter_mut().filter(|lit| **lit != END).for_each(|lit| *lit = new.lit(*lit));
        new.apply(&mut self.newest, 1, NONE);
    }

    /// The witness and the clauses of a block.
    fn block(&self, at: usize) -> (&[Lit], impl Iterator<Item = &[Lit]> + Clone) {
        let end = self.starts.get(at + 1).copied().unwrap_or(self.lits.len());
        let mut rows = self.lits[self.starts[at]..end - 1].split(|&lit| lit == END);
        (rows.next().expect("a block has a witness"), rows)
    }

    /// The blocks that have not been put back.
    fn blocks(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&[Lit], impl Iterator<Item = &[Lit]> + Clone)> {
        let is_out = |&at: &usize| self.is_restored.get(at) != Some(&true);
        (0..self.starts.len()).filter(is_out).map(|at| self.block(at))
    }

    /// The model of a formula of `num_vars` variables, given the `own` values of a model of its
    /// simplified form and the `names` that the formula has for those.
    pub(crate) fn model(
        &self,
        mut own: Vec<bool>,
        names: &[Option<Var>],
        num_vars: usize,
    ) -> Model {
        self.extend(&mut own);
        let mut values = vec![false; num_vars];
        for (name, value) in names.iter().zip(own) {
            name.inspect(|name| values[name.index()] = value);
        }
        Model { values }
    }

    /// Turns a model of the simplified formula into one of the whole.
    fn extend(&self, values: &mut [bool]) {
        for (witness, mut clauses) in self.blocks().rev() {
            let holds = |clause: &[Lit], values: &[bool]| {
                clause.iter().any(|lit| values[lit.var().index()] == lit.is_positive())
            };
            if !clauses.clone().all(|clause| holds(clause, values)) {
                witness.iter().for_each(|lit| values[lit.var().index()] = lit.is_positive());
                debug_assert!(clauses.all(|clause| holds(clause, values)));
            }
        }
    }

    /// Puts back what must be in the formula before `vars` may be constrained further. Returns those
    /// of `vars` that had been simplified away, and all variables that are in the formula again.
    pub(super) fn restore(&mut self, state: &mut State, vars: &[Var]) -> (Vec<Var>, Vec<Var>) {
        self.update_index(state.num_vars());
        let (mut wanted, mut reopened, mut due) = (Vec::new(), Vec::new(), BinaryHeap::new());
        let mut reopen = |state: &mut State, var: Var| {
            let was_removed = state.is_removed(var);
            if was_removed {
                state.set_removed(var, false);
                reopened.push(var);
            }
            was_removed
        };
        for &var in vars {
            if self.claim(var, 0, &mut due) | reopen(state, var) {
                wanted.push(var);
            }
        }
        // A restored clause was in the formula when older blocks were removed, so it harms only
        // the witnesses of newer ones.
        let mut lits: Vec<Lit> = Vec::new();
        while let Some(Reverse(at)) = due.pop() {
            lits.clear();
            for clause in self.block(at as usize).1 {
                clause.iter().for_each(|lit| _ = reopen(state, lit.var()));
                state.add_given(clause.iter().copied());
                lits.extend(clause);
            }
            lits.iter().for_each(|lit| _ = self.claim(lit.var(), at + 1, &mut due));
        }
        // Once most blocks have been put back, they are dropped. The next call rebuilds the index.
        if 2 * self.num_restored > self.starts.len() {
            let old = std::mem::take(self);
            old.blocks().for_each(|(witness, clauses)| self.push_all(witness, clauses));
        }
        (wanted, reopened)
    }

    /// Marks as restored, and adds to `due`, the blocks from `oldest` on whose witnesses have
    /// `var`. Returns whether there were any.
    fn claim(&mut self, var: Var, oldest: u32, due: &mut BinaryHeap<Reverse<u32>>) -> bool {
        let (Some(newest), before) = (self.newest.get_mut(var.index()), due.len()) else {
            return false;
        };
        while let Some(&(at, next)) = self.links.get(*newest as usize).filter(|it| it.0 >= oldest) {
            *newest = next;
            if !std::mem::replace(&mut self.is_restored[at as usize], true) {
                self.num_restored += 1;
                due.push(Reverse(at));
            }
        }
        due.len() > before
    }

    /// Enters the blocks that are new. A solver that is called only once never needs the index.
    fn update_index(&mut self, num_vars: usize) {
        for at in self.is_restored.len()..self.starts.len() {
            self.newest.resize(num_vars, NONE);
            self.is_restored.push(false);
            for lit in self.lits[self.starts[at]..].iter().take_while(|&&lit| lit != END) {
                let entry = self.links.len() as u32;
                let next = std::mem::replace(&mut self.newest[lit.var().index()], entry);
                self.links.push((at as u32, next));
            }
        }
    }
}

//! Any other definition over at most six inputs: multiplexers, majorities, the cells of a mapper.
//!
//! Without the variable to be defined, each of its clauses is a cube of inputs on which it forces
//! one value. A definition is a choice of cubes that cover all inputs, where no two that force
//! different values overlap. The search takes an uncovered point and tries each cube that holds it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::replace;

use super::clauses::{Clauses, until};
use super::{Function, Gates, Lists, MAX_INPUTS, PROJECTIONS, depends_on};
use crate::{Formula, Lit, Var};

/// Clause visits for each literal of the formula, and for any formula.
const EFFORT: usize = 20;
const BASE_EFFORT: usize = 2_000_000;
/// Clause visits for each clause of one variable.
const EFFORT_PER_CLAUSE: usize = 1000;

/// The cubes chosen so far.
#[derive(Clone, Copy)]
struct Cover {
    inputs: [Var; MAX_INPUTS],
    arity: usize,
    /// The points that force the output to be false, and those that force it to be true.
    forced: [u64; 2],
}

impl Cover {
    const EMPTY: Cover = Cover { inputs: [Var::new(0); MAX_INPUTS], arity: 0, forced: [0; 2] };

    fn inputs(&self) -> &[Var] {
        &self.inputs[..self.arity]
    }

    /// Adds the cube of a clause that holds `output`, unless it is too wide or overlaps.
    fn with(mut self, clause: &[Lit], output: Lit) -> Option<Cover> {
        let mut cube = !0;
        for &lit in clause.iter().filter(|&&lit| lit != output) {
            let at = self.inputs().iter().position(|&var| var == lit.var()).unwrap_or(self.arity);
            *self.inputs.get_mut(at)? = lit.var();
            self.arity = self.arity.max(at + 1);
            cube &= if lit.is_positive() { !PROJECTIONS[at] } else { PROJECTIONS[at] };
        }
        self.forced[usize::from(output.is_positive())] |= cube;
        (self.forced[0] & self.forced[1] == 0).then_some(self)
    }

    fn spans(&self, other: &Cover) -> bool {
        other.inputs().iter().all(|var| self.inputs().contains(var))
    }

    fn uncovered(&self) -> u64 {
        !(self.forced[0] | self.forced[1])
    }
}

/// The search for the definitions of one variable.
struct Search<'a> {
    clauses: &'a Formula,
    /// A stack of lists of clauses, each with its literal of the variable. The first list has
    /// them all, and each other those of the list before that fit one more cube.
    fitting: Vec<(u32, Lit)>,
    budget: usize,
}

impl Search<'_> {
    fn extended(&self, cover: Cover, at: usize) -> Option<Cover> {
        let (index, output) = self.fitting[at];
        cover.with(self.clauses.clause(index as usize), output)
    }

    /// Extends a cover to a definition, by clauses of the list that begins at `start`.
    fn complete(&mut self, cover: Cover, start: usize) -> Option<Cover> {
        let (uncovered, end) = (cover.uncovered(), self.fitting.len());
        if uncovered == 0 {
            return (0..cover.arity).all(|at| depends_on(cover.forced[1], at)).then_some(cover);
        }
        self.budget = self.budget.saturating_sub(end - start);
        if self.budget == 0 {
            return None;
        }
        for at in start..end {
            if self.extended(cover, at).is_some_and(|next| next.uncovered() != uncovered) {
                self.fitting.push(self.fitting[at]);
            }
        }
        // A cube for the other value comes second, since from then on few cubes fit.
        let is_next = |next: &Cover| match cover.forced {
            [0, _] => next.forced[0] != 0,
            _ => next.uncovered() >> uncovered.trailing_zeros() & 1 == 0,
        };
        let done = (end..self.fitting.len()).find_map(|at| {
            let next = self.extended(cover, at).filter(is_next)?;
            self.complete(next, end)
        });
        self.fitting.truncate(end);
        done
    }

    /// Collects the definitions. Each has a cube that forces the variable to be true.
    fn definitions(&mut self, found: &mut Vec<Cover>) {
        for at in 0..self.fitting.len() {
            if self.budget > 0
                && self.fitting[at].1.is_positive()
                && let Some(seed) = self.extended(Cover::EMPTY, at)
                && !found.iter().any(|old| old.spans(&seed))
            {
                found.extend(self.complete(seed, 0));
            }
        }
    }

    /// The clauses of a definition, unless they define one of its inputs too.
    fn claims(&self, cover: Cover) -> impl Iterator<Item = usize> {
        let table = cover.forced[1];
        let is_linear_in = |at: usize| (table >> (1 << at) ^ table) | PROJECTIONS[at] == !0;
        let count = if (0..cover.arity).any(is_linear_in) { 0 } else { self.fitting.len() };
        (0..count)
            .filter(move |&at| self.extended(cover, at).is_some_and(|c| c.arity == cover.arity))
            .map(|at| self.fitting[at].0 as usize)
    }
}

/// Takes the variable with the fewest unclaimed clauses first. In a circuit that works from the
/// outputs down, and by a variable's turn the gates that it feeds have claimed theirs.
pub(super) fn find(clauses: &mut Clauses, gates: &mut Gates, stop: &dyn Fn() -> bool) {
    let Clauses { sorted, claimed, size } = clauses;
    let pairs = (sorted.clauses().enumerate())
        .filter(|&(index, clause)| !claimed[index] && clause.len() <= MAX_INPUTS + 1)
        .flat_map(|(index, clause)| clause.iter().map(move |lit| (lit.index(), index as u32)));
    let occurrences = Lists::new(2 * sorted.num_vars(), pairs);
    let with = |var: Var, value| occurrences.get(var.lit(value).index());
    let vars = (0..sorted.num_vars()).map(Var::new);
    let mut open: Vec<_> =
        vars.clone().map(|v| with(v, true).len() + with(v, false).len()).collect();
    let mut waiting: Vec<bool> =
        vars.clone().map(|v| !with(v, true).is_empty() && !with(v, false).is_empty()).collect();
    let mut heap: BinaryHeap<_> =
        vars.filter(|v| waiting[v.index()]).map(|v| Reverse((open[v.index()], v))).collect();
    let mut search = Search { clauses: sorted, fitting: Vec::new(), budget: 0 };
    let (mut budget, mut found) = (BASE_EFFORT + EFFORT * *size, Vec::new());
    for () in until(stop, std::iter::repeat(())) {
        let Some(Reverse((count, var))) = heap.pop().filter(|_| budget > 0) else { break };
        if !replace(&mut waiting[var.index()], false) {
            continue;
        }
        search.fitting.clear();
        for value in [true, false] {
            let unclaimed = with(var, value).iter().filter(|&&index| !claimed[index as usize]);
            search.fitting.extend(unclaimed.map(|&index| (index, var.lit(value))));
        }
        let share = budget.min(EFFORT_PER_CLAUSE * count);
        search.budget = share;
        search.definitions(&mut found);
        budget -= share - search.budget;
        for cover in found.drain(..) {
            for index in search.claims(cover).filter(|&index| !replace(&mut claimed[index], true)) {
                sorted.clause(index).iter().for_each(|lit| open[lit.var().index()] -= 1);
            }
            heap.extend(cover.inputs().iter().map(|&input| Reverse((open[input.index()], input))));
            let inputs = cover.inputs().iter().map(|var| var.lit(true));
            match as_multiplexer(&cover) {
                Some(inputs) => gates.push(var.lit(true), Function::Ite, inputs),
                None => gates.push(var.lit(true), Function::Table(cover.forced[1]), inputs),
            }
        }
    }
}

/// The condition and the two data inputs, if the cover defines a multiplexer.
fn as_multiplexer(cover: &Cover) -> Option<[Lit; 3]> {
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let signs = [[true, true], [true, false], [false, true], [false, false]];
    let mut choices = orders.iter().filter(|_| cover.arity == 3).flat_map(|&[c, t, e]| {
        signs.map(|[then, otherwise]| [(c, true), (t, then), (e, otherwise)])
    });
    let word =
        |&(at, value): &(usize, bool)| if value { PROJECTIONS[at] } else { !PROJECTIONS[at] };
    let choice = choices.find(|c| Function::Ite.evaluate(c.iter().map(word)) == cover.forced[1])?;
    Some(choice.map(|(at, value)| cover.inputs[at].lit(value)))
}

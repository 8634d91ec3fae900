//! The search for the definitions of one variable among its clauses.
//!
//! Without the variable, each clause is a cube of inputs on which it forces one value. A definition
//! is a choice of cubes that cover all inputs, where no two that force different values overlap.
//! The search takes an uncovered point and tries each cube that holds it.

use super::{Function, MAX_INPUTS, depends_on};
use crate::table::PROJECTIONS;
use crate::{Formula, Lit, Var};

/// Clause visits for each clause of one variable.
const EFFORT_PER_CLAUSE: usize = 1000;

/// The cubes chosen so far.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    inputs: [Var; MAX_INPUTS],
    arity: usize,
    /// The points that force the output to be false, and those that force it to be true.
    forced: [u64; 2],
}

impl Cover {
    const EMPTY: Cover = Cover { inputs: [Var::new(0); MAX_INPUTS], arity: 0, forced: [0; 2] };

    pub(super) fn inputs(&self) -> &[Var] {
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

    /// The truth table of a complete cover.
    pub(super) fn table(&self) -> u64 {
        self.forced[1]
    }

    /// The condition and the two data inputs, if the cover defines a multiplexer.
    pub(super) fn as_multiplexer(&self) -> Option<[Lit; 3]> {
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let signs = [[true, true], [true, false], [false, true], [false, false]];
        let mut choices = orders.iter().filter(|_| self.arity == 3).flat_map(|&[c, t, e]| {
            signs.map(|[then, otherwise]| [(c, true), (t, then), (e, otherwise)])
        });
        let word =
            |&(at, value): &(usize, bool)| if value { PROJECTIONS[at] } else { !PROJECTIONS[at] };
        let choice =
            choices.find(|c| Function::Ite.evaluate(c.iter().map(word)) == self.table())?;
        Some(choice.map(|(at, value)| self.inputs[at].lit(value)))
    }

    fn spans(&self, other: &Cover) -> bool {
        other.inputs().iter().all(|var| self.inputs().contains(var))
    }

    /// The points of the first `arity` inputs that stay uncovered for all values of the others.
    fn always_uncovered(&self, arity: usize) -> u64 {
        (arity..self.arity).fold(self.uncovered(), |points, at| {
            let both = points & points >> (1 << at) & !PROJECTIONS[at];
            both | both << (1 << at)
        })
    }

    fn uncovered(&self) -> u64 {
        !(self.forced[0] | self.forced[1])
    }
}

/// The search for the definitions of one variable.
pub(super) struct Search<'a> {
    clauses: &'a Formula,
    /// A stack of lists of clauses, each with its literal of the variable. The first list has
    /// them all, and each other those of the list before that fit one more cube.
    fitting: Vec<(u32, Lit)>,
    /// For each literal and each sign of the output, the last `round` in which a clause had both.
    seen: Vec<[u32; 2]>,
    round: u32,
    budget: usize,
    /// How many clauses have been visited in all.
    pub(super) visits: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(clauses: &'a Formula) -> Search<'a> {
        let seen = vec![[0; 2]; 2 * clauses.num_vars()];
        Search { clauses, fitting: Vec::new(), seen, round: 0, budget: 0, visits: 0 }
    }

    fn extended(&self, cover: Cover, at: usize) -> Option<Cover> {
        let (index, output) = self.fitting[at];
        cover.with(self.clauses.clause(index as usize), output)
    }

    /// Extends a cover to a definition, by clauses of the list that begins at `start`.
    fn complete(&mut self, cover: Cover, start: usize) -> Option<Cover> {
        let (uncovered, end) = (cover.uncovered(), self.fitting.len());
        if uncovered == 0 {
            return (0..cover.arity).all(|at| depends_on(cover.table(), at)).then_some(cover);
        }
        self.budget = self.budget.saturating_sub(end - start);
        if self.budget == 0 {
            return None;
        }
        let mut out_of_reach = uncovered;
        for at in start..end {
            if let Some(next) = self.extended(cover, at).filter(|n| n.uncovered() != uncovered) {
                out_of_reach &= next.always_uncovered(cover.arity);
                self.fitting.push(self.fitting[at]);
            }
        }
        // The second cube must force the output to be false, since few cubes fit once both values
        // are present. Each later cube must cover the first uncovered point.
        let is_next = |next: &Cover| match cover.forced {
            [0, _] => next.forced[0] != 0,
            _ => next.uncovered() >> uncovered.trailing_zeros() & 1 == 0,
        };
        let done = (end..self.fitting.len()).filter(|_| out_of_reach == 0).find_map(|at| {
            let next = self.extended(cover, at).filter(is_next)?;
            self.complete(next, end)
        });
        self.fitting.truncate(end);
        done
    }

    /// Collects the definitions among `uses`, and takes the clause visits off `budget`.
    pub(super) fn definitions(
        &mut self,
        uses: impl Iterator<Item = (u32, Lit)>,
        budget: &mut usize,
        found: &mut Vec<Cover>,
    ) {
        self.fitting.clear();
        self.fitting.extend(uses);
        self.sift();
        let granted = (EFFORT_PER_CLAUSE * self.fitting.len()).min(*budget);
        self.budget = granted;
        *budget -= self.budget;
        // Each definition has a cube that forces the variable to be true.
        for at in 0..self.fitting.len() {
            if self.budget > 0
                && self.fitting[at].1.is_positive()
                && let Some(seed) = self.extended(Cover::EMPTY, at)
                && !found.iter().any(|old| old.spans(&seed))
            {
                found.extend(self.complete(seed, 0));
            }
        }
        *budget += self.budget;
        self.visits += granted - self.budget;
    }

    /// Drops the clauses that can be in no definition: a cube must clash with those that force the
    /// other value. Drops all if the rest are too few to cover the inputs.
    fn sift(&mut self) {
        let Search { clauses, fitting, seen, round, visits, .. } = self;
        let cube = |&(index, output): &(u32, Lit)| {
            clauses.clause(index as usize).iter().filter(move |&&lit| lit != output)
        };
        let side = |&(_, output): &(u32, Lit)| usize::from(output.is_positive());
        *round += 1;
        *visits += 2 * fitting.len();
        for clause in fitting.iter() {
            cube(clause).for_each(|lit| seen[lit.index()][side(clause)] = *round);
        }
        fitting.retain(|clause| {
            cube(clause).any(|&lit| seen[(!lit).index()][1 - side(clause)] == *round)
        });
        let points =
            |&(index, _): &(u32, Lit)| 1 << (MAX_INPUTS + 1 - clauses.clause(index as usize).len());
        if fitting.iter().map(points).sum::<usize>() < 1 << MAX_INPUTS {
            fitting.clear();
        }
    }

    /// The clauses that agree with a definition and mention only its variables.
    fn clauses_within(&self, cover: Cover) -> impl Iterator<Item = usize> {
        (0..self.fitting.len())
            .filter(move |&at| self.extended(cover, at).is_some_and(|c| c.arity == cover.arity))
            .map(|at| self.fitting[at].0 as usize)
    }

    /// Whether a definition is an AND in its usual clauses, which `and::find` has found already.
    pub(super) fn is_plain_and(&self, cover: Cover) -> bool {
        let is_one_point = |points: &u64| points.count_ones() == 1 << (MAX_INPUTS - cover.arity);
        let binaries = self.clauses_within(cover).filter(|&at| self.clauses.clause(at).len() == 2);
        cover.forced.iter().any(is_one_point) && binaries.count() >= cover.arity
    }

    /// The clauses of a definition, unless they define one of its inputs too.
    pub(super) fn claims(&self, cover: Cover) -> impl Iterator<Item = usize> {
        let table = cover.table();
        let is_linear_in = |at: usize| (table >> (1 << at) ^ table) | PROJECTIONS[at] == !0;
        let is_directed = !(0..cover.arity).any(is_linear_in);
        self.clauses_within(cover).filter(move |_| is_directed)
    }
}

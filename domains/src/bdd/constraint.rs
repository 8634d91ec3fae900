//! A constraint over a few variables, and the facts that it forces under an assignment.

use super::cluster::Conjunction;
use crate::table::{Cube, INPUTS, Table, ones};
use crate::{Cartesian, Fact, Lit, Var};

/// A Boolean function that depends on each of `vars`. They are in ascending order, so the form is
/// canonical and `==` compares functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Constraint {
    vars: [Var; INPUTS],
    len: usize,
    table: Table,
}

impl Constraint {
    /// The function that `table` computes from the ascending `vars`.
    pub(super) fn new(vars: &[Var], table: Table) -> Constraint {
        let mut new = Constraint { vars: [Var::new(0); INPUTS], len: 0, table };
        for (input, &var) in vars.iter().enumerate().filter(|&(input, _)| table.depends_on(input)) {
            new.table = new.table.moved(input, new.len);
            new.vars[new.len] = var;
            new.len += 1;
        }
        new
    }

    /// The function of `bdd` as a truth table, unless it has too many variables.
    pub(super) fn compile(bdd: &Conjunction) -> Option<Constraint> {
        let vars = Some(bdd.vars()).filter(|vars| vars.len() <= INPUTS)?;
        let decide = |var, sides| Table::decide(vars.partition_point(|&other| other < var), sides);
        Some(Constraint::new(vars, bdd.fold([Table::FALSE, Table::TRUE], decide)))
    }

    #[inline]
    pub(super) fn vars(&self) -> &[Var] {
        &self.vars[..self.len]
    }

    /// The size of its BDD.
    pub(super) fn nodes(&self) -> usize {
        self.table.nodes(self.len)
    }

    pub(super) fn is_true(&self) -> bool {
        self.table == Table::TRUE
    }

    /// What `values` says about the variables.
    #[inline]
    pub(super) fn cube(&self, values: &Cartesian) -> Cube {
        let mut cube = Cube::default();
        for (input, var) in self.vars().iter().enumerate() {
            cube.fixed |= u8::from(!values.is_free(var.lit(true))) << input;
            cube.values |= u8::from(values.is_true(var.lit(true))) << input;
        }
        cube
    }

    pub(super) fn lits(&self, cube: Cube) -> impl Iterator<Item = Lit> {
        cube.iter().map(|(input, value)| self.vars[input].lit(value))
    }

    /// The constraint with the variables that `values` assigns replaced by their values.
    pub(super) fn restricted(&self, values: &Cartesian) -> Constraint {
        let cube = self.cube(values);
        if cube.fixed == 0 {
            return *self;
        }
        let table = cube.iter().fold(self.table, |table, (at, value)| table.cofactor(at, value));
        Constraint::new(self.vars(), table)
    }

    /// Applies `operator` to both, unless they have too many variables together.
    pub(super) fn combine(
        &self,
        other: &Self,
        operator: fn(Table, Table) -> Table,
    ) -> Option<Self> {
        let (mut vars, mut len) = (self.vars, self.len);
        for var in other.vars().iter().filter(|var| !self.vars().contains(var)) {
            *vars.get_mut(len)? = *var;
            len += 1;
        }
        let vars = &mut vars[..len];
        vars.sort_unstable();
        let spread = |part: &Self| {
            let moves = part.vars().iter().map(|var| vars.partition_point(|other| other < var));
            moves.enumerate().rev().fold(part.table, |table, (from, to)| table.moved(from, to))
        };
        Some(Constraint::new(vars, operator(spread(self), spread(other))))
    }

    /// Calls `found` with bottom if the constraint is false under `cube`, or else with each literal
    /// that is forced. With `equivalences`, it also links each other free variable to the first
    /// that it is forced to equal or oppose.
    #[inline]
    pub(super) fn forced(&self, cube: Cube, equivalences: bool, mut found: impl FnMut(Fact)) {
        let rows = self.table & cube.rows();
        if rows == Table::FALSE {
            return found(Fact::Bottom);
        }
        let mut representatives = 0;
        for input in ones(self.all() & !cube.fixed) {
            let (lit, when_true) = (self.vars[input].lit(true), rows & Table::input(input, true));
            if when_true == Table::FALSE || when_true == rows {
                found(Fact::Literal(lit ^ (when_true != rows)));
            } else if equivalences {
                let twin = ones(representatives).find_map(|other| {
                    let agrees = |&value: &bool| rows & Table::input(other, value) == when_true;
                    [true, false].into_iter().find(agrees).map(|value| self.vars[other].lit(value))
                });
                match twin {
                    Some(twin) => found(Fact::Equivalence(twin, lit)),
                    None => representatives |= 1 << input,
                }
            }
        }
    }

    /// A minimal part of `cube` under which the constraint still forces `fact`.
    pub(super) fn premises(&self, cube: Cube, fact: Fact) -> Cube {
        let rows = |lit: Lit| {
            Table::input(self.vars().partition_point(|&var| var < lit.var()), lit.is_positive())
        };
        let against = match fact {
            Fact::Literal(lit) => rows(!lit),
            Fact::Equivalence(a, b) => rows(a) ^ rows(b),
            Fact::Bottom => Table::TRUE,
        };
        cube.widened_outside(self.table & against)
    }

    /// Prime clauses whose conjunction is the constraint.
    pub(super) fn clauses(&self) -> Vec<Vec<Lit>> {
        let (mut uncovered, mut clauses) = (!self.table, Vec::new());
        while let Some(values) = uncovered.first_row() {
            let cube = Cube { fixed: self.all(), values }.widened_outside(self.table);
            uncovered = uncovered & !cube.rows();
            clauses.push(self.lits(cube).map(|lit| !lit).collect());
        }
        clauses
    }

    #[inline]
    fn all(&self) -> u8 {
        ((1u32 << self.len) - 1) as u8
    }
}

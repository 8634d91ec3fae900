//! Compaction: the open variables get the lowest numbers, so that the search's tables are dense.
//!
//! The others keep a number after those, since they are still needed for models and may be restored.
//! Within both kinds the order stays.

use stalsat_domains::{Lit, Var};

use super::{Reason, State};

/// The new number of each variable.
pub(crate) struct Renumbering(Vec<Var>);

impl Renumbering {
    pub(crate) fn var(&self, var: Var) -> Var {
        self.0[var.index()]
    }

    pub(crate) fn lit(&self, lit: Lit) -> Lit {
        self.var(lit.var()).lit(lit.is_positive())
    }

    /// Rearranges a table that has `width` entries for each variable, once it is filled up with `blank`.
    pub(crate) fn apply<T: Copy>(&self, table: &mut Vec<T>, width: usize, blank: T) {
        let mut moved = vec![blank; width * self.0.len()];
        for (entries, var) in table.chunks(width).zip(&self.0) {
            moved[width * var.index()..][..width].copy_from_slice(entries);
        }
        *table = moved;
    }
}

impl State {
    /// Renumbers the variables at a settled root, which must then be settled again. There must be no
    /// domains, declared constraints or symmetries.
    pub(crate) fn renumber(&mut self) -> Renumbering {
        debug_assert!(self.depth() == 0 && self.knowledge().1 == 0);
        let (open, closed): (Vec<Var>, Vec<Var>) = self.vars().partition(|&var| self.is_open(var));
        let mut new = vec![Var::new(0); self.num_vars()];
        open.iter().chain(&closed).zip(0..).for_each(|(old, at)| new[old.index()] = Var::new(at));
        let new = Renumbering(new);

        self.collect();
        self.unwatch_all();
        self.arena.map_lits(|lit| new.lit(lit));
        self.proof.reorder(|names| new.apply(names, 1, Var::new(0)));
        let old = std::mem::take(&mut self.trail);
        self.trail.grow(old.num_vars());
        old.lits().iter().for_each(|&lit| self.trail.assign(new.lit(lit), Reason::Split));
        new.apply(&mut self.phases, 1, true);
        new.apply(&mut self.removed, 1, false);
        new.apply(&mut self.monitor.names, 1, None);
        for (name, number) in self.monitor.names.iter().zip(1..) {
            name.inspect(|name| self.monitor.numbers[name.index()] = number);
        }
        self.forget_structure();
        self.counters.ticks += (self.arena.size() / 8 + self.num_vars()) as u64;
        self.counters.compactions += 1;
        new
    }
}

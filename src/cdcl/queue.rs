//! Variable move-to-front (VMTF): the variables of the last conflict are decided first.
//!
//! The variables form a list in the order of their stamps. All those with a later stamp than the
//! cursor's have values, so a decision starts looking at the cursor.

use stalsat_domains::{Lit, Var};

use crate::activity::Activity;
use crate::state::{Renumbering, State};

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    older: u32,
    newer: u32,
    stamp: u64,
}

pub(super) struct Queue {
    links: Vec<Link>,
    newest: u32,
    cursor: u32,
    clock: u64,
}

impl Default for Queue {
    fn default() -> Queue {
        Queue { links: Vec::new(), newest: END, cursor: END, clock: 0 }
    }
}

impl Queue {
    /// Takes in new variables, the most active at the front, and forgets which have values.
    pub(super) fn refresh(&mut self, state: &State, activity: &Activity) {
        let mut new: Vec<Var> = (self.links.len()..state.num_vars()).map(Var::new).collect();
        new.sort_by(|&a, &b| activity.score(a).total_cmp(&activity.score(b)));
        self.links.resize(state.num_vars(), Link { older: END, newer: END, stamp: 0 });
        let known = state.num_vars() - new.len();
        new.into_iter().for_each(|var| self.push(var.index() as u32));
        // Auxiliary variables that arrive after the start go to the back, until they are bumped.
        let is_made_up =
            |var: Var| var.index() >= known && state.monitor.names[var.index()].is_none();
        if known > 0 && (known..state.num_vars()).map(Var::new).any(is_made_up) {
            self.sort_by(|var| f64::from(!is_made_up(var)));
        }
        self.cursor = self.newest;
    }

    /// Puts the heaviest variables at the front, and keeps the order of those of equal weight.
    pub(super) fn sort_by(&mut self, weight: impl Fn(Var) -> f64) {
        let vars = (0..self.links.len()).map(Var::new);
        let mut order: Vec<_> = vars.map(|var| (weight(var), self.stamp(var), var)).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.newest = END;
        order.into_iter().for_each(|(.., var)| self.push(var.index() as u32));
        self.cursor = self.newest;
    }

    /// Links the variables anew by their stamps, with those that are not open behind all others.
    pub(super) fn renumber(&mut self, state: &State, new: &Renumbering) {
        new.apply(&mut self.links, 1, Link { older: END, newer: END, stamp: 0 });
        self.sort_by(|var| f64::from(state.is_open(var)));
    }

    pub(super) fn len(&self) -> usize {
        self.links.len()
    }

    #[inline]
    pub(super) fn stamp(&self, var: Var) -> u64 {
        self.links[var.index()].stamp
    }

    #[inline]
    fn push(&mut self, index: u32) {
        self.clock += 1;
        self.links[index as usize] = Link { older: self.newest, newer: END, stamp: self.clock };
        if let Some(link) = self.links.get_mut(self.newest as usize) {
            link.newer = index;
        }
        self.newest = index;
    }

    /// Moves assigned variables to the front, keeping their order among themselves.
    pub(super) fn bump(&mut self, vars: &mut [Var]) {
        vars.sort_unstable_by_key(|&var| self.stamp(var));
        for var in vars {
            let Link { older, newer, .. } = self.links[var.index()];
            if newer == END {
                continue;
            }
            self.links[newer as usize].older = older;
            if let Some(link) = self.links.get_mut(older as usize) {
                link.newer = newer;
            }
            self.push(var.index() as u32);
        }
    }

    /// Takes back the variables of literals that are about to lose their values.
    #[inline]
    pub(super) fn release(&mut self, lits: &[Lit]) {
        let mut latest = self.links.get(self.cursor as usize).map_or(0, |link| link.stamp);
        for lit in lits {
            if self.stamp(lit.var()) > latest {
                (latest, self.cursor) = (self.stamp(lit.var()), lit.var().index() as u32);
            }
        }
    }

    /// The open variable nearest to the front.
    #[inline]
    pub(super) fn best(&mut self, state: &State) -> Option<Var> {
        loop {
            let link = self.links.get(self.cursor as usize)?;
            let var = Var::new(self.cursor as usize);
            if state.is_open(var) {
                return Some(var);
            }
            self.cursor = link.older;
        }
    }
}

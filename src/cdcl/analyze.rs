//! Conflict analysis: resolution to the first unique implication point, then minimisation.

use stalsat_domains::{Lit, Var};

use super::minimize::{Minimizer, lits_of};
use crate::state::{ClauseRef, Conflict, JUST_USED, Kind, Reason, State};

/// The clause learned from the last conflict, and the buffers that deriving it takes.
#[derive(Default)]
pub(crate) struct Analysis {
    /// The asserted literal, then the deepest of the others.
    clause: Vec<Lit>,
    /// The number of levels among all literals but the first.
    pub(crate) glue: usize,
    /// The variables that took part.
    pub(crate) involved: Vec<Var>,
    /// The learned clauses that an intermediate resolvent subsumes, each with the pivot to drop.
    pub(super) strengthened: Vec<(ClauseRef, Lit)>,
    /// Whether the uses of learned clauses count towards the tiers.
    pub(super) measures_tiers: bool,
    seen: Vec<bool>,
    /// The literals of the conflict's level that are still to be resolved.
    pending: usize,
    minimizer: Minimizer,
    /// For each level, the `stamp` of the last call of `count_levels` that saw it.
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub(crate) fn grow(&mut self, num_vars: usize) {
        self.seen.resize(num_vars, false);
        self.level_stamps.resize(num_vars + 1, 0);
        self.minimizer.grow(num_vars);
    }

    /// Before: `conflict` is false, and has a literal of the current level, which is not the root.
    /// After: the clause is false, and only its first literal is of the current level.
    pub(crate) fn derive(&mut self, state: &mut State, conflict: Conflict) {
        self.involved.drain(..).for_each(|var| self.seen[var.index()] = false);
        self.clause.clear();
        self.clause.push(Lit::from_index(0));
        self.strengthened.clear();
        self.resolve(state, conflict);
        let mut is_first = true;
        let (mut position, mut last) = (state.trail.lits().len(), conflict);
        self.clause[0] = loop {
            position -= 1;
            let lit = state.trail.lits()[position];
            if !self.seen[lit.var().index()] {
                continue;
            }
            self.pending -= 1;
            if self.pending == 0 {
                break !lit;
            }
            match state.reason(lit.var()) {
                Reason::Binary(other) => self.include(state, other),
                // The literals that a counting constraint forces lie together and share a reason.
                Reason::Clause(reason) if reason == last => {}
                Reason::Clause(reason) => {
                    self.resolve(state, reason);
                    last = reason;
                    if self.subsumes(state, reason) {
                        self.strengthened.push((reason, lit));
                        is_first = false;
                    }
                }
                _ => unreachable!("the split is the last literal of its level to be met"),
            }
            if std::mem::take(&mut is_first) && self.subsumes(state, conflict) {
                self.strengthened.push((conflict, lit));
            }
        };
        self.minimizer.minimize(state, &mut self.clause);
        self.glue = self.count_levels(state, None);
        let deepest =
            (1..self.clause.len()).max_by_key(|&at| state.trail.level(self.clause[at].var()));
        deepest.inspect(|&at| self.clause.swap(1, at));
    }

    /// Whether the resolvent is `parent` less the pivot. The resolvent has all of the parent's
    /// other literals but those that are false at the root, so comparing lengths is enough. Only a
    /// learned parent counts: shortening an irredundant one could hide a gate, a parity or a count.
    #[inline]
    fn subsumes(&self, state: &State, parent: ClauseRef) -> bool {
        let (len, lits) = (self.clause.len() - 1 + self.pending, state.arena.lits(parent));
        len < lits.len()
            && state.arena.kind(parent) == Kind::Learned
            && len < lits.iter().filter(|lit| state.trail.level(lit.var()) > 0).count()
    }

    /// The clause that was derived last.
    pub(super) fn clause(&self) -> &[Lit] {
        &self.clause
    }

    /// Adds the clause. Returns the literal that it forces, its reason, and from which level.
    #[inline]
    pub(crate) fn learn(&self, state: &mut State) -> (Lit, Reason, usize) {
        let jump = self.clause.get(1).map_or(0, |lit| state.trail.level(lit.var()));
        (self.clause[0], state.learn(&self.clause, self.glue), jump)
    }

    /// Adds the variables in the reasons of the clause's literals to `involved`, for bumping. Adds
    /// none if they would make it more than ten times as long.
    pub(crate) fn involve_reasons(&mut self, state: &State) {
        let before = self.involved.len();
        for at in 1..self.clause.len() {
            let reason = state.trail.reason(self.clause[at].var());
            let Some(others) = lits_of(state, &reason) else { continue };
            for var in others.iter().map(|lit| lit.var()) {
                if state.trail.level(var) > 0
                    && !std::mem::replace(&mut self.seen[var.index()], true)
                {
                    self.involved.push(var);
                }
            }
            if self.involved.len() > 10 * before {
                return self
                    .involved
                    .drain(before..)
                    .for_each(|var| self.seen[var.index()] = false);
            }
        }
    }

    #[inline]
    fn include(&mut self, state: &State, lit: Lit) {
        let var = lit.var();
        if self.seen[var.index()] {
            return;
        }
        let level = state.trail.level(var);
        if level == 0 {
            return;
        }
        self.seen[var.index()] = true;
        self.involved.push(var);
        if level == state.depth() {
            self.pending += 1;
        } else {
            self.clause.push(lit);
        }
    }

    #[inline]
    fn resolve(&mut self, state: &mut State, clause: ClauseRef) {
        state.arena.lits(clause).iter().for_each(|&lit| self.include(state, lit));
        state.counters.ticks += 2 + state.arena.len(clause) as u64 / 64;
        if state.arena.kind(clause) == Kind::Learned {
            state.arena.set_used(clause, JUST_USED);
            let known = state.arena.glue(clause);
            if known > 1 {
                let glue = self.count_levels(state, Some(clause)) - 1;
                state.arena.set_glue(clause, glue.min(known));
            }
            if self.measures_tiers {
                state.tiers.record(state.arena.glue(clause));
            }
        }
    }

    /// The number of levels in the `stored` clause, or else in the new one less its first literal.
    #[inline]
    fn count_levels(&mut self, state: &State, stored: Option<ClauseRef>) -> usize {
        self.stamp += 1;
        let lits = stored.map_or(&self.clause[1..], |clause| state.arena.lits(clause));
        let is_new = |lit: &Lit| {
            let stamp = &mut self.level_stamps[state.trail.level(lit.var())];
            usize::from(std::mem::replace(stamp, self.stamp) != self.stamp)
        };
        lits.iter().map(is_new).sum()
    }
}

//! Propagation of XOR and counting constraints as they stand, with no clauses.
//!
//! An XOR watches two of its variables. A counting constraint counts its false literals. Either
//! reads all its literals when it forces one, and so writes the reason down at once, as an
//! explanation. All the literals that a counting constraint forces share one explanation, which
//! holds only the false literals: one for each would take quadratic time and space.
//!
//! Invariants, once the whole trail has been *heard* (propagated here) without a conflict:
//! - An XOR watches two free variables, or else is satisfied.
//! - A counting constraint with nothing to spare has no free literal.

use stalsat_domains::{Lit, Var};

use super::constraint::{Constraint, Rule};
use crate::state::{Conflict, Reason, State, Trail};

/// What propagation keeps for one constraint.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// For an XOR, the positions of the two watched literals.
    watched: [usize; 2],
    /// For a counting constraint, how many more of its literals may become false.
    spare: isize,
    /// The ticks that the constraint has cost.
    ticks: u64,
}

/// The watches and counters of the constraints that are propagated natively, by their indices.
#[derive(Default)]
pub(super) struct Native {
    progress: Vec<Progress>,
    /// For each variable, the XORs that watch it.
    watchers: Vec<Vec<u32>>,
    /// For each literal, the counting constraints that hold it, once for each time that they do.
    holders: Vec<Vec<u32>>,
    /// For each variable, how often the constraints mention it.
    mentions: Vec<u32>,
    /// How many literals of the trail have been heard.
    heard: usize,
    /// The counting constraints that the last literal has left with nothing to spare.
    exhausted: Vec<u32>,
}

impl Native {
    /// Starts to propagate a constraint. Its literals must be free, and it must not be one that is
    /// encoded directly, so that an XOR has two literals to watch and a count has one to spare.
    pub(super) fn attach(&mut self, id: usize, constraint: &Constraint) {
        let lits = &constraint.lits;
        let num_vars = self.mentions.len().max(lits[lits.len() - 1].var().index() + 1);
        self.mentions.resize(num_vars, 0);
        self.progress.resize(self.progress.len().max(id + 1), Progress::default());
        lits.iter().for_each(|lit| self.mentions[lit.var().index()] += 1);
        if let Rule::AtLeast(bound) = constraint.rule {
            self.holders.resize_with(2 * num_vars, Vec::new);
            lits.iter().for_each(|lit| self.holders[lit.index()].push(id as u32));
            self.progress[id].spare = (lits.len() - bound) as isize;
        } else {
            self.watchers.resize_with(num_vars, Vec::new);
            lits[..2].iter().for_each(|lit| self.watchers[lit.var().index()].push(id as u32));
            self.progress[id].watched = [0, 1];
        }
    }

    /// Stops propagating some constraints, at the root. Their ids are in ascending order.
    pub(super) fn detach(&mut self, ids: &[usize], constraints: &[Constraint]) {
        for &id in ids {
            constraints[id].lits.iter().for_each(|lit| self.mentions[lit.var().index()] -= 1);
        }
        for list in self.watchers.iter_mut().chain(&mut self.holders) {
            list.retain(|&id| ids.binary_search(&(id as usize)).is_err());
        }
    }

    pub(super) fn mentions(&self, var: Var) -> bool {
        self.mentions.get(var.index()).is_some_and(|&count| count > 0)
    }

    /// The ticks that a constraint has cost since it was attached.
    pub(super) fn ticks(&self, id: usize) -> u64 {
        self.progress[id].ticks
    }

    /// Forgets the literals of the innermost branch, which is about to be left.
    pub(super) fn rewind(&mut self, trail: &Trail) {
        let kept = trail.end_of(trail.depth() - 1).min(self.heard);
        for &lit in &trail.lits()[kept..self.heard] {
            for &id in self.holders.get((!lit).index()).into_iter().flatten() {
                self.progress[id as usize].spare += 1;
            }
        }
        self.heard = kept;
    }
}

impl State {
    /// Hears the trail until a constraint forces a literal, and returns whether one did.
    pub(in crate::state) fn propagate_native(&mut self) -> Result<bool, Conflict> {
        let known = self.trail.lits().len();
        while self.declared.native.heard < known && self.trail.lits().len() == known {
            let lit = self.trail.lits()[self.declared.native.heard];
            self.declared.native.heard += 1;
            self.counters.ticks += 1;
            self.count_false(!lit)?;
            self.visit_watchers(lit.var())?;
        }
        Ok(self.trail.lits().len() > known)
    }

    fn count_false(&mut self, lit: Lit) -> Result<(), Conflict> {
        let native = &mut self.declared.native;
        native.exhausted.clear();
        // Every counter is lowered before any conflict ends the call, so that a rewind can undo it.
        for &id in native.holders.get(lit.index()).into_iter().flatten() {
            let progress = &mut native.progress[id as usize];
            progress.spare -= 1;
            progress.ticks += 1;
            self.counters.ticks += 1;
            native.exhausted.extend((progress.spare == 0).then_some(id));
        }
        while let Some(id) = self.declared.native.exhausted.pop() {
            self.force_rest(id as usize)?;
        }
        Ok(())
    }

    /// Makes the free literals of a counting constraint with nothing to spare true.
    fn force_rest(&mut self, id: usize) -> Result<(), Conflict> {
        let Constraint { rule, lits } = &self.declared.constraints[id];
        let Rule::AtLeast(bound) = *rule else { unreachable!("only a count has holders") };
        let (trail, allowed) = (&self.trail, lits.len() - bound);
        self.buffer.clear();
        self.buffer.extend(lits.iter().filter(|&&lit| trail.is_false(lit)));
        // Literals that are on the trail but have not been heard may be false as well.
        let is_violated = self.buffer.len() > allowed;
        if is_violated {
            self.buffer.select_nth_unstable_by_key(allowed, |lit| trail.position(lit.var()));
            self.buffer.truncate(allowed + 1);
            self.buffer.sort_unstable();
        }
        self.buffer.dedup();
        let forces = lits.iter().any(|&lit| trail.is_free(lit));
        self.charge(id, lits.len());
        if is_violated {
            return Err(self.explain_by_buffer());
        } else if forces {
            let reason = Reason::Clause(self.explain_by_buffer());
            for &lit in &self.declared.constraints[id].lits {
                if self.trail.is_free(lit) {
                    self.trail.assign(lit, reason);
                }
            }
        }
        Ok(())
    }

    fn visit_watchers(&mut self, var: Var) -> Result<(), Conflict> {
        let mut at = 0;
        while let Some(&id) =
            self.declared.native.watchers.get(var.index()).and_then(|watchers| watchers.get(at))
        {
            let (native, lits) =
                (&mut self.declared.native, &self.declared.constraints[id as usize].lits);
            let watched = &mut native.progress[id as usize].watched;
            if lits[watched[0]].var() != var {
                watched.swap(0, 1);
            }
            // Starting after the old watch reads a long XOR only once on the way down a branch.
            let [old, other] = *watched;
            let mut candidates = (old + 1..lits.len()).chain(0..old).zip(1..);
            let found =
                candidates.find(|&(next, _)| next != other && self.trail.is_free(lits[next]));
            if let Some((next, read)) = found {
                watched[0] = next;
                native.watchers[var.index()].swap_remove(at);
                native.watchers[lits[next].var().index()].push(id);
                self.charge(id as usize, read);
            } else {
                at += 1;
                self.conclude_xor(id as usize, other)?;
            }
        }
        Ok(())
    }

    /// Forces or checks the literal at position `last` of an XOR whose other literals have values.
    fn conclude_xor(&mut self, id: usize, last: usize) -> Result<(), Conflict> {
        let (lits, trail) = (&self.declared.constraints[id].lits, &self.trail);
        let others_true = lits.iter().filter(|&&lit| trail.is_true(lit)).count()
            - usize::from(trail.is_true(lits[last]));
        let forced = lits[last] ^ (others_true % 2 == 1);
        if trail.is_true(forced) {
            self.charge(id, lits.len());
            return Ok(());
        }
        self.buffer.clear();
        self.buffer.extend(lits.iter().map(|&lit| lit ^ trail.is_true(lit)));
        self.buffer[last] = forced;
        self.charge(id, 3 * lits.len());
        let explanation = self.explain_by_buffer();
        if self.trail.is_false(forced) {
            return Err(explanation);
        }
        self.trail.assign(forced, Reason::Clause(explanation));
        Ok(())
    }

    fn explain_by_buffer(&mut self) -> Conflict {
        let clause = std::mem::take(&mut self.buffer);
        let explanation = self.explain_by(&clause);
        self.buffer = clause;
        explanation
    }

    /// Accounts for reading so many literals of a constraint.
    fn charge(&mut self, id: usize, literals: usize) {
        let ticks = 2 + literals as u64 / 4;
        self.declared.native.progress[id].ticks += ticks;
        self.counters.ticks += ticks;
    }
}

//! A small learning search of its own, for questions about a few hundred clauses.
//!
//! Its answers cost what those clauses cost, however large the formula is. It records which clauses
//! each lemma was resolved from, so a refutation yields its *core*: the given clauses that it needs,
//! and the lemmas that lead from them to the result by unit propagation. It never restarts and never
//! deletes a clause. The idea is that of Kitten (Biere, Fazekas, Fleury and Froleyks).

use std::ops::Range;

use rand::Rng;
use stalsat_domains::{Lit, Var};

const NONE: u32 = u32::MAX;

/// The result of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// There is a model, which [`Embedded::is_true`] reads until the next call.
    Satisfiable,
    Refuted,
    /// The ticks ran out.
    Unknown,
}

struct Clause {
    lits: Range<usize>,
    /// The clauses that it was resolved from. A given clause has none.
    parents: Range<usize>,
}

#[derive(Clone, Copy)]
struct Variable {
    /// The variable of the caller that it stands for.
    name: Var,
    level: u32,
    reason: u32,
    phase: bool,
    is_seen: bool,
    /// Its latest place in [`Embedded::order`].
    place: u32,
}

/// The clauses and the search, over variables that are numbered as they first occur.
#[derive(Default)]
pub(super) struct Embedded {
    /// For each variable of the caller, its own number, or [`NONE`].
    numbers: Vec<u32>,
    vars: Vec<Variable>,
    signs: Vec<i8>,
    lits: Vec<Lit>,
    parents: Vec<u32>,
    clauses: Vec<Clause>,
    watches: Vec<Vec<u32>>,
    trail: Vec<Lit>,
    /// Where each level starts on the trail.
    levels: Vec<usize>,
    propagated: usize,
    /// The queue of decisions (VMTF). They are taken from the end, to which a conflict's variables
    /// are appended. All variables whose latest place is `cursor` or later have values.
    order: Vec<u32>,
    cursor: usize,
    /// The clauses from which the last refutation follows, and whether it needed no assumption.
    culprits: Vec<u32>,
    is_refuted: bool,
    seen: Vec<Var>,
    /// The effort since the caller last took it.
    pub(super) ticks: u64,
}

impl Embedded {
    /// Forgets all clauses, and makes room for those over `num_vars` variables of the caller.
    pub(super) fn reset(&mut self, num_vars: usize) {
        self.watches[..self.signs.len()].iter_mut().for_each(Vec::clear);
        self.vars.drain(..).for_each(|var| self.numbers[var.name.index()] = NONE);
        self.numbers.resize(num_vars, NONE);
        self.signs.clear();
        self.lits.clear();
        self.parents.clear();
        self.clauses.clear();
        self.trail.clear();
        self.levels.clear();
        self.order.clear();
        (self.propagated, self.cursor, self.is_refuted) = (0, 0, false);
    }

    /// Adds a clause of distinct variables, before the first search. The given clauses are numbered
    /// from 0.
    pub(super) fn add(&mut self, lits: impl Iterator<Item = Lit>) {
        let (start, id) = (self.lits.len(), self.clauses.len() as u32);
        for lit in lits {
            let own = self.import(lit);
            self.lits.push(own);
        }
        self.ticks += 1 + (self.lits.len() - start) as u64 / 2;
        self.clauses.push(Clause { lits: start..self.lits.len(), parents: 0..0 });
        match self.lits[start..] {
            [unit] if self.sign(unit) == 0 => self.assign(unit, id),
            [unit] if self.sign(unit) > 0 => {}
            [] | [_] => (self.is_refuted, self.culprits) = (true, vec![id]),
            _ => self.watch(id),
        }
    }

    fn import(&mut self, lit: Lit) -> Lit {
        if self.numbers[lit.var().index()] == NONE {
            let (number, place) = (self.vars.len() as u32, self.order.len() as u32);
            self.numbers[lit.var().index()] = number;
            let (name, phase) = (lit.var(), lit.is_positive());
            self.vars.push(Variable { name, level: 0, reason: NONE, phase, is_seen: false, place });
            self.order.push(number);
            self.cursor = self.order.len();
            self.signs.extend([0, 0]);
            self.watches.resize_with(self.watches.len().max(self.signs.len()), Vec::new);
        }
        self.own(lit)
    }

    #[inline]
    fn own(&self, lit: Lit) -> Lit {
        Var::new(self.numbers[lit.var().index()] as usize).lit(lit.is_positive())
    }

    #[inline]
    fn sign(&self, own: Lit) -> i8 {
        self.signs[own.index()]
    }

    /// Whether a literal of some clause is true in the model.
    #[inline]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.sign(self.own(lit)) > 0
    }

    /// Draws the values that the next search prefers.
    pub(super) fn draw_phases(&mut self, rng: &mut impl Rng) {
        self.backtrack(0);
        for chunk in self.vars.chunks_mut(64) {
            let bits: u64 = rng.random();
            chunk.iter_mut().enumerate().for_each(|(at, var)| var.phase = bits >> at & 1 == 1);
        }
    }

    /// Whether the model stays one if the variable of `lit` alone changes its value.
    pub(super) fn is_flippable(&mut self, lit: Lit) -> bool {
        let own = self.own(lit) ^ !self.is_true(lit);
        if self.vars[own.var().index()].reason != NONE {
            return false;
        }
        // A clause that only this literal satisfies watches it.
        self.watches[own.index()].iter().all(|&id| {
            self.ticks += 1;
            let lits = &self.lits[self.clauses[id as usize].lits.clone()];
            lits.iter().any(|&other| other != own && self.signs[other.index()] > 0)
        })
    }

    /// Searches for a model of the clauses and `assumptions`, until `ticks` has reached `until`.
    pub(super) fn solve(&mut self, assumptions: &[Lit], until: u64) -> Answer {
        self.backtrack(0);
        while !self.is_refuted {
            if let Some(conflict) = self.propagate() {
                self.learn(conflict);
                continue;
            }
            let mut pending = assumptions.iter().map(|&lit| self.own(lit));
            let decision = match pending.find(|&own| self.sign(own) <= 0) {
                Some(own) if self.sign(own) < 0 => {
                    self.culprits = self.reasons_behind(own.var());
                    break;
                }
                Some(own) => own,
                None if self.trail.len() == self.vars.len() => return Answer::Satisfiable,
                None if self.ticks >= until => return Answer::Unknown,
                None => self.choose(),
            };
            self.levels.push(self.trail.len());
            self.assign(decision, NONE);
        }
        Answer::Refuted
    }

    fn choose(&mut self) -> Lit {
        loop {
            let var = Var::new(self.order[self.cursor - 1] as usize);
            if self.sign(var.lit(true)) == 0 {
                return var.lit(self.vars[var.index()].phase);
            }
            self.cursor -= 1;
            self.ticks += u64::from(self.cursor.is_multiple_of(8));
        }
    }

    #[inline]
    fn assign(&mut self, own: Lit, reason: u32) {
        (self.signs[own.index()], self.signs[(!own).index()]) = (1, -1);
        let var = &mut self.vars[own.var().index()];
        (var.level, var.reason, var.phase) = (self.levels.len() as u32, reason, own.is_positive());
        self.trail.push(own);
    }

    fn watch(&mut self, id: u32) {
        let start = self.clauses[id as usize].lits.start;
        self.lits[start..start + 2].iter().for_each(|own| self.watches[own.index()].push(id));
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        for own in self.trail.drain(start..) {
            (self.signs[own.index()], self.signs[(!own).index()]) = (0, 0);
            self.cursor = self.cursor.max(self.vars[own.var().index()].place as usize + 1);
        }
        self.levels.truncate(level);
        self.propagated = start;
    }

    /// Propagates, and returns a false clause if it meets one.
    fn propagate(&mut self) -> Option<u32> {
        while let Some(&own) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (mut list, mut conflict) =
                (std::mem::take(&mut self.watches[(!own).index()]), None);
            self.ticks += 1 + list.len() as u64 / 2;
            list.retain(|&id| {
                let lits = &mut self.lits[self.clauses[id as usize].lits.clone()];
                if lits[0] == !own {
                    lits.swap(0, 1);
                }
                let other = lits[0];
                if conflict.is_some() || self.signs[other.index()] > 0 {
                    return true;
                }
                if let Some(at) = lits[2..].iter().position(|it| self.signs[it.index()] >= 0) {
                    lits.swap(1, at + 2);
                    self.watches[lits[1].index()].push(id);
                    return false;
                }
                if self.sign(other) < 0 {
                    conflict = Some(id);
                } else {
                    self.assign(other, id);
                }
                true
            });
            self.watches[(!own).index()] = list;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Learns the first-UIP clause of a conflict and jumps back, or notes that it is at the root.
    fn learn(&mut self, conflict: u32) {
        let level = self.levels.len() as u32;
        if level == 0 {
            (self.is_refuted, self.culprits) = (true, vec![conflict]);
            return;
        }
        let (start, first_parent) = (self.lits.len(), self.parents.len());
        self.lits.push(Lit::from_index(0));
        let (mut reason, mut pending, mut position) = (conflict, 0, self.trail.len());
        self.lits[start] = loop {
            self.parents.push(reason);
            self.ticks += 2;
            for at in self.clauses[reason as usize].lits.clone() {
                let own = self.lits[at];
                let var = &mut self.vars[own.var().index()];
                if var.level > 0 && !std::mem::replace(&mut var.is_seen, true) {
                    self.seen.push(own.var());
                    if var.level == level { pending += 1 } else { self.lits.push(own) }
                }
            }
            let is_seen = |own: &Lit| self.vars[own.var().index()].is_seen;
            position = self.trail[..position].iter().rposition(is_seen).expect("one is pending");
            pending -= 1;
            if pending == 0 {
                break !self.trail[position];
            }
            reason = self.vars[self.trail[position].var().index()].reason;
        };
        for var in self.seen.drain(..) {
            let bumped = &mut self.vars[var.index()];
            (bumped.is_seen, bumped.place) = (false, self.order.len() as u32);
            self.order.push(var.index() as u32);
        }
        let (id, lits) = (self.clauses.len() as u32, start..self.lits.len());
        let level_at = |at: usize| self.vars[self.lits[at].var().index()].level as usize;
        let deepest = lits.clone().skip(1).map(|at| (level_at(at), at)).max();
        self.clauses.push(Clause { lits, parents: first_parent..self.parents.len() });
        self.backtrack(deepest.map_or(0, |(level, _)| level));
        if let Some((_, at)) = deepest {
            self.lits.swap(start + 1, at);
            self.watch(id);
        }
        self.assign(self.lits[start], id);
    }

    /// The clauses that have forced the value of `var`, directly or not.
    fn reasons_behind(&mut self, var: Var) -> Vec<u32> {
        let (mut reasons, mut next) = (Vec::new(), 0);
        self.seen.push(var);
        while let Some(&var) = self.seen.get(next) {
            next += 1;
            let Variable { reason, is_seen, .. } = &mut self.vars[var.index()];
            if !std::mem::replace(is_seen, true) && *reason != NONE {
                reasons.push(*reason);
                let lits = &self.lits[self.clauses[*reason as usize].lits.clone()];
                self.seen.extend(lits.iter().map(|own| own.var()));
            }
        }
        self.ticks += reasons.len() as u64;
        self.seen.drain(..).for_each(|var| self.vars[var.index()].is_seen = false);
        reasons
    }

    /// The numbers of the clauses that the last refutation rests on, in ascending order.
    pub(super) fn core(&mut self) -> Vec<usize> {
        let (mut is_in, mut pending) = (vec![false; self.clauses.len()], self.culprits.clone());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_in[id as usize], true) {
                self.ticks += 1;
                let clause = &self.clauses[id as usize];
                pending.extend(&self.parents[clause.parents.clone()]);
                // Analysis leaves out the literals that are false at the root.
                let falsified = self.lits[clause.lits.clone()].iter();
                let falsified = falsified.filter(|&&own| self.signs[own.index()] < 0);
                let vars = falsified.map(|own| &self.vars[own.var().index()]);
                pending.extend(vars.filter(|var| var.level == 0).map(|var| var.reason));
            }
        }
        (0..is_in.len()).filter(|&id| is_in[id]).collect()
    }

    /// The literals of a clause, if it is a lemma and not a given one.
    pub(super) fn lemma(&self, id: usize) -> Option<Vec<Lit>> {
        let name = |own: &Lit| self.vars[own.var().index()].name.lit(own.is_positive());
        let Clause { lits, parents } = &self.clauses[id];
        (!parents.is_empty()).then(|| self.lits[lits.clone()].iter().map(name).collect())
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::index::sample;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const VARS: usize = 9;

    fn has_model<'a>(clauses: impl Iterator<Item = &'a Vec<Lit>> + Clone, units: &[Lit]) -> bool {
        (0..1 << VARS).any(|bits: u32| {
            let holds = |lit: &Lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive();
            units.iter().all(holds) && clauses.clone().all(|clause| clause.iter().any(holds))
        })
    }

    #[test]
    fn models_flips_and_cores_agree_with_brute_force() {
        let (rng, mut search) = (&mut ChaCha8Rng::seed_from_u64(1), Embedded::default());
        let draw = |rng: &mut ChaCha8Rng, len| -> Vec<Lit> {
            sample(rng, VARS, len).into_iter().map(|at| Var::new(at).lit(rng.random())).collect()
        };
        let mut seen = [0; 3];
        for case in 0..300 {
            let mut clauses = vec![draw(rng, VARS)];
            clauses.extend((0..20 + case % 30).map(|at| draw(rng, if at == 25 { 1 } else { 3 })));
            search.reset(VARS);
            clauses.iter().for_each(|clause| search.add(clause.iter().copied()));
            for call in 0..6 {
                let assumptions = draw(rng, call % 3);
                search.draw_phases(rng);
                if search.solve(&assumptions, u64::MAX) == Answer::Refuted {
                    let core = search.core();
                    assert!(!has_model(
                        core.iter().filter_map(|&id| clauses.get(id)),
                        &assumptions
                    ));
                    seen[0] += usize::from(core.iter().any(|&id| search.lemma(id).is_some()));
                    continue;
                }
                assert!(assumptions.iter().all(|&lit| search.is_true(lit)));
                let flipped = Some(clauses[0][call]).filter(|&lit| search.is_flippable(lit));
                for flipped in [None, flipped.map(|lit| lit.var())] {
                    let holds = |&lit: &Lit| search.is_true(lit) != (Some(lit.var()) == flipped);
                    assert!(clauses.iter().all(|clause| clause.iter().any(holds)));
                }
                seen[1 + usize::from(flipped.is_some())] += 1;
            }
        }
        assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
    }
}

//! Shortening a learned clause.
//!
//! Recursive minimisation (Sörensson and Biere) drops a literal that the others imply. Shrinking
//! (Fleury and Biere) replaces all the literals of one level by the one literal of that level that
//! implies them, where that takes no literal that the clause does not imply already.

use stalsat_domains::{Lit, Var};

use crate::state::{Kind, Reason, State};

const MAX_RECURSION: u32 = 200;
/// A longer explanation is not read. All the literals that a counting constraint forces share one,
/// and reading it for each of them would take quadratic time.
const MAX_EXPLANATION: usize = 256;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    Unknown,
    /// It is in the clause, or the clause's negation implies its value.
    Implied,
    NotImplied,
}

#[derive(Default)]
pub(super) struct Minimizer {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// For each level, one more than the trail position of the clause's first literal there, or 0.
    earliest: Vec<u32>,
    /// The literals of the level being shrunk that have been met.
    met: Vec<bool>,
    met_vars: Vec<Var>,
    sorted: Vec<(u32, Lit)>,
    ticks: u64,
}

/// The literals of a reason, perhaps with the forced one. `None` for a split, for a very long
/// explanation, and for a reason that is not a clause yet: no domain is asked here.
#[inline]
pub(super) fn lits_of<'a>(state: &'a State, reason: &'a Reason) -> Option<&'a [Lit]> {
    match reason {
        Reason::Binary(other) => Some(std::slice::from_ref(other)),
        Reason::Clause(clause) => Some(state.arena.lits(*clause)).filter(|lits| {
            lits.len() <= MAX_EXPLANATION || state.arena.kind(*clause) != Kind::Explanation
        }),
        _ => None,
    }
}

impl Minimizer {
    pub(super) fn grow(&mut self, num_vars: usize) {
        self.marks.resize(num_vars, Mark::Unknown);
        self.met.resize(num_vars, false);
        self.earliest.resize(num_vars + 1, 0);
    }

    /// Shortens a false clause whose first literal is the only one of the current level.
    pub(super) fn minimize(&mut self, state: &mut State, clause: &mut Vec<Lit>) {
        let mut sorted = std::mem::take(&mut self.sorted);
        sorted.clear();
        sorted.extend(clause.drain(1..).map(|lit| (state.trail.position(lit.var()) as u32, lit)));
        sorted.sort_unstable_by_key(|&(position, _)| position);
        let level = |&(_, lit): &(u32, Lit)| state.trail.level(lit.var());
        for block in sorted.chunk_by(|a, b| level(a) == level(b)) {
            self.earliest[level(&block[0])] = block[0].0 + 1;
            if let Some(lit) = self.shrink(state, block) {
                let earliest = state.trail.position(lit.var()) as u32 + 1;
                self.earliest[level(&block[0])] = earliest;
                clause.push(lit);
                self.mark(lit.var(), Mark::Implied);
                continue;
            }
            for (at, &(_, lit)) in block.iter().enumerate() {
                if at == 0 || !self.is_implied(state, lit.var(), 0) {
                    clause.push(lit);
                    self.mark(lit.var(), Mark::Implied);
                }
            }
        }
        sorted.iter().for_each(|entry| self.earliest[level(entry)] = 0);
        self.marked.drain(..).for_each(|var| self.marks[var.index()] = Mark::Unknown);
        self.sorted = sorted;
        state.counters.ticks += std::mem::take(&mut self.ticks);
    }

    #[inline]
    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    /// Whether the literals kept so far, all earlier on the trail, imply the value of `var`.
    #[inline]
    fn is_implied(&mut self, state: &State, var: Var, depth: u32) -> bool {
        match self.marks[var.index()] {
            Mark::Unknown => {}
            known => return known == Mark::Implied,
        }
        let level = state.trail.level(var);
        // A literal can be implied only if the clause has an earlier one of the same level.
        let earliest = self.earliest[level] as usize;
        level == 0
            || earliest != 0
                && earliest <= state.trail.position(var)
                && self.follows(state, var, depth)
    }

    fn follows(&mut self, state: &State, var: Var, depth: u32) -> bool {
        self.ticks += 1;
        let follows = depth < MAX_RECURSION
            && lits_of(state, &state.trail.reason(var)).is_some_and(|lits| {
                lits.iter()
                    .all(|lit| lit.var() == var || self.is_implied(state, lit.var(), depth + 1))
            });
        self.mark(var, if follows { Mark::Implied } else { Mark::NotImplied });
        follows
    }

    /// The negated unique implication point of `block`, the clause's literals of one level in trail
    /// order. `None` if there is only one, or if resolving needs a lower literal that is not
    /// implied.
    fn shrink(&mut self, state: &State, block: &[(u32, Lit)]) -> Option<Lit> {
        let [_, .., (last, lit)] = *block else { return None };
        let level = state.trail.level(lit.var());
        self.met_vars.extend(block.iter().map(|(_, lit)| lit.var()));
        self.met_vars.iter().for_each(|var| self.met[var.index()] = true);
        let mut pending = block.len();
        let mut lits = state.trail.lits()[..=last as usize].iter().rev();
        let found = loop {
            let &lit = lits.find(|lit| self.met[lit.var().index()]).expect("a literal is pending");
            pending -= 1;
            if pending == 0 {
                break Some(!lit);
            }
            self.ticks += 1;
            let resolves = lits_of(state, &state.trail.reason(lit.var())).is_some_and(|others| {
                others.iter().map(|other| other.var()).all(|var| {
                    if state.trail.level(var) != level {
                        return self.is_implied(state, var, 0);
                    }
                    if !std::mem::replace(&mut self.met[var.index()], true) {
                        self.met_vars.push(var);
                        pending += 1;
                    }
                    true
                })
            });
            if !resolves {
                break None;
            }
        };
        while let Some(var) = self.met_vars.pop() {
            self.met[var.index()] = false;
            if found.is_some() {
                self.mark(var, Mark::Implied);
            }
        }
        found
    }
}

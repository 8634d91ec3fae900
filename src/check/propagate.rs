//! Unit propagation over the present clauses, by two watched literals, core clauses first.
//!
//! A clause watches its first two literals, in the core lists if it is flagged [`CORE`] and in the
//! other lists if not. Removing or flagging a clause only changes its tag; a watch whose list no
//! longer matches the tag is stale, and is dropped when met or swept. Preferring the core keeps it
//! small (Heule, Hunt and Wetzler, "Trimming while checking clausal proofs", FMCAD 2013).

use super::clauses::{CORE, Clauses, Code, Id, NONE, PRESENT};
use super::occurrences::Occurrences;

const TRUE: i8 = 1;
const FALSE: i8 = -1;
const FREE: i8 = 0;

#[derive(Clone, Copy)]
struct Watch {
    clause: Id,
    /// Another literal of the clause: while it is true the clause need not be read.
    blocker: Code,
}

/// How a true literal came to be on the trail.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// [`NONE`] for an assumption.
    pub reason: Id,
    pub position: u32,
}

pub(super) struct Propagator<'a> {
    pub clauses: &'a mut Clauses,
    pub trail: Vec<Code>,
    /// By variable.
    pub origins: Vec<Origin>,
    values: Vec<i8>,
    /// The watch lists by literal: `[0]` for clauses outside the core, `[1]` for those in it.
    watches: [Vec<Vec<Watch>>; 2],
    /// For each kind of list, the position on the trail of the next literal to propagate.
    heads: [usize; 2],
    /// Built at the first RAT check, which most proofs never need.
    occurrences: Option<Occurrences>,
    first_extension: Code,
    /// How many clauses have been watched and not yet swept, and how many of those are stale.
    watched: usize,
    stale: usize,
}

impl<'a> Propagator<'a> {
    /// Starts with no clause present.
    pub fn new(clauses: &'a mut Clauses, num_codes: usize, first_extension: Code) -> Self {
        clauses.clear_tags();
        Propagator {
            clauses,
            trail: Vec::new(),
            origins: vec![Origin { reason: NONE, position: 0 }; num_codes / 2],
            values: vec![FREE; num_codes],
            watches: [vec![Vec::new(); num_codes], vec![Vec::new(); num_codes]],
            heads: [0; 2],
            occurrences: None,
            first_extension,
            watched: 0,
            stale: 0,
        }
    }

    #[inline]
    pub fn is_true(&self, lit: Code) -> bool {
        self.values[lit as usize] == TRUE
    }

    #[inline]
    pub fn is_free(&self, lit: Code) -> bool {
        self.values[lit as usize] == FREE
    }

    pub fn is_extension(&self, lit: Code) -> bool {
        lit >= self.first_extension
    }

    pub fn is_present(&self, clause: Id) -> bool {
        self.clauses.tag(clause) & PRESENT != 0
    }

    pub fn is_core(&self, clause: Id) -> bool {
        self.clauses.tag(clause) & CORE != 0
    }

    #[inline]
    pub fn assign(&mut self, lit: Code, reason: Id) {
        self.values[lit as usize] = TRUE;
        self.values[lit as usize ^ 1] = FALSE;
        self.origins[lit as usize >> 1] = Origin { reason, position: self.trail.len() as u32 };
        self.trail.push(lit);
    }

    /// Shortens the trail to a length at which propagation was complete.
    pub fn backtrack(&mut self, length: usize) {
        for lit in self.trail.drain(length..) {
            self.values[lit as usize] = FREE;
            self.values[lit as usize ^ 1] = FREE;
        }
        self.heads = [length; 2];
    }

    /// Makes the next propagation go over the whole trail again.
    pub fn revisit_trail(&mut self) {
        self.heads = [0; 2];
    }

    /// Makes a clause present. It watches literals that are not false if it has any, and otherwise
    /// those that were falsified last, so the watches stay valid when the trail is cut back.
    pub fn insert(&mut self, clause: Id) {
        self.clauses.set_tag(clause, self.clauses.tag(clause) | PRESENT);
        // Among literals that are not false, prefer extension variables. Their watch lists are
        // short, while a variable of the formula can occur in millions of definitions.
        let rank = |lit: Code| match self.values[lit as usize] {
            FALSE => self.origins[lit as usize >> 1].position,
            _ => u32::MAX - u32::from(lit < self.first_extension),
        };
        let lits = self.clauses.lits_mut(clause);
        for front in 0..lits.len().min(2) {
            let best = (front..lits.len()).rev().max_by_key(|&index| rank(lits[index]));
            lits.swap(front, best.unwrap_or(front));
        }
        if let Some(occurrences) = &mut self.occurrences {
            occurrences.list(clause, lits);
        }
        self.watch(clause);
    }

    /// Makes a clause absent. It must not be inserted again before a [`Propagator::sweep`].
    pub fn remove(&mut self, clause: Id) {
        self.clauses.set_tag(clause, self.clauses.tag(clause) & !PRESENT);
        self.stale += 1;
        if 2 * self.stale > self.watched + self.origins.len() {
            self.sweep();
        }
    }

    /// The present clause at `index` among those that hold `lit`. Ask for 0, 1, 2... in turn.
    /// After the first call, a clause that is removed must never be inserted again.
    pub fn holder(&mut self, lit: Code, index: usize) -> Option<Id> {
        let build = || Occurrences::new(self.clauses, self.values.len());
        self.occurrences.get_or_insert_with(build).get(self.clauses, lit, index)
    }

    /// Flags a present clause as part of the core.
    pub fn promote(&mut self, clause: Id) {
        if !self.is_core(clause) {
            self.clauses.set_tag(clause, PRESENT | CORE);
            self.stale += 1;
            self.watch(clause);
        }
    }

    fn watch(&mut self, clause: Id) {
        self.watched += 1;
        if let [first, second, ..] = *self.clauses.lits(clause) {
            let lists = &mut self.watches[usize::from(self.is_core(clause))];
            lists[first as usize].push(Watch { clause, blocker: second });
            lists[second as usize].push(Watch { clause, blocker: first });
        }
    }

    /// Drops all stale watches.
    pub fn sweep(&mut self) {
        for (lists, tag) in self.watches.iter_mut().zip([PRESENT, PRESENT | CORE]) {
            for list in lists {
                list.retain(|watch| self.clauses.tag(watch.clause) == tag);
                if list.is_empty() {
                    *list = Vec::new();
                }
            }
        }
        self.watched -= std::mem::take(&mut self.stale);
    }

    /// Propagates until nothing follows, or returns a clause that has become false.
    pub fn propagate(&mut self) -> Option<Id> {
        loop {
            let core = self.heads[1] < self.trail.len();
            let head = &mut self.heads[usize::from(core)];
            let lit = *self.trail.get(*head)?;
            *head += 1;
            let conflict = self.visit(lit ^ 1, core);
            if conflict.is_some() {
                return conflict;
            }
        }
    }

    /// Visits the clauses of one kind that watch a literal that has become false.
    #[inline]
    fn visit(&mut self, falsified: Code, core: bool) -> Option<Id> {
        let kind = usize::from(core);
        let tag = if core { PRESENT | CORE } else { PRESENT };
        let mut list = std::mem::take(&mut self.watches[kind][falsified as usize]);
        let mut conflict = None;
        let mut next = 0;
        while let Some(&Watch { clause, blocker }) = list.get(next) {
            if self.is_true(blocker) {
                next += 1;
                continue;
            }
            if self.clauses.tag(clause) != tag {
                list.swap_remove(next);
                continue;
            }
            let lits = self.clauses.lits_mut(clause);
            let other = lits[0] ^ lits[1] ^ falsified;
            let value = self.values[other as usize];
            if value == TRUE {
                list[next].blocker = other;
                next += 1;
                continue;
            }
            let (front, rest) = lits.split_at_mut(2);
            if let Some(spare) = rest.iter_mut().find(|lit| self.values[**lit as usize] != FALSE) {
                let lit = std::mem::replace(spare, falsified);
                front.copy_from_slice(&[other, lit]);
                self.watches[kind][lit as usize].push(Watch { clause, blocker: other });
                list.swap_remove(next);
            } else if value == FREE {
                self.assign(other, clause);
                next += 1;
            } else {
                conflict = Some(clause);
                break;
            }
        }
        self.watches[kind][falsified as usize] = list;
        conflict
    }
}

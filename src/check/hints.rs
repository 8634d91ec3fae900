//! From DRAT to LRAT. The backward check finds the core. The core alone is then played forward, and
//! each lemma is written with the clauses that its conflict rests on as its hints.
//!
//! An LRAT checker keeps no assignment between lemmas, so each top-level literal is written as a
//! unit lemma of its own. Lemmas are numbered without gaps and no hint is satisfied when it is
//! reached, as the strictest checkers demand.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::backward;
use super::clauses::{CORE, Code, Id, NONE};
use super::forward::{Player, Reasons};
use super::propagate::Propagator;
use super::redundant::{Conflict, refute};
use super::script::{Script, Step};
use crate::Formula;

const BUFFER_BYTES: usize = 1 << 16;

/// Writes the LRAT for a DRAT refutation of `formula`. Returns false, with nothing written, if it
/// `must_stop` before it has found the core.
pub(crate) fn write_lrat(
    formula: &Formula,
    mut drat: &[u8],
    out: &mut dyn Write,
    must_stop: &dyn Fn() -> bool,
) -> io::Result<bool> {
    let mut script = Script::read(formula, &[], &mut drat).map_err(io::Error::other)?;
    if backward::check(&mut script, must_stop).is_none() {
        return if must_stop() { Ok(false) } else { Err(wrong_lemma()) };
    }
    let (codes, Script { mut clauses, premises, steps, numbers, first_extension, .. }) =
        (script.num_codes(), script);
    let mut ids: FxHashMap<Id, i64> =
        clauses.ids().filter(|&id| clauses.tag(id) & CORE != 0).map(|id| (id, 0)).collect();
    let mut unused = Vec::new();
    for (premise, number) in premises.iter().zip(1..) {
        ids.get_mut(premise).map_or_else(|| unused.push(number), |id| *id = number);
    }
    let mut player = Player::new(&mut clauses, codes, first_extension, &[]);
    let mut writer = Writer {
        out,
        numbers: &numbers,
        text: Vec::new(),
        last: premises.len() as i64,
        ids,
        deleted: unused,
        units: Vec::new(),
        hints: Vec::new(),
        is_seen: vec![false; codes / 2],
        is_assumed: vec![false; codes],
    };
    let premises = premises.iter().map(|&lemma| (Step::Add { lemma, pivot: 0 }, true));
    for (step, is_premise) in premises.chain(steps.iter().map(|&step| (step, false))) {
        match step {
            Step::Add { lemma, pivot } if writer.ids.contains_key(&lemma) => {
                if !is_premise {
                    writer.lemma(&mut player.state, lemma, pivot)?;
                }
                player.add(lemma);
                writer.new_units(&player.state)?;
            }
            Step::Delete(clause) if writer.ids.contains_key(&clause) => {
                player.delete(clause, Reasons::Keep);
                writer
                    .deleted
                    .extend((!player.state.is_present(clause)).then(|| writer.ids[&clause]));
            }
            _ => {}
        }
        if let Some(conflict) = player.conflict {
            writer.explain(&player.state, Conflict::Clause(conflict), &[]);
            writer.line(&[])?;
            return writer.out.write_all(&writer.text).map(|()| true);
        }
    }
    Err(wrong_lemma())
}

fn wrong_lemma() -> io::Error {
    io::Error::other("a lemma does not follow, so no hints can be given")
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    /// The DIMACS number of each variable.
    numbers: &'a [i32],
    text: Vec<u8>,
    /// The LRAT number of the last lemma.
    last: i64,
    /// The LRAT number of each clause of the core, or 0 until it has one.
    ids: FxHashMap<Id, i64>,
    /// The clauses to delete before the next lemma.
    deleted: Vec<i64>,
    /// For each literal of the top level, by position, the number of its unit clause.
    units: Vec<i64>,
    /// The hints of the lemma in hand.
    hints: Vec<i64>,
    is_seen: Vec<bool>,
    /// By literal: whether an LRAT checker has it true after following the hints so far.
    is_assumed: Vec<bool>,
}

impl Writer<'_> {
    /// Writes the literals of the top level that have no unit clause yet.
    fn new_units(&mut self, state: &Propagator) -> io::Result<()> {
        for &lit in &state.trail[self.units.len()..] {
            let reason = state.origins[lit as usize >> 1].reason;
            let others = state.clauses.lits(reason).iter().filter(|&&other| other != lit);
            let position = |other: &Code| state.origins[*other as usize >> 1].position as usize;
            self.hints.extend(others.map(|other| self.units[position(other)]));
            if self.hints.is_empty() {
                self.units.push(self.ids[&reason]);
            } else {
                self.hints.push(self.ids[&reason]);
                self.line(&[lit])?;
                self.units.push(self.last);
            }
        }
        Ok(())
    }

    fn lemma(&mut self, state: &mut Propagator, lemma: Id, pivot: Code) -> io::Result<()> {
        let (top_level, mut lits) = (state.trail.len(), state.clauses.lits(lemma).to_vec());
        lits.sort_by_key(|&lit| lit != pivot);
        if let Some(conflict) = refute(state, lemma, None) {
            self.explain(state, conflict, &lits);
        } else {
            let mut partners: Vec<Id> =
                (0..).map_while(|index| state.holder(pivot ^ 1, index)).collect();
            partners.sort_unstable();
            let assumed = state.trail.len();
            for partner in partners {
                let conflict = refute(state, partner, Some(pivot ^ 1)).ok_or_else(wrong_lemma)?;
                let others = state.clauses.lits(partner).iter().filter(|&&lit| lit != pivot ^ 1);
                let resolvent: Vec<Code> = lits.iter().chain(others).copied().collect();
                self.hints.push(-self.ids[&partner]);
                self.explain(state, conflict, &resolvent);
                state.backtrack(assumed);
            }
        }
        state.backtrack(top_level);
        self.line(&lits)?;
        self.ids.insert(lemma, self.last);
        Ok(())
    }

    /// Adds the hints that lead from the negation of `clause` to a conflict.
    fn explain(&mut self, state: &Propagator, conflict: Conflict, clause: &[Code]) {
        let mut assumed: Vec<Code> = clause.iter().map(|&lit| lit ^ 1).collect();
        assumed.iter().for_each(|&lit| self.is_assumed[lit as usize] = true);
        let is_tautology = clause.iter().any(|&lit| self.is_assumed[lit as usize]);
        let mut has_conflict = is_tautology;
        for position in self.positions_behind(state, conflict) {
            let lit = state.trail[position];
            if !has_conflict {
                let reason = state.origins[lit as usize >> 1].reason;
                self.hints
                    .push(self.units.get(position).copied().unwrap_or_else(|| self.ids[&reason]));
                has_conflict = self.is_assumed[lit as usize ^ 1];
                self.is_assumed[lit as usize] = true;
                assumed.push(lit);
            }
        }
        if let (Conflict::Clause(clause), false) = (conflict, has_conflict) {
            self.hints.push(self.ids[&clause]);
        }
        assumed.into_iter().for_each(|lit| self.is_assumed[lit as usize] = false);
    }

    /// The positions on the trail of the literals that `conflict` rests on and that are not assumed,
    /// in ascending order.
    fn positions_behind(&mut self, state: &Propagator, conflict: Conflict) -> Vec<usize> {
        let mut stack = match conflict {
            Conflict::Clause(clause) => state.clauses.lits(clause).to_vec(),
            Conflict::Literal(lit) => vec![lit],
        };
        let mut positions = Vec::new();
        while let Some(lit) = stack.pop() {
            let origin = state.origins[lit as usize >> 1];
            let position = origin.position as usize;
            if origin.reason != NONE
                && !self.is_assumed[state.trail[position] as usize]
                && !std::mem::replace(&mut self.is_seen[lit as usize >> 1], true)
            {
                positions.push(position);
                if position >= self.units.len() {
                    stack.extend(state.clauses.lits(origin.reason));
                }
            }
        }
        positions.iter().for_each(|&at| self.is_seen[state.trail[at] as usize >> 1] = false);
        positions.sort_unstable();
        positions
    }

    /// Writes the deletions that are due, and then a lemma with the hints in hand.
    fn line(&mut self, lits: &[Code]) -> io::Result<()> {
        let mut digits = itoa::Buffer::new();
        let mut put = |text: &mut Vec<u8>, number: i64| {
            text.extend(digits.format(number).bytes().chain([b' ']));
        };
        if !self.deleted.is_empty() {
            put(&mut self.text, self.last);
            self.text.extend(b"d ");
            self.deleted.drain(..).for_each(|id| put(&mut self.text, id));
            self.text.extend(b"0\n");
        }
        self.last += 1;
        let number =
            |lit: &Code| i64::from(self.numbers[*lit as usize >> 1]) * (1 - 2 * i64::from(lit & 1));
        let numbers = [self.last].into_iter().chain(lits.iter().map(number)).chain([0]);
        numbers.chain(self.hints.drain(..)).for_each(|number| put(&mut self.text, number));
        self.text.extend(b"0\n");
        if self.text.len() >= BUFFER_BYTES {
            self.out.write_all(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }
}

//! DRAT for the affine domain.
//!
//! Every fact follows by unit propagation from the [`Statement`] of one equation, which is a sum of
//! known ones. Nothing is proved before it is needed, except the equations of a join: the lemmas of
//! its branches are deleted right after it. An equation that holds only under the open splits is
//! *guarded*: each lemma that states it also has the negated splits, its *guard*.

mod chain;
mod log;
mod origin;
mod statement;
mod sum;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::mem;

use rustc_hash::FxHashMap;

use super::equation::{Equation, Id};
use super::state::State;
use crate::{Lit, Proof, Var};
use log::Log;
use origin::TermNames;
use statement::{Part, Statement, release};
use sum::sum;

/// How many recent sums stay in the proof for reuse. More would slow a checker's propagation down.
const MAX_RECENT: usize = 64;
/// What it costs to make a lemma, write it and delete it.
const TICKS_PER_LEMMA: u64 = 10;

/// The budget of lemmas for reasoning in branches: an initial amount, and more for each call of
/// `can_afford_more`. One dense row can take thousands, so without a budget the search would spend
/// all its time writing proofs.
const FIRST_LEMMAS: u64 = 300_000;
const LEMMAS_PER_CHANCE: u64 = 20;

/// What to add up.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Recipe {
    /// Sums of equations of the root that will be needed often.
    pub(super) rows: Vec<Vec<Id>>,
    pub(super) equations: Vec<Id>,
}

#[derive(Debug, Default)]
pub(super) struct SumProver {
    library: Library,
    /// The latest sums, oldest first. A guarded one has no recipe, since it cannot serve again.
    recent: VecDeque<(Option<Recipe>, Statement)>,
    /// Statements to delete when the proof is next at hand.
    garbage: Vec<Statement>,
    lemmas: u64,
    accounted: u64,
    chances: u64,
}

/// The statements that stay until the next load: equations of the root, and sums of them.
#[derive(Debug, Default)]
struct Library {
    /// A list of one id is that equation.
    statements: FxHashMap<Vec<Id>, Statement>,
    /// The equations of joins, by their numbers, while their branches last.
    joined: FxHashMap<u64, Statement>,
    names: TermNames,
}

impl Library {
    fn stock(&mut self, ids: &[Id], state: &State, log: &mut Log) {
        if self.statements.contains_key(ids) {
            return;
        }
        let statement = if let &[id] = ids {
            let equation = &state.equations.changes()[id as usize];
            let joined = equation.join_number().and_then(|number| self.joined.remove(&number));
            joined
                .unwrap_or_else(|| origin::prove(equation, &[], &state.terms, &mut self.names, log))
        } else {
            ids.iter().for_each(|&id| self.stock(&[id], state, log));
            let parts = ids.iter().map(|&id| Cow::Borrowed(&self.statements[&[id][..]]));
            sum(parts.collect(), &[], log).into_owned()
        };
        self.statements.insert(ids.to_vec(), statement);
    }

    /// The sum of a recipe and of `more` equations, proved unless one of `guard` is true.
    fn sum<'a>(
        &'a mut self,
        recipe: &Recipe,
        more: &[&'a Equation],
        guard: &[Lit],
        state: &'a State,
        log: &mut Log,
    ) -> Part<'a> {
        let is_root = |id: &&Id| (**id as usize) < state.equations.end_of(0);
        let (of_root, guarded): (Vec<&Id>, Vec<&Id>) = recipe.equations.iter().partition(is_root);
        let singles = of_root.into_iter().map(std::slice::from_ref);
        let lasting: Vec<&[Id]> = singles.chain(recipe.rows.iter().map(Vec::as_slice)).collect();
        lasting.iter().for_each(|ids| self.stock(ids, state, log));

        let guarded = guarded.into_iter().map(|&id| &state.equations.changes()[id as usize]);
        let state_one = |equation: &Equation| match equation.join_number() {
            Some(number) => Cow::Borrowed(&self.joined[&number]),
            None => Cow::Owned(origin::prove(equation, guard, &state.terms, &mut self.names, log)),
        };
        let mut parts: Vec<Part> = guarded.chain(more.iter().copied()).map(state_one).collect();
        parts.extend(lasting.into_iter().map(|ids| Cow::Borrowed(&self.statements[ids])));
        sum(parts, guard, log)
    }
}

impl SumProver {
    pub(super) fn lemmas(&self) -> u64 {
        self.lemmas
    }

    /// Adds to the budget of lemmas, and returns whether it allows looking for more facts that may
    /// have to be proved.
    #[inline]
    pub(super) fn can_afford_more(&mut self) -> bool {
        self.chances += 1;
        self.lemmas <= FIRST_LEMMAS + LEMMAS_PER_CHANCE * self.chances
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        TICKS_PER_LEMMA * (self.lemmas - mem::replace(&mut self.accounted, self.lemmas))
    }

    /// Proves the sum of `recipe`, from which `clause` follows by unit propagation. The first
    /// `settled` literals of the trail are units of the proof.
    pub(super) fn justify(
        &mut self,
        recipe: Recipe,
        clause: &[Lit],
        (state, settled): (&State, usize),
        proof: &mut dyn Proof,
    ) {
        let log = &mut Log { proof, lemmas: &mut self.lemmas, state, settled };
        self.garbage.drain(..).for_each(|statement| statement.delete(log));
        if let Some(at) = self.recent.iter().position(|(known, _)| known.as_ref() == Some(&recipe))
        {
            let again = self.recent.remove(at);
            return self.recent.extend(again);
        }
        // A fact that rests on an equation of a branch has no explanation, so its clause holds the
        // negated splits and can serve as the guard.
        let is_guarded =
            recipe.equations.iter().any(|&id| id as usize >= state.equations.end_of(0));
        let guard = if is_guarded { clause } else { &[] };
        if let Cow::Owned(statement) = self.library.sum(&recipe, &[], guard, state, log) {
            self.recent.push_back(((!is_guarded).then_some(recipe), statement));
        }
        if self.recent.len() > MAX_RECENT {
            self.garbage.extend(self.recent.pop_front().map(|(_, statement)| statement));
        }
    }

    /// Proves, under `splits`, an equation that holds in both branches. In each branch it is the
    /// sum of some of that branch's literals and the equations listed with its split. In the second
    /// branch, the equations of `parent` are added too.
    pub(super) fn join(
        &mut self,
        (number, vars, odd): (u64, &[Var], bool),
        branches: [(Lit, Vec<&Equation>); 2],
        parent: &Recipe,
        splits: &[Lit],
        state: &State,
        proof: &mut dyn Proof,
    ) {
        let log = &mut Log { proof, lemmas: &mut self.lemmas, state, settled: state.settled() };
        self.garbage.drain(..).for_each(|statement| statement.delete(log));
        let outer: Vec<Lit> = splits.iter().map(|&split| !split).collect();
        let mut statement = Statement::outline(vars.to_vec(), odd, log);
        let mut halves = Vec::new();
        for ((split, equations), recipe) in branches.iter().zip([&Recipe::default(), parent]) {
            let guard = [&outer[..], &[!*split]].concat();
            let known = self.library.sum(recipe, equations, &guard, state, log);
            halves.extend(statement.follow(&known, &guard, log));
            release(known, log);
        }
        statement.claim(&outer, log);
        halves.iter().for_each(|half| log.delete(half));
        self.library.joined.insert(number, statement);
    }

    /// At a reduced root, states the equations `ids` and runs `work`, whose lemmas are counted too.
    pub(super) fn with_stated(
        &mut self,
        ids: &[Id],
        state: &State,
        proof: &mut dyn Proof,
        work: impl FnOnce(&mut dyn Proof),
    ) {
        let log = &mut Log { proof, lemmas: &mut self.lemmas, state, settled: state.settled() };
        ids.iter().for_each(|&id| self.library.stock(&[id], state, log));
        work(log);
    }

    /// Notes that an equation is gone with its branch.
    #[inline]
    pub(super) fn forget(&mut self, equation: &Equation) {
        if let Some(number) = equation.join_number() {
            self.garbage.extend(self.library.joined.remove(&number));
        }
    }

    /// Deletes every statement, before the domain starts afresh.
    pub(super) fn retire(&mut self, state: &State, proof: &mut dyn Proof) {
        let log = &mut Log { proof, lemmas: &mut self.lemmas, state, settled: 0 };
        let recent = self.recent.drain(..).map(|(_, statement)| statement);
        let library = self.library.statements.drain().map(|(_, statement)| statement);
        let joined = self.library.joined.drain().map(|(_, statement)| statement);
        for statement in self.garbage.drain(..).chain(recent).chain(library).chain(joined) {
            statement.delete(log);
        }
    }
}

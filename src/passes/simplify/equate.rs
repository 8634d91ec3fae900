//! Sweeping without a circuit: units and equivalences that follow from a few neighbouring clauses
//! (Biere, Fazekas, Fleury and Froleyks).
//!
//! The clauses within a few steps of one variable go to the embedded search. Each model of them
//! rules out candidates: a literal that it makes false is no unit, and two literals that it tells
//! apart are not equivalent. A candidate that no model rules out is proved. This needs no gates, so
//! it still works after elimination.

use rustc_hash::FxHashSet;
use stalsat_domains::{Lit, Var};

use super::Simplifier;
use super::embedded::{Answer, Embedded};
use super::occurrences::Occurrences;
use super::subsume::is_subsumed;
use crate::state::{ClauseRef, Marks, State};

/// The limits of a neighbourhood in the first round over all variables. Each further round doubles
/// those on variables and clauses, up to `MAX_DOUBLINGS` times, and goes one step further from the
/// centre, up to `MAX_STEPS`.
const VARS: usize = 128;
const CLAUSES: usize = 512;
const MAX_DOUBLINGS: u32 = 4;
const STEPS: u32 = 2;
const MAX_STEPS: u32 = 3;
/// A neighbourhood is given up when one question takes more ticks than this.
const QUESTION_TICKS: u64 = 500_000;

/// How far the sweeping has got.
#[derive(Default)]
pub(super) struct Progress {
    /// The variables that the current round has yet to start from, the next one last.
    pub(super) pending: Vec<Var>,
    rounds: u32,
}

impl Simplifier {
    /// Sweeps for about `ticks`. The equivalences become binary clauses.
    pub(crate) fn equate(&mut self, state: &mut State, ticks: u64) {
        self.with_occurrences(state, ticks, |this, state, occurrences, until| {
            let Progress { pending, rounds } = &mut this.equated;
            if pending.is_empty() {
                let is_mixed =
                    |var: Var| [true, false].map(|it| occurrences.count(var.lit(it)) > 0);
                pending.extend(state.vars().filter(|&var| is_mixed(var) == [true; 2]));
                pending.sort_by_key(|&var| std::cmp::Reverse(occurrences.count_var(var)));
                *rounds += 1;
            }
            let mut sweep = Sweep::new(state, *rounds - 1, until);
            while state.counters.ticks < until
                && !state.must_stop()
                && occurrences.propagate(state)
                && let Some(var) = pending.pop()
            {
                if state.is_open(var) && sweep.representative(var.lit(true)).var() == var {
                    sweep.gather(state, occurrences, var);
                    sweep.settle_candidates(state, occurrences, pending);
                    state.counters.ticks += std::mem::take(&mut sweep.search.ticks);
                }
            }
        });
    }
}

struct Sweep {
    search: Embedded,
    rounds: u32,
    until: u64,
    /// For each variable, a literal that has been proved equal to its positive literal, or else
    /// that positive literal itself.
    equals: Vec<Lit>,
    /// The variables of the neighbourhood, nearest first, and its clauses.
    vars: Marks,
    clauses: FxHashSet<ClauseRef>,
    /// The literals that have been true in every model, and the classes of those that have agreed.
    units: Vec<Lit>,
    classes: Vec<Vec<Lit>>,
}

impl Sweep {
    fn new(state: &State, rounds: u32, until: u64) -> Sweep {
        Sweep {
            search: Embedded::default(),
            rounds,
            until,
            equals: state.vars().map(|var| var.lit(true)).collect(),
            vars: Marks::new(state.num_vars()),
            clauses: Default::default(),
            units: Vec::new(),
            classes: Vec::new(),
        }
    }

    fn representative(&self, mut lit: Lit) -> Lit {
        while self.equals[lit.var().index()].var() != lit.var() {
            lit = self.equals[lit.var().index()] ^ !lit.is_positive();
        }
        lit
    }

    /// Gives the embedded search the clauses around `centre`, breadth first.
    fn gather(&mut self, state: &mut State, occurrences: &Occurrences, centre: Var) {
        let scale = 1 << self.rounds.min(MAX_DOUBLINGS);
        self.search.reset(state.num_vars());
        self.vars.set(&[centre.lit(true)]);
        self.clauses.clear();
        let mut expanded = 0;
        for _ in 0..(STEPS + self.rounds).min(MAX_STEPS) {
            for at in std::mem::replace(&mut expanded, self.vars.lits().len())..expanded {
                let lit = self.vars.lits()[at];
                for entry in [lit, !lit].into_iter().flat_map(|it| occurrences.entries(it)) {
                    if self.vars.lits().len() >= scale * VARS
                        || self.clauses.len() >= scale * CLAUSES
                    {
                        return;
                    }
                    state.counters.ticks += 1;
                    if state.arena.is_live(entry.clause) && self.clauses.insert(entry.clause) {
                        let lits = state.arena.lits(entry.clause);
                        lits.iter().for_each(|&lit| _ = self.vars.mark(lit));
                        self.search.add(lits.iter().copied());
                    }
                }
            }
        }
    }

    /// Proves or rules out each candidate of the neighbourhood, while there are ticks.
    fn settle_candidates(
        &mut self,
        state: &mut State,
        occurrences: &mut Occurrences,
        pending: &mut Vec<Var>,
    ) {
        if self.clauses.is_empty() || self.ask(state, occurrences, &[]) != Answer::Satisfiable {
            return;
        }
        let vars = self.vars.lits().iter().filter(|&&lit| self.representative(lit) == lit);
        self.units = vars.map(|&lit| lit ^ !self.search.is_true(lit)).collect();
        self.classes = vec![self.units.clone()];
        self.refine();
        while let Some(unit) = self.units.pop() {
            match self.ask(state, occurrences, &[!unit]) {
                Answer::Satisfiable => self.refine(),
                Answer::Refuted => state.counters.equated += 1,
                Answer::Unknown => return,
            }
        }
        while let Some(class) = self.classes.last_mut() {
            class.retain(|&lit| state.trail.is_free(lit));
            let [first, .., last] = class[..] else {
                self.classes.pop();
                continue;
            };
            let answer = match self.ask(state, occurrences, &[first, !last]) {
                Answer::Refuted => self.ask(state, occurrences, &[!first, last]),
                answer => answer,
            };
            match answer {
                Answer::Satisfiable => self.refine(),
                Answer::Refuted => {
                    self.equals[last.var().index()] = first ^ !last.is_positive();
                    self.classes.last_mut().and_then(Vec::pop);
                    let clauses = [[!first, last], [first, !last]];
                    // If an earlier round proved this of a frozen variable, the formula still has
                    // both clauses.
                    if !clauses.iter().all(|clause| is_subsumed(state, occurrences, clause)) {
                        state.counters.equated += 1;
                        clauses.iter().for_each(|clause| occurrences.add(state, clause));
                        // Variables that are defined from these two may turn out to be equivalent
                        // as well.
                        pending.push(first.var());
                    }
                }
                Answer::Unknown => return,
            }
        }
    }

    /// Searches for a model in which `lits` hold. If there is none, the formula gets the clause that
    /// says so if it is a unit or empty, and otherwise only the proof gets it.
    fn ask(&mut self, state: &mut State, occurrences: &mut Occurrences, lits: &[Lit]) -> Answer {
        if state.is_refuted() || state.must_stop() {
            return Answer::Unknown;
        }
        self.search.draw_phases(&mut state.rng);
        let ticks = self.until.saturating_sub(state.counters.ticks).min(QUESTION_TICKS);
        let answer = self.search.solve(lits, ticks);
        state.counters.ticks += std::mem::take(&mut self.search.ticks);
        if answer == Answer::Refuted {
            let core = self.search.core().into_iter().filter(|_| state.proof.is_on());
            let lemmas: Vec<Vec<Lit>> = core.filter_map(|id| self.search.lemma(id)).collect();
            lemmas.iter().for_each(|lemma| state.proof.add_lemma(lemma));
            let clause: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
            if clause.len() < 2 {
                occurrences.add(state, &clause);
            } else {
                state.proof.add_lemma(&clause);
            }
            lemmas.iter().for_each(|lemma| state.proof.delete_clause(lemma));
        }
        answer
    }

    /// Drops the candidates that the model rules out, or would with one variable flipped.
    fn refine(&mut self) {
        let search = &mut self.search;
        self.units.retain(|&lit| search.is_true(lit) && !search.is_flippable(lit));
        for mut class in std::mem::take(&mut self.classes) {
            search.ticks += class.len() as u64 / 4;
            class.retain(|&lit| !search.is_flippable(lit));
            let parts: (Vec<Lit>, Vec<Lit>) = class.iter().partition(|&&lit| search.is_true(lit));
            self.classes.extend([parts.0, parts.1].into_iter().filter(|part| part.len() > 1));
        }
    }
}

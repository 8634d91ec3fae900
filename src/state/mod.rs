//! The state that every strategy searches in: one clause arena, one trail, one product of domains.
//!
//! Its operations are those of the method: [`State::split`], [`State::saturate`], [`State::rewind`],
//! [`State::replay`] and [`State::join`]. Bottom is always a false clause.
//!
//! Invariants:
//! - Every clause and every fact at the root follows from the constraints that were added.
//! - With a proof, each literal follows from its reason there, and each equivalence from the splits.

mod accounts;
mod arena;
mod clauses;
mod compact;
mod declared;
mod domains;
mod explain;
mod flat;
mod images;
mod index;
mod input;
mod invariants;
mod join;
mod lemmas;
mod marks;
mod monitor;
mod preferences;
mod resume;
mod sharing;
mod tiers;
mod trail;
mod watches;

pub(crate) use arena::{Arena, ClauseRef, Flag, JUST_USED, Kind};
pub(crate) use compact::Renumbering;
pub(crate) use declared::{Candidate, Declared, Rule};
pub(crate) use domains::Domains;
pub(crate) use flat::FlatLists;
pub(crate) use input::constraints_since;
pub(crate) use marks::Marks;
pub(crate) use monitor::Monitor;
pub(crate) use preferences::Preferences;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use stalsat_domains::{Lit, Rewind, Var};
pub(crate) use tiers::Tiers;
pub(crate) use trail::{Reason, Trail};
use watches::{Effort, Watches};

use crate::proof::Log;
use crate::statistics::Counters;
use crate::tuning::Tuning;

/// A branch is bottom, because this clause is false in it.
pub(crate) type Conflict = ClauseRef;

/// The formula as simplified so far, and the abstract state of the active branch.
pub(crate) struct State {
    pub(crate) trail: Trail,
    pub(crate) arena: Arena,
    pub(crate) watches: Watches,
    pub(crate) tiers: Tiers,
    pub(crate) declared: Declared,
    pub(crate) domains: Domains,
    pub(crate) proof: Log,
    pub(crate) counters: Counters,
    pub(crate) monitor: Monitor,
    accounts: accounts::Accounts,
    index: index::Index,
    generators: images::Generators,
    pub(crate) tuning: Tuning,
    pub(crate) rng: ChaCha8Rng,
    /// The value that each variable takes when the search is free to choose.
    pub(crate) phases: Vec<bool>,
    /// The learning search decides by these values and not by the phases.
    pub(crate) preferences: Preferences,
    /// The unit clauses that were added above the root, and wait for the search to return there.
    deferred: Vec<Lit>,
    /// Literals that dilemmas found to hold at the root while the search was deeper.
    found_units: Vec<Lit>,
    /// The literals that the latest clauses of dilemmas force, with those clauses as their reasons.
    /// Each is *lifted*: it is on a deeper level than its reason needs, so a rewind can lose it.
    lifted: Vec<(Lit, Reason)>,
    /// The variables that simplification has taken out of the formula.
    removed: Vec<bool>,
    num_removed: usize,
    /// Whether a pass may read an earlier formula, whose clauses must then stay in the proof.
    pub(crate) keeps_irredundant: bool,
    /// Whether the root is bottom.
    refuted: bool,
    /// How many literals of the root have been written to the proof as units.
    logged_units: usize,
    marks: Marks,
    buffer: Vec<Lit>,
}

impl State {
    pub(crate) fn new(domains: Domains, proof: Log, tuning: Tuning, seed: u64) -> State {
        State {
            trail: Trail::default(),
            arena: Arena::default(),
            watches: Watches::default(),
            tiers: Tiers::default(),
            declared: Declared::default(),
            domains,
            proof,
            counters: Counters::default(),
            monitor: Monitor::default(),
            accounts: Default::default(),
            index: Default::default(),
            generators: Default::default(),
            tuning,
            rng: ChaCha8Rng::seed_from_u64(seed),
            phases: Vec::new(),
            preferences: Preferences::default(),
            deferred: Vec::new(),
            found_units: Vec::new(),
            lifted: Vec::new(),
            removed: Vec::new(),
            num_removed: 0,
            keeps_irredundant: false,
            refuted: false,
            logged_units: 0,
            marks: Marks::default(),
            buffer: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn num_vars(&self) -> usize {
        self.trail.num_vars()
    }

    /// Adds one variable for each of `names`: the formula's variable, or `None` for an auxiliary.
    pub(crate) fn add_vars(&mut self, names: impl IntoIterator<Item = Option<Var>>) {
        let mut num_vars = self.num_vars();
        for name in names {
            self.proof.name_next(name);
            self.monitor.names.push(name);
            num_vars += 1;
            name.inspect(|name| self.monitor.numbers[name.index()] = num_vars as u32);
        }
        self.index.edition += u64::from(num_vars > self.num_vars());
        self.trail.grow(num_vars);
        self.watches.grow(num_vars);
        self.marks.grow(num_vars);
        self.domains.grow(num_vars);
        self.phases.resize(num_vars, true);
        self.removed.resize(num_vars, false);
    }

    /// Every variable, removed or not.
    pub(crate) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (0..self.num_vars()).map(Var::new)
    }

    #[inline]
    pub(crate) fn is_removed(&self, var: Var) -> bool {
        self.removed[var.index()]
    }

    pub(crate) fn set_removed(&mut self, var: Var, removed: bool) {
        self.index.edition += u64::from(removed != self.is_removed(var));
        self.num_removed =
            self.num_removed + usize::from(removed) - usize::from(self.is_removed(var));
        self.removed[var.index()] = removed;
    }

    /// Whether `var` is in the formula and has no value.
    #[inline]
    pub(crate) fn is_open(&self, var: Var) -> bool {
        self.trail.is_free(var.lit(true)) && !self.is_removed(var)
    }

    /// The number of open variables, or a little less if domains have assigned removed ones.
    #[inline]
    pub(crate) fn num_open(&self) -> usize {
        (self.num_vars() - self.num_removed).saturating_sub(self.trail.lits().len())
    }

    /// The size of the irredundant clauses and the declared constraints, in literals.
    pub(crate) fn num_literals(&self) -> u64 {
        self.arena.irredundant_literals() + self.declared.size() as u64
    }

    /// Whether every variable of the formula has a value.
    #[inline]
    pub(crate) fn is_total(&self) -> bool {
        self.num_open() == 0 && !self.vars().any(|var| self.is_open(var))
    }

    /// A cheaper [`State::is_total`], which scans the variables only when the assigned and the
    /// removed ones add up to all. It can miss a total assignment if domains have assigned removed
    /// variables.
    #[inline]
    pub(crate) fn is_plainly_total(&self) -> bool {
        self.trail.lits().len() + self.num_removed == self.num_vars() && self.is_total()
    }

    /// How many literals and equivalences hold. Within a branch both only grow and are bounded, so
    /// a change is a measure of progress.
    #[inline]
    pub(crate) fn knowledge(&self) -> (usize, usize) {
        (self.trail.lits().len(), self.domains.equivalences.changes().len())
    }

    /// The literal of `var` in its saved phase.
    #[inline]
    pub(crate) fn phase_of(&self, var: Var) -> Lit {
        var.lit(self.phases[var.index()])
    }

    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.trail.depth()
    }

    #[inline]
    pub(crate) fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// Notes that the root is bottom, which the proof's clauses show by unit propagation.
    pub(crate) fn refute(&mut self) {
        if !self.refuted {
            self.refuted = true;
            self.proof.add_lemma(&[]);
        }
    }

    /// The deepest level among the literals of a false clause.
    #[inline]
    pub(crate) fn level_of(&self, conflict: Conflict) -> usize {
        self.arena.lits(conflict).iter().map(|lit| self.trail.level(lit.var())).max().unwrap_or(0)
    }

    /// Opens a branch in which the free literal `split` is true. The state must be saturated.
    #[inline]
    pub(crate) fn split(&mut self, split: Lit) {
        debug_assert!(self.trail.is_free(split) && !self.refuted);
        self.trail.open(split);
        self.domains.open();
    }

    /// 0-saturation: propagates the constraints and reduces the domains until nothing changes.
    #[inline]
    pub(crate) fn saturate(&mut self) -> Result<(), Conflict> {
        self.saturate_without(ClauseRef::NONE)
    }

    /// 0-saturation as if the long clause `ignored` were not there.
    #[inline]
    pub(crate) fn saturate_without(&mut self, ignored: ClauseRef) -> Result<(), Conflict> {
        loop {
            self.propagate(ignored)?;
            if self.declared.has_native() && self.propagate_native()? {
                continue;
            }
            if !self.domains.are_awake(self.depth()) || !self.reduce_domains()? {
                return Ok(());
            }
        }
    }

    /// Saturates the root, and says whether it is still open.
    pub(crate) fn settle(&mut self) -> bool {
        debug_assert_eq!(self.depth(), 0);
        self.assert_units();
        self.watch_all();
        while !self.refuted {
            if self.saturate().is_err() {
                self.refute();
            } else if !(self.add_root_equivalences() | self.add_implied_clauses()) {
                self.check_saturated();
                break;
            }
        }
        !self.refuted
    }

    #[inline]
    fn propagate(&mut self, ignored: ClauseRef) -> Result<(), Conflict> {
        self.propagate_watches::<false>(ignored)
    }

    #[inline]
    fn propagate_watches<const GOES_ON: bool>(
        &mut self,
        ignored: ClauseRef,
    ) -> Result<(), Conflict> {
        let (State { watches, trail, arena, .. }, mut effort) = (&mut *self, Effort::default());
        let result = watches.propagate::<GOES_ON>(trail, arena, ignored, &mut effort);
        self.counters.propagations += effort.literals;
        self.counters.ticks += effort.ticks;
        result
    }

    /// Propagates the active level through the clauses, ignoring those that are false, and returns
    /// the first of those. If there is one, the branch is good only for its values and its reasons.
    pub(crate) fn propagate_past_conflicts(&mut self) -> Option<Conflict> {
        // An earlier conflict may have cut the visit of a literal's watches short.
        self.trail.propagated = self.trail.end_of(self.depth() - 1);
        self.propagate_watches::<true>(ClauseRef::NONE).err()
    }

    /// Opens a level inside a branch that is bottom. The domains and native constraints are not
    /// told of it, so it must be closed by [`State::rewind_past_conflict`].
    pub(crate) fn split_past_conflict(&mut self, split: Lit) {
        self.trail.open(split);
    }

    pub(crate) fn rewind_past_conflict(&mut self) {
        self.trail.rewind(Rewind::Drop);
    }

    /// Leaves the active branch for its parent.
    #[inline]
    pub(crate) fn rewind(&mut self, then: Rewind) {
        debug_assert!(self.depth() > 0);
        self.declared.rewind(&self.trail);
        self.trail.rewind(then);
        self.domains.rewind(then, self.trail.lits().len(), &mut self.proof);
    }

    /// Drops every branch deeper than `depth`.
    #[inline]
    pub(crate) fn rewind_to(&mut self, depth: usize) {
        while self.depth() > depth {
            self.rewind(Rewind::Drop);
        }
    }

    /// Takes the kept branch into the active state, given the reason why its split holds there.
    pub(crate) fn replay(&mut self, reason: Reason) {
        self.trail.replay(reason);
        self.domains.replay();
    }

    /// Drops the branch that was kept last.
    pub(crate) fn discard(&mut self) {
        self.trail.discard();
        self.domains.discard(&mut self.proof);
    }

    /// Makes the values of the literals deeper than `depth` their variables' phases.
    /// Returns how many phases that changed.
    #[inline]
    pub(crate) fn save_phases(&mut self, depth: usize) -> u64 {
        let mut changed = 0;
        for lit in self.trail.above(depth) {
            let old = std::mem::replace(&mut self.phases[lit.var().index()], lit.is_positive());
            changed += u64::from(old != lit.is_positive());
        }
        changed
    }
}

//! The schedule: what each strategy does in turn, on one [`State`].
//!
//! A strategy alternates its own search with turns at the root. The [`Scheduler`](scheduler) says
//! which parts can pay for a turn, the [`Agenda`] runs the passes, and the [`Roster`] decides which
//! domains are loaded and work inside branches.

mod agenda;
mod compaction;
mod conjectures;
mod encoding;
mod learning;
mod roster;
mod rounds;
mod scheduler;

use agenda::{Agenda, Funds, Meter};
pub(crate) use encoding::Upfront;
use learning::Learning;
use roster::Roster;
use scheduler::{Part, Terms};
use stalsat_domains::internal::Member;
use stalsat_domains::{Forecast, Lit, Reach, Var};

use crate::cdcl::{Cdcl, Flip};
use crate::method::{self, Method};
use crate::passes::CorePass::{self, *};
use crate::passes::{Enabled, Simplifier, Symmetries, Toolkit, lane_cubes};
use crate::state::State;
use crate::turn::{Job, Stop, Turn, exchange, settle};
use crate::{Config, ProofFormat, Strategy, walk};

const SIMPLIFY: &[CorePass] =
    &[Substitute, Backbone, Vivify, Equate, Subsume, Eliminate, Block, Bva];

/// The searches that compete with the strategy's own.
const SEARCHES: &[CorePass] = &[Walk, Ddfw, Lookahead];

/// The terms of the rounds of dilemmas under `auto`.
const DILEMMA_ROUNDS: Terms = Terms { share: 0.04, opening: 400_000, is_elastic: true };
/// Loading the domains for such a round takes about this many ticks for each word of the clauses.
const ROUND_SETUP_PER_WORD: u64 = 8;

/// What the strategies remember between their turns, and between calls.
pub(crate) struct Schedule {
    strategy: Strategy,
    upfront: Upfront,
    learning: Learning,
    method: Method,
    flip: Flip,
    agenda: Agenda,
    roster: Roster,
    dilemma_rounds: Part,
    /// The domain whose join keeps conjectures, and the account of the dilemmas aimed at those.
    conjectures: Option<(&'static str, Part)>,
    /// Whether a domain that costs more than it finds is left out of the deep dilemmas of `nds`.
    rests_domains: bool,
}

impl Schedule {
    /// Learning, the domains' passes, dilemmas, sweeping, symmetry, lanes, backtracking,
    /// simplification, local search and lookahead in turns. Each step but the first is skipped
    /// while it cannot pay for a turn.
    fn auto(&mut self, state: &mut State, job: &Job) -> Turn {
        if state.proof.format() == Some(ProofFormat::Veripb) {
            // The domains go first: in VeriPB a counting argument takes far less space than the
            // first learned clauses would.
            self.update_domains(state, job)?;
            self.agenda.run_domains(Funds::Share, state, job)?;
            self.agenda.run_domains(Funds::SmallLoans, state, job)?;
        }
        // In a clausal proof, breaking a symmetry takes far more space than a domain's argument, so
        // the domains may borrow in full before it.
        let is_clausal = state.proof.format().is_some_and(|it| it != ProofFormat::Veripb);
        let before_symmetry = if is_clausal { Funds::Loans } else { Funds::SmallLoans };
        self.learning.glance(state, job)?;
        loop {
            self.learn(state, job)?;
            self.roster.end_learning(state);
            let has_loaded = self.update_domains(state, job)?;
            self.agenda.run_domains(Funds::Share, state, job)?;
            encoding::between_turns(state, self.upfront)?;
            self.dilemma_round(state, job)?;
            self.run_passes(&[Sweep], state, job)?;
            self.agenda.run_domains(before_symmetry, state, job)?;
            self.run_passes(&[Symmetry, Images], state, job)?;
            self.agenda.run_domains(Funds::Loans, state, job)?;
            self.run_passes(&[Lanes, Backtrack], state, job)?;
            if has_loaded && state.domains.product.works_in_branches() {
                // Elimination must keep the variables of the domains that stay in the branches, so
                // a short turn of learning first shows which those are.
                self.learning.shorten_next_turn(&mut self.roster, state);
                self.learn(state, job)?;
                self.roster.end_learning(state);
            }
            self.run_passes(SIMPLIFY, state, job)?;
            self.run_passes(SEARCHES, state, job)?;
            if state.counters.ticks >= job.pause_at {
                return Err(Stop::Paused);
            }
        }
    }

    /// Conflict-driven learning. The domains that it was given stay in all its branches.
    fn cdcl(&mut self, state: &mut State, job: &Job) -> Turn {
        loop {
            self.update_domains(state, job)?;
            self.roster.load_transient(state, job)?;
            self.learn(state, job)?;
            self.work_at_root(state, job)?;
            self.compact(state, job)?;
            encoding::between_turns(state, self.upfront)?;
        }
    }

    /// Clause learning as local search, in turns that grow as those of the learning search do.
    fn flip(&mut self, state: &mut State, job: &Job) -> Turn {
        let mut conflicts = 0;
        loop {
            self.update_domains(state, job)?;
            self.roster.load_transient(state, job)?;
            conflicts += state.tuning.simplify_interval;
            let (before, activity) = (state.counters.ticks, &mut self.learning.cdcl.order.activity);
            state.account("flip", |state| {
                self.flip.search(state, activity, job.assumptions, conflicts)
            })?;
            self.agenda.scheduler.record_search(state.counters.ticks - before);
            exchange(state)?;
            self.work_at_root(state, job)?;
        }
    }

    /// The turns at the root of every strategy but `auto`.
    fn work_at_root(&mut self, state: &mut State, job: &Job) -> Turn {
        self.agenda.run_domains(Funds::Share, state, job)?;
        self.agenda.run_domains(Funds::Loans, state, job)?;
        self.run_passes(&[Sweep, Symmetry, Images, Lanes, Backtrack], state, job)?;
        self.run_passes(SIMPLIFY, state, job)?;
        self.run_passes(SEARCHES, state, job)
    }

    fn learn(&mut self, state: &mut State, job: &Job) -> Turn {
        self.learning.turn(&mut self.roster, &mut self.agenda.scheduler, state, job)
    }

    fn run_passes(&mut self, passes: &[CorePass], state: &mut State, job: &Job) -> Turn {
        self.agenda.run(passes, &mut self.method.dilemmas, state, job)
    }

    /// If any domains are due, brings the clauses into normal form and loads those domains from a
    /// new structure index. Returns whether there were any.
    fn update_domains(&mut self, state: &mut State, job: &Job) -> Turn<bool> {
        let is_new = self.roster.is_new_formula(state, job);
        let due = self.roster.due(&mut self.agenda, state, job);
        // These three passes run only in the normal form, so a new formula gets one even if no
        // domain is due.
        if !due.is_empty()
            || is_new && [Prune, Factor, Autarky].into_iter().any(|it| self.agenda.has(it))
        {
            self.agenda.toolkit.simplifier.clean(state);
            settle(state)?;
            self.agenda.normalize(&mut self.method.dilemmas, state, job)?;
        }
        if is_new {
            state.domains.unload_transient();
        }
        self.roster.load(&due, &mut self.agenda, state, job)?;
        Ok(!due.is_empty())
    }

    /// Dilemmas at the root, with every domain whose joins may pay.
    fn dilemma_round(&mut self, state: &mut State, job: &Job) -> Turn {
        // The first round need not save up for its setup: congruence closure should run once before
        // simplification destroys the gates.
        let is_first = state.counters.dilemmas == 0;
        let setup = if is_first { 0 } else { ROUND_SETUP_PER_WORD * state.arena.size() as u64 };
        let grant = self.agenda.scheduler.grant(self.dilemma_rounds, Forecast::Turn(setup), 1);
        let Some(grant) = grant else { return Ok(()) };
        let meter = Meter::start(state);
        self.roster.begin_dilemmas(&self.agenda, state, job)?;
        let activity = &mut self.learning.cdcl.order.activity;
        state
            .account("dilemma", |state| self.method.learn_for(grant.ticks, activity, state, job))?;
        self.roster.end_dilemmas(state);
        self.run_passes(&[Substitute], state, job)?;
        let (spent, brought) = (meter.spent(state), meter.brought(state));
        self.agenda.scheduler.charge(self.dilemma_rounds, grant, spent, brought);
        settle(state)
    }
}

impl Schedule {
    /// The schedule for `config`, with these `passes` switched on. If there is a `keeper`, `nds`
    /// aims dilemmas at conjectures, and the join of the domain of that name keeps them.
    pub(crate) fn new(
        config: &Config,
        passes: &Enabled,
        upfront: Upfront,
        keeper: Option<&'static str>,
        state: &State,
    ) -> Schedule {
        let strategy = config.effective_strategy();
        // Unless a domain needs the normal form, a dilemma strategy is left to find the input's
        // equivalences itself, so that its depth measures the formula as it was given.
        let reads_index = |it: &Member| it.domain().reach() != Reach::Dilemmas;
        let is_eager =
            config.passes.is_some() || state.domains.product.members().iter().any(reads_index);
        let mut agenda = Agenda::new(state, passes, Toolkit::new(strategy.runs_cdcl(), is_eager));
        Schedule {
            strategy,
            upfront,
            learning: Learning::new(Cdcl::new(config.allows(Walk.about().name))),
            method: Method::new(config),
            flip: Flip::default(),
            roster: Roster::new(state, &mut agenda),
            dilemma_rounds: agenda.scheduler.open(DILEMMA_ROUNDS),
            conjectures: keeper.map(|name| (name, agenda.scheduler.open(conjectures::TERMS))),
            rests_domains: config.is_aided_nds() && config.tuning.nds_confine,
            agenda,
        }
    }

    /// Whether the next call can start from the trail of the last one.
    pub(crate) fn can_resume(&self, state: &State) -> bool {
        state.tuning.keep_trail
            && self.learning.can_resume()
            && !self.agenda.toolkit.simplifier.is_cleaning_due(state)
    }

    /// Makes a short search from the trail of the last call. It ends at the root, or with a [`Stop`].
    pub(crate) fn resume(&mut self, state: &mut State, job: &Job) -> Turn {
        self.learning.resume(&mut self.roster, &mut self.agenda.scheduler, state, job)
    }

    /// Goes back to the root, if the last call has left its trail.
    pub(crate) fn return_to_root(&mut self, state: &mut State) {
        self.learning.cdcl.abandon(state);
    }

    /// At the root, has the learning search decide `vars` first, until conflicts say otherwise.
    pub(crate) fn favour(&mut self, state: &State, vars: &[Var]) {
        self.learning.cdcl.order.favour(state, vars);
    }

    /// Restores the clauses and variables that simplification removed and that new constraints or
    /// assumptions on `vars` need.
    pub(crate) fn restore(&mut self, state: &mut State, vars: &[Var]) {
        let reopened = self.agenda.toolkit.simplifier.restore(state, vars);
        self.learning.cdcl.reopen(&reopened);
    }

    /// Searches from the root until there is a reason to stop, and leaves the trail as it then is.
    pub(crate) fn run(&mut self, state: &mut State, job: &Job) -> Stop {
        self.return_to_root(state);
        state.save_preferred();
        encoding::before_search(state, self.upfront);
        if self.simplifier().is_cleaning_due(state) {
            self.simplifier().clean(state);
        }
        self.symmetries().catch_up(job);
        let mut turn = state.account("propagation", exchange);
        if self.strategy != Strategy::Walk {
            let is_eager = self.symmetries().is_eager;
            let first: &[_] = if is_eager { &[Symmetry, Images, Lucky] } else { &[Lucky] };
            turn = turn.and_then(|()| self.run_passes(first, state, job));
        }
        let turn = turn.and_then(|()| match self.strategy {
            Strategy::Auto => self.auto(state, job),
            Strategy::Cdcl => self.cdcl(state, job),
            Strategy::Walk => state.account("walk", |state| walk::search(state, job.assumptions)),
            Strategy::Flip => self.flip(state, job),
            strategy => rounds::run(self, strategy, state, job),
        });
        let stop = turn.expect_err("a strategy goes on until it must stop");
        if stop == Stop::Limit {
            state.forget_structure();
        }
        stop
    }

    /// Ends a call. The learning search keeps its trail for the next one. After any other part it
    /// goes back to the root, with the trail's values as phases.
    pub(crate) fn finish(&mut self, state: &mut State) {
        if self.learning.cdcl.is_suspended() {
            return;
        }
        state.save_phases(0);
        self.method.dilemmas.unwind(state);
        self.roster.recall(state);
        if self.strategy == Strategy::Auto {
            self.roster.dismiss_guests(state);
        }
        state.suspend_learned(false);
        state.domains.findings.joining = false;
    }

    pub(crate) fn has(&self, pass: CorePass) -> bool {
        self.agenda.has(pass)
    }

    pub(crate) fn symmetries(&mut self) -> &mut Symmetries {
        &mut self.agenda.toolkit.symmetries
    }

    pub(crate) fn simplifier(&mut self) -> &mut Simplifier {
        &mut self.agenda.toolkit.simplifier
    }

    /// At most `count` cubes. See [`lane_cubes`] and [`method::cubes`].
    pub(crate) fn cubes(&mut self, state: &mut State, count: usize) -> Vec<Vec<Lit>> {
        if let Some(cubes) = self.agenda.has(Lanes).then(|| lane_cubes(state, count)).flatten() {
            return cubes;
        }
        let cubes =
            method::cubes(self.method.tools(&mut self.learning.cdcl.order.activity), state, count);
        self.finish(state);
        cubes
    }

    /// The dilemmas so far as a Graphviz picture, if they were recorded.
    pub(crate) fn trace(&self, verdict: &str) -> Option<String> {
        self.method.dilemmas.trace.as_ref().map(|trace| trace.to_dot(verdict))
    }
}

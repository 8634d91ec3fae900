//! The agenda: the passes that are switched on, their accounts, and the running of their turns.

use stalsat_domains::Forecast;

use super::scheduler::{Grant, Part, Scheduler, Terms, Yield};
use crate::method::Dilemmas;
use crate::passes::{self, CorePass, Enabled, Toolkit};
use crate::state::State;
use crate::turn::{Job, Turn};

/// The passes that bring the clauses into the normal form that the structure index reads.
const NORMAL_FORM: [CorePass; 5] = {
    use CorePass::*;
    [Substitute, Autarky, Subsume, Prune, Factor]
};

/// The terms of each pass of the core. A large opening balance lets a pass do its first run before
/// the search has paid for it.
fn terms(pass: CorePass, enabled: &Enabled) -> Terms {
    let (share, opening, is_elastic) = match pass {
        CorePass::Substitute => (1.0, 100_000_000, false),
        CorePass::Subsume => (0.05, 10_000_000, false),
        CorePass::Prune | CorePass::Factor => (0.01, 5_000_000, false),
        CorePass::Autarky => (0.01, 20_000_000, false),
        CorePass::Sweep => (0.1, 1_000_000, true),
        CorePass::Vivify => (1.0 / 6.0, 0, false),
        CorePass::Eliminate => (0.1, 20_000_000, false),
        CorePass::Block => (0.01, 2_000_000, false),
        CorePass::Bva => (0.03, 20_000_000, false),
        CorePass::Equate => (0.05, 100_000, true),
        CorePass::Backbone => (0.01, 200_000, false),
        CorePass::Lucky => (0.0, 20_000_000, false),
        CorePass::Lanes if enabled.asks_for_lanes => (0.1, 10_000_000, true),
        CorePass::Lanes => (0.015, 0, true),
        CorePass::Symmetry | CorePass::Images => (0.02, 1_000_000, false),
        CorePass::Ddfw => (0.1, 0, true),
        CorePass::Backtrack if enabled.are_named => (0.1, 100_000, true),
        CorePass::Backtrack => (0.03, 0, true),
        CorePass::Walk | CorePass::Lookahead => (0.05, 500_000, true),
    };
    Terms { share, opening, is_elastic }
}

/// The terms of a domain's pass. Those of one domain that have work divide one share.
const DOMAIN_PASS: Terms = Terms { share: 0.1, opening: 1_000_000, is_elastic: false };

/// Without learning a tick of search gains less, so the passes get more: their shares and their
/// opening balances are multiplied by these.
const WITHOUT_LEARNING: (f64, u64) = (5.0, 2);

/// A turn has brought plenty if it has fixed or removed one in so many of the open variables.
const WORTHWHILE: usize = 200;

/// The ticks within which the passes must expect a verdict to get [`Funds::SmallLoans`].
const SMALL_LOANS: u64 = 10_000_000;

/// Where the ticks for the passes of the domains come from: their own balance, or loans.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Funds {
    Share,
    /// A pass that expects a verdict goes on for as long as the scheduler lends it ticks.
    Loans,
    /// The same, but only while it expects that verdict soon.
    SmallLoans,
}

/// The state at the start of a turn, from which its cost and its yield are measured.
pub(super) struct Meter {
    ticks: u64,
    open: usize,
    /// The number of equivalences, if each new one is to count as a removed variable. That is for
    /// turns that end before substitution runs.
    equivalences: Option<usize>,
    gains: (u64, (usize, usize), u64),
}

impl Meter {
    pub(super) fn start(state: &State) -> Meter {
        let counters = &state.counters;
        let gains = (state.edition(), state.knowledge(), counters.vivified + counters.implied);
        Meter { ticks: counters.ticks, open: state.num_open(), equivalences: None, gains }
    }

    pub(super) fn counting_equivalences(state: &State) -> Meter {
        Meter { equivalences: Some(state.knowledge().1), ..Meter::start(state) }
    }

    pub(super) fn spent(&self, state: &State) -> u64 {
        state.counters.ticks - self.ticks
    }

    pub(super) fn brought(&self, state: &State) -> Yield {
        let merged = self.equivalences.map_or(0, |before| state.knowledge().1 - before);
        if (self.open.saturating_sub(state.num_open()) + merged) * WORTHWHILE > self.open {
            Yield::Plenty
        } else if Meter::start(state).gains != self.gains {
            Yield::Something
        } else {
            Yield::Nothing
        }
    }
}

pub(super) struct Agenda {
    pub(super) scheduler: Scheduler,
    pub(super) toolkit: Toolkit,
    core: Vec<(CorePass, Part)>,
    /// For each domain, the positions of its passes in its own list.
    of_domains: Vec<Vec<(usize, Part)>>,
}

impl Agenda {
    pub(super) fn new(state: &State, enabled: &Enabled, mut toolkit: Toolkit) -> Agenda {
        toolkit.connect(enabled);
        let mut scheduler = Scheduler::default();
        let (shares, openings) = if toolkit.learns { (1.0, 1) } else { WITHOUT_LEARNING };
        let mut open = |terms: Terms| {
            scheduler.open(Terms {
                share: terms.share * shares,
                opening: terms.opening * openings,
                ..terms
            })
        };
        let core = enabled.core.iter().map(|&pass| (pass, open(terms(pass, enabled)))).collect();
        let of_domains = (state.domains.product.members().iter())
            .map(|member| {
                let own = member.passes().iter().enumerate();
                let own = own.filter(|(_, pass)| {
                    enabled.of_domains.contains(&(member.domain().name(), pass.name))
                });
                own.map(|(at, _)| (at, open(DOMAIN_PASS))).collect()
            })
            .collect();
        Agenda { scheduler, toolkit, core, of_domains }
    }

    pub(super) fn has(&self, pass: CorePass) -> bool {
        self.core.iter().any(|&(other, _)| other == pass)
    }

    /// Gives a turn to each of `passes` that is switched on, has work and can pay for it.
    pub(super) fn run(
        &mut self,
        passes: &[CorePass],
        dilemmas: &mut Dilemmas,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        for &pass in passes {
            debug_assert_eq!(state.depth(), 0);
            let Some(&(_, part)) = self.core.iter().find(|it| it.0 == pass) else { continue };
            if self.toolkit.starts_afresh(pass, job) {
                self.scheduler.renew_credit(part);
            }
            let forecast = self.toolkit.forecast(pass, state, job);
            if let Some(grant) = self.scheduler.grant(part, forecast, 1) {
                self.take_turn((pass, part), grant, dilemmas, state, job)?;
            }
            if let Some(grant) = self.scheduler.lend(part, self.toolkit.forecast(pass, state, job))
            {
                self.take_turn((pass, part), grant, dilemmas, state, job)?;
            }
            while let Some(cost) = self.toolkit.known_cost(pass, state, job)
                && let Some(grant) = self.scheduler.lend_known(part, cost)
            {
                self.take_turn((pass, part), grant, dilemmas, state, job)?;
            }
        }
        Ok(())
    }

    fn take_turn(
        &mut self,
        (pass, part): (CorePass, Part),
        grant: Grant,
        dilemmas: &mut Dilemmas,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        let (meter, credit) = (Meter::start(state), self.scheduler.credit(part));
        let budget = passes::Budget { ticks: grant.ticks, credit, is_loan: grant.is_loan };
        let outcome = self.toolkit.run(pass, budget, dilemmas, state, job);
        let brought = match (meter.brought(state), &outcome) {
            (Yield::Nothing, Ok(passes::Outlook::Promising)) => Yield::Promise,
            (_, Ok(passes::Outlook::Promising)) => Yield::Plenty,
            (brought, _) => brought,
        };
        self.scheduler.charge(part, grant, meter.spent(state), brought);
        outcome.map(drop)
    }

    /// Runs the passes of the normal form in a cycle, until none has changed the clauses.
    pub(super) fn normalize(
        &mut self,
        dilemmas: &mut Dilemmas,
        state: &mut State,
        job: &Job,
    ) -> Turn {
        let (mut cycle, mut left) = (NORMAL_FORM.iter().cycle(), NORMAL_FORM.len());
        while left > 0
            && let Some(&pass) = cycle.next()
        {
            let edition = state.edition();
            self.toolkit.keeps_shapes = true;
            let turn = self.run(&[pass], dilemmas, state, job);
            self.toolkit.keeps_shapes = false;
            turn?;
            left = if state.edition() == edition { left } else { NORMAL_FORM.len() } - 1;
        }
        Ok(())
    }

    /// Gives a turn to each pass of a domain that has work and can pay for it from these `funds`.
    pub(super) fn run_domains(&mut self, funds: Funds, state: &mut State, job: &Job) -> Turn {
        let start = state.counters.ticks;
        let borrow = |scheduler: &mut Scheduler, part, forecast, state: &State| {
            let is_wanted = match (funds, forecast) {
                (Funds::SmallLoans, Forecast::Verdict { total, .. }) => {
                    total.saturating_add(state.counters.ticks - start) <= SMALL_LOANS
                }
                _ => funds == Funds::Loans,
            };
            is_wanted.then(|| scheduler.lend(part, forecast))?
        };
        for (member, own) in self.of_domains.iter().enumerate() {
            let rivals = working(own, member, state);
            for &(pass, part) in own {
                let forecast = state.domains.product.forecast(member, pass);
                let mut next = match funds {
                    Funds::Share => self.scheduler.grant(part, forecast, rivals),
                    _ => borrow(&mut self.scheduler, part, forecast, state),
                };
                while let Some(grant) = next {
                    let meter = Meter::start(state);
                    let turn = passes::run_domain_pass(state, job, (member, pass), grant.ticks);
                    self.scheduler.charge(part, grant, meter.spent(state), meter.brought(state));
                    turn?;
                    let forecast = state.domains.product.forecast(member, pass);
                    next = borrow(&mut self.scheduler, part, forecast, state);
                }
            }
        }
        Ok(())
    }

    /// Whether a pass of a domain has work, which loading the domain again would throw away.
    pub(super) fn is_working(&self, member: usize, state: &mut State) -> bool {
        working(&self.of_domains[member], member, state) > 0
    }

    /// Before a domain is loaded again, resets its passes' accounts for a new formula. Otherwise
    /// demotes them if the domain holds constraints, since their work on those is lost.
    pub(super) fn restart(&mut self, member: usize, is_new_formula: bool, has_worked: bool) {
        for &(_, part) in &self.of_domains[member] {
            if is_new_formula {
                self.scheduler.reopen(part);
            } else if has_worked {
                self.scheduler.demote(part);
            }
        }
    }
}

/// How many of a domain's passes have work.
fn working(passes: &[(usize, Part)], member: usize, state: &mut State) -> usize {
    let product = &mut state.domains.product;
    passes.iter().filter(|&&(pass, _)| product.forecast(member, pass) != Forecast::Idle).count()
}

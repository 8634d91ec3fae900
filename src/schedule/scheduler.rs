//! The scheduler: hands out all ticks that are not the search's own.
//!
//! The strategy's search sets the pace. Every other part has an account, into which a share of
//! the search's ticks is paid while the part has work. A part gets a turn once its balance covers
//! the shortest turn that it can use, and is charged what the turn really took.
//!
//! The share of a part that has yielded nothing for long falls in inverse proportion to that time.
//! So its ticks grow with the logarithm of the search's, and it never stops for good.
//!
//! A part that expects to decide the formula may borrow beyond its balance, up to a multiple of
//! the search's ticks. One whose cost is known in advance starts once the search has spent a fixed
//! fraction of that cost, as in the ski rental problem. The scheduler knows the parts only by their
//! accounts.

use stalsat_domains::Forecast;

/// An elastic share stays between `1 / RANGE²` and `RANGE` times its usual size.
const RANGE: f64 = 4.0;
/// A share starts to fall after so many ticks of search without a yield, or after the search that
/// pays for `PATIENT_TURNS` of the part's turns if that is more. Less patience would delay a part
/// that yields nothing until its verdict, such as BDD elimination.
const PATIENCE: f64 = 2e8;
const PATIENT_TURNS: f64 = 2.0;
/// A part may borrow this many times the ticks that the search and the loading of domains have
/// taken, which count as `LEAST_SEARCH` at least.
const TRUST: u64 = 16;
const LEAST_SEARCH: u64 = 10_000_000;
/// Work of a known cost may take this many times the search's ticks. A lower figure will do than for
/// `TRUST`, since the cost says nothing of how hard the formula is for the search.
const TRUST_IN_KNOWN_COST: u64 = 4;
/// A loan is paid out in slices, so that the forecast is asked for again. They grow from this size.
const FIRST_SLICE: u64 = 1_000_000;
/// Every turn is charged this much at least, so that a part that counts no ticks cannot run for ever.
const LEAST_CHARGE: u64 = 1_000;

/// The terms of an account.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The part's ticks for each tick of the search.
    pub(super) share: f64,
    /// The balance at the start, and the most that is carried over after a turn.
    pub(super) opening: u64,
    /// Whether the share doubles after a turn that brought plenty or promise, and else halves.
    /// A part that has nothing to show until it is finished is not elastic.
    pub(super) is_elastic: bool,
}

/// Names an account.
#[derive(Clone, Copy)]
pub(super) struct Part(usize);

/// The ticks for one turn.
#[derive(Clone, Copy)]
pub(super) struct Grant {
    pub(super) ticks: u64,
    pub(super) is_loan: bool,
}

/// What a turn has brought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Yield {
    Nothing,
    /// Nothing that lasts, but it came near to a verdict.
    Promise,
    /// A fact or a better clause.
    Something,
    /// Enough to be worth more than its share.
    Plenty,
}

struct Account {
    terms: Terms,
    /// What the usual share is multiplied by.
    factor: f64,
    /// The ticks that the part may spend. It is negative after a turn that overran and was charged
    /// in full, until the share has paid that off.
    balance: i64,
    /// The search's ticks up to which the share has been paid in.
    paid_until: u64,
    /// The ticks of search for which the part has had work since it last yielded something.
    fruitless: u64,
    /// The ticks borrowed so far, or nothing if the part has lost its credit.
    borrowed: Option<u64>,
    /// The search's ticks when the part last started afresh, for other assumptions. They do not
    /// count towards a loan for work of a known cost.
    unrelated: u64,
}

#[derive(Default)]
pub(super) struct Scheduler {
    accounts: Vec<Account>,
    /// The ticks that the search has had.
    searched: u64,
    /// The ticks that loading the domains has taken.
    loaded: u64,
    /// The further ticks of search after which a loan that was refused can be granted.
    shortfall: Option<u64>,
    /// The search's ticks at which work of a known cost that was refused is justified.
    due: Option<u64>,
}

impl Scheduler {
    pub(super) fn open(&mut self, terms: Terms) -> Part {
        self.accounts.push(self.new_account(terms));
        Part(self.accounts.len() - 1)
    }

    fn new_account(&self, terms: Terms) -> Account {
        let (balance, paid_until) = (terms.opening as i64, self.searched);
        Account {
            terms,
            factor: 1.0,
            balance,
            paid_until,
            fruitless: 0,
            borrowed: Some(0),
            unrelated: 0,
        }
    }

    /// Forgets what a part has cost and yielded, because the formula has grown substantially.
    pub(super) fn reopen(&mut self, part: Part) {
        self.accounts[part.0] = self.new_account(self.accounts[part.0].terms);
    }

    /// Halves the share of a part that starts its work again without having decided the formula.
    /// If it had borrowed for that work, it gets no more loans.
    pub(super) fn demote(&mut self, part: Part) {
        let account = &mut self.accounts[part.0];
        account.scale(0.5);
        account.borrowed = account.borrowed.filter(|&borrowed| borrowed == 0);
    }

    pub(super) fn record_search(&mut self, ticks: u64) {
        self.searched += ticks;
    }

    pub(super) fn record_loading(&mut self, ticks: u64) {
        self.loaded += ticks;
    }

    /// The fewest further ticks of search after which a loan that was refused since the last call
    /// of this function could be granted.
    pub(super) fn take_shortfall(&mut self) -> Option<u64> {
        self.shortfall.take()
    }

    /// The ticks after which the search should pause for work of a known cost that was refused
    /// since the last call of this function. Each pause costs a round of passes, so this is at
    /// least half of the search so far.
    pub(super) fn take_pause(&mut self) -> Option<u64> {
        Some(self.due.take()?.saturating_sub(self.searched).max(self.searched / 2))
    }

    /// Pays a part its share of the search since the last time, divided among `rivals` parts that
    /// have one share together, and grants a turn if the balance covers it.
    pub(super) fn grant(&mut self, part: Part, forecast: Forecast, rivals: usize) -> Option<Grant> {
        let account = &mut self.accounts[part.0];
        let searched = self.searched - std::mem::replace(&mut account.paid_until, self.searched);
        let (Forecast::Turn(turn) | Forecast::Verdict { turn, .. }) = forecast else { return None };
        let share = account.terms.share * account.factor / rivals.max(1) as f64;
        let patience = PATIENCE.max(PATIENT_TURNS * turn as f64 / share);
        // The integral of the share, as a multiple of its full size, over a fruitless time.
        let earned = |ticks: u64| match ticks as f64 {
            ticks if ticks > patience => patience * (1.0 + (ticks / patience).ln()),
            ticks => ticks,
        };
        let since = account.fruitless;
        account.fruitless += searched;
        account.balance += ((earned(account.fruitless) - earned(since)) * share) as i64;
        let ticks = u64::try_from(account.balance).ok().filter(|&ticks| ticks >= turn.max(1))?;
        Some(Grant { ticks, is_loan: false })
    }

    /// The ticks that a part may still borrow.
    pub(super) fn credit(&self, part: Part) -> u64 {
        let limit = TRUST * (self.searched + self.loaded).max(LEAST_SEARCH);
        self.accounts[part.0].borrowed.map_or(0, |borrowed| limit.saturating_sub(borrowed))
    }

    /// Grants the next slice of a loan, if the part expects a verdict within its credit.
    pub(super) fn lend(&mut self, part: Part, forecast: Forecast) -> Option<Grant> {
        let Forecast::Verdict { turn, total } = forecast else { return None };
        let borrowed = self.accounts[part.0].borrowed?;
        let ticks = FIRST_SLICE.max(borrowed / 2).min(total).max(turn).max(LEAST_CHARGE);
        if total.max(ticks) > self.credit(part) {
            let needed = borrowed.saturating_add(total.max(ticks)).div_ceil(TRUST);
            let shortfall = needed.saturating_sub(self.searched + self.loaded);
            self.shortfall = Some(self.shortfall.map_or(shortfall, |other| other.min(shortfall)));
            return None;
        }
        Some(Grant { ticks, is_loan: true })
    }

    /// Lets only the search from now on justify a part's work of a known cost.
    pub(super) fn renew_credit(&mut self, part: Part) {
        let account = &mut self.accounts[part.0];
        (account.borrowed, account.unrelated) = (Some(0), self.searched);
    }

    /// Grants the next slice of a loan for work of a known `cost`, if the search justifies it.
    pub(super) fn lend_known(&mut self, part: Part, cost: u64) -> Option<Grant> {
        let account = &self.accounts[part.0];
        let (borrowed, own) = (account.borrowed?, account.terms.opening);
        let needed = borrowed.saturating_add(cost).saturating_sub(own) / TRUST_IN_KNOWN_COST
            + account.unrelated;
        if needed > self.searched {
            self.due = Some(self.due.map_or(needed, |other| other.min(needed)));
            return None;
        }
        Some(Grant {
            ticks: FIRST_SLICE.max(borrowed / 2).min(cost).max(LEAST_CHARGE),
            is_loan: true,
        })
    }

    /// Charges a part for a turn that took `spent` ticks. One that brought plenty or promise may
    /// overrun for free.
    pub(super) fn charge(&mut self, part: Part, grant: Grant, spent: u64, brought: Yield) {
        let (account, spent) = (&mut self.accounts[part.0], spent.max(LEAST_CHARGE));
        let has_paid = matches!(brought, Yield::Promise | Yield::Plenty);
        if matches!(brought, Yield::Something | Yield::Plenty) {
            account.fruitless = 0;
        }
        if grant.is_loan {
            account.borrowed = account.borrowed.map(|borrowed| borrowed + spent);
            return;
        }
        let charged = if has_paid { spent.min(grant.ticks) } else { spent };
        account.balance = (account.balance - charged as i64).min(account.terms.opening as i64);
        if account.terms.is_elastic {
            account.scale(if has_paid { 2.0 } else { 0.5 });
        }
    }
}

impl Account {
    fn scale(&mut self, by: f64) {
        self.factor = (self.factor * by).clamp(RANGE.powi(-2), RANGE);
    }
}

#[cfg(test)]
mod tests {
    use super::Yield::*;
    use super::*;

    const ROUND: u64 = 1_000_000;

    /// The ticks that a part gets in 1,000 rounds if it overruns each turn `overrun` times.
    fn total(terms: Terms, least: u64, overrun: u64, brought: Yield) -> u64 {
        let (mut scheduler, mut total) = (Scheduler::default(), 0);
        let part = scheduler.open(terms);
        for _ in 0..1000 {
            scheduler.record_search(ROUND);
            if let Some(grant) = scheduler.grant(part, Forecast::Turn(least), 1) {
                assert!(grant.ticks >= least);
                scheduler.charge(part, grant, overrun * grant.ticks, brought);
                total += overrun * grant.ticks;
            }
        }
        total / ROUND
    }

    #[test]
    fn a_part_gets_its_share_however_long_its_turns_and_however_far_it_overruns() {
        let terms = Terms { share: 0.1, opening: 0, is_elastic: false };
        assert_eq!(total(terms, 0, 1, Something), 100);
        assert_eq!(total(terms, 5 * ROUND, 1, Something), 100);
        assert!((95..=105).contains(&total(terms, 0, 20, Something)));
    }

    #[test]
    fn an_elastic_share_follows_the_yield() {
        let terms = Terms { share: 0.1, opening: 0, is_elastic: true };
        assert_eq!((total(terms, 0, 1, Plenty), total(terms, 0, 1, Something)), (399, 6));
    }

    #[test]
    fn a_part_that_yields_nothing_gets_the_logarithm_of_the_search() {
        let terms = Terms { share: 0.1, opening: 0, is_elastic: false };
        // A tenth of 200 * (1 + ln 5).
        assert_eq!((total(terms, 0, 1, Nothing), total(terms, 0, 1, Promise)), (52, 52));
        // One whose turns are dear keeps its share until it has had two.
        assert_eq!(total(terms, 50 * ROUND, 1, Nothing), 100);
    }

    #[test]
    fn a_part_earns_nothing_while_it_is_idle() {
        let mut scheduler = Scheduler::default();
        let part = scheduler.open(Terms { share: 0.1, opening: 0, is_elastic: false });
        scheduler.record_search(100 * ROUND);
        assert!(scheduler.grant(part, Forecast::Idle, 1).is_none());
        scheduler.record_search(ROUND);
        assert_eq!(scheduler.grant(part, Forecast::Turn(0), 2).unwrap().ticks, ROUND / 20);
    }

    #[test]
    fn a_loan_waits_for_the_search_and_is_not_given_again_after_a_failure() {
        let mut scheduler = Scheduler::default();
        let part = scheduler.open(Terms { share: 0.1, opening: 0, is_elastic: false });
        let dear = Forecast::Verdict { turn: 0, total: 1600 * ROUND };
        assert!(scheduler.lend(part, dear).is_none());
        assert_eq!(scheduler.take_shortfall(), Some(100 * ROUND));
        scheduler.record_search(100 * ROUND);
        let grant = scheduler.lend(part, dear).unwrap();
        scheduler.charge(part, grant, grant.ticks, Nothing);
        scheduler.demote(part);
        assert!(scheduler.lend(part, Forecast::Verdict { turn: 0, total: 1 }).is_none());
    }

    #[test]
    fn work_of_a_known_cost_starts_when_the_search_has_spent_a_quarter_of_it() {
        let mut scheduler = Scheduler::default();
        let part = scheduler.open(Terms { share: 0.1, opening: 0, is_elastic: false });
        scheduler.record_search(99 * ROUND);
        assert!(scheduler.lend_known(part, 400 * ROUND).is_none());
        scheduler.record_search(ROUND);
        let mut left = 400 * ROUND;
        while left > 0 {
            let grant = scheduler.lend_known(part, left).unwrap();
            scheduler.charge(part, grant, grant.ticks, Nothing);
            left -= grant.ticks;
        }
        assert!(scheduler.lend_known(part, ROUND).is_none());

        scheduler.record_search(1000 * ROUND);
        scheduler.renew_credit(part);
        assert!(scheduler.lend_known(part, 4 * ROUND).is_none());
        scheduler.record_search(ROUND);
        assert!(scheduler.lend_known(part, 4 * ROUND).is_some());
    }

    #[test]
    fn a_part_that_always_promises_a_verdict_runs_out_of_credit() {
        let (mut scheduler, mut total) = (Scheduler::default(), 0);
        let part = scheduler.open(Terms { share: 0.1, opening: 0, is_elastic: false });
        while let Some(grant) = scheduler.lend(part, Forecast::Verdict { turn: 0, total: 0 }) {
            scheduler.charge(part, grant, 0, Nothing);
            total += grant.ticks;
        }
        assert_eq!(total, TRUST * LEAST_SEARCH);
    }
}

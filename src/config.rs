//! How a solver searches.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use stalsat_domains::internal::Member;
use stalsat_domains::{Domain, Pass};

use crate::Error;
use crate::tuning::{NdsOrder, Tuning};

/// The way in which splits are chosen and nested.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Dilemmas, learning, lanes, local search and the domains in turns, on one shared state.
    #[default]
    Auto,
    /// Stålmarck's method: k-saturation for k = 0, 1, 2, ...
    Saturate,
    /// Nonuniform-depth search: a few variables are explored deeply and many shallowly.
    Nds,
    /// The dilemma rule with no depth limit.
    Dpll,
    /// 1-saturation at each node, whose branches also score the next split.
    Lookahead,
    /// Conflict-driven clause learning.
    Cdcl,
    /// Local search, which can only find models.
    Walk,
    /// The procedure of Davis and Putnam, which eliminates one variable after another.
    Dp,
    /// Saturation by resolution, with subsumption.
    Resolution,
    /// Clause learning as local search on total assignments.
    Flip,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Strategy] = {
        use Strategy::*;
        &[Auto, Saturate, Nds, Dpll, Lookahead, Cdcl, Walk, Dp, Resolution, Flip]
    };

    /// The name in `--strategy`.
    pub fn name(self) -> &'static str {
        match self {
            Strategy::Auto => "auto",
            Strategy::Saturate => "saturate",
            Strategy::Nds => "nds",
            Strategy::Dpll => "dpll",
            Strategy::Lookahead => "lookahead",
            Strategy::Cdcl => "cdcl",
            Strategy::Walk => "walk",
            Strategy::Dp => "dp",
            Strategy::Resolution => "resolution",
            Strategy::Flip => "flip",
        }
    }

    /// Whether it runs the learning search, with simplification between its turns.
    pub(crate) fn runs_cdcl(self) -> bool {
        matches!(self, Strategy::Auto | Strategy::Cdcl)
    }

    /// Whether it applies the dilemma rule.
    pub(crate) fn has_dilemmas(self) -> bool {
        use Strategy::*;
        matches!(self, Auto | Saturate | Nds | Dpll | Lookahead)
    }

    /// Whether it cannot use a constraint that is not a clause.
    pub(crate) fn sees_only_clauses(self) -> bool {
        matches!(self, Strategy::Walk | Strategy::Dp | Strategy::Resolution)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Strategy, Error> {
        let found = Strategy::ALL.iter().copied().find(|strategy| strategy.name() == name);
        found.ok_or_else(|| Error::Config(format!("there is no strategy named {name:?}")))
    }
}

/// The format of a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// DRAT, in the compact encoding.
    #[default]
    Binary,
    /// DRAT with one lemma a line, as in DIMACS.
    Text,
    /// LRAT as text: the lemmas that the refutation needs, each with the clauses that it follows
    /// from. It is held in memory, and written only when a call has refuted the formula.
    Lrat,
    /// Version 3 of VeriPB's format, in which a symmetry is one step and so is a sum of counts.
    Veripb,
}

impl ProofFormat {
    /// Whether its lemmas mean the same whichever clauses are added later.
    pub(crate) fn is_drat(self) -> bool {
        matches!(self, ProofFormat::Binary | ProofFormat::Text)
    }
}

/// Makes an instance of a domain from outside this crate, one for each thread.
#[derive(Clone)]
pub(crate) struct OutsideDomain {
    pub(crate) name: &'static str,
    pub(crate) passes: Vec<Pass>,
    pub(crate) make: Arc<dyn Fn() -> Box<dyn Domain> + Send + Sync>,
}

impl fmt::Debug for OutsideDomain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// The settings of a [`Solver`](crate::Solver). Start from [`Config::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// How to search.
    pub strategy: Strategy,
    /// The domains, by name; `cartesian` is always in. With `None`, `auto`, `nds` and `saturate`
    /// choose from the formula and the other strategies use `cartesian` alone.
    pub domains: Option<Vec<String>>,
    /// The passes that may run, by name. With `None`, those of the strategy and of the domains do.
    /// With an empty list no simplifier and no domain's pass runs.
    pub passes: Option<Vec<String>>,
    /// The passes that do not run, whatever [`Config::passes`] says.
    pub without: Vec<String>,
    /// Whether a dilemma keeps what its two branches agree on. If not, it keeps only what a failed
    /// branch shows.
    pub join: bool,
    /// Give up where this many nested dilemmas do not decide the formula.
    /// `auto` then searches as `saturate` does; the strategies without dilemmas refuse it.
    pub max_depth: Option<usize>,
    /// Give up after this long in one call.
    pub time_limit: Option<Duration>,
    /// Give up when the process holds more than this many bytes in memory. It is refused on a
    /// system that does not tell: any but Windows, macOS, and Linux with `/proc`.
    pub memory_limit: Option<u64>,
    /// Give up when a thread has had this many conflicts in one call, and at least one. On one
    /// thread, it stops equal runs at the same point. The strategies that do not learn refuse it.
    pub conflict_limit: Option<u64>,
    /// The value that is preferred for every variable. See [`Solver::set_phases`](crate::Solver::set_phases).
    pub phase: Option<bool>,
    /// The seed of every random choice. On one thread, equal seeds give equal runs.
    pub seed: u64,
    /// The number of threads that search.
    pub threads: usize,
    /// Record the dilemmas for [`Solver::trace`](crate::Solver::trace). Only for one thread.
    /// `auto` then searches as `saturate` does, and only `equivalence` is chosen unasked.
    pub trace: bool,
    /// Whether no variable will be added after the first call, so that a proof may number its own.
    pub(crate) has_all_variables: bool,
    /// Whether this is a further thread of `auto` that runs `cdcl`, and so has local search too.
    pub(crate) assists_auto: bool,
    pub(crate) tuning: Tuning,
    pub(crate) outside: Vec<OutsideDomain>,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            strategy: Strategy::default(),
            domains: None,
            passes: None,
            without: Vec::new(),
            join: true,
            max_depth: None,
            time_limit: None,
            memory_limit: None,
            conflict_limit: None,
            phase: None,
            seed: 0,
            threads: 1,
            trace: false,
            has_all_variables: false,
            assists_auto: false,
            tuning: Tuning::default(),
            outside: Vec::new(),
        }
    }
}

impl Config {
    /// Whether neither [`Config::passes`] nor [`Config::without`] rules out the pass `name`.
    pub(crate) fn allows(&self, name: &str) -> bool {
        let has = |names: &Vec<String>| names.iter().any(|other| other == name);
        self.passes.as_ref().is_none_or(has) && !has(&self.without)
    }

    /// The strategy that runs. `auto` has no depth to limit and no tree of dilemmas to trace.
    pub(crate) fn effective_strategy(&self) -> Strategy {
        let is_replaced =
            self.strategy == Strategy::Auto && (self.max_depth.is_some() || self.trace);
        if is_replaced { Strategy::Saturate } else { self.strategy }
    }

    /// Whether the strategy is `nds` with its additions to the thesis: conjectures, learned
    /// clauses, and keeping costly domains out of deep dilemmas. They are off with the thesis's
    /// random order, with a depth limit and with a trace.
    pub(crate) fn is_aided_nds(&self) -> bool {
        self.strategy == Strategy::Nds
            && self.tuning.nds_order == NdsOrder::Yield
            && self.max_depth.is_none()
            && !self.trace
    }

    /// Refuses a strategy without the learning search. The message is "the strategy", its name, and
    /// `what`.
    pub(crate) fn require_learning(&self, what: &str) -> Result<(), Error> {
        let strategy = self.effective_strategy();
        let refusal = || Error::Config(format!("the strategy {strategy} {what}"));
        strategy.runs_cdcl().then_some(()).ok_or_else(refusal)
    }

    /// Refuses a strategy that has no conflicts for [`Config::conflict_limit`] to count.
    pub(crate) fn require_conflicts(&self) -> Result<(), Error> {
        if self.strategy == Strategy::Flip {
            return Ok(());
        }
        self.require_learning("has no conflicts to limit")
    }

    /// Makes a domain of your own available under its [`Domain::name`], like the built-in ones.
    pub fn add_domain<D: Domain + 'static>(
        &mut self,
        make: impl Fn() -> D + Send + Sync + 'static,
    ) {
        let sample = Member::new(Box::new(make()));
        let (name, passes) = (sample.domain().name(), sample.passes().to_vec());
        self.outside.push(OutsideDomain { name, passes, make: Arc::new(move || Box::new(make())) });
    }

    /// Sets one of the tuning options that `stalsat --help` lists, such as `eliminate` to `false`.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.tuning.set(name, value).map_err(Error::Config)
    }
}

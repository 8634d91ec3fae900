//! The domains and passes by name, and which of them a configuration asks for.

mod passes;

pub(crate) use passes::{known_passes, passes, with_switches};
use stalsat_domains::Domain;
use stalsat_domains::internal::{
    Affine, Bdd, BddOptions, Cardinality, Equivalence, Lanes, Product,
};

use crate::passes::{CorePass, Enabled};
use crate::schedule::Upfront;
use crate::{Config, Error, Strategy};

const CARTESIAN: &str = "cartesian";
const EQUIVALENCE: &str = "equivalence";
const LANES: &str = "lanes";

type Maker = fn(&Config) -> Box<dyn Domain>;

/// Cheap domains come first, and `affine` after those that hand it parities.
const BUILT_IN: &[(&str, Maker)] = &[
    (EQUIVALENCE, |config| {
        Box::new(if config.tuning.gates {
            Equivalence::default()
        } else {
            Equivalence::without_gates()
        })
    }),
    ("cardinality", |_| Box::new(Cardinality::default())),
    ("affine", |config| {
        let strategy = config.effective_strategy();
        Box::new(Affine::new(strategy.has_dilemmas() && !strategy.runs_cdcl()))
    }),
    ("bdd", |config| Box::new(Bdd::new(bdd_options(config)))),
    (LANES, |config| Box::new(Lanes::new(config.tuning.vectors.into()).joining(config.join))),
];

/// The built-in domains. For compatibility, an outside domain named `lanes` replaces that one.
fn built_in(config: &Config) -> impl Iterator<Item = (&'static str, Maker)> {
    let is_taken = config.outside.iter().any(|domain| domain.name == LANES);
    BUILT_IN.iter().copied().filter(move |&(name, _)| name != LANES || !is_taken)
}

/// Whether `config` names the built-in domain `lanes`, which nothing uses unless it is named.
fn names_lanes(config: &Config) -> bool {
    built_in(config).any(|(name, _)| name == LANES)
        && config.domains.iter().flatten().any(|name| name == LANES)
}

/// Whether `bdd` clusters the clauses into BDD constraints. That is costly, so the domains must be
/// named and the strategy not be `auto`. Otherwise `bdd` only eliminates variables, at the root.
fn clusters(config: &Config) -> bool {
    config.domains.is_some() && config.strategy != Strategy::Auto
}

fn bdd_options(config: &Config) -> BddOptions {
    let (mut options, tuning) = (BddOptions::default(), &config.tuning);
    options.constraints = clusters(config);
    (options.threshold, options.alpha) = (tuning.bdd_threshold, tuning.bdd_alpha);
    (options.merge_effort, options.max_derived) = (tuning.bdd_merge_effort, tuning.bdd_derived);
    options.max_nodes = tuning.bdd_nodes;
    options
}

/// Every domain that `config` can name.
pub(crate) fn names(config: &Config) -> impl Iterator<Item = &'static str> {
    let built_in = built_in(config).map(|(name, _)| name);
    [CARTESIAN].into_iter().chain(built_in).chain(config.outside.iter().map(|domain| domain.name))
}

fn is_wanted(config: &Config, name: &str) -> bool {
    match &config.domains {
        Some(names) => names.iter().any(|wanted| wanted == name),
        // The others decide a small formula at the root, which leaves nothing to draw.
        None if config.trace && name != EQUIVALENCE => false,
        None => matches!(config.strategy, Strategy::Auto | Strategy::Nds | Strategy::Saturate),
    }
}

/// The domain whose join keeps the conjectures of `nds`, if that aims dilemmas at any. Where the
/// pass `sweep` runs, it proves the same conjectures.
pub(crate) fn keeper_of_conjectures(config: &Config, passes: &Enabled) -> Option<&'static str> {
    let is_on =
        config.tuning.conjectures && config.is_aided_nds() && is_wanted(config, EQUIVALENCE);
    (is_on && !passes.core.contains(&CorePass::Sweep)).then_some(EQUIVALENCE)
}

/// The constraints that must become clauses. From the start these are:
/// - all under `walk`, `dp` and `resolution`, which see only clauses;
/// - XORs under a strategy that does not learn, unless `affine` is there to take them whole;
/// - those that no built-in domain takes whole, if a domain that sees only clauses was asked for,
///   or if there is a limit on the depth, which counts splits on an encoding's variables too.
pub(crate) fn upfront(config: &Config) -> Upfront {
    let reads_clauses = config.max_depth.is_some()
        || clusters(config) && is_wanted(config, "bdd")
        || config.outside.iter().any(|domain| is_wanted(config, domain.name));
    let learns = config.strategy.runs_cdcl();
    let needs_all = config.strategy.sees_only_clauses();
    Upfront {
        xors: needs_all || (reads_clauses || !learns) && !is_wanted(config, "affine"),
        counts: needs_all || reads_clauses && !is_wanted(config, "cardinality"),
        busy_xors: !is_wanted(config, "affine"),
    }
}

/// New instances of the domains that `config` asks for, other than the Cartesian one.
///
/// With `certified`, one that cannot justify its steps is refused if it was named, and else left out.
pub(crate) fn domains(config: &Config, certified: bool) -> Result<Vec<Box<dyn Domain>>, Error> {
    let known: Vec<&str> = names(config).collect();
    let refuse = |cause: String| Err(Error::Config(cause));
    if let Some(name) =
        known.iter().find(|&name| known.iter().filter(|&other| other == name).count() > 1)
    {
        return refuse(format!("two domains are named {name:?}"));
    }
    // The Cartesian domain is no member of the product, so it does not count.
    if BUILT_IN.len() + config.outside.len() > Product::CAPACITY {
        return refuse(format!("there can be at most {} domains", Product::CAPACITY));
    }
    if let Some(name) = config.domains.iter().flatten().find(|name| !known.contains(&name.as_str()))
    {
        return refuse(format!(
            "there is no domain named {name:?}; there are {}",
            known.join(", ")
        ));
    }
    let is_wanted = |name| is_wanted(config, name);
    let built_in = built_in(config)
        .filter(|&(name, _)| if name == LANES { names_lanes(config) } else { is_wanted(name) });
    let built_in = built_in.map(|(_, make)| make(config));
    let outside = config.outside.iter().filter(|domain| is_wanted(domain.name));
    let mut domains: Vec<_> = built_in.chain(outside.map(|domain| (domain.make)())).collect();
    if let Some(domain) = domains.iter().find(|domain| certified && !domain.certifies()) {
        if config.domains.is_some() {
            return refuse(format!(
                "the domain {} cannot justify its steps in a proof",
                domain.name()
            ));
        }
        domains.retain(|domain| domain.certifies());
    }
    Ok(domains)
}

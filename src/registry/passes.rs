//! The passes by name, and which of them a configuration runs.

use stalsat_domains::Pass;
use stalsat_domains::internal::Product;

use super::{BUILT_IN, EQUIVALENCE, is_wanted, names_lanes};
use crate::passes::CorePass::{self, *};
use crate::passes::Enabled;
use crate::tuning::Tuning;
use crate::{Config, Error, Strategy};

/// Every pass that `config` can name, each after the name of its domain if it has one.
pub(crate) fn known_passes(config: &Config) -> Vec<(Option<&'static str>, Pass)> {
    let mut known: Vec<_> = CorePass::ALL.map(|pass| (None, pass.about())).into();
    for &(name, make) in BUILT_IN {
        let passes = make(config).passes().map_or(&[][..], |passes| passes.list());
        known.extend(passes.iter().map(|&pass| (Some(name), pass)));
    }
    for domain in &config.outside {
        known.extend(domain.passes.iter().map(|&pass| (Some(domain.name), pass)));
    }
    known
}

/// The tuning option that has the name of a pass, for those that have one.
fn switch(tuning: &mut Tuning, pass: CorePass) -> Option<&mut bool> {
    match pass {
        Substitute => Some(&mut tuning.substitute),
        Subsume => Some(&mut tuning.subsume),
        Sweep => Some(&mut tuning.sweep),
        Vivify => Some(&mut tuning.vivify),
        Eliminate => Some(&mut tuning.eliminate),
        Block => Some(&mut tuning.block),
        _ => None,
    }
}

/// Whether a pass of the core runs where no passes are named.
fn is_default(config: &Config, pass: CorePass, certified: bool) -> bool {
    let strategy = config.effective_strategy();
    // In a proof, new variables would take numbers that a later call may need for the formula.
    let may_add_variables = !certified || config.has_all_variables;
    match pass {
        Substitute => true,
        Subsume | Vivify | Eliminate | Equate | Backbone | Lucky => strategy.runs_cdcl(),
        Bva => strategy.runs_cdcl() && may_add_variables,
        Block => config.tuning.block && strategy.runs_cdcl(),
        Sweep => {
            (strategy == Strategy::Auto || config.is_aided_nds()) && is_wanted(config, EQUIVALENCE)
        }
        // Both remove variables, which a user who has switched elimination off wants kept.
        Prune | Autarky => strategy == Strategy::Auto && config.tuning.eliminate,
        Factor => strategy == Strategy::Auto && may_add_variables,
        // It would decide a small formula at the root, which leaves no depth to measure or draw.
        Lanes if config.max_depth.is_some() || config.trace => false,
        Lanes => strategy == Strategy::Auto && config.domains.is_none() || names_lanes(config),
        Symmetry | Images => strategy == Strategy::Auto && config.domains.is_none(),
        Walk | Lookahead | Backtrack => strategy == Strategy::Auto,
        // Ruling out `walk` rules out all local search.
        Ddfw => {
            (strategy == Strategy::Auto || config.assists_auto) && config.allows(Walk.about().name)
        }
    }
}

/// The passes that run beside the domains of `product`. With `is_strict`, naming the
/// pass of a domain that is not among them is an error.
pub(crate) fn passes(
    config: &Config,
    product: &Product,
    certified: bool,
    is_strict: bool,
) -> Result<Enabled, Error> {
    let (known, refuse) = (known_passes(config), |cause| Err(Error::Config(cause)));
    let is_in = |name: &str| product.members().iter().any(|member| member.domain().name() == name);
    for name in config.passes.iter().flatten().chain(&config.without) {
        if known.iter().all(|(_, pass)| pass.name != name) {
            let names: Vec<&str> = known.iter().map(|(_, pass)| pass.name).collect();
            return refuse(format!(
                "there is no pass named {name:?}; there are {}",
                names.join(", ")
            ));
        }
    }
    let asks_for_lanes = config.passes.is_some() || names_lanes(config);
    let mut enabled =
        Enabled { asks_for_lanes, are_named: config.passes.is_some(), ..Enabled::default() };
    for pass in CorePass::ALL {
        let is_off = pass != Block && switch(&mut { config.tuning }, pass) == Some(&mut false)
            || pass == Images && certified;
        let is_on = config.passes.is_some() || is_default(config, pass, certified);
        enabled.core.extend((is_on && !is_off && config.allows(pass.about().name)).then_some(pass));
    }
    let of_domains = known.iter().filter_map(|&(domain, pass)| Some((domain?, pass.name)));
    enabled.of_domains =
        of_domains.filter(|&(domain, name)| is_in(domain) && config.allows(name)).collect();
    // An outside domain's pass may have the name of another.
    let can_run = |name: &str| known.iter().any(|it| it.1.name == name && it.0.is_none_or(is_in));
    for name in config.passes.iter().flatten().filter(|name| is_strict && !can_run(name)) {
        if let Some((Some(domain), _)) = known.iter().find(|(_, pass)| pass.name == name) {
            return refuse(format!("the pass {name} needs the domain {domain}"));
        }
    }
    Ok(enabled)
}

/// A copy of `config` in which each tuning option that is named after a pass says whether that pass
/// is `enabled`. Splits on equivalences are switched off unless `equivalence` is in use.
pub(crate) fn with_switches(config: &Config, enabled: &Enabled) -> Config {
    let mut config = config.clone();
    for pass in CorePass::ALL {
        if let Some(is_on) = switch(&mut config.tuning, pass) {
            *is_on = enabled.core.contains(&pass);
        }
    }
    config.tuning.split_equivalences &= is_wanted(&config, EQUIVALENCE);
    config
}

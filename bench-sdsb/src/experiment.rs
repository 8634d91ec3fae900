//! The experiments of `bench-sdsb compare`. Each sets ways of running stalsat side by side, each
//! of which differs from another in one option.
//!
//! A setting has the same name and options wherever it appears, so experiments share their runs.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Experiment {
    /// nds with and without the join, cdcl and the peers; no passes
    Method,
    /// The same three with passes, beside auto and the bare nds and cdcl
    Passes,
    /// nds with each domain alone, with and without the join
    Domains,
    /// nds with each of its aids to the join switched off
    Aids,
    /// Every strategy on the clauses alone
    Classic,
    /// dpll with each heuristic for its splits
    Branching,
    /// cdcl with 0, 1, 10 and 100 full runs after each restart
    FullRuns,
}

/// One way to run stalsat.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: String,
    pub options: String,
}

/// The names of `nds`, `nds` without the join, and `cdcl`. Together they show whether the dilemma
/// method or CDCL is ahead, and whether the join is the reason.
pub struct Rivals {
    pub method: String,
    pub without_join: String,
    pub cdcl: String,
}

pub const DOMAINS: [&str; 6] =
    ["cartesian", "equivalence", "bdd", "affine", "cardinality", "lanes"];
const CLASSIC: [&str; 9] =
    ["resolution", "dp", "dpll", "lookahead", "saturate", "nds", "walk", "flip", "cdcl"];
const HEURISTICS: [&str; 9] =
    ["bohm", "moms", "jw", "jw2", "dlcs", "dlis", "rdlcs", "rdlis", "lefv"];

const AIDS: [(&str, &str); 4] = [
    ("no-conjectures", "--conjectures false"),
    ("no-lanes", "--conjecture-lanes false"),
    ("no-lemmas", "--nds-learn none"),
    ("no-resting", "--nds-confine false"),
];

impl Setting {
    /// A strategy with these domains and no passes.
    fn bare(name: impl Into<String>, strategy: &str, domains: &str) -> Setting {
        let options = format!("--strategy {strategy} --domain {domains} --passes none");
        Setting { name: name.into(), options }
    }

    /// A strategy with one domain beside the Cartesian one, and no passes.
    fn alone(strategy: &str, domain: &str) -> Setting {
        Setting::bare(format!("{strategy}-{domain}"), strategy, domain)
    }

    fn with(&self, suffix: &str, options: &str) -> Setting {
        let name = format!("{}-{suffix}", self.name);
        Setting { name, options: format!("{} {options}", self.options) }
    }

    fn and_without_join(self) -> [Setting; 2] {
        let without = self.with("no-join", "--join false");
        [self, without]
    }
}

/// The default passes of `auto` that go with these domains, less the searches `walk`, `ddfw`,
/// `backtrack` and `lookahead`. They are named, because `nds` and `cdcl` have different defaults.
fn common_passes(domains: &str) -> String {
    let of_clauses = "substitute,autarky,subsume,prune,factor,lanes,symmetry,images,backbone,\
                      equate,vivify,eliminate,bva,lucky";
    let of_domain = |domain| match domain {
        "equivalence" => Some("sweep"),
        "bdd" => Some("quantify"),
        "affine" => Some("gauss,decode,lift"),
        "cardinality" => Some("cancel,compose,lp,repair,tighten,parity,cover"),
        _ => None,
    };
    let passes = [of_clauses].into_iter().chain(domains.split(',').filter_map(of_domain));
    passes.collect::<Vec<_>>().join(",")
}

fn rival_settings(has_passes: bool, domains: &str) -> [Setting; 3] {
    let setting = |strategy: &str| match has_passes {
        false => Setting::bare(strategy, strategy, domains),
        true => Setting {
            name: format!("{strategy}-passes"),
            options: format!(
                "--strategy {strategy} --domain {domains} --passes {}",
                common_passes(domains)
            ),
        },
    };
    let [method, without_join] = setting("nds").and_without_join();
    [method, without_join, setting("cdcl")]
}

impl Experiment {
    /// The word that the command line and the report's files use.
    pub fn name(self) -> &'static str {
        ["method", "passes", "domains", "aids", "classic", "branching", "full-runs"][self as usize]
    }

    pub fn title(self) -> &'static str {
        match self {
            Experiment::Method => "The method against CDCL, without passes",
            Experiment::Passes => "The same with passes",
            Experiment::Domains => "Each domain, with and without the join",
            Experiment::Aids => "The aids to the join, each switched off",
            Experiment::Classic => "The classic methods, on the clauses alone",
            Experiment::Branching => "The splits of DPLL",
            Experiment::FullRuns => "Full runs in CDCL",
        }
    }

    /// What is unequal between its settings although their options do not show it.
    pub fn caveat(self) -> Option<&'static str> {
        match self {
            Experiment::Method => Some(
                "nds chooses some splits by simulating the circuit, and runs some of them on \
                 lanes. cdcl does neither without passes.",
            ),
            Experiment::Passes => Some(
                "The scheduler gives each pass five times the share under nds that it has under \
                 cdcl. Only auto resets its phases by local search.",
            ),
            _ => None,
        }
    }

    /// `domains` is the comma-separated list that the method and `cdcl` both get.
    pub fn settings(self, domains: &str) -> Vec<Setting> {
        let plain = |strategy| Setting::alone(strategy, "cartesian");
        let varied = |base: Setting, variants: Vec<(String, String)>| {
            let variants = variants.iter().map(|(suffix, options)| base.with(suffix, options));
            [base.clone()].into_iter().chain(variants).collect()
        };
        match self {
            Experiment::Method => rival_settings(false, domains).into(),
            Experiment::Passes => {
                let auto = Setting { name: "auto".into(), options: "--strategy auto".into() };
                let [method, _, cdcl] = rival_settings(false, domains);
                rival_settings(true, domains).into_iter().chain([auto, method, cdcl]).collect()
            }
            Experiment::Domains => {
                let pair = |domain| Setting::alone("nds", domain).and_without_join();
                DOMAINS.into_iter().flat_map(pair).collect()
            }
            Experiment::Aids => {
                let [method, without_join, _] = rival_settings(false, domains);
                let aids = AIDS.map(|(suffix, options)| method.with(suffix, options));
                [method].into_iter().chain(aids).chain([without_join]).collect()
            }
            Experiment::Classic => CLASSIC.map(plain).into(),
            Experiment::Branching => {
                let branch = HEURISTICS.map(|name| (name.to_owned(), format!("--branch {name}")));
                let pure = ("pure".to_owned(), "--pure-literals true".to_owned());
                varied(plain("dpll"), branch.into_iter().chain([pure]).collect())
            }
            Experiment::FullRuns => {
                let runs = [1, 10, 100].map(|n| (format!("full-{n}"), format!("--full-runs {n}")));
                varied(plain("cdcl"), runs.into())
            }
        }
    }

    /// For an experiment that sets the method against learning.
    pub fn rivals(self) -> Option<Rivals> {
        let has_rivals = matches!(self, Experiment::Method | Experiment::Passes);
        let [method, without_join, cdcl] =
            rival_settings(self == Experiment::Passes, "").map(|setting| setting.name);
        has_rivals.then_some(Rivals { method, without_join, cdcl })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use clap::ValueEnum;

    use super::*;

    #[test]
    fn a_name_stands_for_the_same_options_in_every_experiment() {
        let mut options = BTreeMap::new();
        for experiment in Experiment::value_variants() {
            assert_eq!(experiment.to_possible_value().unwrap().get_name(), experiment.name());
            for setting in experiment.settings("bdd,affine") {
                let first = options.entry(setting.name).or_insert(setting.options.clone());
                assert_eq!(*first, setting.options);
            }
        }
    }

    #[test]
    fn the_rivals_differ_only_in_the_strategy_and_the_join() {
        for has_passes in [false, true] {
            let [method, without_join, cdcl] =
                rival_settings(has_passes, "bdd,affine").map(|setting| setting.options);
            assert!(method.starts_with("--strategy nds --domain bdd,affine --passes "));
            assert_eq!(without_join, format!("{method} --join false"));
            assert_eq!(cdcl, method.replace("--strategy nds", "--strategy cdcl"));
        }
    }
}

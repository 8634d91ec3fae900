//! The options that become a [`Config`], shared by every command that searches.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Command};

use super::error::{Error, Result};
use super::strategies;
use crate::tuning::{Branch, OPTIONS};
use crate::{Config, Strategy, registry};

const NO_PASSES: &str = "none";

/// An option that is not given leaves the caller's configuration as it is.
#[derive(clap::Args)]
pub(super) struct SearchOptions {
    /// How to search [default: auto]
    #[arg(long, help_heading = "Search", value_parser = strategies::parser())]
    strategy: Option<Strategy>,
    /// What a dilemma can keep, comma-separated [default: auto, nds and saturate choose from the
    /// formula; the others use cartesian]
    #[arg(long, help_heading = "Search", value_name = "LIST", value_delimiter = ',')]
    domain: Option<Vec<String>>,
    /// Run only these passes, comma-separated, or none; --help lists them
    #[arg(long, help_heading = "Search", value_name = "none|LIST", value_delimiter = ',')]
    passes: Option<Vec<String>>,
    /// Do not run these passes
    #[arg(long, help_heading = "Search", value_name = "LIST", value_delimiter = ',')]
    without: Vec<String>,
    /// Whether a dilemma keeps what its branches agree on, or only what a failed one shows
    /// [default: true]
    #[arg(long, help_heading = "Search", value_name = "true|false", hide_possible_values = true)]
    join: Option<bool>,
    /// The value that is preferred for every variable
    #[arg(long, help_heading = "Search", value_name = "true|false", hide_possible_values = true)]
    phase: Option<bool>,
    /// The seed of every random choice [default: 0]
    #[arg(long, help_heading = "Search", value_name = "N")]
    seed: Option<u64>,
    /// The number of threads that search [default: 1]
    #[arg(long, help_heading = "Search", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    limits: LimitOptions,
    /// Give up after this many conflicts of auto, cdcl or flip; unlike a time limit, it is repeatable
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    conflict_limit: Option<u64>,
    /// Give up where K nested dilemmas do not decide the formula
    #[arg(long, help_heading = "Limits", value_name = "K")]
    max_depth: Option<usize>,
    #[command(flatten)]
    tuning: TuningFlags,
}

impl SearchOptions {
    /// `config`, changed as the options say.
    pub fn apply(&self, mut config: Config) -> Result<Config> {
        config.strategy = self.strategy.unwrap_or(config.strategy);
        config.domains = self.domain.clone().or(config.domains);
        config.passes = match self.passes.as_deref() {
            Some([only]) if only == NO_PASSES => Some(Vec::new()),
            Some(names) if names.iter().any(|name| name == NO_PASSES) => {
                return Err(Error::usage("--passes takes either none or a list of passes"));
            }
            names => names.map(<[String]>::to_vec).or(config.passes),
        };
        config.without.extend(self.without.iter().cloned());
        config.join = self.join.unwrap_or(config.join);
        config.phase = self.phase.or(config.phase);
        config.seed = self.seed.unwrap_or(config.seed);
        config.threads = self.threads.map_or(config.threads, usize::from);
        self.limits.apply(&mut config);
        config.conflict_limit = self.conflict_limit.or(config.conflict_limit);
        config.max_depth = self.max_depth.or(config.max_depth);
        for (name, value) in &self.tuning.0 {
            config.set_option(name, value).map_err(Error::usage)?;
        }
        Ok(config)
    }
}

/// A warning for each classic technique that `config` asks of a strategy which does not have it.
pub(super) fn without_effect(config: &Config) -> Vec<String> {
    let (tuning, strategy) = (&config.tuning, config.effective_strategy());
    let is_dpll = strategy == Strategy::Dpll;
    let idle = [
        ("branch", "dpll", tuning.branch != Branch::Activity && !is_dpll),
        ("pure-literals", "dpll", tuning.pure_literals && !is_dpll && strategy != Strategy::Dp),
        ("full-runs", "cdcl", tuning.full_runs > 0 && !strategy.runs_cdcl()),
    ];
    let warning = |(option, owner, _)| {
        format!("--{option} has no effect under {strategy}; it is for --strategy {owner}")
    };
    idle.into_iter().filter(|&(.., is_idle)| is_idle).map(warning).collect()
}

#[derive(clap::Args)]
pub(super) struct LimitOptions {
    /// Give up after this much wall-clock time; fractions work
    #[arg(short, long, help_heading = "Limits", value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up when the process holds more memory than this
    #[arg(long, help_heading = "Limits", value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: Option<u32>,
}

impl LimitOptions {
    pub fn apply(&self, config: &mut Config) {
        config.time_limit = self.time_limit.or(config.time_limit);
        config.memory_limit =
            self.memory_limit.map(|mib| u64::from(mib) << 20).or(config.memory_limit);
    }
}

/// Tells `--domain`, `--passes` and `--without`, in `command` and its subcommands, which names
/// `config` knows.
pub(super) fn offer_names(command: Command, config: &Config) -> Command {
    let known = registry::known_passes(config);
    let passes = || known.iter().map(|(_, pass)| PossibleValue::new(pass.name).help(pass.summary));
    let offer = |arg: Arg| match arg.get_long() {
        Some("domain") => arg.value_parser(PossibleValuesParser::new(registry::names(config))),
        Some("passes") => {
            let none =
                PossibleValue::new(NO_PASSES).help("No simplifier and no solver at the root");
            arg.value_parser(PossibleValuesParser::new([none].into_iter().chain(passes())))
        }
        Some("without") => {
            arg.value_parser(PossibleValuesParser::new(passes())).hide_possible_values(true)
        }
        _ => arg,
    };
    command.mut_args(offer).mut_subcommands(|subcommand| subcommand.mut_args(offer))
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    seconds.ok_or("expected a number of seconds, such as 60 or 0.5")
}

/// One flag for each of [`OPTIONS`]. It holds the names and values of those that were given.
struct TuningFlags(Vec<(String, String)>);

fn flag(field: &str) -> String {
    field.replace('_', "-")
}

impl clap::Args for TuningFlags {
    fn augment_args(command: Command) -> Command {
        command.args(OPTIONS.iter().map(|option| {
            let arg = Arg::new(option.field)
                .long(flag(option.field))
                .help(format!("{} [default: {}]", option.help, option.default))
                .help_heading("Tuning")
                .hide_short_help(true);
            match option.choices {
                [] => arg.value_name("N"),
                choices => arg
                    .value_name(choices.join("|"))
                    .value_parser(PossibleValuesParser::new(choices))
                    .hide_possible_values(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        TuningFlags::augment_args(command)
    }
}

impl clap::FromArgMatches for TuningFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = |field| Some((flag(field), matches.get_one::<String>(field)?.clone()));
        Ok(TuningFlags(OPTIONS.iter().filter_map(|option| given(option.field)).collect()))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        self.0.extend(TuningFlags::from_arg_matches(matches)?.0);
        Ok(())
    }
}

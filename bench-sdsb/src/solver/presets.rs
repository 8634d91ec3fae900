//! The programs that are known by name.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::experiment::DOMAINS;
use crate::results::Problem;

struct Preset {
    name: &'static str,
    /// The names that the executable goes by.
    programs: &'static [&'static str],
    arguments: &'static str,
    /// What to add for a DRAT proof.
    proof: &'static str,
    tells_version: bool,
    source: &'static str,
}

const STALSAT: Preset = Preset {
    name: "stalsat",
    programs: &["stalsat"],
    arguments: "-q {}",
    proof: " --proof {proof}",
    tells_version: true,
    source: "build it with `cargo build --release --workspace`",
};

const PEERS: [Preset; 5] = [
    Preset {
        name: "kissat",
        programs: &["kissat"],
        arguments: "-q {}",
        proof: " {proof}",
        tells_version: true,
        source: "build it from https://github.com/arminbiere/kissat",
    },
    Preset {
        name: "cadical",
        programs: &["cadical"],
        arguments: "-q {}",
        proof: " {proof}",
        tells_version: true,
        source: "install it with `apt install cadical`",
    },
    Preset {
        name: "cryptominisat",
        programs: &["cryptominisat5", "cryptominisat"],
        arguments: "--verb 0 {}",
        proof: "",
        tells_version: true,
        source: "install it with `apt install cryptominisat`",
    },
    Preset {
        name: "minisat",
        programs: &["minisat"],
        arguments: "-verb=0 {} {result}",
        proof: "",
        tells_version: false,
        source: "install it with `apt install minisat`",
    },
    Preset {
        name: "march",
        programs: &["march", "march_rw", "march_hi", "march_ks", "march_dl"],
        arguments: "{}",
        proof: "",
        tells_version: false,
        source: "build one of Marijn Heule's march solvers and put it on PATH as `march`",
    },
];

/// The configuration `b` of the MaxSAT Evaluation 2018, which also prints the model.
const MAXSAT_PEERS: [Preset; 1] = [Preset {
    name: "rc2",
    programs: &["rc2.py"],
    arguments: "-c b {}",
    proof: "",
    tells_version: false,
    source: "install it with `pip install python-sat`",
}];

const ALGORITHMS: [&str; 5] = ["auto", "linear", "torc", "polosat", "cores"];
const STRATEGIES: [&str; 10] =
    ["auto", "saturate", "nds", "dpll", "lookahead", "cdcl", "walk", "dp", "resolution", "flip"];

pub fn peers(problem: Problem) -> impl Iterator<Item = &'static str> {
    let presets: &[Preset] = if problem == Problem::Sat { &PEERS } else { &MAXSAT_PEERS };
    presets.iter().map(|preset| preset.name)
}

pub fn command(name: &str, problem: Problem, proofs: bool) -> Result<String> {
    match problem {
        Problem::Sat => sat_command(name, proofs),
        Problem::MaxSat => maxsat_command(name),
    }
}

/// The command of a preset, which may be `stalsat-ALGORITHM`.
fn maxsat_command(name: &str) -> Result<String> {
    if name == STALSAT.name {
        return Ok("stalsat optimize {}".to_owned());
    }
    if let Some(algorithm) = name.strip_prefix("stalsat-") {
        let known = ALGORITHMS.contains(&algorithm);
        ensure!(known, "{name}: the algorithms for MaxSAT are {}", ALGORITHMS.join(", "));
        return Ok(format!("stalsat optimize --algorithm {algorithm} {{}}"));
    }
    let peer = MAXSAT_PEERS.iter().find(|peer| peer.name == name).with_context(|| {
        let peers = peers(Problem::MaxSat).collect::<Vec<_>>().join(", ");
        format!(
            "no preset for MaxSAT is named {name:?}: give NAME=COMMAND, or one of stalsat, \
             stalsat-ALGORITHM, {peers}"
        )
    })?;
    Ok(format!("{} {}", peer.programs[0], peer.arguments))
}

/// The command of a preset, which may be `stalsat-STRATEGY` followed by any number of `-DOMAIN`.
fn sat_command(name: &str, proofs: bool) -> Result<String> {
    let mut parts = name.split('-');
    let base = parts.next();
    let (strategy, domains) = (parts.next(), parts.collect::<Vec<_>>());
    let preset = for_sat().find(|preset| Some(preset.name) == base);
    let preset = preset.filter(|preset| strategy.is_none() || preset.name == STALSAT.name);
    let preset = preset.with_context(|| {
        let peers = peers(Problem::Sat).collect::<Vec<_>>().join(", ");
        format!(
            "no preset is named {name:?}: give NAME=COMMAND, or one of stalsat, \
             stalsat-STRATEGY[-DOMAIN]..., {peers}"
        )
    })?;
    let installed = preset.programs.iter().find(|program| locate(program).is_some());
    let mut command = installed.unwrap_or(&preset.programs[0]).to_string();
    if let Some(strategy) = strategy {
        ensure!(STRATEGIES.contains(&strategy), "{name}: strategies are {}", STRATEGIES.join(", "));
        command += &format!(" --strategy {strategy}");
    }
    if !domains.is_empty() {
        let known = domains.iter().all(|domain| DOMAINS.contains(domain));
        ensure!(known, "{name}: domains are {}", DOMAINS.join(", "));
        command += &format!(" --domain {}", domains.join(","));
    }
    Ok(format!("{command} {}{}", preset.arguments, if proofs { preset.proof } else { "" }))
}

/// Unknown programs are never asked: to them `--version` might be the name of a formula.
pub fn tells_version(program: &Path) -> bool {
    by_path(program).is_some_and(|preset| preset.tells_version)
}

pub fn is_cryptominisat(program: &Path) -> bool {
    by_path(program).is_some_and(|preset| preset.name == "cryptominisat")
}

/// How to get `program`.
pub fn source(program: &str) -> &'static str {
    match program {
        "rate" => "install it with `cargo install rate`, or give another --checker",
        _ => by_program(program).map_or("give its path, or put it on PATH", |preset| preset.source),
    }
}

/// Finds an executable. `stalsat` is first looked for beside this program, where Cargo puts it.
pub fn locate(program: &str) -> Option<PathBuf> {
    let executable = |path: &PathBuf| {
        path.metadata().is_ok_and(|meta| meta.is_file() && meta.permissions().mode() & 0o111 != 0)
    };
    if program.contains('/') {
        return Some(PathBuf::from(program)).filter(executable);
    }
    let beside = env::current_exe().ok().filter(|_| program == STALSAT.name);
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&path).map(|folder| folder.join(program));
    beside.map(|this| this.with_file_name(program)).into_iter().chain(on_path).find(executable)
}

fn for_sat() -> impl Iterator<Item = &'static Preset> {
    [&STALSAT].into_iter().chain(&PEERS)
}

fn by_path(program: &Path) -> Option<&'static Preset> {
    by_program(program.file_name()?.to_str()?)
}

fn by_program(program: &str) -> Option<&'static Preset> {
    for_sat().chain(&MAXSAT_PEERS).find(|preset| preset.programs.contains(&program))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preset_name_spells_out_strategy_and_domains() {
        assert_eq!(sat_command("stalsat", false).unwrap(), "stalsat -q {}");
        assert_eq!(
            sat_command("stalsat-nds-bdd-affine", true).unwrap(),
            "stalsat --strategy nds --domain bdd,affine -q {} --proof {proof}"
        );
        for unknown in ["stalsat-fast", "stalsat-nds-octagon", "kissat-nds", "glucose"] {
            assert!(sat_command(unknown, false).is_err(), "{unknown}");
        }
    }
}

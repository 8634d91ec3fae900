//! Makes an instance ready for solvers. All of them get the same file: the original if that is
//! strict DIMACS or WCNF under a harmless path, and otherwise a clean copy.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::cnf::{self, Cnf, Wcnf};
use crate::files;
use crate::results::{InstanceInfo, Problem};
use crate::stream::Stream;
use crate::suite::{Member, Suite};

pub struct Instance {
    pub info: InstanceInfo,
    /// Another name that a results file may have for it.
    pub former_name: Option<String>,
    pub source: Source,
}

pub enum Source {
    File(PathBuf, Problem),
    /// A formula with some more clauses.
    Extension(Arc<Cnf>, Vec<Vec<i32>>),
}

pub enum Formula {
    Cnf(Cnf),
    Wcnf(Wcnf),
}

pub struct Staged {
    pub path: PathBuf,
    /// What the file at `path` says.
    pub formula: Formula,
    _copy: Option<TempDir>,
}

impl Instance {
    pub fn all_of(suite: &Suite, shuffle: Option<u64>) -> Vec<Instance> {
        let instance = |member: &Member| Instance {
            info: InstanceInfo { shuffle, ..member.info.clone() },
            former_name: member.former_name.clone(),
            source: Source::File(member.path.clone(), suite.problem),
        };
        suite.members.iter().map(instance).collect()
    }

    /// Whether its file could be read when the suite was opened. If not, that has been reported.
    pub fn is_readable(&self) -> bool {
        !self.info.sha256.is_empty()
    }

    /// Stages the instance, or tells `say` why it cannot: one bad file must not stop a suite.
    pub fn stage_or_complain(&self, say: impl Fn(String)) -> Option<Staged> {
        if !self.is_readable() {
            return None;
        }
        let name = &self.info.name;
        let staged = self.stage(|warning| say(format!("warning: {name}: {warning}")));
        staged.inspect_err(|error| say(format!("error: {name}: {error:#}"))).ok()
    }

    fn stage(&self, warn: impl Fn(String)) -> Result<Staged> {
        let (mut formula, original) = match &self.source {
            Source::File(path, problem) => {
                let content = files::read(path)?;
                ensure!(files::sha256(&content) == self.info.sha256, "it changed during the run");
                let (formula, strict) = match problem {
                    Problem::Sat => {
                        let dimacs = cnf::read_dimacs(&content)?;
                        dimacs.warnings.into_iter().for_each(warn);
                        (Formula::Cnf(dimacs.cnf), dimacs.strict)
                    }
                    Problem::MaxSat => {
                        let dimacs = cnf::read_wcnf(&content)?;
                        dimacs.warning.into_iter().for_each(warn);
                        // RC2 takes a file for CNF unless its ending is in lower case.
                        let is_named = path.extension().is_some_and(|ending| ending == "wcnf");
                        (Formula::Wcnf(dimacs.wcnf), dimacs.strict && is_named)
                    }
                };
                let serves = strict && self.info.shuffle.is_none() && is_usable(path, &content);
                (formula, serves.then_some(path))
            }
            Source::Extension(base, clauses) => {
                let mut cnf = Cnf::clone(base);
                clauses.iter().for_each(|clause| cnf.add(clause.iter().copied()));
                (Formula::Cnf(cnf), None)
            }
        };
        if let Some(path) = original {
            return Ok(Staged { path: path.clone(), formula, _copy: None });
        }
        if let Some(seed) = self.info.shuffle {
            // The content's hash picks the stream, so neither subset nor shard changes a shuffle.
            let rng = &mut Stream::new(seed, u64::from_str_radix(&self.info.sha256[..16], 16)?);
            formula = match formula {
                Formula::Cnf(cnf) => Formula::Cnf(cnf.shuffled(rng)),
                Formula::Wcnf(wcnf) => Formula::Wcnf(wcnf.shuffled(rng)),
            };
        }
        let (ending, text) = match &formula {
            Formula::Cnf(cnf) => (".cnf", cnf.to_string()),
            Formula::Wcnf(wcnf) => (".wcnf", wcnf.to_string()),
        };
        let copy = files::scratch()?;
        let name = Path::new(files::uncompressed_name(&self.info.name)).file_stem();
        let name = files::plain_name(&name.unwrap_or_default().to_string_lossy());
        let path = copy.path().join(name + ending);
        files::write(&path, text)?;
        Ok(Staged { path, formula, _copy: Some(copy) })
    }
}

/// Whether the file is not compressed, and its path would survive a wrapper script that forgets
/// to quote it.
fn is_usable(path: &Path, content: &[u8]) -> bool {
    let harmless = |name: &str| {
        name == files::uncompressed_name(name)
            && name.chars().all(|c| c == '/' || files::is_plain(c))
    };
    path.to_str().is_some_and(harmless) && std::fs::read(path).is_ok_and(|raw| raw == content)
}

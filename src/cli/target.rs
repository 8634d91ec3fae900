//! Where an output is to go, and the places that are refused because work would be lost there.

use std::fs::File;
use std::path::{Path, PathBuf};

use stalsat_archive::Format;

use super::console::{self, Stream};
use super::error::{Error, Result, name};
use super::files::is_stdin;
use super::identity::{self, Identity};
use crate::formats::{self, Kind};

/// What an option writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Proof,
    Cnf,
    Icnf,
    /// A result, statistics or a picture.
    Report,
}

impl Content {
    /// The target of an option with this content, if the option was given.
    pub fn at(self, path: &Option<PathBuf>) -> Option<Target<'_>> {
        path.as_deref().map(|path| Target { path, content: self })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub path: &'a Path,
    content: Content,
}

/// Refuses the `targets` that would destroy something, and moves the command's own lines off a
/// standard stream that one of them needs for itself. It comes before anything is read or printed.
pub(super) fn reserve(targets: &[Option<Target>], inputs: &[&Path]) -> Result {
    refuse_clashes(targets, inputs)?;
    for target in targets.iter().flatten() {
        match identity::stream_at(target.path) {
            Some(stream) if target.is_exclusive() => target.take_over(stream)?,
            // A standard stream is only added to.
            Some(_) => {}
            None => target.spare_formula()?,
        }
    }
    Ok(())
}

/// Fails if a target is no place to write to, or is an input or another target under any name.
pub(super) fn refuse_clashes(targets: &[Option<Target>], inputs: &[&Path]) -> Result {
    let mut taken: Vec<(&Path, bool)> = inputs.iter().map(|&input| (input, false)).collect();
    for target in targets.iter().flatten() {
        if is_stdin(target.path) {
            return Err(Error::usage(
                "'-' cannot be written to: standard output is for the answer",
            ));
        }
        if let Some(identity) = Identity::of(target.path) {
            let same =
                taken.iter().filter(|(other, _)| Identity::of(other).as_ref() == Some(&identity));
            for &(other, is_exclusive) in same {
                let (path, other) = (name(target.path), name(other));
                if identity.is_regular {
                    return Err(Error::usage(format!("writing {path} would overwrite {other}")));
                } else if is_exclusive || target.is_exclusive() {
                    return Err(Error::usage(format!(
                        "{path} and {other} are one pipe, which {ALONE}"
                    )));
                }
            }
        }
        taken.push((target.path, target.is_exclusive()));
    }
    Ok(())
}

const ALONE: &str = "a proof or an archive cannot share";

impl Target<'_> {
    /// Whether one foreign line would make the output unreadable.
    fn is_exclusive(&self) -> bool {
        self.content == Content::Proof || Format::of_name(self.path).is_some()
    }

    fn take_over(&self, stream: Stream) -> Result {
        let is_both = Identity::of(self.path).is_some_and(|identity| identity.is(stream.other()));
        if is_both || !console::cede(stream) {
            return Err(Error::usage(format!(
                "{} leaves neither standard output nor standard error to the answer, and {ALONE} them",
                name(self.path)
            )));
        }
        Ok(())
    }

    /// Fails if the file holds a formula that an earlier run with this option cannot have left.
    fn spare_formula(&self) -> Result {
        let file = self.path.is_file().then(|| File::open(self.path).ok()).flatten();
        let Some(kind) = file.and_then(|file| Kind::of_text(formats::text(file).ok()?)) else {
            return Ok(());
        };
        // Only its name tells a formula without a header from an unfinished text proof.
        let kind = match (kind, Kind::of_name(self.path)) {
            (Kind::Clauses, Some(named)) => named,
            _ => kind,
        };
        match (kind, self.content) {
            (Kind::Proof | Kind::Answer, _)
            | (Kind::Clauses, Content::Proof)
            | (Kind::Cnf, Content::Cnf)
            | (Kind::Icnf, Content::Icnf) => Ok(()),
            _ => Err(Error::usage(format!(
                "{} holds {}, which an output would overwrite: name another file, or delete this one",
                name(self.path),
                kind.name()
            ))),
        }
    }
}

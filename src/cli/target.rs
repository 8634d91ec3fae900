//! Where an output is to go, and the places that are refused because work would be lost there.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use stalsat_archive::{Format, has_foreign_ending};

use super::console::{self, Stream};
use super::error::{Error, Result, name};
use super::files::is_stdin;
use super::identity::{self, Identity};
use crate::ProofFormat;
use crate::formats::{self, Kind, written};

/// The number of bytes by which a file is known as a tar archive or as an earlier output.
const HEAD: u64 = 1 << 16;

/// What an option writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Proof(ProofFormat),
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
            None => target.spare_content()?,
        }
    }
    // A verdict after the clauses of `--cnf` would make them unreadable, so it moves to the other
    // stream. If that is not free, the verdict stays, since a script can still cut it off.
    for target in targets.iter().flatten().filter(|target| target.content == Content::Cnf) {
        let _ = identity::stream_at(target.path).map(|stream| target.take_over(stream));
    }
    targets.iter().flatten().for_each(Target::warn_of_name);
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
    fn is_proof(&self) -> bool {
        matches!(self.content, Content::Proof(_))
    }

    /// Whether the output needs a stream to itself: any other line would make it unreadable.
    fn is_exclusive(&self) -> bool {
        self.is_proof() || Format::of_name(self.path).is_some()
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

    /// Warns if the name promises a format that is not written.
    fn warn_of_name(&self) {
        let is_packed = Format::of_name(self.path).is_some();
        let inner = self.path.file_stem().filter(|_| is_packed).map_or(self.path, Path::new);
        let ending = inner.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let truth = match (ending.as_str(), self.content) {
            _ if has_foreign_ending(inner) => "only .gz, .xz, .bz2, .zst and .lzma are written",
            ("lrat", Content::Proof(ProofFormat::Lrat)) => return,
            ("pbp" | "veripb", Content::Proof(ProofFormat::Veripb)) => return,
            ("drat", Content::Proof(format)) if format.is_drat() => return,
            ("drat" | "lrat" | "frat" | "pbp" | "veripb", Content::Proof(_)) => {
                "proofs are written in DRAT, or as --proof-format says"
            }
            _ => return,
        };
        let path = name(self.path);
        console::aside(format!("warning: {path} will not be in {ending} format: {truth}"));
    }

    /// Fails if the file holds work that an earlier run with this option cannot have left.
    fn spare_content(&self) -> Result {
        self.occupant().map_or(Ok(()), |occupant| Err(self.refusal(occupant)))
    }

    /// Fails if the file holds the CNF that version 0.1.0 writes for a claim without inputs. That
    /// has no identifying comment and may be the user's own, so although [`reserve`] lets it pass,
    /// only another claim without inputs may replace it.
    pub fn spare_unmarked_claim(&self) -> Result {
        let head = self.open().and_then(|file| read_head(formats::text(file)).ok());
        let is_replaced = identity::stream_at(self.path).is_none();
        match is_replaced && head.is_some_and(|head| written::is_unmarked_claim(&head)) {
            true => Err(self.refusal(Kind::Cnf.name())),
            false => Ok(()),
        }
    }

    fn refusal(&self, occupant: &str) -> Error {
        Error::usage(format!(
            "{} holds {occupant}, which an output would overwrite: name another file, or delete this one",
            name(self.path)
        ))
    }

    /// The file, if it is a regular one and not empty.
    fn open(&self) -> Option<File> {
        let has_content = self.path.metadata().is_ok_and(|meta| meta.is_file() && meta.len() > 0);
        has_content.then(|| File::open(self.path).ok()).flatten()
    }

    /// What the file holds, in words, if this output must not replace it.
    fn occupant(&self) -> Option<&'static str> {
        let head = match read_head(formats::decompress(self.open()?)) {
            Ok(head) if head.is_empty() => return None,
            Ok(head) if head.get(257..262) == Some(b"ustar") => return Some("a tar archive"),
            Ok(head) => head,
            Err(error) if error.kind() == io::ErrorKind::Unsupported => return Some("an archive"),
            // A run that was killed leaves a damaged archive.
            Err(_) => Vec::new(),
        };
        let text = || formats::text(self.open()?).ok();
        let kind = text().and_then(Kind::of_text);
        let is_own = match self.content {
            Content::Proof(_) => {
                matches!(kind, None | Some(Kind::Proof)) && written::is_evident_proof(&head)
            }
            Content::Cnf => written::is_claim(&head) || written::is_unmarked_claim(&head),
            Content::Icnf => text().is_some_and(written::is_split),
            Content::Report => {
                matches!(kind, None | Some(Kind::Answer)) && written::is_report(&head)
            }
        };
        let is_proof = self.is_proof();
        match kind {
            _ if is_own => None,
            // Only its name tells a formula without a header from a text proof.
            None | Some(Kind::Answer | Kind::Proof | Kind::Clauses)
                if Kind::is_named_as_problem(self.path) =>
            {
                let named = Kind::of_name(self.path).filter(|_| kind == Some(Kind::Clauses));
                Some(named.map_or("a formula or a circuit, to judge by its name", Kind::name))
            }
            Some(Kind::Proof | Kind::Clauses) if is_proof => None,
            None | Some(Kind::Answer) => {
                let is_named_as_proof = Kind::of_name(self.path) == Some(Kind::Proof);
                let holds_proof =
                    is_named_as_proof || kind.is_none() && written::is_binary_proof(&head);
                (holds_proof && !is_proof).then(|| Kind::Proof.name())
            }
            Some(kind) => Some(kind.name()),
        }
    }
}

/// The start of `source`, or as much of it as comes before a failure.
fn read_head(source: io::Result<impl Read>) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    match source?.take(HEAD).read_to_end(&mut head) {
        Err(error) if head.is_empty() => Err(error),
        _ => Ok(head),
    }
}

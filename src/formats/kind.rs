//! What a file seems to hold, judged by its name or by a look at its text.
//!
//! A judgement here never changes how a parser reads a file. It leads to a refusal, improves the
//! message of one, or lets `stalsat check` retry as WCNF a file that has failed as CNF.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use stalsat_archive::{Format, has_foreign_ending};

use super::comment::Comments;
use super::scanner::{Scanner, Token};
use super::written::{is_binary_proof, is_lrat_or_veripb};

/// The number of bytes after the opening comments by which the kinds outside DIMACS are told.
const HEAD: u64 = 4096;
/// The most lines of a title that are passed over in search of a DIMACS header.
const MAX_TITLE_LINES: usize = 100;

/// The kinds of file that are found around a SAT solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Cnf,
    Knf,
    Icnf,
    Wcnf,
    /// Bare clauses, one on each line. They are CNF with no header, or an unfinished text proof.
    Clauses,
    Aiger,
    /// A formula over named variables, for `stalsat prove`.
    Propositional,
    Opb,
    Smt,
    Proof,
    /// A solver's output or a MiniSat result file.
    Answer,
}

impl Kind {
    /// What the ending of `path` says, under a compression ending too.
    pub fn of_name(path: &Path) -> Option<Kind> {
        let name = if Format::of_name(path).is_some() { path.file_stem()?.as_ref() } else { path };
        Some(match name.extension()?.to_ascii_lowercase().to_str()? {
            "cnf" | "dimacs" | "xnf" => Kind::Cnf,
            "knf" => Kind::Knf,
            "icnf" => Kind::Icnf,
            "wcnf" => Kind::Wcnf,
            "drat" | "drup" | "rup" | "lrat" | "frat" | "pbp" | "veripb" => Kind::Proof,
            _ => return None,
        })
    }

    /// Whether `path` is named as a formula or a circuit of any format, under any archive's ending.
    pub fn is_named_as_problem(path: &Path) -> bool {
        const UNREAD: [&str; 8] = ["aag", "aig", "gcnf", "opb", "qdimacs", "smt2", "wbo", "xcnf"];
        let is_packed = Format::of_name(path).is_some() || has_foreign_ending(path);
        let ending = path.extension().unwrap_or_default();
        match path.file_stem() {
            Some(stem) if is_packed => Kind::is_named_as_problem(stem.as_ref()),
            _ => {
                Kind::of_name(path).is_some_and(|kind| kind != Kind::Proof)
                    || UNREAD.iter().any(|known| ending.eq_ignore_ascii_case(known))
            }
        }
    }

    /// What `text` looks like. It is read only as far as is needed, and a failure is its end.
    pub fn of_text(text: impl Read) -> Option<Kind> {
        let mut text = BufReader::new(text);
        let mut head = Vec::new();
        let mut has_comments = false;
        while skip_while(&mut text, |byte| byte.is_ascii_whitespace()).is_some_and(opens_comment) {
            has_comments = true;
            if text.fill_buf().is_ok_and(|line| line.starts_with(b"* #variable=")) {
                return Some(Kind::Opb);
            }
            skip_while(&mut text, |byte| !matches!(byte, b'\n' | b'\r'));
        }
        let _ = text.by_ref().take(HEAD).read_to_end(&mut head);
        match &head[..] {
            head if is_aiger(head) => Some(Kind::Aiger),
            head if is_binary_proof(head) || is_lrat_or_veripb(head) => Some(Kind::Proof),
            head if is_opb(head) => Some(Kind::Opb),
            head if is_smt(head) => Some(Kind::Smt),
            head if is_propositional(head) => Some(Kind::Propositional),
            head => by_lines(&mut Scanner::new(Box::new(head.chain(text))), has_comments),
        }
    }

    /// The kind in words, with its article.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Cnf | Kind::Clauses => "a formula in CNF",
            Kind::Knf => "a formula in KNF",
            Kind::Icnf => "a formula in iCNF",
            Kind::Wcnf => "a formula in WCNF",
            Kind::Aiger => "an AIGER circuit",
            Kind::Propositional => "a formula over named variables",
            Kind::Opb => "a pseudo-Boolean formula in OPB",
            Kind::Smt => "a formula in SMT-LIB",
            Kind::Proof => "a proof",
            Kind::Answer => "a solver's answer",
        }
    }
}

/// Passes over the bytes that `is_skipped` accepts, and returns the next without taking it.
fn skip_while(text: &mut impl BufRead, is_skipped: fn(u8) -> bool) -> Option<u8> {
    loop {
        let next = *text.fill_buf().ok()?.first()?;
        if !is_skipped(next) {
            return Some(next);
        }
        text.consume(1);
    }
}

/// Whether a line that starts with `byte` is a comment in some format other than DIMACS.
fn opens_comment(byte: u8) -> bool {
    b"#%*;/".contains(&byte)
}

/// Judges text of the DIMACS family by its header, or else by all its lines.
fn by_lines(scanner: &mut Scanner, has_comments: bool) -> Option<Kind> {
    let mut comments = Comments::default();
    // `is_bare` holds while the text could be a proof of ours: it has only lines that end in 0.
    let (mut is_bare, mut has_zero, mut ends_refuted) = (!has_comments, false, false);
    loop {
        match scanner.token() {
            Token::Word => {}
            Token::LineEnd => continue,
            Token::End => break,
        }
        let first = scanner.integer();
        match scanner.word() {
            [b'c' | b'C' | b'#' | b'*', ..] => {
                is_bare = false;
                comments.read(scanner);
                continue;
            }
            b"p" | b"P" => return by_header(scanner).or_else(|| by_later_header(scanner)),
            b"s" | b"v" | b"SAT" | b"UNSAT" | b"INDET" => {
                return by_later_header(scanner).or(Some(Kind::Answer));
            }
            word @ (b"d" | b"h") => {
                let kind = if word == b"d" { Kind::Proof } else { Kind::Wcnf };
                return next_number(scanner).map(|_| kind).or_else(|| by_later_header(scanner));
            }
            b"x" | b"k" | b"%" => is_bare = false,
            _ if first.is_some() => {}
            _ => return by_later_header(scanner).or(has_zero.then_some(Kind::Cnf)),
        }
        let mut last = first;
        while scanner.word_on_line() {
            last = scanner.integer();
        }
        has_zero |= last == Some(0);
        is_bare &= last == Some(0) || scanner.ahead().is_empty();
        ends_refuted = first == Some(0);
    }
    has_zero.then_some(match (is_bare, ends_refuted) {
        _ if comments.announce_weights => Kind::Wcnf,
        (true, true) => Kind::Proof,
        (true, false) => Kind::Clauses,
        (false, _) => Kind::Cnf,
    })
}

fn by_header(scanner: &mut Scanner) -> Option<Kind> {
    match &scanner.word_on_line().then(|| scanner.word().to_ascii_lowercase())?[..] {
        b"inccnf" => Some(Kind::Icnf),
        b"wcnf" => Some(Kind::Wcnf),
        b"knf" => Some(Kind::Knf),
        // The relatives of CNF are formulas too, though they are not read.
        word => word.windows(2).any(|pair| pair == b"nf").then_some(Kind::Cnf),
    }
}

/// Takes the current line for a title, and looks for a header below it.
fn by_later_header(scanner: &mut Scanner) -> Option<Kind> {
    let mut titles = 0;
    while titles < MAX_TITLE_LINES {
        scanner.skip_line();
        if let Token::End = scanner.token() {
            break;
        }
        if !scanner.word_on_line() || matches!(scanner.word(), b"c" | b"C") {
            continue;
        }
        if matches!(scanner.word(), b"p" | b"P")
            && let Some(kind) = by_header(scanner)
        {
            return Some(kind);
        }
        titles += 1;
    }
    None
}

fn next_number(scanner: &mut Scanner) -> Option<i64> {
    scanner.word_on_line().then(|| scanner.integer()).flatten()
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn is_aiger(head: &[u8]) -> bool {
    let mut words = words(head);
    matches!((words.next(), words.next()), (Some(b"aag" | b"aig"), Some([b'0'..=b'9', ..])))
}

/// Whether `head` opens with a term such as `+2 x1` or `2 ~x1`, which may be an objective's.
fn is_opb(head: &[u8]) -> bool {
    let mut words = words(head).skip_while(|word| matches!(*word, b"min:" | b"max:"));
    matches!(words.next(), Some([b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..]))
        && matches!(words.next(), Some([b'x', b'0'..=b'9', ..] | [b'~', b'x', b'0'..=b'9', ..]))
}

fn is_smt(head: &[u8]) -> bool {
    let commands: [&[u8]; 3] = [b"(set-logic ", b"(set-info ", b"(declare-"];
    let mut lines = head.split(|&byte| byte == b'\n');
    lines.any(|line| commands.iter().any(|command| line.starts_with(command)))
}

/// Whether names and binary connectives alternate in the first words of `head`.
fn is_propositional(head: &[u8]) -> bool {
    const SYMBOLS: &str = "<-=>|&^/\\↔⇔≡→⇒∨⊕∧";
    const WORDS: [&str; 5] = ["and", "or", "xor", "implies", "iff"];
    let mut spaced = String::new();
    for line in String::from_utf8_lossy(head).split(['\n', '\r']) {
        let mut was_symbol = false;
        for char in line.chars().take_while(|char| !"#%".contains(*char)).chain([' ']) {
            if std::mem::replace(&mut was_symbol, SYMBOLS.contains(char)) != was_symbol {
                spaced.push(' ');
            }
            spaced.push(if "()!~¬".contains(char) { ' ' } else { char });
        }
    }
    let is_connective = |word: &str| {
        word != "-" && word.chars().count() <= 3 && word.chars().all(|char| SYMBOLS.contains(char))
            || WORDS.iter().any(|known| known.eq_ignore_ascii_case(word))
    };
    let is_name = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "_.'[]⊤⊥".contains(c));
    let words: Vec<&str> = spaced
        .split_whitespace()
        .filter(|word| !word.eq_ignore_ascii_case("not"))
        .take(15)
        .collect();
    words.len() >= 3
        && words
            .chunks(2)
            .all(|pair| is_name(pair[0]) && pair[1..].iter().all(|word| is_connective(word)))
}

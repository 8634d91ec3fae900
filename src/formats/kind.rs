//! What a file seems to hold, judged by its name or by a look at its text.
//!
//! A judgement here never changes how a file is read. It only leads to a refusal or improves the
//! message of one.

use std::io::Read;
use std::path::Path;

use stalsat_archive::Format;

use super::comment::Comments;
use super::scanner::{Scanner, Token};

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
            "drat" | "drup" | "rup" | "lrat" | "frat" => Kind::Proof,
            _ => return None,
        })
    }

    /// What `text` looks like. It is read only as far as is needed, and a failure is its end.
    pub fn of_text(text: impl Read) -> Option<Kind> {
        let mut scanner = Scanner::new(Box::new(text));
        match scanner.ahead() {
            [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..] => Some(Kind::Aiger),
            head @ [b'a' | b'd', ..] if head.contains(&0) => Some(Kind::Proof),
            head if head.starts_with(b"* #variable=") => Some(Kind::Opb),
            head if is_smt(head) => Some(Kind::Smt),
            head if is_propositional(head) => Some(Kind::Propositional),
            _ => by_lines(&mut scanner),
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

/// Judges text of the DIMACS family by its header, or else by all its lines.
fn by_lines(scanner: &mut Scanner) -> Option<Kind> {
    let mut comments = Comments::default();
    // `is_bare` holds while the text could be a proof of ours: it has only lines that end in 0.
    let (mut is_bare, mut has_zero, mut ends_refuted) = (true, false, false);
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
            b"p" | b"P" => return by_header(scanner),
            b"s" | b"v" | b"SAT" | b"UNSAT" | b"INDET" => return Some(Kind::Answer),
            b"d" => return next_number(scanner).map(|_| Kind::Proof),
            b"h" => return next_number(scanner).map(|_| Kind::Wcnf),
            b"x" | b"k" | b"%" => is_bare = false,
            _ if first.is_some() => {}
            _ => return has_zero.then_some(Kind::Cnf),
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

fn next_number(scanner: &mut Scanner) -> Option<i64> {
    scanner.word_on_line().then(|| scanner.integer()).flatten()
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

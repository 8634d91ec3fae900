//! Recognises the files that our own commands write, in this version or in 0.1.0.
//!
//! A command may replace its earlier output, but no formula from elsewhere. Each test therefore
//! accepts only the exact form that is written. `head` is the start of a file.

use std::io::Read;

use super::scanner::{Scanner, Token};

/// The comment that opens the output of `--cnf` where no `c input` line does.
pub(crate) const NO_INPUTS: &str = "no inputs";
/// The first line of a file whose header was still to be written.
pub(crate) const UNFINISHED: &str = "stopped";

/// A result file, statistics or a trace.
pub(crate) fn is_report(head: &[u8]) -> bool {
    let openings = ["SAT\n", "UNSAT\n", "INDET\n", "{\n  \"", "digraph dilemmas {"];
    openings.iter().any(|opening| head.starts_with(opening.as_bytes()))
}

/// Binary DRAT. It takes the bytes as they are, since a short proof can pass for UTF-16.
pub(crate) fn is_binary_proof(head: &[u8]) -> bool {
    matches!(head, [b'a' | b'd', ..]) && head.contains(&0)
}

/// VeriPB's format, or text LRAT that opens with a deletion, as ours does unless it uses all clauses.
pub(crate) fn is_lrat_or_veripb(head: &[u8]) -> bool {
    let digits = head.iter().take_while(|byte| byte.is_ascii_digit()).count();
    head.starts_with(b"pseudo-Boolean proof") || digits > 0 && head[digits..].starts_with(b" d ")
}

/// A proof that cannot be read as clauses, because of its format or because it has a deletion.
pub(crate) fn is_evident_proof(head: &[u8]) -> bool {
    is_binary_proof(head)
        || is_lrat_or_veripb(head)
        || head.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"d "))
}

/// The clauses of `--cnf`, which only their own comments precede.
pub(crate) fn is_claim(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    let names_input = |line: &str| {
        let rest = line.strip_prefix("c input ").and_then(|rest| rest.split_once(' '));
        rest.is_some_and(|(number, _)| number.parse::<u32>().is_ok())
    };
    let is_ours = |line: &str| names_input(line) || line.strip_prefix("c ") == Some(NO_INPUTS);
    let mut lines = head.lines();
    let opens_so = lines.next().is_some_and(is_ours);
    // The end of `head` may have cut the last line.
    lines.next_back();
    opens_so && lines.find(|line| !is_ours(line)).is_none_or(|line| line.starts_with("p cnf "))
}

/// What `--cnf` of 0.1.0 writes for a claim without inputs: no comment, the unit clause that makes
/// variable 1 the constant true, and one more clause over that variable.
pub(crate) fn is_unmarked_claim(head: &[u8]) -> bool {
    let last = head.strip_prefix(b"p cnf 1 2\n1 0\n");
    matches!(last, Some(b"0\n" | b"1 0\n" | b"-1 0\n" | b"1 -1 0\n" | b"-1 1 0\n"))
}

/// The output of `split`: the header, clauses and cubes, each on a line of its own and with no
/// comment. The cubes partition all assignments, so the sum of 2^-length over them must be 1.
pub(crate) fn is_split(text: impl Read) -> bool {
    let mut scanner = Scanner::new(Box::new(text));
    if scanner.ahead().starts_with(format!("{UNFINISHED} \n").as_bytes()) {
        return true;
    } else if !scanner.ahead().starts_with(b"p inccnf\n") {
        return false;
    }
    scanner.skip_line();
    // The number of cubes of each length.
    let mut cubes: Vec<u64> = Vec::new();
    loop {
        match scanner.token() {
            Token::Word => {}
            Token::LineEnd => continue,
            Token::End => break,
        }
        let is_cube = scanner.word() == b"a";
        if !is_cube && (scanner.integer().is_none() || !cubes.is_empty()) {
            return false;
        }
        let mut length = 0;
        while scanner.word_on_line() {
            length += usize::from(scanner.integer() != Some(0));
        }
        if is_cube {
            cubes.resize(cubes.len().max(length + 1), 0);
            cubes[length] += 1;
        }
    }
    // From the longest down, two cubes of one length count as one that is a literal shorter.
    let whole = cubes
        .iter()
        .rev()
        .try_fold(0, |longer, count| (longer % 2 == 0).then_some(longer / 2 + count));
    whole == Some(1)
}

//! Tells from its first bytes that a file is no DRAT proof, and what it is.

use super::{Error, HEAD_BYTES, Place};

const LRAT: &str = "an LRAT proof";

/// The format of a proof that starts with `head`, if that is plainly not DRAT. The formula has
/// `premises` clauses.
fn format(head: &[u8], premises: u64) -> Option<&'static str> {
    if head.contains(&0) { binary(head, premises) } else { text(head, premises) }
}

/// Whether the proof is LRAT. Text LRAT also parses as DRAT, with two steps on every line, so this
/// must be asked before the proof is read as DRAT.
pub(super) fn is_lrat(head: &[u8], premises: u64) -> bool {
    format(head, premises) == Some(LRAT)
}

/// The error for a proof that has failed as DRAT, if it is plainly in another format.
pub(super) fn recognise(head: &[u8], premises: u64) -> Option<Error> {
    let what = format(head, premises)?;
    let at = if head.contains(&0) { Place::Step(1) } else { Place::Line(1) };
    let also = if what == LRAT { "" } else { "LRAT and " };
    Some(Error::Syntax {
        at,
        cause: format!("this is {what}, and only {also}DRAT proofs are checked"),
    })
}

fn text(head: &[u8], premises: u64) -> Option<&'static str> {
    let head = String::from_utf8_lossy(head);
    let mut lines: Vec<Vec<&str>> = (head.trim_start_matches('\u{feff}').split(['\n', '\r']))
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .filter(|words| words.first().is_some_and(|word| !word.starts_with('c')))
        .collect();
    match lines.first()?[..] {
        ["o", _, .., "0"] => return Some("a FRAT proof"),
        ["pseudo-Boolean", "proof", ..] => return Some("a VeriPB proof"),
        [id, "d", ..] if id.parse::<u64>().is_ok() => return Some(LRAT),
        ["p", ..] => return Some("a formula"),
        ["s", ..] | ["SAT" | "UNSAT"] => return Some("a solver's answer"),
        _ => {}
    }
    // The last of several lines may be cut off, and so may a first line that fills the head.
    lines.truncate((lines.len() - 1).max(1));
    if head.len() as u64 >= HEAD_BYTES && !head.contains(['\n', '\r']) {
        lines[0].push("0");
    }
    // LRAT has `ID lits 0 hints 0` and `ID d ids 0`, and numbers its lemmas after the premises.
    let is_lrat = |words: &Vec<&str>| match words[..] {
        [id, "d", .., "0"] => id.parse::<u64>().is_ok(),
        [id, ref rest @ .., "0"] => {
            id.parse::<u64>().is_ok_and(|id| id > premises)
                && rest.iter().filter(|&&word| word == "0").count() == 1
        }
        _ => false,
    };
    lines.iter().all(is_lrat).then_some(LRAT)
}

fn binary(head: &[u8], premises: u64) -> Option<&'static str> {
    // A zero byte ends each list of numbers. What follows the last one is cut off.
    let mut lists: Vec<&[u8]> = head.split(|&byte| byte == 0).collect();
    lists.pop();
    let all_open_with = |letters: &[u8]| {
        lists.iter().all(|list| list.first().is_some_and(|byte| letters.contains(byte)))
    };
    if head.starts_with(b"o") && all_open_with(b"oadlrft") {
        return Some("a binary FRAT proof");
    }
    if all_open_with(b"ad") {
        return None;
    }
    // In LRAT a lemma starts with its number, and a second list gives its hints.
    let mut lists = lists.into_iter();
    while let Some(list) = lists.next() {
        match list {
            [b'd', ..] => {}
            [b'a', numbers @ ..] if first_number(numbers) > premises => _ = lists.next(),
            _ => return None,
        }
    }
    Some(LRAT)
}

/// The first number in `bytes`, from groups of seven bits.
fn first_number(bytes: &[u8]) -> u64 {
    let length = bytes.iter().position(|&byte| byte < 0x80).map_or(0, |last| last + 1);
    bytes[..length].iter().rev().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f))
}

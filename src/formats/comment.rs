//! The comments that carry meaning: the variables of a projection, and the block that opens WCNF.
//!
//! No comment is an error while a file is read. A faulty projection is only recorded, because it
//! matters to nothing but a listing of models.

use super::Diagnostic;
use super::scanner::Scanner;

/// What the `c ind` and `c p show` lines of a file say.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Shown {
    /// The number of each well-formed line, and its variables as DIMACS numbers them.
    pub lines: Vec<(u64, Vec<u64>)>,
    /// The first line that is meant as a projection and is malformed, if others are well-formed.
    pub error: Option<Diagnostic>,
    /// Lines that were taken for prose, but begin or end as a projection does.
    pub doubts: Vec<Diagnostic>,
}

/// What the comments so far have said.
#[derive(Default)]
pub(super) struct Comments {
    pub shown: Shown,
    /// Whether one was from the block with which the MaxSAT Evaluations open WCNF since 2022.
    pub announce_weights: bool,
}

impl Comments {
    /// Reads the rest of a comment whose first word the scanner has just taken.
    pub fn read(&mut self, scanner: &mut Scanner) {
        if scanner.word().len() == 1 && scanner.word_on_line() {
            match scanner.word() {
                b"\"nhards\":" | b"\"nsofts\":" => self.announce_weights = true,
                b"ind" => self.shown.read(scanner, "c ind"),
                b"p" => {
                    let is_show = scanner.word_on_line() && scanner.word() == b"show";
                    if is_show {
                        self.shown.read(scanner, "c p show");
                    }
                }
                _ => {}
            }
        }
        scanner.skip_line();
    }
}

impl Shown {
    /// Ends the reading. A malformed line makes a projection ambiguous only beside well-formed ones.
    /// Without any, the file has no projection, and the line may as well be prose.
    pub(super) fn finish(mut self) -> Shown {
        if let Some(error) = self.error.take_if(|_| self.lines.is_empty()) {
            let cause = format!("{}, so it is ignored and all variables count", error.cause());
            self.doubts.push(Diagnostic::at(error.line().unwrap_or(1), cause));
        }
        self
    }

    /// Reads the words after `keyword`. A line with letters in it is prose, unless it also starts
    /// with a number and has a 0.
    fn read(&mut self, scanner: &mut Scanner, keyword: &str) {
        let line = scanner.line();
        let (mut vars, mut fault, mut starts_with_number) = (Vec::new(), None, None);
        let (mut has_letters, mut has_zero, mut ends_in_zero) = (false, false, false);
        while scanner.word_on_line() {
            let (word, number) = (scanner.word(), scanner.integer());
            starts_with_number
                .get_or_insert(matches!(word, [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..]));
            has_letters |= word.iter().any(u8::is_ascii_alphabetic);
            match number {
                _ if fault.is_some() => {}
                _ if has_zero => fault = Some(format!("{} after the 0", scanner.quoted_word())),
                Some(0) => {}
                Some(var @ 1..) => vars.push(var as u64),
                _ => fault = Some(format!("{}, which is no variable", scanner.quoted_word())),
            }
            ends_in_zero = number == Some(0);
            has_zero |= ends_in_zero;
        }
        let Some(starts_with_number) = starts_with_number else { return };
        let is_list = if has_letters {
            starts_with_number && has_zero
        } else {
            starts_with_number || has_zero
        };
        if !is_list {
            if starts_with_number || ends_in_zero {
                let cause =
                    format!("this '{keyword}' line is no list of variables, and is ignored");
                self.doubts.push(Diagnostic::at(line, cause));
            }
        } else if let Some(fault) = fault.or_else(|| (!has_zero).then(|| "no final 0".into())) {
            self.error.get_or_insert(Diagnostic::at(line, format!("'{keyword}' has {fault}")));
        } else {
            self.lines.push((line, vars));
        }
    }
}

//! WCNF, the format of weighted partial MaxSAT.
//!
//! Since 2022 a hard clause starts with `h` and a soft one with its weight. Before, the header was
//! `p wcnf VARIABLES CLAUSES [TOP]`, and a clause that weighs TOP or more is hard. A forgotten 0 would
//! turn the next weight into a literal, and a stray one a literal into a weight. So each clause must have
//! a line of its own, unless the header's count confirms the reading.

use std::io::Read;

use super::header::{Dialect, Header};
use super::opening::Opening;
use super::scanner::{Scanner, Token};
use super::{Diagnostic, Kind, Parser, Rules, decompress, hint};
use crate::maxsat::Problem;
use crate::{Lit, Var};

type Parsed<T = ()> = Result<T, Diagnostic>;

/// Reads a problem and its warnings. `named` is what the file's name says of it.
pub(crate) fn read_wcnf(
    source: impl Read,
    named: Option<Kind>,
) -> Parsed<(Problem, Vec<Diagnostic>)> {
    let (text, _) = stalsat_archive::decode(decompress(source)?)?;
    let mut scanner = Scanner::new(text);
    let opening = Opening::of(&mut scanner);
    let mut reader = Reader { scanner, content: Content::default() };
    let parsed = reader.clauses();
    // A failure to read is the cause of whatever else went wrong.
    reader.scanner.failure()?;
    let Reader { scanner, content } = reader;
    match (parsed, content.header) {
        (Ok(()), Some(header)) if !content.has_weights => unweighted(scanner, header),
        (Ok(()), _) => {
            content.conclude(named == Some(Kind::Cnf) && opening.kind() != Some(Kind::Wcnf))
        }
        (Err(error), None) if opening.kind() != Some(Kind::Wcnf) => Err(opening.explain(error)),
        (Err(error), _) => Err(error),
    }
}

/// The rest of a file in plain CNF, whose clauses are all soft.
fn unweighted(scanner: Scanner, header: Header) -> Parsed<(Problem, Vec<Diagnostic>)> {
    let input = Parser::after_header(scanner, header, Rules::Lenient).read()?;
    if let Some(content) = input.beyond_clauses() {
        return Err(Diagnostic::general(format!("MaxSAT takes only clauses, and no {content}")));
    }
    let mut problem = Problem::default();
    problem.hard.declare_vars(input.formula.num_vars());
    for clause in input.formula.clauses() {
        problem.add_soft(1, clause).map_err(|error| Diagnostic::general(error.to_string()))?;
    }
    Ok((problem, input.warnings))
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    content: Content,
}

/// What has been read so far.
#[derive(Default)]
struct Content {
    problem: Problem,
    header: Option<Header>,
    /// Whether the header is `p wcnf`.
    has_weights: bool,
    /// The header's top weight: a clause that weighs this much or more is hard.
    top: Option<u128>,
    clauses: u64,
    has_hard_line: bool,
    /// The first line whose clause has literals in a later line.
    run_on: Option<u64>,
    /// The line on which the last clause ended.
    last_line: u64,
    /// The first line on which one clause ends and another begins.
    shared_line: Option<u64>,
    /// The line of a clause that was open at the end of the input.
    unfinished: Option<u64>,
    /// The first variable above the header's number, and its line.
    undeclared: Option<(usize, u64)>,
}

impl Reader<'_> {
    /// Reads to the end, or to the end of a header that is not WCNF's.
    fn clauses(&mut self) -> Parsed {
        let mut lits = Vec::new();
        loop {
            match self.scanner.token() {
                Token::End => return Ok(()),
                Token::LineEnd => continue,
                Token::Word => {}
            }
            let line = self.scanner.line();
            let weight = match self.scanner.word() {
                [b'c' | b'C', ..] => {
                    self.scanner.skip_line();
                    continue;
                }
                b"p" | b"P" => match self.header()? {
                    true => continue,
                    false => return Ok(()),
                },
                b"h" | b"H" => {
                    self.content.has_hard_line = true;
                    None
                }
                _ => Some(self.weight("a weight or 'h'")?),
            };
            self.literals(&mut lits, line)?;
            let content = &mut self.content;
            content.clauses += 1;
            if std::mem::replace(&mut content.last_line, self.scanner.line()) == line {
                content.shared_line.get_or_insert(line);
            }
            match weight.filter(|&weight| content.top.is_none_or(|top| weight < top)) {
                None => content.problem.hard.add_clause(&lits),
                Some(weight) => (content.problem)
                    .add_soft(u64::try_from(weight).unwrap_or(u64::MAX), &lits)
                    .map_err(|error| Diagnostic::at(line, error.to_string()))?,
            }
        }
    }

    /// Reads the rest of a `p` line, and says whether it is that of WCNF.
    fn header(&mut self) -> Parsed<bool> {
        if let Some(first) = self.content.header {
            return Err(self.error(format!("a second header; the first is on line {}", first.line)));
        } else if self.content.clauses > 0 {
            return Err(self.error("the header must come before the clauses"));
        }
        let name = self.scanner.word_on_line().then(|| self.scanner.word().to_ascii_lowercase());
        self.content.has_weights = match name.as_deref() {
            Some(b"wcnf") => true,
            Some(b"cnf") => false,
            _ => return Err(self.error("expected the header 'p wcnf VARIABLES CLAUSES [TOP]'")),
        };
        let header = Header::with_counts(&mut self.scanner, Dialect::Cnf)?;
        self.content.header = Some(header);
        self.content.problem.hard.declare_vars(header.vars);
        self.scanner.skip_blanks();
        let is_top = |byte: &u8| !b"c\r\n".contains(byte);
        if self.content.has_weights && self.scanner.ahead().first().is_some_and(is_top) {
            self.scanner.token();
            self.content.top = Some(self.weight("the top weight")?);
        }
        Header::end(&mut self.scanner)?;
        Ok(self.content.has_weights)
    }

    /// The last word as a weight, where `what` is expected.
    fn weight(&self, what: &str) -> Parsed<u128> {
        let (word, found) = (self.scanner.word(), || self.scanner.quoted_word());
        let digits = word.strip_prefix(b"+").unwrap_or(word);
        if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) {
            // Every number of 38 digits fits in a `u128`.
            let number = str::from_utf8(digits).ok().filter(|_| digits.len() <= 38);
            let too_large = || self.error(format!("the weight {} is too large", found()));
            return number.and_then(|digits| digits.parse().ok()).ok_or_else(too_large);
        }
        let hint = match word {
            [b'-', b'0'..=b'9', ..] => ": no weight is negative, and CNF needs its 'p cnf' header",
            [b'0'..=b'9' | b'.', ..] if word.iter().any(|byte| b".eE".contains(byte)) => {
                ": weights are whole numbers, so scale them all"
            }
            b"x" | b"k" => ": MaxSAT takes only clauses",
            _ => hint::for_word(word),
        };
        Err(self.error(format!("expected {what}, found {}{hint}", found())))
    }

    /// Reads the literals of a clause that starts on `line`, and its 0.
    fn literals(&mut self, lits: &mut Vec<Lit>, line: u64) -> Parsed {
        lits.clear();
        loop {
            self.scanner.skip_blanks();
            let number = match self.scanner.plain_number() {
                Some(number) => i64::from(number),
                None => match (self.scanner.token(), self.scanner.integer(), self.scanner.word()) {
                    (Token::LineEnd, ..) => continue,
                    (Token::End, ..) if lits.is_empty() => {
                        let cause =
                            "the last clause has no literal and no 0: the file may be cut short";
                        return Err(Diagnostic::at(line, cause));
                    }
                    (Token::End, ..) => {
                        self.content.unfinished = Some(line);
                        return Ok(());
                    }
                    (_, Some(0), [b'-', ..]) => {
                        return Err(self.error("'-0' is no literal: variables are numbered from 1"));
                    }
                    (_, Some(number), _) => number,
                    (_, None, [b'c' | b'C', rest @ ..]) => {
                        if !rest.is_empty() && self.scanner.line() == line {
                            return Err(self.not_a_literal(line));
                        }
                        self.scanner.skip_line();
                        continue;
                    }
                    _ => return Err(self.not_a_literal(line)),
                },
            };
            let (var, now) = (number.unsigned_abs(), self.scanner.line());
            let declared = self.content.header.map_or(Var::LIMIT, |header| header.vars) as u64;
            if var == 0 {
                return Ok(());
            } else if var > declared && now > line {
                return Err(missing_zero(line));
            } else if var > Var::LIMIT as u64 {
                return Err(self.error(format!("a variable is above the limit of {}", Var::LIMIT)));
            } else if now > line {
                self.content.run_on.get_or_insert(line);
            }
            if var > declared {
                self.content.undeclared.get_or_insert((var as usize, now));
            }
            lits.push(Lit::from_dimacs(number as i32));
        }
    }

    fn not_a_literal(&self, line: u64) -> Diagnostic {
        let (word, found) = (self.scanner.word(), self.scanner.quoted_word());
        match word {
            b"h" | b"H" => missing_zero(line),
            _ => self.error(format!("expected a literal, found {found}{}", hint::for_word(word))),
        }
    }

    fn error(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.scanner.line(), cause)
    }
}

fn missing_zero(line: u64) -> Diagnostic {
    Diagnostic::at(
        line,
        "missing 0 at the end of the line: the next one starts a clause of its own",
    )
}

impl Content {
    /// The problem and its flaws, unless its meaning is in doubt.
    fn conclude(self, seems_unweighted: bool) -> Parsed<(Problem, Vec<Diagnostic>)> {
        let (found, mut warnings) = (self.clauses, Vec::new());
        let is_confirmed = self.header.is_some_and(|header| header.constraints == found);
        if let Some(line) = self.run_on.filter(|_| !is_confirmed) {
            let cause =
                "missing 0 at the end of the line: no header confirms that the clause goes on";
            return Err(Diagnostic::at(line, cause));
        }
        if let Some(line) = self.shared_line.filter(|_| !is_confirmed) {
            let cause = "more follows the 0 that ends a clause: give each clause a line of its own";
            return Err(Diagnostic::at(line, cause));
        }
        if let Some(line) = self.unfinished {
            let flaw =
                Diagnostic::at(line, "the last clause is missing its 0: the file may be cut short");
            if !is_confirmed {
                return Err(flaw);
            }
            warnings.push(flaw);
        }
        let Some(header) = self.header else {
            if found == 0 {
                warnings.push(Diagnostic::general("the input is empty: no header and no clause"));
            } else if seems_unweighted && !self.has_hard_line {
                return Err(Diagnostic::general(
                    "there is no header, and the file's name says that its lines have no weights: \
                     add a 'p cnf' header, or name it .wcnf",
                ));
            }
            return Ok((self.problem, warnings));
        };
        warnings.extend(self.undeclared.map(|(var, line)| header.undeclared(var, line)));
        warnings.extend((!is_confirmed).then(|| header.miscounted(found)));
        if let Some(top) = self.top.filter(|_| found > 0 && self.problem.soft().len() == 0) {
            let cause = format!("with a top weight of {top}, every clause is hard");
            warnings.push(Diagnostic::at(header.line, cause));
        }
        Ok((self.problem, warnings))
    }
}

//! The one grammar behind DIMACS CNF, XOR lines, KNF and iCNF.
//!
//! A constraint is an optional keyword (`x`, `k BOUND` or `a`), literals, and 0. Comments and line
//! ends may come anywhere between them, except under the strict rules.

use std::io::Read;

use super::comment::Comments;
use super::header::{Dialect, Header};
use super::opening::Opening;
use super::scanner::{Scanner, Token};
use super::tally::Tally;
use super::{Diagnostic, Input, Kind, Rules, hint};
use crate::{Lit, Var};

type Parsed<T = ()> = Result<T, Diagnostic>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    None,
    Xor,
    AtLeast(usize),
    Query,
}

/// Reads a file, or an iCNF file one query at a time.
pub(crate) struct Parser<'a> {
    scanner: Scanner<'a>,
    opening: Opening,
    rules: Rules,
    /// What has been read since the last query.
    input: Input,
    comments: Comments,
    tally: Tally,
    /// A variable above this takes the slow path: it is undeclared, or above the limit.
    expected_vars: usize,
    /// The constraint being read.
    keyword: Keyword,
    lits: Vec<Lit>,
    /// The last line that ended inside this constraint, and the number of its literals by then.
    left_open: Option<(u64, usize)>,
}

impl<'a> Parser<'a> {
    /// Reads the comments that open `text`. `named` is what the name of its file says of it.
    pub(super) fn new(text: Box<dyn Read + 'a>, rules: Rules, named: Option<Kind>) -> Parsed<Self> {
        let (mut scanner, mut comments) = (Scanner::new(text), Comments::default());
        let opening = Opening::read(&mut scanner, &mut comments, named);
        scanner.failure()?;
        Ok(Parser::start(scanner, opening?, comments, rules))
    }

    /// Reads what comes after a `header` that `scanner` has just passed.
    pub(super) fn after_header(mut scanner: Scanner<'a>, header: Header, rules: Rules) -> Self {
        let opening = Opening::of(&mut scanner);
        let mut parser = Parser::start(scanner, opening, Comments::default(), rules);
        parser.take_header(header);
        parser
    }

    fn start(scanner: Scanner<'a>, opening: Opening, comments: Comments, rules: Rules) -> Self {
        Parser {
            opening,
            scanner,
            rules,
            input: Input::default(),
            comments,
            tally: Tally::default(),
            expected_vars: Var::LIMIT,
            keyword: Keyword::None,
            lits: Vec::new(),
            left_open: None,
        }
    }

    /// Reads up to the end of the next query, and waits for nothing that comes after it. An input
    /// without a query is the last.
    pub fn read(&mut self) -> Parsed<Input> {
        let parsed = self.constraints();
        // A failure to read is the cause of whatever else went wrong.
        self.scanner.failure()?;
        match parsed {
            Ok(()) => Ok(std::mem::take(&mut self.input)),
            Err(error) if self.tally.header.is_none() => Err(self.opening.explain(error)),
            Err(error) => Err(error),
        }
    }

    fn constraints(&mut self) -> Parsed {
        loop {
            while let Some(number) = self.scanner.plain_number() {
                self.number(number)?;
                if number == 0 && self.input.query.is_some() {
                    return Ok(());
                }
            }
            if self.scanner.skip_blanks() {
                continue;
            }
            let line = self.scanner.line();
            match self.scanner.token() {
                Token::Word => {
                    self.word()?;
                    if self.input.query.is_some() {
                        return Ok(());
                    }
                }
                Token::LineEnd => self.end_line(line),
                Token::End => {
                    self.end_line(line);
                    return self.conclude();
                }
            }
        }
    }

    /// Runs once for each literal. The compiler does not inline it unasked, and the call is costly.
    #[inline(always)]
    fn number(&mut self, number: i32) -> Parsed {
        if number == 0 {
            if self.rules == Rules::Strict {
                self.check_strictly()?;
            }
            self.tally.constraints += 1;
            self.close();
            return Ok(());
        }
        if number.unsigned_abs() as usize > self.expected_vars {
            self.unexpected_var(number.unsigned_abs() as usize)?;
        }
        self.lits.push(Lit::from_dimacs(number));
        Ok(())
    }

    #[cold]
    fn unexpected_var(&mut self, var: usize) -> Parsed {
        if var > Var::LIMIT {
            return Err(self.above_limit(&var.to_string()));
        }
        self.tally.undeclared = Some((var, self.scanner.line()));
        self.expected_vars = Var::LIMIT;
        Ok(())
    }

    #[inline]
    fn close(&mut self) {
        self.count_run_on();
        let formula = &mut self.input.formula;
        match self.keyword {
            Keyword::None => formula.add_clause(&self.lits),
            Keyword::Xor => {
                formula.add_xor(&self.lits);
                self.tally.xors += 1;
            }
            Keyword::AtLeast(bound) => formula.add_at_least(bound, &self.lits),
            Keyword::Query => {
                self.lits.iter().for_each(|lit| formula.declare_vars(lit.var().index() + 1));
                self.input.query = Some(self.lits.clone());
                self.tally.queries += 1;
            }
        }
        self.keyword = Keyword::None;
        self.lits.clear();
        self.left_open = None;
    }

    fn is_open(&self) -> bool {
        self.keyword != Keyword::None || !self.lits.is_empty()
    }

    fn end_line(&mut self, line: u64) {
        if self.is_open() && self.left_open.is_none_or(|(_, count)| self.lits.len() > count) {
            self.count_run_on();
            self.left_open = Some((line, self.lits.len()));
        }
    }

    /// Counts a constraint that has gained literals since a line ended inside it. A closing 0 on a
    /// line of its own is common and unambiguous, so it does not count.
    fn count_run_on(&mut self) {
        if let Some((line, _)) = self.left_open.filter(|&(_, count)| self.lits.len() > count) {
            self.tally.run_ons += 1;
            self.tally.first_run_on.get_or_insert(line);
        }
    }

    /// Any word that [`Scanner::plain_number`] left.
    fn word(&mut self) -> Parsed {
        let dialect = self.tally.header.map_or(Dialect::Cnf, |header| header.dialect);
        if let Some(number) = self.scanner.integer() {
            return self.unusual_number(number);
        }
        match (self.scanner.word(), dialect) {
            ([b'c' | b'C', rest @ ..], _) if rest.is_empty() || self.at_boundary() => {
                if self.tally.header.is_some() {
                    self.refuse_strictly("a comment after the header")?;
                }
                self.comments.read(&mut self.scanner);
                Ok(())
            }
            (b"p" | b"P", _) => self.header(),
            (b"%", _) => self.trailer(),
            (b"x", Dialect::Cnf | Dialect::Knf) => {
                self.refuse_strictly("an XOR line")?;
                self.open(Keyword::Xor)
            }
            (b"k", Dialect::Knf) => {
                let bound = self.scanner.word_on_line().then(|| self.scanner.integer()).flatten();
                match bound.map(usize::try_from) {
                    Some(Ok(bound)) => self.open(Keyword::AtLeast(bound)),
                    _ => Err(self.error("expected a bound of 0 or more after 'k'")),
                }
            }
            (b"a", Dialect::Icnf) => self.open(Keyword::Query),
            (word, _) => {
                let found = self.scanner.quoted_word();
                let hint = hint::for_word(word);
                Err(self.error(format!("expected a literal, found {found}{hint}")))
            }
        }
    }

    /// Whether no literal of an open constraint is on this line.
    fn at_boundary(&self) -> bool {
        self.lits.len() == self.left_open.map_or(0, |(_, count)| count)
    }

    /// Takes a number that the fast path declined, such as one with a plus sign or many digits.
    fn unusual_number(&mut self, number: i64) -> Parsed {
        let word = self.scanner.word();
        if number.unsigned_abs() > Var::LIMIT as u64 {
            return Err(self.above_limit(&self.scanner.quoted_word()));
        }
        if number == 0 && word[0] == b'-' {
            return Err(self.error("'-0' is no literal: variables are numbered from 1"));
        }
        if matches!(word, [b'+', ..] | [b'0', _, ..] | [b'-', b'0', ..]) {
            self.refuse_strictly("a number with a plus sign or a leading zero")?;
        }
        self.number(number as i32)
    }

    fn open(&mut self, keyword: Keyword) -> Parsed {
        if self.is_open() {
            let line = self.left_open.map_or(self.scanner.line(), |(line, _)| line);
            return Err(Diagnostic::at(line, "missing 0 before the next constraint"));
        }
        self.keyword = keyword;
        Ok(())
    }

    fn header(&mut self) -> Parsed {
        if let Some(first) = self.tally.header {
            return Err(self.error(format!("a second header; the first is on line {}", first.line)));
        }
        if self.is_open() || self.tally.constraints > 0 {
            return Err(self.error("the header must come before the clauses"));
        }
        let header = Header::parse(&mut self.scanner)?;
        if header.dialect != Dialect::Cnf {
            self.refuse_strictly("a format other than 'p cnf'")?;
        }
        self.take_header(header);
        Ok(())
    }

    fn take_header(&mut self, header: Header) {
        if header.dialect != Dialect::Icnf {
            self.expected_vars = header.vars;
        }
        self.input.formula.declare_vars(header.vars);
        self.tally.header = Some(header);
    }

    /// SATLIB's files end in `%` and a stray 0. More than that may be clauses after a line that its
    /// author took for a comment.
    fn trailer(&mut self) -> Parsed {
        self.refuse_strictly("a '%' line")?;
        let line = self.scanner.line();
        self.end_line(line);
        loop {
            match self.scanner.token() {
                Token::End => return Ok(()),
                Token::Word if self.scanner.word() != b"0" => break,
                Token::Word | Token::LineEnd => {}
            }
        }
        if !self.tally.header_confirms(self.tally.constraints) {
            let cause = "'%' ends the formula, yet more follows: start comments with 'c'";
            return Err(Diagnostic::at(line, cause));
        }
        self.input.warnings.push(Diagnostic::at(line, "the text after '%' is ignored"));
        self.scanner.skip_all();
        Ok(())
    }

    fn conclude(&mut self) -> Parsed {
        self.tally.unfinished = self.left_open.map(|(line, _)| line);
        let flaws = self.tally.judge(&self.input.formula)?;
        if let (Rules::Strict, Some(flaw)) = (self.rules, flaws.first()) {
            return Err(flaw.clone());
        }
        self.input.warnings.extend(flaws);
        if self.is_open() {
            self.close();
        }
        self.input.shown = std::mem::take(&mut self.comments.shown).finish();
        if self.tally.queries > 0 && self.input.formula.clauses().len() > 0 {
            let cause = "the clauses after the last 'a' line are part of no query";
            self.input.warnings.push(Diagnostic::general(cause));
        }
        Ok(())
    }

    #[cold]
    fn check_strictly(&self) -> Parsed {
        if let Some((line, _)) = self.left_open {
            return Err(Diagnostic::at(line, "missing 0: a clause must end on its own line"));
        }
        let mut vars: Vec<Var> = self.lits.iter().map(|lit| lit.var()).collect();
        vars.sort_unstable();
        match vars.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                self.refuse_strictly(&format!("variable {:?} twice in a clause", pair[0]))
            }
            None => Ok(()),
        }
    }

    fn refuse_strictly(&self, what: &str) -> Parsed {
        match self.rules {
            Rules::Strict => Err(self.error(format!("the strict DIMACS rules forbid {what}"))),
            Rules::Lenient => Ok(()),
        }
    }

    fn above_limit(&self, number: &str) -> Diagnostic {
        self.error(format!("{number} is above the limit of {} variables", Var::LIMIT))
    }

    fn error(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.scanner.line(), cause)
    }
}

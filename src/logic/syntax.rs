//! Propositional formulas with named variables, translated to triplets as they are parsed.
//!
//! The parser goes by operator precedence with a stack of its own, so no input can overflow the
//! machine's. Implication groups to the right; the other connectives are associative.

use rustc_hash::FxHashMap;

use super::Claim;
use super::lexer::{Connective, Kind, Lexer, SyntaxError, Token};
use super::triplets::{FALSE, Triplets};
use crate::Lit;

/// How many parentheses may be open at once.
pub(super) const MAX_NESTING: usize = 100_000;

/// The claim that the formula in `source` is valid.
pub(crate) fn parse(source: &str) -> Result<Claim, SyntaxError> {
    let mut parser = Parser {
        lexer: Lexer::new(source),
        triplets: Triplets::new(),
        names: FxHashMap::default(),
        inputs: Vec::new(),
        groups: Vec::new(),
        waiting: Vec::new(),
    };
    let whole = parser.formula()?;
    Ok(Claim { negation: parser.triplets.require_any(&[!whole]), inputs: parser.inputs })
}

/// An open parenthesis.
struct Group {
    offset: usize,
    negated: bool,
    /// How many of the waiting operands are outside it.
    outside: usize,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    triplets: Triplets,
    names: FxHashMap<&'a str, Lit>,
    inputs: Vec<(String, Lit)>,
    groups: Vec<Group>,
    /// Left operands whose right operand is still being read.
    waiting: Vec<(Lit, Connective)>,
}

impl<'a> Parser<'a> {
    fn formula(&mut self) -> Result<Lit, SyntaxError> {
        let mut value = self.operand()?;
        loop {
            let token = self.lexer.next()?;
            match token.kind {
                Kind::Binary(next) => {
                    let binds =
                        |earlier| earlier > next || earlier == next && next != Connective::Implies;
                    let left = self.reduce(value, binds);
                    self.waiting.push((left, next));
                    value = self.operand()?;
                }
                Kind::Close => {
                    value = self.reduce(value, |_| true);
                    let unopened = || self.lexer.error(token.offset, "this `)` closes nothing");
                    value = value ^ self.groups.pop().ok_or_else(unopened)?.negated;
                }
                Kind::End => {
                    return match self.groups.last() {
                        Some(open) => Err(self.lexer.error(open.offset, "this `(` is not closed")),
                        None => Ok(self.reduce(value, |_| true)),
                    };
                }
                _ => return Err(self.expected("a connective", token)),
            }
        }
    }

    /// Reads negations and opening parentheses up to a name or a constant.
    fn operand(&mut self) -> Result<Lit, SyntaxError> {
        let mut negated = false;
        loop {
            let token = self.lexer.next()?;
            match token.kind {
                Kind::Name => return Ok(self.variable(token.text) ^ negated),
                Kind::Constant(value) => return Ok(FALSE ^ value ^ negated),
                Kind::Not => negated = !negated,
                Kind::Open if self.groups.len() == MAX_NESTING => {
                    let cause = format!("parentheses nest deeper than the limit of {MAX_NESTING}");
                    return Err(self.lexer.error(token.offset, cause));
                }
                Kind::Open => self.groups.push(Group {
                    offset: token.offset,
                    negated: std::mem::take(&mut negated),
                    outside: self.waiting.len(),
                }),
                _ => return Err(self.expected("a name, a constant, `!` or `(`", token)),
            }
        }
    }

    fn variable(&mut self, name: &'a str) -> Lit {
        *self.names.entry(name).or_insert_with(|| {
            let lit = self.triplets.input();
            self.inputs.push((name.to_owned(), lit));
            lit
        })
    }

    /// Applies the waiting connectives of the innermost group, for as long as they bind `right`.
    fn reduce(&mut self, mut right: Lit, binds: impl Fn(Connective) -> bool) -> Lit {
        let outside = self.groups.last().map_or(0, |group| group.outside);
        while self.waiting.len() > outside
            && let Some((left, connective)) = self.waiting.pop_if(|waiting| binds(waiting.1))
        {
            right = match connective {
                Connective::And => self.triplets.and(left, right),
                Connective::Or => !self.triplets.and(!left, !right),
                Connective::Implies => !self.triplets.and(left, !right),
                Connective::Xor => self.triplets.xor(left, right),
                Connective::Iff => !self.triplets.xor(left, right),
            };
        }
        right
    }

    fn expected(&self, what: &str, found: Token) -> SyntaxError {
        let cause = match found.kind {
            Kind::End => format!("expected {what}, found the end of the file"),
            _ => format!("expected {what}, found `{:.40}`", found.text),
        };
        self.lexer.error(found.offset, cause)
    }
}

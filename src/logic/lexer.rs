//! The words of a propositional formula, each in its usual ASCII, English and Unicode spellings.

/// Where a formula goes wrong. Lines and columns count from 1, and columns count characters.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct SyntaxError {
    pub line: usize,
    pub column: usize,
    pub cause: String,
}

/// The binary connectives, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Connective {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Constant(bool),
    Not,
    Binary(Connective),
    Open,
    Close,
    End,
}

/// Letters match in either case. The first match wins, so a symbol comes before its prefixes.
const SPELLINGS: &[(Kind, &[&str])] = &[
    (Kind::Binary(Connective::Iff), &["<->", "<=>", "↔", "⇔", "≡", "iff"]),
    (Kind::Binary(Connective::Implies), &["->", "=>", "→", "⇒", "implies"]),
    (Kind::Binary(Connective::Or), &["||", "|", "\\/", "∨", "or"]),
    (Kind::Binary(Connective::Xor), &["^", "⊕", "xor"]),
    (Kind::Binary(Connective::And), &["&&", "&", "/\\", "∧", "and"]),
    (Kind::Not, &["!", "~", "¬", "not"]),
    (Kind::Constant(true), &["⊤", "true", "1"]),
    (Kind::Constant(false), &["⊥", "false", "0"]),
    (Kind::Open, &["("]),
    (Kind::Close, &[")"]),
];

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// In bytes.
    pub offset: usize,
}

pub(super) struct Lexer<'a> {
    source: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        Lexer { source, offset: 0 }
    }

    pub fn next(&mut self) -> Result<Token<'a>, SyntaxError> {
        let mut rest = self.source[self.offset..].trim_start();
        while rest.starts_with(['#', '%']) {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
        let Some(first) = rest.chars().next() else {
            // An error at the end points just after the last token, not after a later comment.
            return Ok(Token { kind: Kind::End, text: "", offset: self.offset });
        };
        let offset = self.source.len() - rest.len();
        let found = if first.is_alphanumeric() || first == '_' {
            let in_name = |c: char| c.is_alphanumeric() || "_.'[]".contains(c);
            let word = &rest[..rest.find(|c| !in_name(c)).unwrap_or(rest.len())];
            let kind = spelled(|spelling| spelling.eq_ignore_ascii_case(word)).map(|found| found.0);
            if kind.is_none() && first.is_numeric() {
                return Err(self.error(offset, "a name cannot start with a digit"));
            }
            Some((kind.unwrap_or(Kind::Name), word))
        } else {
            spelled(|spelling| rest.starts_with(spelling))
        };
        let (kind, text) = found.ok_or_else(|| self.stray(offset, first))?;
        self.offset = offset + text.len();
        Ok(Token { kind, text, offset })
    }

    fn stray(&self, offset: usize, character: char) -> SyntaxError {
        let cause = match character {
            char::REPLACEMENT_CHARACTER => "this is not UTF-8: save the file as UTF-8".into(),
            '!'..='~' => format!("`{character}` is not a connective or part of a name"),
            _ => format!("U+{:04X} is not a connective or part of a name", u32::from(character)),
        };
        self.error(offset, cause)
    }

    pub fn error(&self, offset: usize, cause: impl Into<String>) -> SyntaxError {
        let before = &self.source[..offset];
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = before.chars().rev().take_while(|&c| c != '\n' && c != '\r').count() + 1;
        SyntaxError { line: breaks + 1, column, cause: cause.into() }
    }
}

fn spelled(matches: impl Fn(&str) -> bool) -> Option<(Kind, &'static str)> {
    SPELLINGS.iter().find_map(|&(kind, spellings)| {
        spellings.iter().find(|spelling| matches(spelling)).map(|&spelling| (kind, spelling))
    })
}

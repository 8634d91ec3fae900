//! The syntax of DRAT and LRAT, text and binary, told apart by content.

use std::io::{self, Read};

use super::{Error, Place};

const CHUNK: u64 = 1 << 16;

/// Whether a step adds its clause or deletes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Add,
    Delete,
}

/// Reads a proof step by step.
pub(super) struct Reader<'a> {
    source: &'a mut dyn Read,
    chunk: Vec<u8>,
    next: usize,
    binary: bool,
    /// The current line of a text proof, or step of a binary one.
    count: u64,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a mut dyn Read) -> Result<Self, Error> {
        let mut reader = Reader { source, chunk: Vec::new(), next: 0, binary: false, count: 0 };
        reader.refill()?;
        let head = &reader.chunk;
        // Text and binary proofs may both open with `d`. A binary step ends in a zero byte; if the
        // step is too long for that byte to be in the first chunk, the chunk is not UTF-8.
        let garbled = || str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
        reader.binary =
            head.starts_with(b"a") || head.starts_with(b"d") && (head.contains(&0) || garbled());
        reader.count = u64::from(!reader.binary);
        if head.starts_with("\u{feff}".as_bytes()) {
            reader.next = 3;
        } else if head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff") {
            return Err(reader.error("the proof is in UTF-16, as a shell's `>` may have left it"));
        }
        Ok(reader)
    }

    /// Where the last step ended.
    pub fn place(&self) -> Place {
        if self.binary { Place::Step(self.count) } else { Place::Line(self.count) }
    }

    /// Reads one step, leaving its DIMACS literals in `lits`. `None` is the end of the proof.
    pub fn step(&mut self, lits: &mut Vec<i32>) -> Result<Option<Action>, Error> {
        lits.clear();
        let Some(action) = self.action()? else { return Ok(None) };
        self.numbers(lits)?;
        Ok(Some(action))
    }

    /// Reads one step of LRAT. For an addition, `lits` gets the lemma's number and its literals, and
    /// `hints` the hints. For a deletion, `hints` gets the numbers of the clauses.
    pub fn hinted_step(
        &mut self,
        lits: &mut Vec<i32>,
        hints: &mut Vec<i32>,
    ) -> Result<Option<Action>, Error> {
        lits.clear();
        hints.clear();
        let Some(mut action) = self.action()? else { return Ok(None) };
        if !self.binary {
            lits.push(self.text_number()?);
            if self.skip_space()? == Some(b'd') {
                (self.next, action) = (self.next + 1, Action::Delete);
            }
        }
        if action == Action::Add {
            self.numbers(lits)?;
        }
        self.numbers(hints)?;
        Ok(Some(action))
    }

    /// Reads the start of a step.
    fn action(&mut self) -> Result<Option<Action>, Error> {
        if self.binary { self.binary_action() } else { self.text_action() }
    }

    /// Reads numbers up to a zero.
    fn numbers(&mut self, numbers: &mut Vec<i32>) -> Result<(), Error> {
        if self.binary { self.binary_numbers(numbers) } else { self.text_numbers(numbers) }
    }

    fn binary_action(&mut self) -> Result<Option<Action>, Error> {
        self.count += 1;
        let action = match self.peek()? {
            None => return Ok(None),
            Some(b'a') => Action::Add,
            Some(b'd') => Action::Delete,
            other => return Err(self.expected("`a` or `d`", other)),
        };
        self.next += 1;
        Ok(Some(action))
    }

    fn binary_numbers(&mut self, lits: &mut Vec<i32>) -> Result<(), Error> {
        loop {
            let code = self.binary_number()?;
            let var = (code >> 1) as i32;
            match code {
                0 => return Ok(()),
                1 => return Err(self.error("-0 is not a literal")),
                _ => lits.push(if code & 1 == 0 { var } else { -var }),
            }
        }
    }

    #[inline]
    fn binary_number(&mut self) -> Result<u32, Error> {
        let mut code = 0;
        let mut shift = 0;
        loop {
            let Some(byte) = self.peek()? else { return Err(self.expected("a literal", None)) };
            self.next += 1;
            if shift == 28 && byte > 0xf {
                return Err(self.too_large());
            }
            code |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(code);
            }
            shift += 7;
        }
    }

    fn text_action(&mut self) -> Result<Option<Action>, Error> {
        loop {
            match self.skip_space()? {
                None => return Ok(None),
                Some(b'c') => self.skip_line()?,
                Some(b'd') => {
                    self.next += 1;
                    return Ok(Some(Action::Delete));
                }
                Some(_) => return Ok(Some(Action::Add)),
            }
        }
    }

    fn text_numbers(&mut self, lits: &mut Vec<i32>) -> Result<(), Error> {
        loop {
            match self.text_number()? {
                0 => return Ok(()),
                lit => lits.push(lit),
            }
        }
    }

    #[inline]
    fn text_number(&mut self) -> Result<i32, Error> {
        let negative = self.skip_space()? == Some(b'-');
        self.next += usize::from(negative);
        let mut number = match self.peek()? {
            Some(digit @ b'1'..=b'9') => i64::from(digit - b'0'),
            Some(b'0') if !negative => 0,
            other => return Err(self.expected("a literal", other)),
        };
        loop {
            self.next += 1;
            match self.peek()? {
                Some(digit @ b'0'..=b'9') => number = number * 10 + i64::from(digit - b'0'),
                None | Some(b' ' | b'\t' | b'\r' | b'\n') => break,
                other => return Err(self.expected("a digit or a space", other)),
            }
            if number > i64::from(i32::MAX) {
                return Err(self.too_large());
            }
        }
        Ok(if negative { -number } else { number } as i32)
    }

    #[inline]
    fn skip_space(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(b'\n') => self.count += 1,
                Some(b' ' | b'\t' | b'\r') => {}
                other => return Ok(other),
            }
            self.next += 1;
        }
    }

    fn skip_line(&mut self) -> io::Result<()> {
        while !matches!(self.peek()?, None | Some(b'\n' | b'\r')) {
            self.next += 1;
        }
        Ok(())
    }

    #[inline]
    fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.next >= self.chunk.len() {
            self.refill()?;
        }
        Ok(self.chunk.get(self.next).copied())
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        self.chunk.clear();
        self.next = 0;
        self.source.take(CHUNK).read_to_end(&mut self.chunk).map(drop)
    }

    #[cold]
    fn expected(&self, what: &str, found: Option<u8>) -> Error {
        match found {
            Some(byte) => self.error(format!("expected {what}, found `{}`", byte.escape_ascii())),
            None => self.error("the proof is cut off in the middle of a step"),
        }
    }

    #[cold]
    fn too_large(&self) -> Error {
        self.error("a variable number is above 2147483647")
    }

    #[cold]
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::Syntax { at: self.place(), cause: cause.into() }
    }
}

//! Cuts a stream of bytes into words and lines, through one buffer of fixed size.
//!
//! Lines end in LF, CR LF or CR. A failure to read looks like the end of the input until
//! [`Scanner::failure`] reports it, which keeps a `Result` out of the loop over the bytes.

use std::io::{self, Read};

/// A word is kept up to this length; no longer one has a meaning.
const LONGEST_WORD: usize = 40;
/// The most bytes that [`Scanner::ahead`] shows.
const LOOKAHEAD: usize = 4096;

pub(super) enum Token {
    /// Anything between blanks, to be had from [`Scanner::word`].
    Word,
    LineEnd,
    End,
}

pub(super) struct Scanner<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Box<[u8]>,
    /// The bytes not yet scanned are `buffer[next..end]`.
    next: usize,
    end: usize,
    /// How the source ended, once it has.
    ending: Option<io::Result<()>>,
    line: u64,
    word: Vec<u8>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> Scanner<'a> {
        let buffer = vec![0; 1 << 16].into_boxed_slice();
        Scanner { source, buffer, next: 0, end: 0, ending: None, line: 1, word: Vec::new() }
    }

    /// The line that the next token is on.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The last [`Token::Word`].
    pub fn word(&self) -> &[u8] {
        &self.word
    }

    /// The last word, fit for a message.
    pub fn quoted_word(&self) -> String {
        let more = if self.word.len() > LONGEST_WORD { "..." } else { "" };
        format!("'{}{more}'", self.word.escape_ascii())
    }

    /// The value of the last word if it is a decimal integer; a huge one saturates.
    pub fn integer(&self) -> Option<i64> {
        let (sign, digits) = match &self.word[..] {
            [b'-', digits @ ..] => (-1, digits),
            [b'+', digits @ ..] | digits => (1, digits),
        };
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return None;
        }
        let append =
            |sum: i64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        let magnitude =
            if self.word.len() > LONGEST_WORD { i64::MAX } else { digits.iter().fold(0, append) };
        Some(sign * magnitude)
    }

    /// Takes the next token if it is what nearly all tokens are: a number of up to eight digits,
    /// with no plus sign or leading zero, that is in the buffer as a whole.
    ///
    /// The digits are found and summed in one 64-bit word, since a loop over them would be
    /// mispredicted at every change of length.
    #[inline]
    pub fn plain_number(&mut self) -> Option<i32> {
        const BYTES: u64 = 0x0101_0101_0101_0101;
        let window: &[u8; 10] = self.buffer[self.next..self.end].first_chunk()?;
        let sign = usize::from(window[0] == b'-');
        let digits = u64::from_le_bytes(*window[sign..].first_chunk()?) ^ (BYTES * 0x30);
        // The XOR has turned each digit into 0 to 9. Adding 0x76 sets the top bit of a byte from 10
        // up, so the lowest bit of `others` marks the first byte that is no digit.
        let others = (digits.wrapping_add(BYTES * 0x76) | digits) & (BYTES * 0x80);
        let length = (others.trailing_zeros() / 8) as usize;
        let after = window[sign + length];
        let padded = (digits & 0xff == 0) & (sign + length > 1);
        if (length == 0) | padded | !after.is_ascii_whitespace() {
            return None;
        }
        self.next += sign + length + usize::from(after == b' ');

        let digits = digits << (64 - 8 * length);
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let quads = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        let magnitude = (quads.wrapping_mul(10_000) + (quads >> 32)) as i32;
        Some(magnitude * (1 - 2 * sign as i32))
    }

    /// Passes over blanks, and says whether there were any.
    #[inline]
    pub fn skip_blanks(&mut self) -> bool {
        let mut skipped = false;
        while self.peek().is_some_and(is_blank) {
            self.next += 1;
            skipped = true;
        }
        skipped
    }

    #[inline]
    pub fn token(&mut self) -> Token {
        self.skip_blanks();
        let Some(first) = self.peek() else { return Token::End };
        if !is_line_end(first) {
            self.scan_word();
            return Token::Word;
        }
        self.next += 1;
        self.line += 1;
        if first == b'\r' && self.peek() == Some(b'\n') {
            self.next += 1;
        }
        Token::LineEnd
    }

    /// Takes the next token if it is a word on this line.
    pub fn word_on_line(&mut self) -> bool {
        self.skip_blanks();
        self.peek().is_some_and(|byte| !is_line_end(byte)) && matches!(self.token(), Token::Word)
    }

    /// Stops one byte past the longest word, so that endless junk is refused at once.
    fn scan_word(&mut self) {
        self.word.clear();
        while let Some(byte) = self.peek() {
            if is_blank(byte) || is_line_end(byte) || self.word.len() > LONGEST_WORD {
                break;
            }
            self.next += 1;
            self.word.push(byte);
            if self.word == b"x" && self.peek().is_some_and(|next| !next.is_ascii_alphabetic()) {
                // XOR lines may have no blank after the `x`.
                break;
            }
        }
    }

    /// Passes over the rest of this line, but not its end.
    pub fn skip_line(&mut self) {
        while self.peek().is_some() {
            let unread = &self.buffer[self.next..self.end];
            match unread.iter().position(|&byte| is_line_end(byte)) {
                Some(offset) => return self.next += offset,
                None => self.next = self.end,
            }
        }
    }

    /// Passes over all that is left, so that an archive's checksum is still tested.
    pub fn skip_all(&mut self) {
        while self.peek().is_some() {
            self.next = self.end;
        }
    }

    /// The failure that ended the input, if one did.
    pub fn failure(&mut self) -> io::Result<()> {
        self.ending.as_mut().map_or(Ok(()), |ending| std::mem::replace(ending, Ok(())))
    }

    /// Some of the bytes that come next. There are none only at the end of the input.
    pub fn ahead(&mut self) -> &[u8] {
        self.peek();
        &self.buffer[self.next..self.end.min(self.next + LOOKAHEAD)]
    }

    #[inline]
    fn peek(&mut self) -> Option<u8> {
        if self.next == self.end {
            self.refill();
        }
        self.buffer[..self.end].get(self.next).copied()
    }

    #[cold]
    fn refill(&mut self) {
        (self.next, self.end) = (0, 0);
        while self.end == 0 && self.ending.is_none() {
            match self.source.read(&mut self.buffer) {
                Ok(0) => self.ending = Some(Ok(())),
                Ok(count) => self.end = count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.ending = Some(Err(error)),
            }
        }
    }
}

/// Besides space and tab: vertical tab, form feed, and the Ctrl-Z that ends DOS files.
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c | 0x1a)
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

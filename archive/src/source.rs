//! A buffered input that can look ahead without waiting for bytes that it does not need.

use std::io::{self, BufRead, Read};

const CAPACITY: usize = 1 << 16;

/// An input whose unread bytes are `buffer[start..end]`, followed by what `inner` still holds.
pub(crate) struct Source<'a> {
    inner: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// A terminal reports its end only once, so `inner` is not asked again after that.
    ended: bool,
}

impl<'a> Source<'a> {
    pub fn new(inner: impl Read + 'a) -> Source<'a> {
        Source { inner: Box::new(inner), buffer: vec![0; CAPACITY], start: 0, end: 0, ended: false }
    }

    /// Whether the unread bytes begin with `magic`.
    pub fn starts_with(&mut self, magic: &[u8]) -> io::Result<bool> {
        self.matches(magic.len(), |index, byte| byte == magic[index])
    }

    /// Whether there are `count` more bytes and `fits` accepts each of them, given its index.
    /// Nothing is consumed, and no byte after the first misfit is waited for.
    pub fn matches(&mut self, count: usize, fits: impl Fn(usize, u8) -> bool) -> io::Result<bool> {
        for index in 0..count {
            if !self.peek(index + 1)?.get(index).is_some_and(|&byte| fits(index, byte)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The unread bytes that have arrived. They are fewer than `count` only at the end of the input.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count && !self.ended {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let arrived = read_once(&mut self.inner, &mut self.buffer[self.end..])?;
            self.end += arrived;
            self.ended = arrived == 0;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Puts back bytes that a decoder has read ahead.
    #[cfg(feature = "codecs")]
    pub fn unread(&mut self, bytes: &[u8]) {
        self.buffer.splice(..self.start, bytes.iter().copied());
        (self.start, self.end) = (0, self.end - self.start + bytes.len());
        self.buffer.resize(self.end.max(CAPACITY), 0);
    }

    /// Consumes a run of zero bytes and returns its length.
    #[cfg(feature = "codecs")]
    pub fn skip_zeros(&mut self) -> io::Result<u64> {
        let mut total = 0;
        loop {
            let zeros = self.peek(1)?.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                return Ok(total);
            }
            self.consume(zeros);
            total += zeros as u64;
        }
    }
}

/// One read, which is repeated if a signal interrupts it: not every decoder can resume.
fn read_once(inner: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match inner.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        // A large read gains nothing from a copy through our buffer.
        if self.start == self.end && buffer.len() >= CAPACITY && !self.ended {
            let count = read_once(&mut self.inner, buffer)?;
            self.ended = count == 0;
            return Ok(count);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

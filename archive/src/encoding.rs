//! Byte-order marks, and the UTF-16 that PowerShell and Notepad write.
//!
//! The formats are ASCII outside their comments, so any 8-bit code page passes through untouched.

use std::io::{self, BufRead, Read};

use crate::source::Source;

/// Makes a UTF-16 code unit of two bytes.
type Unit = fn([u8; 2]) -> u16;

/// The text in `source` as 8-bit bytes, and whether a mark was dropped or UTF-16 converted.
pub fn decode<'a>(source: impl Read + 'a) -> io::Result<(Box<dyn Read + 'a>, bool)> {
    open(Source::new(source))
}

fn open<'a>(mut source: Source<'a>) -> io::Result<(Box<dyn Read + 'a>, bool)> {
    if source.starts_with(b"\xff\xfe\0\0")? || source.starts_with(b"\0\0\xfe\xff")? {
        return Err(io::Error::other("the text is in UTF-32: save it as ASCII or UTF-8"));
    }
    if source.starts_with(b"\xef\xbb\xbf")? {
        source.consume(3);
        return Ok((Box::new(source), true));
    }
    let orders: [(_, _, Unit); 2] =
        [(b"\xff\xfe", 1, u16::from_le_bytes), (b"\xfe\xff", 0, u16::from_be_bytes)];
    for (mark, high_byte, unit) in orders {
        // Without a mark, UTF-16 is recognised by two ASCII characters.
        let ascii = |index, byte: u8| byte.is_ascii() && (byte == 0) == (index % 2 == high_byte);
        if source.starts_with(mark)? {
            source.consume(2);
        } else if !source.matches(4, ascii)? {
            continue;
        }
        return Ok((Box::new(Utf16 { source, unit, text: io::Cursor::default() }), true));
    }
    Ok((Box::new(source), false))
}

/// Turns UTF-16 into UTF-8 as it arrives.
struct Utf16<'a> {
    source: Source<'a>,
    unit: Unit,
    text: io::Cursor<String>,
}

impl Utf16<'_> {
    /// Converts the whole characters that have arrived, and waits only if there is none.
    fn convert(&mut self) -> io::Result<()> {
        let opens_pair = |unit: &u16| (0xd800..0xdc00).contains(unit);
        let first = self.source.peek(2)?.first_chunk().copied().map(self.unit);
        let bytes = self.source.peek(if first.as_ref().is_some_and(opens_pair) { 4 } else { 2 })?;
        if bytes.len() == 1 {
            return Err(io::Error::other("the UTF-16 text is cut off inside a character"));
        }
        let mut units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(self.unit).collect();
        if units.len() > 1 && units.last().is_some_and(opens_pair) {
            units.pop();
        }
        self.source.consume(2 * units.len());
        self.text = io::Cursor::new(String::from_utf16_lossy(&units));
        Ok(())
    }
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            self.convert()?;
        }
        self.text.read(buffer)
    }
}

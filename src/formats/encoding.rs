//! Byte-order marks, and the UTF-16 that PowerShell and Notepad write.
//!
//! The formats are ASCII outside their comments, so any 8-bit code page passes through untouched.

use std::io::{self, Read};

/// The text in `source` as 8-bit bytes, and whether a mark was dropped or UTF-16 converted.
pub(super) fn decode<'a>(source: impl Read + 'a) -> io::Result<(Box<dyn Read + 'a>, bool)> {
    let (start, mut source) = super::sniff(source, 4)?;
    let (mark, unit): (usize, Option<Unit>) = match start[..] {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            return Err(io::Error::other("the text is in UTF-32: save it as ASCII or UTF-8"));
        }
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
        [1..=0x7f, 0, 1..=0x7f, 0] => (0, Some(u16::from_le_bytes)),
        [0, 1..=0x7f, 0, 1..=0x7f] => (0, Some(u16::from_be_bytes)),
        _ => return Ok((Box::new(source), false)),
    };
    source.read_exact(&mut [0; 3][..mark])?;
    Ok(match unit {
        Some(unit) => (Box::new(Utf16 { source, unit, text: io::Cursor::default() }), true),
        None => (Box::new(source), true),
    })
}

/// Makes a UTF-16 code unit of two bytes.
type Unit = fn([u8; 2]) -> u16;

/// Turns UTF-16 into UTF-8, a chunk at a time.
struct Utf16<R> {
    source: R,
    unit: Unit,
    text: io::Cursor<String>,
}

impl<R: Read> Utf16<R> {
    fn convert_chunk(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.source.by_ref().take(1 << 16).read_to_end(&mut bytes)?;
        let (pairs, []) = bytes.as_chunks() else {
            return Err(io::Error::other("the UTF-16 text is cut off inside a character"));
        };
        // A surrogate pair that straddles two chunks is replaced, and can only be in a comment.
        let units: Vec<u16> = pairs.iter().copied().map(self.unit).collect();
        self.text = io::Cursor::new(String::from_utf16_lossy(&units));
        Ok(())
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            self.convert_chunk()?;
        }
        self.text.read(buffer)
    }
}

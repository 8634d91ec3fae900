//! Decompression, chosen by the first bytes and not by a file's name.

use std::io::{self, Read};

use crate::Format;
#[cfg(feature = "codecs")]
use crate::members::open;
use crate::source::Source;

/// The first bytes of archives that are not read, and the names of their formats.
const UNSUPPORTED: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "zip"),
    (b"7z\xbc\xaf", "7z"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"Rar!\x1a\x07", "rar"),
    (b"LZIP\x01", "lzip"),
    (b"\x1f\x9d", "compress (.Z)"),
];

/// The bytes of `source`, decompressed if it is an archive in one of the [`Format`]s.
///
/// An archive in another well-known format is an error of the kind [`io::ErrorKind::Unsupported`].
pub fn decompress<'a>(source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut source = Source::new(source);
    for format in Format::ALL {
        if format.begins(&mut source)? {
            return open(format, source);
        }
    }
    for (magic, format) in UNSUPPORTED {
        if source.starts_with(magic)? {
            return Err(io::Error::new(
                io::ErrorKind::Unsupported,
                format!(
                    "this is an archive in {format} format: unpack it, or use gzip, xz, bzip2 or zstd"
                ),
            ));
        }
    }
    Ok(Box::new(source))
}

#[cfg(not(feature = "codecs"))]
fn open<'a>(format: Format, _: Source<'a>) -> io::Result<Box<dyn Read + 'a>> {
    let advice = "unpack it, or build stalsat with the feature `compression`";
    let message = format!("this is an archive in {format} format: {advice}");
    Err(io::Error::new(io::ErrorKind::Unsupported, message))
}

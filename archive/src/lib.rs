//! Compressed files and text encodings, for the commands `stalsat` and `bench-sdsb`.
//!
//! This crate is internal to those two commands and has no stable interface. They depend on its
//! exact version.
//!
//! A reader is chosen by the first bytes of its source, so that pipes work too, and a [`Writer`] by
//! the ending of a file's name. Readers stream: plain text that has arrived is delivered without
//! waiting for more, and so is every complete member of an archive.
//!
//! Without the feature `codecs` the crate has no dependency. It then refuses an archive with an
//! error that names its format.

mod encoding;
mod format;
#[cfg(feature = "codecs")]
mod members;
mod reader;
mod source;
#[cfg(feature = "codecs")]
mod writer;
#[cfg(feature = "codecs")]
mod zstd;

use std::io::{self, Read};

pub use encoding::decode;
pub use format::{Format, has_foreign_ending};
pub use reader::decompress;
#[cfg(feature = "codecs")]
pub use writer::Writer;

/// The text in `source`: decompressed, without a byte-order mark, and as UTF-8 if it was UTF-16.
pub fn text<'a>(source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    Ok(decode(decompress(source)?)?.0)
}

//! The compression formats with their file endings and first bytes.

use std::path::Path;
use std::{fmt, io};

use crate::source::Source;

/// A compression format that is both read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// gzip, with the ending `.gz`.
    Gzip,
    /// xz, with the ending `.xz`.
    Xz,
    /// bzip2, with the ending `.bz2`.
    Bzip2,
    /// Zstandard, with the ending `.zst`.
    Zstd,
    /// The predecessor of xz, with the ending `.lzma`. It has no checksum.
    Lzma,
}

impl Format {
    /// Every format.
    pub const ALL: [Format; 5] =
        [Format::Gzip, Format::Xz, Format::Bzip2, Format::Zstd, Format::Lzma];

    /// The ending of a file's name, without the dot.
    pub const fn ending(self) -> &'static str {
        match self {
            Format::Gzip => "gz",
            Format::Xz => "xz",
            Format::Bzip2 => "bz2",
            Format::Zstd => "zst",
            Format::Lzma => "lzma",
        }
    }

    /// The format that the ending of `path` names, in upper or lower case.
    pub fn of_name(path: impl AsRef<Path>) -> Option<Format> {
        let ending = path.as_ref().extension()?;
        Format::ALL.into_iter().find(|format| ending.eq_ignore_ascii_case(format.ending()))
    }

    /// Whether a member of an archive in this format comes next.
    pub(crate) fn begins(self, source: &mut Source) -> io::Result<bool> {
        match self {
            Format::Gzip => source.starts_with(b"\x1f\x8b"),
            Format::Xz => source.starts_with(b"\xfd7zXZ\0"),
            Format::Bzip2 => source.matches(4, |index, byte| match b"BZh".get(index) {
                Some(&magic) => byte == magic,
                None => (b'1'..=b'9').contains(&byte),
            }),
            // A frame with content, or a skippable one such as `pzstd` writes first.
            Format::Zstd => {
                let skippable = |index, byte| match index {
                    0 => byte & 0xf0 == 0x50,
                    _ => byte == b"\x2a\x4d\x18"[index - 1],
                };
                Ok(source.starts_with(b"\x28\xb5\x2f\xfd")? || source.matches(4, skippable)?)
            }
            // The format has no magic number. These are the coding parameters of every preset and
            // the low byte of a dictionary's size.
            Format::Lzma => source.starts_with(b"\x5d\0"),
        }
    }
}

/// Whether the ending of `path` is that of an archive which is no [`Format`], such as zip or tar.
pub fn has_foreign_ending(path: impl AsRef<Path>) -> bool {
    const ENDINGS: [&str; 14] = [
        "7z", "br", "lz", "lz4", "lzo", "rar", "tar", "tbz2", "tgz", "txz", "tzst", "z", "zip",
        "zstd",
    ];
    let ending = path.as_ref().extension().unwrap_or_default();
    ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
}

/// The name of the format, which is also the name of its usual program.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Format::Gzip => "gzip",
            Format::Xz => "xz",
            Format::Bzip2 => "bzip2",
            Format::Zstd => "zstd",
            Format::Lzma => "lzma",
        })
    }
}

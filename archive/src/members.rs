//! The decoders, behind the feature `codecs`.
//!
//! An archive is a series of members of one format, as `pigz`, `pbzip2` and `cat` make them, and may
//! end in zeros, as tapes and block devices leave them. An archive that is cut off, fails its
//! checksum or is followed by anything else is an error, never a shorter text.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::{LzmaReader, XzReader};

use crate::source::Source;
use crate::{Format, zstd};

/// The content of the archive that begins at `source`.
pub(crate) fn open<'a>(format: Format, source: Source<'a>) -> io::Result<Box<dyn Read + 'a>> {
    let member = Member::open(format, source).map_err(|error| blame(format, error))?;
    Ok(Box::new(Archive { format, member: Some(member), failure: None }))
}

/// Rewords `error` as damage to the archive, unless it comes from the operating system, from a lack
/// of memory or from a feature that the decoder does not support.
fn blame(format: Format, error: io::Error) -> io::Error {
    use io::ErrorKind::{OutOfMemory, Unsupported};
    if error.raw_os_error().is_some() || matches!(error.kind(), OutOfMemory | Unsupported) {
        return error;
    }
    io::Error::new(error.kind(), format!("the {format} archive is cut off or damaged ({error})"))
}

/// The decoder of one member, which owns the source until the member ends.
enum Member<'a> {
    Gzip(Box<GzDecoder<Source<'a>>>),
    Xz(Box<XzReader<Source<'a>>>),
    Bzip2(BzDecoder<Source<'a>>),
    Zstd(Box<zstd::Frame<'a>>),
    Lzma(Box<LzmaReader<Source<'a>>>),
}

impl<'a> Member<'a> {
    fn open(format: Format, source: Source<'a>) -> io::Result<Member<'a>> {
        Ok(match format {
            Format::Gzip => Member::Gzip(Box::new(GzDecoder::new(source))),
            Format::Xz => Member::Xz(Box::new(XzReader::new(source, false))),
            Format::Bzip2 => Member::Bzip2(BzDecoder::new(source)),
            Format::Zstd => Member::Zstd(Box::new(zstd::Frame::open(source)?)),
            Format::Lzma => {
                let mut decoder = LzmaReader::new_mem_limit(source, u32::MAX, None)?;
                // Without a checksum, the state of the decoder at the end is the only sign of damage.
                decoder.set_relaxed_end_condition(false);
                Member::Lzma(Box::new(decoder))
            }
        })
    }

    fn decoder(&mut self) -> &mut dyn Read {
        match self {
            Member::Gzip(decoder) => decoder,
            Member::Xz(decoder) => decoder,
            Member::Bzip2(decoder) => decoder,
            Member::Zstd(decoder) => decoder,
            Member::Lzma(decoder) => decoder,
        }
    }

    /// The bytes after a member that has been read to its end.
    fn into_rest(self) -> Source<'a> {
        match self {
            Member::Gzip(decoder) => decoder.into_inner(),
            Member::Xz(decoder) => decoder.into_inner(),
            Member::Bzip2(decoder) => decoder.into_inner(),
            Member::Zstd(decoder) => decoder.into_rest(),
            Member::Lzma(decoder) => {
                let (mut source, ahead) = decoder.into_parts();
                source.unread(&ahead);
                source
            }
        }
    }
}

struct Archive<'a> {
    format: Format,
    /// The member being read, or `None` after the last one.
    member: Option<Member<'a>>,
    /// The first error. It is repeated, so that reading on cannot look like a sound end.
    failure: Option<io::Error>,
}

impl<'a> Archive<'a> {
    fn read_members(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.member.take() {
            let count = member.decoder().read(buffer);
            if buffer.is_empty() || !matches!(count, Ok(0)) {
                self.member = Some(member);
                return count;
            }
            self.member = self.next_member(member.into_rest())?;
        }
        Ok(0)
    }

    fn next_member(&self, mut rest: Source<'a>) -> io::Result<Option<Member<'a>>> {
        let zeros = rest.skip_zeros()?;
        if rest.fill_buf()?.is_empty() {
            return Ok(None);
        }
        // Only xz provides for padding between members. Elsewhere it may be a member that was lost.
        let adjacent = zeros == 0 || self.format == Format::Xz && zeros % 4 == 0;
        if !adjacent || !self.format.begins(&mut rest)? {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "stray bytes after its end"));
        }
        Member::open(self.format, rest).map(Some)
    }
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let failure = match self.failure.take() {
            Some(failure) => failure,
            None => match self.read_members(buffer) {
                Ok(count) => return Ok(count),
                Err(error) => blame(self.format, error),
            },
        };
        self.failure = Some(io::Error::new(failure.kind(), failure.to_string()));
        Err(failure)
    }
}

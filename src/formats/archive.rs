//! Decompression, chosen by the first bytes and not by a file's name, so that pipes work too.
//!
//! Archives joined end to end, as `pigz`, `pbzip2` and `cat` make them, are read to the last one.
//! An archive that is cut off or fails its checksum is an error, never a shorter text.

use std::io::{self, BufRead, BufReader, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The bytes of `source`, decompressed if it is a gzip, xz, bzip2 or zstd archive.
pub(crate) fn decompress<'a>(source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let (magic, source) = super::sniff(source, 6)?;
    let source: Box<dyn Read + 'a> = Box::new(source);
    let buffered = |source| BufReader::with_capacity(1 << 16, source);
    let (format, decoder): (_, Box<dyn Read + 'a>) = match magic[..] {
        [0x1f, 0x8b, ..] => {
            ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(buffered(source))))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0] => {
            ("xz", Box::new(lzma_rust2::XzReader::new(buffered(source), true)))
        }
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
            ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(source))))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("zstd", Box::new(Zstd { source: buffered(source), frame: None }))
        }
        [b'P', b'K', 3, 4, ..] => return Err(unsupported("zip")),
        [b'7', b'z', 0xbc, 0xaf, ..] => return Err(unsupported("7z")),
        [0x5d, 0, 0, ..] => return Err(unsupported("lzma")),
        _ => return Ok(source),
    };
    Ok(Box::new(Archive { format, decoder }))
}

fn unsupported(format: &str) -> io::Error {
    io::Error::other(format!(
        "this is an archive in {format} format: unpack it, or use gzip, xz, bzip2 or zstd"
    ))
}

/// A decoder whose errors say that the archive is at fault.
struct Archive<'a> {
    format: &'static str,
    decoder: Box<dyn Read + 'a>,
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            let cause = format!("the {} archive is cut off or damaged ({error})", self.format);
            io::Error::new(error.kind(), cause)
        })
    }
}

/// A series of zstd frames. The crate's own reader stops after one and ignores its checksum.
struct Zstd<R> {
    source: R,
    frame: Option<FrameDecoder>,
}

impl<R: BufRead> Zstd<R> {
    /// Starts the next frame, or passes over it if it holds only metadata.
    fn next_frame(&mut self) -> io::Result<()> {
        let mut frame = FrameDecoder::new();
        match frame.init(&mut self.source) {
            Ok(()) => self.frame = Some(frame),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let length = u64::from(length);
                if io::copy(&mut self.source.by_ref().take(length), &mut io::sink())? < length {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let Some(frame) = &mut self.frame else {
                if self.source.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.next_frame()?;
                continue;
            };
            if frame.can_collect() > 0 {
                return frame.read(buffer);
            }
            if frame.is_finished() {
                let stored = frame.get_checksum_from_data();
                if stored.is_some() && stored != frame.get_calculated_checksum() {
                    return Err(io::Error::other("wrong checksum"));
                }
                self.frame = None;
            } else {
                frame
                    .decode_blocks(&mut self.source, BlockDecodingStrategy::UptoBlocks(1))
                    .map_err(io::Error::other)?;
            }
        }
    }
}

//! Zstandard, one frame at a time.
//!
//! The reader of `ruzstd` ignores checksums and refuses skippable frames, and its compressor pulls
//! from a reader where we have to push. This module fills both gaps.

use std::io::{self, Read, Write};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::source::Source;

/// The window of `zstd --long=31`, the largest that the program writes. A new decoder allocates its
/// window as the content arrives, so a frame that only claims this much costs nothing.
const MAX_WINDOW: u64 = 1 << 31;

/// How many bytes of content a written frame holds.
const FRAME_SIZE: usize = 1 << 20;

/// The content of one frame.
pub(crate) struct Frame<'a> {
    source: Source<'a>,
    /// A skippable frame has no content and so no decoder.
    decoder: Option<FrameDecoder>,
}

impl<'a> Frame<'a> {
    pub fn open(mut source: Source<'a>) -> io::Result<Frame<'a>> {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(MAX_WINDOW);
        match decoder.init(&mut source) {
            Ok(()) => Ok(Frame { source, decoder: Some(decoder) }),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let length = u64::from(length);
                if io::copy(&mut source.by_ref().take(length), &mut io::sink())? < length {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
                Ok(Frame { source, decoder: None })
            }
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                Err(unsupported("a window of more than 2 GiB"))
            }
            Err(FrameDecoderError::DictNotProvided { .. }) => Err(unsupported("a dictionary")),
            Err(error) => Err(io::Error::other(error)),
        }
    }

    pub fn into_rest(self) -> Source<'a> {
        self.source
    }
}

fn unsupported(need: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("the zstd archive needs {need}: unpack it"))
}

impl Read for Frame<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(decoder) = &mut self.decoder else { return Ok(0) };
        while decoder.can_collect() == 0 {
            if decoder.is_finished() {
                let stored = decoder.get_checksum_from_data();
                if stored.is_some() && stored != decoder.get_calculated_checksum() {
                    return Err(io::Error::other("wrong checksum"));
                }
                return Ok(0);
            }
            decoder
                .decode_blocks(&mut self.source, BlockDecodingStrategy::UptoBlocks(1))
                .map_err(io::Error::other)?;
        }
        decoder.read(buffer)
    }
}

/// Writes a frame for every [`FRAME_SIZE`] bytes.
pub(crate) struct Encoder<W> {
    sink: W,
    pending: Vec<u8>,
}

impl<W: Write> Encoder<W> {
    pub fn new(sink: W) -> Encoder<W> {
        Encoder { sink, pending: Vec::new() }
    }

    fn write_frame(&mut self) -> io::Result<()> {
        let frame = compress_to_vec(&self.pending[..], CompressionLevel::Fastest);
        self.pending.clear();
        self.sink.write_all(&frame)
    }

    /// Writes the last frame, even if it is empty: an empty file is not an archive.
    pub fn finish(mut self) -> io::Result<W> {
        self.write_frame()?;
        Ok(self.sink)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == FRAME_SIZE {
            self.write_frame()?;
        }
        let count = bytes.len().min(FRAME_SIZE - self.pending.len());
        self.pending.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.pending.is_empty() {
            self.write_frame()?;
        }
        self.sink.flush()
    }
}

//! Compression as a stream. It is used for proofs, so every format runs at its fastest level.

use std::io::{self, BufWriter, Write};

use bzip2::write::BzEncoder;
use flate2::write::GzEncoder;
use lzma_rust2::{LzmaOptions, LzmaWriter, XzOptions, XzWriter};

use crate::{Format, zstd};

/// Compresses what is written to it. It is [`Send`] if its sink is.
///
/// An archive is complete only after [`finish`](Writer::finish). Flushing is not enough.
///
/// ```
/// use std::io::{Read, Write};
/// use stalsat_archive::{Format, Writer, decompress};
///
/// let mut writer = Writer::new(Vec::new(), Format::of_name("proof.drat.gz"))?;
/// writer.write_all(b"0\n")?;
/// let archive = writer.finish()?;
///
/// let mut text = String::new();
/// decompress(&archive[..])?.read_to_string(&mut text)?;
/// assert_eq!(text, "0\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Writer<W: Write>(Encoder<BufWriter<W>>);

/// The sink is buffered because the LZMA encoder writes single bytes. The buffer also turns a sink
/// that accepts no more bytes into an error, where the bzip2 encoder would retry for ever. For that
/// it must be larger than any one write of that encoder, which would otherwise bypass it.
const BUFFER_SIZE: usize = 1 << 16;

enum Encoder<W: Write> {
    Plain(W),
    Gzip(Box<GzEncoder<W>>),
    Xz(Box<XzWriter<W>>),
    Bzip2(BzEncoder<W>),
    Zstd(zstd::Encoder<W>),
    Lzma(Box<LzmaWriter<W>>),
}

impl<W: Write> Writer<W> {
    /// Writes to `sink` in `format`. With `None` the bytes pass through as they are.
    pub fn new(sink: W, format: Option<Format>) -> io::Result<Writer<W>> {
        let sink = BufWriter::with_capacity(BUFFER_SIZE, sink);
        Ok(Writer(match format {
            None => Encoder::Plain(sink),
            Some(Format::Gzip) => {
                Encoder::Gzip(Box::new(GzEncoder::new(sink, flate2::Compression::fast())))
            }
            Some(Format::Xz) => {
                let options = XzOptions::with_preset(0);
                Encoder::Xz(Box::new(XzWriter::new(sink, options)?))
            }
            Some(Format::Bzip2) => Encoder::Bzip2(BzEncoder::new(sink, bzip2::Compression::fast())),
            Some(Format::Zstd) => Encoder::Zstd(zstd::Encoder::new(sink)),
            Some(Format::Lzma) => {
                let options = LzmaOptions::with_preset(0);
                Encoder::Lzma(Box::new(LzmaWriter::new_use_header(sink, &options, None)?))
            }
        }))
    }

    /// Ends the archive, flushes the sink and returns it.
    pub fn finish(self) -> io::Result<W> {
        let mut sink = match self.0 {
            Encoder::Plain(sink) => sink,
            Encoder::Gzip(encoder) => encoder.finish()?,
            Encoder::Xz(encoder) => encoder.finish()?,
            Encoder::Bzip2(encoder) => encoder.finish()?,
            Encoder::Zstd(encoder) => encoder.finish()?,
            Encoder::Lzma(encoder) => encoder.finish()?,
        };
        sink.flush()?;
        Ok(sink.into_inner()?)
    }

    fn encoder(&mut self) -> &mut dyn Write {
        match &mut self.0 {
            Encoder::Plain(sink) => sink,
            Encoder::Gzip(encoder) => encoder,
            Encoder::Xz(encoder) => encoder,
            Encoder::Bzip2(encoder) => encoder,
            Encoder::Zstd(encoder) => encoder,
            Encoder::Lzma(encoder) => encoder,
        }
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.encoder().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder().flush()
    }
}

//! Standard output, which other programs parse: ASCII, and only `c`, `s` and `v` lines.
//!
//! A broken pipe is no error, since the reader wants no more output. Any other failure is one. If a
//! proof is written to standard output, these lines go to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Error, Result};
use crate::Lit;

/// The longest `v` line.
const WIDTH: usize = 78;

static CLOSED: AtomicBool = AtomicBool::new(false);
static CEDED: OnceLock<Stream> = OnceLock::new();

/// Standard output or standard error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Output,
    Error,
}

impl Stream {
    pub fn other(self) -> Stream {
        if self == Stream::Output { Stream::Error } else { Stream::Output }
    }
}

/// Reserves `stream` for an output that cannot share it, such as a proof, and redirects the lines
/// meant for it to the other stream. Returns false, and does nothing, if the other is reserved.
pub(super) fn cede(stream: Stream) -> bool {
    *CEDED.get_or_init(|| stream) == stream
}

/// Whether the reader has closed the pipe.
pub(super) fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Lets `write` write to standard output, with no other thread in between, and flushes.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let (stream, name) = lock(Stream::Output);
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        written => written.map_err(|error| Error::failed(format!("{name}: {error}"))),
    }
}

/// Prints one `c` line to standard error. A run does not fail for the loss of it.
pub(super) fn aside(text: impl Display) {
    let _ = lock(Stream::Error).0.write_all(as_comment(text).as_bytes());
}

/// The stream that takes the lines meant for `stream`, and its name.
fn lock(stream: Stream) -> (Box<dyn Write>, &'static str) {
    match CEDED.get().map_or(stream, |ceded| ceded.other()) {
        Stream::Output => (Box::new(io::stdout().lock()), "standard output"),
        Stream::Error => (Box::new(io::stderr().lock()), "standard error"),
    }
}

/// Prints one `c` line.
pub(super) fn comment(text: impl Display) -> Result {
    comments([text])
}

/// Prints a `c` line for each of `lines`.
pub(super) fn comments(lines: impl IntoIterator<Item = impl Display>) -> Result {
    print(|out| lines.into_iter().try_for_each(|line| out.write_all(as_comment(line).as_bytes())))
}

/// A whole `c` line. What is not printable ASCII is escaped, so that no name or quotation can start
/// a line of its own.
pub(super) fn as_comment(text: impl Display) -> String {
    let mut line = String::from("c ");
    for char in text.to_string().chars() {
        match char {
            ' '..='~' => line.push(char),
            _ => line.extend(char.escape_default()),
        }
    }
    line + "\n"
}

/// Prints the `s` line.
pub(super) fn status(verdict: &str) -> Result {
    print(|out| writeln!(out, "s {verdict}"))
}

/// Prints `lits` and a final 0 as `v` lines.
pub(super) fn values(lits: impl IntoIterator<Item = Lit>) -> Result {
    print(|out| write_values(out, lits))
}

/// Writes the lines that [`values`] prints.
pub(super) fn write_values(
    out: &mut dyn Write,
    lits: impl IntoIterator<Item = Lit>,
) -> io::Result<()> {
    let (mut line, mut digits) = (Vec::with_capacity(2 * WIDTH), itoa::Buffer::new());
    line.push(b'v');
    for number in lits.into_iter().map(Lit::to_dimacs).chain([0]) {
        let word = digits.format(number).as_bytes();
        if line.len() + 1 + word.len() > WIDTH {
            line.push(b'\n');
            out.write_all(&line)?;
            line.truncate(1);
        }
        line.push(b' ');
        line.extend_from_slice(word);
    }
    line.push(b'\n');
    out.write_all(&line)
}

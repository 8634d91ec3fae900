//! Whether two names, or a name and a standard stream, lead to the same file or pipe.
//!
//! A device has no identity here: `/dev/null` or a terminal may well be named twice.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use same_file::Handle;

use super::console::Stream;
use super::files::is_stdin;

#[derive(PartialEq)]
pub(super) struct Identity {
    /// The device and inode numbers. A `Handle` must open the file, which blocks on a named pipe.
    #[cfg(unix)]
    key: (u64, u64),
    #[cfg(not(unix))]
    key: Handle,
    pub is_regular: bool,
}

impl Identity {
    /// `-` stands for standard input.
    pub fn of(path: &Path) -> Option<Identity> {
        if is_stdin(path) {
            return Identity::of_handle(Handle::stdin().ok()?);
        }
        Identity::new(&fs::metadata(path).ok()?, || Handle::from_path(path).ok())
    }

    /// Whether `stream` leads here.
    pub fn is(&self, stream: Stream) -> bool {
        handle(stream).ok().and_then(Identity::of_handle).as_ref() == Some(self)
    }

    fn of_handle(handle: Handle) -> Option<Identity> {
        Identity::new(&handle.as_file().metadata().ok()?, || Some(handle))
    }

    #[cfg(unix)]
    fn new(metadata: &fs::Metadata, _: impl FnOnce() -> Option<Handle>) -> Option<Identity> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        let kind = metadata.file_type();
        let identity =
            Identity { key: (metadata.dev(), metadata.ino()), is_regular: kind.is_file() };
        (kind.is_file() || kind.is_fifo() || kind.is_socket()).then_some(identity)
    }

    #[cfg(not(unix))]
    fn new(metadata: &fs::Metadata, open: impl FnOnce() -> Option<Handle>) -> Option<Identity> {
        Some(Identity { key: metadata.is_file().then(open)??, is_regular: true })
    }
}

/// The first standard stream that leads to `path`.
pub(super) fn stream_at(path: &Path) -> Option<Stream> {
    let identity = Identity::of(path)?;
    [Stream::Output, Stream::Error].into_iter().find(|&stream| identity.is(stream))
}

/// A file that shares its position with `stream`, so that neither writes over the other.
pub(super) fn share(stream: Stream) -> io::Result<File> {
    handle(stream)?.as_file().try_clone()
}

fn handle(stream: Stream) -> io::Result<Handle> {
    match stream {
        Stream::Output => Handle::stdout(),
        Stream::Error => Handle::stderr(),
    }
}

//! The `stalsat` command, run as its users run it.

mod answers;
mod claims;
mod clients;
mod compression;
mod files;
mod inputs;
mod listing;
mod optimize;
mod overwriting;
mod phases;
mod projection;
mod proofs;
mod readme;
#[cfg(target_os = "linux")]
mod redirection;
#[cfg(unix)]
mod stopping;
mod streams;
mod summary;
mod support;
#[cfg(target_os = "linux")]
mod terminal;
mod usage;
